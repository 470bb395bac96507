"""Timing whole processes, and printing tables of results."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from m2bridge.locate import VARIABLE, wheel_executable

INPUTS = Path(__file__).with_name("inputs")
MACAULAY2 = os.environ.setdefault(VARIABLE, wheel_executable() or "M2")


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    output: str


def measure(command: list[str], repeats: int = 1) -> Run:
    """The run of median time. Memory is the peak of the sum over all its processes."""
    runs = [_once(command)]
    runs += [_once(command) for _ in range(repeats - 1 if runs[0].seconds < 10 else 0)]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _once(command: list[str]) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=output, stdin=subprocess.DEVNULL)
        root = psutil.Process(process.pid)
        while process.returncode is None:
            with contextlib.suppress(psutil.Error):
                peak = max(
                    peak, sum(p.memory_info().rss for p in [root, *root.children(recursive=True)])
                )
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Run(seconds, peak / 1e9, output.read())


def macaulay2(code: str, repeats: int = 1) -> Run:
    with tempfile.NamedTemporaryFile("w", suffix=".m2") as script:
        script.write(code)
        script.flush()
        return measure([MACAULAY2, "--script", script.name], repeats)


def ours(*arguments: str, repeats: int = 3) -> tuple[Run, dict]:
    run = measure([sys.executable, "-m", "sage_svdcomplex", "betti", "--json", *arguments], repeats)
    return run, json.loads(run.output)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    texts = (
        f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else str(cell) for cell in cells
    )
    print("| " + " | ".join(texts) + " |", flush=True)
