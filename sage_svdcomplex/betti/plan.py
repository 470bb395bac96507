"""The way to one table, chosen once. A checkpoint keeps it, so that a run resumes the same way."""

from __future__ import annotations

import contextlib
import warnings
from dataclasses import dataclass
from pathlib import Path

from ..algebra.backend import Form
from ..algebra.module import Module, VariableChange
from ..algebra.window import Window
from ..ranks.checkpoint import read_record, write_record
from .job import Job

FORMAT = "svdcomplex-plan"
VERSION = 1

DESCRIPTIONS = {
    "monomial": "the homology of a simplicial complex for each multidegree of the monomials",
    "complete intersection": "the Koszul complex of the generators, which is minimal",
    "koszul": "the homology of the Koszul complex of the module",
    "schreyer": "the homology of the constant strands of a nonminimal resolution",
    "macaulay2": "a minimal resolution, step by step, by Macaulay2's Groebner bases",
    "linear algebra": "a minimal resolution, step by step, on graded pieces",
}
"""Each route in words."""

ENGINES = {
    "kernel": "our compiled kernel",
    "macaulay2": "Macaulay2's nonminimal engine",
    "interpreter": "Schreyer's algorithm in Macaulay2's interpreter",
}


@dataclass(frozen=True)
class Plan:
    """The way to one table. Its ``route`` is the ``method`` of the table.

    >>> print(Plan("koszul", Window(2), (101, 103), cut=((2, ()),)))
    koszul: the homology of the Koszul complex of the module, cut by 1 linear form, first modulo
    101; the part with i <= 2.

    Over QQ, the first of the ``primes`` finds the ranks and the second confirms any that stay
    unproved. The Koszul route has a ``cut``, and the Schreyer route an ``engine``.
    """

    route: str
    window: Window
    primes: tuple[int, ...] = ()
    cut: tuple[Form, ...] = ()
    engine: str | None = None
    variable_change: VariableChange = VariableChange()  # noqa: RUF009
    field: str | None = None
    """The field of the computation, if that may be a specialisation of the module's own."""

    def __str__(self) -> str:
        clauses = [f"{self.route}: {DESCRIPTIONS[self.route]}"]
        if self.engine:
            clauses.append(f"from {ENGINES[self.engine]}")
        change = self.variable_change
        if list(change.order) != sorted(change.order):
            clauses.append("with the variables in another order")
        if change.zero:
            clauses.append(f"with {len(change.zero)} of them set to zero")
        if self.cut:
            clauses.append(f"cut by {len(self.cut)} linear form{'s' * (len(self.cut) > 1)}")
        if self.field:
            clauses.append(f"over {self.field}")
        if self.primes:
            clauses.append(f"first modulo {self.primes[0]}")
        part = f"; the part with {self.window}" if self.window.is_partial else ""
        return f"{', '.join(clauses)}{part}."


def store(plan: Plan, module: Module, job: Job) -> None:
    if path := _path(module, job):
        body = {
            "route": plan.route,
            "window": str(plan.window),
            "primes": plan.primes,
            "cut": plan.cut,
            "engine": plan.engine,
            "spelling": plan.variable_change,
            "input": path.stem,
        }
        write_record(path, FORMAT, VERSION, body)


def stored_plan(module: Module, job: Job) -> Plan | None:
    """The plan that the job's checkpoint holds for this module and these options, if any."""
    path = _path(module, job)
    if path is None or not path.exists():
        return None
    version, body = read_record(path, FORMAT)
    with contextlib.suppress(KeyError, TypeError, ValueError):
        if version == VERSION and body["input"] == path.stem and body["route"] in DESCRIPTIONS:
            cut = tuple((j, tuple(map(tuple, terms))) for j, terms in body["cut"])
            primes = tuple(map(int, body["primes"]))
            order, zero, top = body.get("spelling", VariableChange())
            change = VariableChange(tuple(order), tuple(zero), top)
            if change.fits(len(module.weights)):
                return Plan(body["route"], job.window, primes, cut, body["engine"], change)
    cannot_resume(f"its plan {path.name} is damaged, or was written by a later release")
    return None


def cannot_resume(reason: str) -> None:
    warnings.warn(
        f"the checkpoint cannot be resumed as it was planned: {reason}; planning again",
        RuntimeWarning,
        stacklevel=2,
    )


def _path(module: Module, job: Job) -> Path | None:
    if job.checkpoint is None:
        return None
    options = str(job.window), job.method, job.engine, job.ranks == "svd"
    return Path(job.checkpoint, f"{module.fingerprint(module.multigrading, *options)[:40]}.plan")
