"""Files that hold matrices or lists under names, and the choice among them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arithmetic.matrices import Matrix
from ...runtime.errors import InputError
from .decimals import Decimals, Number
from .options import Options

Nested = Number | Matrix | np.ndarray | Sequence["Nested"]
"""A matrix, a list of rows, or a list of matrices."""


@dataclass(frozen=True)
class Variable:
    """One value in a file. Its numbers are read on demand, with the precision then asked for.

    ``facets`` reads a value that is written as lists, whose items may be names. If it ``is_sets``,
    the format says that they are facets. ``affine`` is what the format says of rows as points.
    """

    numbers: Callable[[Decimals], Nested]
    facets: Callable[[], list[list[int]] | list[list[str]]] | None = None
    is_sets: bool = False
    affine: bool | None = None
    is_matrix: bool = True
    """False for a number, a string or anything else that is passed over unless it is named."""


Variables = dict[str, Variable]
"""The values in a file. That of a file without names has the empty name."""


def unread(file: str, name: str, kind: str) -> Variable:
    """A variable of a kind that is not read, which is an error only if it is chosen."""

    def refuse(_: Decimals) -> Nested:
        raise InputError(f"{file}: {name} is of type {kind!r:.40}; expected a matrix of numbers")

    return Variable(refuse, is_matrix=False)


def choose(
    variables: Variables, file: str, options: Options, usual: Sequence[str] = ()
) -> Variable:
    """The variable that the user named, or the only matrix, or the only one with a usual name."""
    if options.name is not None:
        if options.name in variables:
            return variables[options.name]
        if "" in variables:
            raise InputError(f"{file} has no names, so expected no {options.spell('name', 'NAME')}")
        raise InputError(f"{file} has no {options.name!r:.40}, only {_listed(list(variables))}")
    names = matrices_in(variables)
    if not names:
        raise InputError(f"{file} holds no matrix and no list")
    preferred = [name for name in names if name.lower() in usual] or names
    if len(preferred) > 1:
        example = options.spell("name", preferred[0])
        raise InputError(f"{file} holds {_listed(names)}; pick one, as in {example}")
    return variables[preferred[0]]


def matrices_in(variables: Variables) -> list[str]:
    return [name for name, variable in variables.items() if variable.is_matrix] or list(variables)


def by_degree(variables: Variables) -> dict[int, Variable] | None:
    """The maps of a complex, if the names of the matrices end in distinct degrees."""
    maps = {}
    for name in matrices_in(variables):
        match = re.fullmatch(r"(arr_|[A-Za-z_]*?)(-?[0-9]{1,9})", name)
        if not match:
            return None
        # NumPy numbers unnamed arrays from 0, and the first map leaves degree 1.
        maps[int(match[2]) + (match[1] == "arr_")] = variables[name]
    return maps if maps and len(maps) == len(matrices_in(variables)) else None


def ends_in_degree(name: str) -> bool:
    """Whether a single number of this name may be a map of a complex, as d2 may."""
    return name[-1:].isdigit()


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return ", ".join(name[:40] for name in names[:8]) + more
