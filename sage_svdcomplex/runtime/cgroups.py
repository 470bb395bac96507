"""The limits that containers, SLURM and systemd put on a job, through Linux's control groups.

Groups are nested, and a process is bound by its own group and by each one above it. psutil
knows no groups, and the manual promises that all of them are kept, so they are read here.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def _folders(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's groups, in version 2 and in version 1 of the interface."""
    mounts = root / "sys/fs/cgroup"
    groups = {mounts: "/", mounts / controller: "/"}
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers:
                groups[mounts] = group
            elif controller in controllers.split(","):
                groups[mounts / controller] = groups[mounts / controllers] = group
    for mount, group in groups.items():
        own = PurePosixPath(group.lstrip("/"))
        yield from (mount / folder for folder in (own, *own.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The numbers in these files; none if a file is missing or says that there is no limit."""
    try:
        numbers = [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


def memory_limits(root: Path) -> list[int]:
    """Every limit in bytes, on the file system at ``root``."""
    names = "memory.max", "memory.limit_in_bytes"
    folders = _folders(root, "memory")
    return [limit for folder in folders for name in names for limit in _numbers(folder, name)]


def cpu_limits(root: Path) -> list[float]:
    """Every limit in cores, on the file system at ``root``."""
    quotas = (
        _numbers(folder, "cpu.max") or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for folder in _folders(root, "cpu")
    )
    return [quota[0] / quota[1] for quota in quotas if len(quota) == 2]
