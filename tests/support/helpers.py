import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from m2bridge.graded import handle_of
from m2bridge.literals import literal
from m2bridge.locate import candidates, startable
from sage_svdcomplex import to_macaulay2
from sage_svdcomplex.algebra.bases import Bases
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend, module_of

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
INPUTS = ROOT / "benchmarks" / "inputs"
COMMAND = [sys.executable, "-m", "sage_svdcomplex"]


def _tables(folder):
    described = json.loads((folder / "expected.json").read_text())
    return {name: {(i, d): n for i, d, n in case["betti"]} for name, case in described.items()}


CASES, BENCHMARKS = _tables(DATA / "cases"), _tables(INPUTS)
FIELD, MORE, FRONTIER, HARD = (
    _tables(INPUTS / name) for name in ("field", "more", "frontier", "hard")
)

# Its `sage` runs scripts only if all of Sage is installed.
PASSAGEMATH = """
from passagemath_repl import *
from passagemath_graphs import *
from passagemath_singular import *
import sys
del sys.argv[0]
with open(sys.argv[0]) as file:
    exec(preparse(file.read()))
"""

ORACLE = """X -> (
    M := minimalPresentation(if instance(X, Ideal) then comodule X else X);
    if M == 0 then {} else apply(pairs betti res M, (key, n) -> {key#0, key#2, n}))"""


def betti_by_res(oracle, code):
    """Macaulay2's own minimal resolution."""
    text = oracle.evaluate(f"({ORACLE}) ({code})")
    entries = {}
    for i, d, n in json.loads(text.replace("{", "[").replace("}", "]")):
        entries[i, d] = entries.get((i, d), 0) + n
    return entries


def multigraded_by_res(oracle, code, length=None):
    """The same by multidegree, and through a length."""
    limit = "" if length is None else f", LengthLimit => {length}"
    text = oracle.evaluate(
        f"""(X -> (
            M := minimalPresentation(if instance(X, Ideal) then comodule X else X);
            if M == 0 then {{}}
            else apply(pairs betti res(M{limit}), (key, n) -> {{key#0, key#1, n}}))) ({code})"""
    )
    return {(i, tuple(d)): n for i, d, n in json.loads(text.replace("{", "[").replace("}", "]"))}


def backend_of(module):
    return Macaulay2Backend(handle_of(module))


def plain(module):
    """The plain data of a GradedModule."""
    return module_of(backend_of(module))


def bases_of(module, **options):
    return Bases(plain(module), backend_of(module), None, **options)


def slow(*cases):
    """Cases that only `make test-slow` runs. A tuple holds several arguments."""
    arguments = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*values, marks=pytest.mark.slow) for values in arguments]


def array(A):
    return A.toarray() if hasattr(A, "toarray") else np.asarray(A)


def run(command, **options):
    """With this Python's scripts on PATH, as in an activated environment."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path} | options.pop("env", {})
    return subprocess.run(
        command,
        capture_output=True,
        text=True,
        timeout=600,
        env=environment,
        stdin=subprocess.DEVNULL,
        **options,
    )


def succeed(command, **options):
    done = run(command, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def macaulay2_command():
    """The words that start the Macaulay2 under test, wherever it lies."""
    executable, variables = startable(candidates()[0].path)
    return ["env", *(f"{name}={value}" for name, value in variables.items()), executable]


def run_macaulay2(script, **options):
    return succeed([*macaulay2_command(), "--script", str(script)], **options)


def run_sage(script, folder, *arguments):
    """Preparsed, in passagemath or in the Sage that TEST_SAGE names."""
    sage = shlex.split(os.environ.get("TEST_SAGE", "")) or [sys.executable, "-c", PASSAGEMATH]
    copy = shutil.copy(script, folder / "script.sage")
    return succeed([*sage, str(copy), *map(str, arguments)], cwd=folder)


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def faults_of(oracle, code, F, length_limit=None):
    """What Macaulay2 finds wrong with F as the minimal resolution of the code's module."""
    check, limit = (ROOT / "tests/support/checking.m2").read_text(), literal(length_limit)
    oracle.evaluate(to_macaulay2(F).strip() + ";")
    text = oracle.evaluate(
        f"toExternalString ({check})(({code}), F, {literal(F.generators)}, {limit})", timeout=60
    )
    return re.findall(r"[a-z]+", text)
