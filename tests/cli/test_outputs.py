"""Writing a result loses nothing."""

import fcntl
import os
import shlex
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import COMMAND, run

from m2bridge import k3_surface
from sage_svdcomplex import InputError, MatrixComplex, betti_table, load, plot, save, svd_complex
from sage_svdcomplex.cli import main

C, D = MatrixComplex([[[1, 2]]]), MatrixComplex([[[3], [4]]])
QUARTIC = "S = QQ[a..d]; I = monomialCurveIdeal(S, {1,3,4})\n"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("B.csv").write_text("1,2\n")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("A.csv", "1,2\n3,4\n"),
        ("defs.m2", "-- for sage-svdcomplex\n" + QUARTIC),
        ("paper.tex", "% Written by sage-svdcomplex\n"),
        ("other.json", '{"format": "another"}'),
        ("log", '{"format": "svdcomplex"}\nand what came next\n'),
        ("notes.gz", "not compressed"),
    ],
)
def test_a_file_of_the_user_is_replaced_only_when_asked(name, content, capsys):
    Path(name).write_text(content)
    with pytest.raises(InputError, match="overwrite=True"):
        save(C, name)
    assert main(["svd", "B.csv", "--homology", "--output", name]) == 2
    assert "--force" in capsys.readouterr().err and Path(name).read_text() == content
    assert main(["svd", "B.csv", "--homology", "--output", name, "--force"]) == 0
    assert load(name) == C
    Path(name).write_text(content)
    save(D, name, overwrite=True)
    assert load(name) == D


@pytest.mark.parametrize("name", ["C.json", "C.m2", "C.tex", "C.json.gz", "C"])
def test_an_empty_file_and_our_own_output_are_replaced(name):
    Path(name).touch()
    save(C, name)
    save(D, name)
    assert load(name) == D


@pytest.mark.parametrize("name", ["C.m2", "C.tex"])
def test_an_output_that_was_edited_is_the_users(name):
    save(C, name)
    with open(name, "a") as file:
        file.write("my own work\n")
    with pytest.raises(InputError, match="not as we wrote it"):
        save(D, name)


@pytest.mark.parametrize("suffix", ["png", "pdf", "svg", "eps", "jpg"])
def test_only_our_own_picture_is_replaced(suffix):
    figure = plot(svd_complex(C), f"ours.{suffix}")
    plot(svd_complex(D), f"ours.{suffix}")
    figure.savefig(f"theirs.{suffix}")
    with pytest.raises(InputError, match="overwrite=True"):
        plot(svd_complex(D), f"theirs.{suffix}")
    plot(svd_complex(D), f"theirs.{suffix}", overwrite=True)


def test_an_input_is_kept_even_if_we_wrote_it(capsys):
    save(C, "C.json")
    os.link("C.json", "alias.json")
    assert main(["svd", "C.json", "--output", "alias.json"]) == 2
    Path("I.m2").write_text(QUARTIC)
    assert main(["resolve", "I.m2", "-o", "F.m2"]) == 0
    Path("middle.m2").write_text('load "F.m2"\n')
    Path("main.m2").write_text('load "middle.m2"\ncokernel F.dd_2\n')
    before = Path("F.m2").read_text()
    assert main(["resolve", "main.m2", "-o", "F.m2"]) == 2
    assert capsys.readouterr().err.count("is an input") == 2
    assert Path("F.m2").read_text() == before and load("C.json") == C


def test_two_outputs_need_two_names():
    assert main(["svd", "B.csv", "--output", "a.png", "--plot", "./a.png"]) == 2


def test_a_pipe_stays_a_pipe():
    os.mkfifo("pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(Path("pipe").read_text)
        assert main(["svd", "B.csv", "--homology", "--output", "pipe"]) == 0
        Path("received").write_text(received.result())
    assert Path("pipe").is_fifo() and load("received") == C


def test_standard_output_and_other_descriptors():
    command = shlex.join([*COMMAND, "svd", "B.csv", "--homology", "--output"])
    script = f"""echo earlier > log; {command} /dev/stdout >> log; {command} /dev/fd/3 3>> log
        {command} - | cat > piped"""
    done = run(["sh", "-ec", script])
    first, *rest = Path("log").read_text().splitlines(keepends=True)
    assert (first, rest) == ("earlier\n", 2 * [Path("piped").read_text()])
    assert load("piped") == C and done.stderr.count("homology") == 2


def test_modes_and_links_are_kept():
    save(C, "private.json")
    os.chmod("private.json", 0o600)
    os.symlink("private.json", "soft.json")
    save(D, "soft.json")
    assert stat.S_IMODE(os.stat("private.json").st_mode) == 0o600
    assert os.path.islink("soft.json") and load("private.json") == D
    os.link("private.json", "hard.json")
    save(C, "hard.json")
    assert load("private.json") == C
    os.chmod("private.json", 0o400)
    with pytest.raises(InputError, match="read-only"):
        save(D, "private.json")


def test_only_the_drafts_of_dead_runs_are_removed():
    os.mkdir("kept")
    for folder, write in [
        (Path(), lambda: save(C, "C.json")),
        (Path("kept"), lambda: betti_table(k3_surface(3, 3), checkpoint="kept")),
    ]:
        dead, alive = folder / f".{16 * 'a'}.draft", folder / f".{16 * 'b'}.draft"
        dead.touch()
        with alive.open("w") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            write()
        assert list(folder.glob(".*.draft")) == [alive]


def test_a_checkpoint_that_is_removed_during_the_run_is_begun_again():
    class Removing(ThreadPoolExecutor):
        has_removed = False

        def submit(self, *arguments, **options):
            if not self.has_removed:
                self.has_removed = True
                shutil.rmtree("kept")
            return super().submit(*arguments, **options)

    with Removing() as pool, pytest.warns(RuntimeWarning, match="removed during the run"):
        table = betti_table(k3_surface(3, 3), "schreyer", checkpoint="kept", executor=pool)
    assert table.totals == [1, 10, 16, 16, 10, 1] and os.listdir("kept")


@pytest.mark.slow
def test_a_file_of_300_megabytes_is_read_back():
    huge = MatrixComplex([[[3**4_000_000 + k for k in range(160)]]])
    save(huge, "huge.json")
    assert os.path.getsize("huge.json") > 3e8 and load("huge.json") == huge
