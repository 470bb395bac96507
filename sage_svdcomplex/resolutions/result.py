"""A minimal free resolution, as the user gets it."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..algebra.polynomials import Polynomials
from ..algebra.window import Window
from ..arithmetic.exact import ExactMatrix
from ..arithmetic.fields import Field
from ..betti.table import BettiTable
from ..runtime import latex
from ..runtime.errors import InputError
from ..runtime.optional import sage_side
from ..runtime.options import integer
from ..strands.evidence import Evidence
from .evaluation import value_at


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

    @property
    def field_name(self) -> str:
        return str(self.field or ("CC" if self.is_complex else "RR"))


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
        """The degrees of the generators of F_i, in order. There are none past the end."""
        return list((self._multidegrees_of(i) @ self._ring.heft).tolist())

    def multidegrees(self, i: int) -> list[tuple[int, ...]]:
        """The degrees of the generators of F_i in the ring's own grading."""
        return list(map(tuple, self._multidegrees_of(i).tolist()))

    def terms(self, i: int) -> Terms:
        """The map from F_i to F_(i-1), by column. Modulo p its coefficients lie between 0 and p."""
        A = self._map(i)
        rows, columns, exponents = (a.astype(np.int64) for a in (A.rows, A.columns, A.exponents))
        return Terms(rows, columns, exponents, A.coefficients.copy())

    def at(self, i: int, point: Iterable[object]) -> ExactMatrix | np.ndarray:
        """The map from F_i to F_(i-1) at a point, which has a coordinate for each variable.

        >>> from sage_svdcomplex import minimal_resolution
        >>> F = minimal_resolution("QQ[x,y]; ideal(x^2, y^3)")
        >>> F.at(1, [2, 3]).tolist(), F.at(1, [0.5, 1])
        ([[4, 27]], array([[0.25, 1.  ]]))

        The matrix is exact if the maps and the point are, and otherwise an array of doubles.
        """
        return value_at(self._map(i), self._ring.field, point)

    def to_sage(self, ring: Any = None) -> Any:
        """Sage's graded free resolution: over ``ring``, or the one that the input came from.

        The variables of ``ring`` are matched by name if they have our names, and otherwise in
        order::

            sage: from sage_svdcomplex import minimal_resolution
            sage: minimal_resolution("QQ[x,y]; ideal(x^2, y^3)").to_sage(QQ["s,t"]).matrix(1)
            [s^2 t^3]
        """
        return sage_side().graded_resolution(self, ring)

    @property
    def _part(self) -> Window:
        """The part of the resolution that this is. A limit that it did not reach is none."""
        window = self.betti.window
        limit = window.length_limit
        # By Hilbert's theorem the length is at most the number of variables.
        if limit is not None and (self.length < limit or limit >= len(self._ring.names)):
            return replace(window, length_limit=None)
        return window

    def _is_there(self, i: int) -> bool:
        """Whether F_i is one of the free modules. Past a cut that is not known."""
        if integer(i, "i") > self.length and self._part.is_partial:
            raise InputError(f"map {i} is not in this partial resolution ({self._part})")
        return 0 <= i <= self.length

    def _multidegrees_of(self, i: int) -> np.ndarray:
        return self._multidegrees[i] if self._is_there(i) else self._multidegrees[0][:0]

    def _map(self, i: int) -> Polynomials:
        if self._is_there(i) and i > 0:
            return self._maps[i - 1]
        rows, columns = len(self.degrees(i - 1)), len(self.degrees(i))
        return Polynomials.from_columns([[]] * columns, rows, len(self._ring.names))

    def _notes(self) -> list[str]:
        """What must be known to read the resolution."""
        notes = [self.status, f"over {self._ring.field_name}"]
        if self._part.is_partial:
            notes.append(f"partial: {self._part}")
        return notes

    def __repr__(self) -> str:
        terms = [f"S^{len(rows)}" for rows in self._multidegrees]
        if self._part.is_partial:
            terms.append("...")
        return f"Minimal resolution {' <- '.join(terms)} ({', '.join(self._notes())})"

    def _latex_(self) -> str:
        def summand(degree: tuple[int, ...], count: int) -> str:
            twist = f"({', '.join(str(-c) for c in degree)})" if any(degree) else ""
            return f"S{twist}" + (f"^{{{count}}}" if count > 1 else "")

        terms = [
            r" \oplus ".join(itertools.starmap(summand, Counter(self.multidegrees(i)).items()))
            for i in range(self.length + 1)
        ]
        end = r"\cdots" if self._part.is_partial else "0"
        formula = r" \leftarrow ".join([*filter(None, terms), end])
        return latex.with_notes(formula, [", ".join(self._notes())])

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"
