"""Loading, checking and installing the package."""

import os
import shlex
import sys

import pytest
from helpers import macaulay2_command, run, run_macaulay2, succeed

from m2bridge.literals import literal
from sage_svdcomplex.interop.macaulay2.source import PACKAGE, package_loader

pytestmark = pytest.mark.macaulay2

CALL = "print sort pairs svdHomology {matrix {{1, 2}}}"
ANSWER = "{(0, 0), (1, 1)}"


def loading_with(python):
    return package_loader().replace(literal(sys.executable), literal(str(python)))


def test_its_own_tests_pass_when_it_finds_python_on_path(tmp_path):
    folder = tmp_path / "it's $HOME"
    folder.mkdir()
    (tmp_path / "check.m2").write_text(
        f"""SVDBetti = needsPackage("SVDBetti", FileName => first lines get "!svdcomplex m2 --path")
        {CALL}
        value get "!svdcomplex m2"
        check "SVDBetti"
        """
    )
    assert ANSWER in run_macaulay2(tmp_path / "check.m2", cwd=folder)


@pytest.mark.parametrize(
    "options", [", MakeDocumentation => false", pytest.param("", marks=pytest.mark.slow)]
)
def test_an_installed_copy_remembers_its_python(tmp_path, options):
    python, log = tmp_path / 'a "python" that\'s $odd', tmp_path / "log"
    python.write_text(
        f'#!/bin/sh\necho ran >>{shlex.quote(str(log))}\nexec {shlex.quote(sys.executable)} "$@"\n'
    )
    python.chmod(0o755)
    (tmp_path / "install.m2").write_text(
        f'{loading_with(python)}\ninstallPackage("SVDBetti"{options})\n'
    )
    # Macaulay2 1.21 cannot start without this folder, which only documentation creates.
    (tmp_path / ".Macaulay2/local/share/doc/Macaulay2").mkdir(parents=True)
    settings = {"env": {"HOME": str(tmp_path), "PATH": os.defpath}, "cwd": tmp_path}
    installing = run([*macaulay2_command(), "--script", "install.m2"], **settings)
    assert installing.returncode == 0, installing.stderr
    assert "warning" not in installing.stderr.replace("warning: reloading", "")
    log.unlink(missing_ok=True)
    later = f'needsPackage "SVDBetti"; {CALL}; print SVDBetti#"source file"; exit 0'
    output = succeed([*macaulay2_command(), "--stop", "-e", later], **settings)
    assert ANSWER in output
    assert str(PACKAGE) not in output
    assert log.read_text() == "ran\n"


def test_a_missing_python_is_named(tmp_path):
    (tmp_path / "call.m2").write_text(f"{loading_with(tmp_path / 'moved')}\n{CALL}\n")
    done = run([*macaulay2_command(), "--script", str(tmp_path / "call.m2")])
    assert f"cannot run sage-svdcomplex with the Python {tmp_path / 'moved'}" in done.stderr


def test_a_copy_from_another_version_is_told_so(user):
    protocol = 'SVDBetti#"private dictionary"#"protocol"'
    current = user.evaluate(f"value {protocol}")
    try:
        assert "install it again" in user.complaint(f"{protocol} <- 0; {CALL}")
    finally:
        user.evaluate(f"{protocol} <- {current}")
