"""A minimal free resolution, as the user gets it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from m2bridge.polynomials import Polynomials

from ..linalg.arithmetic.fields import Field
from ..runtime.errors import InputError
from ..runtime.optional import sage_side
from ..runtime.options import integer
from ..syzygies.evidence import Evidence
from ..syzygies.table import BettiTable


@dataclass(frozen=True)
class Ring:
    """A polynomial ring. Its variables have ``names`` and ``multidegrees``.

    A multidegree times ``heft`` is a degree. The coefficients lie in an exact ``field``, or else
    are doubles, which may be complex.
    """

    field: Field | None
    names: tuple[str, ...]
    multidegrees: tuple[tuple[int, ...], ...]
    heft: tuple[int, ...] = (1,)
    is_complex: bool = False


class Terms(NamedTuple):
    """Term t of a matrix is ``coefficients[t]`` times the monomial with ``exponents[t]``."""

    rows: np.ndarray
    columns: np.ndarray
    exponents: np.ndarray
    coefficients: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class MinimalResolution:
    """Free modules F_0 <- F_1 <- ..., and the maps between them.

    ``betti`` is its table. F_0 is free on the module's generators with the numbers ``generators``:
    all of them, unless a relation expresses one by the others. From floating-point data,
    ``residuals[i]`` is the relative size of the product of maps i and i + 1, and
    ``error_bounds[i]`` is how far the error in the data can move map i.
    """

    betti: BettiTable
    generators: tuple[int, ...]
    _ring: Ring
    _multidegrees: tuple[np.ndarray, ...]
    """For each free module, a row for each generator."""
    _maps: tuple[Polynomials, ...]
    residuals: Mapping[int, float] = field(default_factory=dict)
    error_bounds: Mapping[int, float] = field(default_factory=dict)

    @property
    def status(self) -> str:
        """Either "proved" or "numerical"; ``evidence`` says why."""
        return self.evidence.status

    @property
    def evidence(self) -> Evidence:
        return self.betti.evidence

    @property
    def length(self) -> int:
        """The number of maps."""
        return len(self._maps)

    def degrees(self, i: int) -> list[int]:
        """Those of the generators of F_i, in order. The list is empty past the length."""
        return list((self._multidegrees_of(i) @ self._ring.heft).tolist())

    def multidegrees(self, i: int) -> list[tuple[int, ...]]:
        """The same in the ring's own grading."""
        return list(map(tuple, self._multidegrees_of(i).tolist()))

    def terms(self, i: int) -> Terms:
        """The map from F_i to F_(i-1), by column. Modulo p its coefficients lie between 0 and p."""
        if 1 <= integer(i, "i") <= self.length:
            A = self._maps[i - 1]
        elif self.betti.is_partial and i > (self.betti.window.length_limit or 0):
            raise InputError(f"map {i} is not in this partial resolution ({self.betti.window})")
        else:
            A = Polynomials.from_columns([], 0, len(self._ring.names))
        rows, columns, exponents = (a.astype(np.int64) for a in (A.rows, A.columns, A.exponents))
        return Terms(rows, columns, exponents, A.coefficients.copy())

    def to_sage(self) -> Any:
        """Sage's own graded free resolution, over the user's ring if that came from Sage."""
        return sage_side().graded_resolution(self)

    def _multidegrees_of(self, i: int) -> np.ndarray:
        is_there = 0 <= integer(i, "i") <= self.length
        return self._multidegrees[i] if is_there else self._multidegrees[0][:0]

    def __repr__(self) -> str:
        ranks = " <- ".join(f"S^{len(rows)}" for rows in self._multidegrees)
        part = f", {self.betti.window}" if self.betti.is_partial else ""
        return f"Minimal resolution {ranks} ({self.status}{part})"
