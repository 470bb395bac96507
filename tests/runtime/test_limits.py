import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from m2bridge import k3_surface
from sage_svdcomplex import TooLargeError, betti_table
from sage_svdcomplex.runtime import cgroups, cores, memory

JOB = "system.slice/slurmstepd.scope/job_1"

VERSION_2 = {
    "proc/self/cgroup": f"0::/{JOB}/step_0/task_0",
    f"sys/fs/cgroup/{JOB}/memory.max": "200000000",
    f"sys/fs/cgroup/{JOB}/cpu.max": "50000 100000",
    f"sys/fs/cgroup/{JOB}/step_0/task_0/memory.max": "max",
    f"sys/fs/cgroup/{JOB}/step_0/task_0/cpu.max": "max 100000",
    "sys/fs/cgroup/system.slice/memory.max": "900000000",
    "sys/fs/cgroup/user.slice/memory.max": "1000",
}
VERSION_1 = {
    "proc/self/cgroup": "5:memory:/slurm/job_1/step_0\n3:cpu,cpuacct:/slurm/job_1\n1:name=a:/b",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712",
    "sys/fs/cgroup/memory/slurm/job_1/memory.limit_in_bytes": "200000000",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000",
    "sys/fs/cgroup/cpu,cpuacct/slurm/job_1/cpu.cfs_quota_us": "50000",
    "sys/fs/cgroup/cpu,cpuacct/slurm/job_1/cpu.cfs_period_us": "100000",
}
# A container sees its own group as the root, whatever the host calls it.
CONTAINER = {
    "proc/self/cgroup": "0::/docker/abc",
    "sys/fs/cgroup/memory.max": "200000000",
    "sys/fs/cgroup/cpu.max": "50000 100000",
}


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1, CONTAINER])
def test_the_limits_of_a_job(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    for module in memory, cores:
        monkeypatch.setattr(module, "Path", lambda _: tmp_path)
    monkeypatch.setattr(cores, "_cores_at", cores._cores_at.__wrapped__)
    monkeypatch.setattr(memory, "_capacity_at", memory._capacity_at.__wrapped__)
    assert (memory.capacity(), cores.cores()) == (200_000_000, 1)
    with pytest.raises(TooLargeError, match=r"limit is 0\.2 GB"):
        memory.require(3e8, "a block")


def test_a_system_with_no_groups(tmp_path):
    assert cgroups.memory_limits(tmp_path) == cgroups.cpu_limits(tmp_path) == []


def test_each_worker_thread_limits_its_own_blas(monkeypatch):
    limited, limit = set(), cores.limit_blas
    monkeypatch.setattr(
        cores, "limit_blas", lambda n: limited.add((threading.get_ident(), n)) or limit(n)
    )
    with ThreadPoolExecutor(1) as pool:
        betti_table(k3_surface(3, 3), executor=pool)
        assert (pool.submit(threading.get_ident).result(), 1) in limited
