"""A module from the text that Macaulay2's engine prints; ``SVDBetti/printed.m2`` sends it."""

from __future__ import annotations

from typing import TypedDict

import numpy as np

from ...algebra.columns import without_zero_columns
from ...algebra.module import Module, Multigrading
from ...algebra.presenting import DEGREE_BOUND
from ...algebra.subquotient import Subquotient
from ...arithmetic.fields import Field
from ...macaulay2.modules import KnownModule, KnownSubquotient, Macaulay2Backend
from ...macaulay2.replies import parse_folded, parse_multidegrees, parse_polynomials
from ...runtime.errors import TooLargeError


class Printed(TypedDict):
    """A homogeneous matrix over QQ or a prime field, with the multidegrees of its ring and rows."""

    characteristic: int
    variables: list[list[int]]
    heft: list[int]
    rows: str
    columns: int
    entries: str
    is_folded: bool
    spanning: int
    """If it is not 0, the module is what so many first columns span modulo the others."""


def module_in(program: str | Printed) -> str | Macaulay2Backend:
    """What the package has sent for a module, as the entry points take it."""
    if isinstance(program, str):
        return program
    module = module_from(program)
    if count := program.get("spanning"):
        return KnownSubquotient.of_subquotient(Subquotient(module, count))
    return KnownModule.of_module(module)


def module_from(printed: Printed) -> Module:
    """The cokernel of a printed matrix."""
    heft = printed["heft"]
    variables = printed["variables"]
    rows = parse_multidegrees(printed["rows"], len(heft))
    parse = parse_folded if printed["is_folded"] else parse_polynomials
    matrix = parse(printed["entries"], (len(rows), printed["columns"]), len(variables))
    matrix = without_zero_columns(matrix)
    module = Module(
        Field(printed["characteristic"]),
        tuple((np.array(variables) @ heft).tolist()),
        tuple((rows @ heft).tolist()),
        matrix,
        None if heft == [1] else Multigrading(heft, variables, rows.tolist()),
    )
    if max(map(abs, [*module.weights, *module.degrees, *module.column_degrees])) >= DEGREE_BOUND:
        raise TooLargeError("a weight or a degree is over the limit of 2^31")
    return module
