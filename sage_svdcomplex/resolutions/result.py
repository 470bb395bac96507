"""A minimal free resolution, as the user gets it."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..algebra.free_complex import FreeComplex, Ring
from ..algebra.window import Window
from ..arithmetic.exact import ExactMatrix
from ..betti.table import BettiTable
from ..runtime import latex
from ..runtime.errors import InputError
from ..runtime.optional import sage_side
from ..runtime.options import integer
from ..strands.evidence import Evidence
from .display import with_maps
from .evaluation import value_at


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

    >>> from sage_svdcomplex import minimal_resolution
    >>> F = minimal_resolution("S = QQ[x,y]; ideal(x^2, y^3)")
    >>> F.length, F.betti.entries
    (2, {(0, 0): 1, (1, 2): 1, (1, 3): 1, (2, 5): 1})
    """

    betti: BettiTable
    generators: tuple[int, ...]
    _complex: FreeComplex
    residuals: Mapping[int, float] = field(default_factory=dict)
    error_bounds: Mapping[int, float] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if "_complex" not in state:
            # Release 0.3.0 pickled the three parts of the complex one by one.
            parts = (state.pop(name) for name in ("_ring", "_multidegrees", "_maps"))
            state["_complex"] = FreeComplex(*parts)
        vars(self).update(state)

    @property
    def _ring(self) -> Ring:
        return self._complex.ring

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
        return len(self._complex.maps)

    @property
    def variables(self) -> tuple[str, ...]:
        """What the exponents of ``terms`` belong to: the ring's variables, then any parameters.

        >>> from sage_svdcomplex import minimal_resolution
        >>> minimal_resolution("(frac(QQ[c]))[x,y]; ideal(x^2 - c*y^2, x*y)").variables
        ('x', 'y', 'c')

        The parameters are the generators of a number field or of a field of rational functions.
        """
        return self._ring.names + self._ring.parameters

    def degrees(self, i: int) -> list[int]:
        """The degrees of the generators of F_i, in order. There are none past the end.

        With a ``row_limit``, F_i has only the generators in those rows.
        """
        return list(self._reaching(i).degrees(i).tolist())

    def multidegrees(self, i: int) -> list[tuple[int, ...]]:
        """The degrees of the generators of F_i in the ring's own grading."""
        return list(map(tuple, self._reaching(i).multidegrees_at(i).tolist()))

    def terms(self, i: int) -> Terms:
        """The map from F_i to F_(i-1), by column. Modulo p its coefficients lie between 0 and p."""
        A = self._reaching(i).differential(i)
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
        return value_at(self._reaching(i).differential(i), self._ring, point)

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
        # By Hilbert's theorem the length over a polynomial ring is at most the number of variables.
        longest = math.inf if self._ring.is_quotient else len(self._ring.names)
        if limit is not None and (self.length < limit or limit >= longest):
            return replace(window, length_limit=None)
        return window

    def _reaching(self, i: int) -> FreeComplex:
        """The complex, unless F_i lies past a cut, where nothing is known."""
        if integer(i, "i") > self.length and self._part.is_partial:
            raise InputError(f"map {i} is not in this partial resolution ({self._part})")
        return self._complex

    def _notes(self) -> list[str]:
        """What must be known to read the resolution."""
        notes = [self.status, f"over {self._ring.field_name}"]
        if self._part.is_partial:
            notes.append(f"partial: {self._part}")
        return notes

    def __repr__(self) -> str:
        terms = [f"{self._ring.letter}^{len(rows)}" for rows in self._complex.multidegrees]
        if self._part.is_partial:
            terms.append("...")
        return f"Minimal resolution {' <- '.join(terms)} ({', '.join(self._notes())})"

    def _latex_(self) -> str:
        def summand(degree: tuple[int, ...], count: int) -> str:
            twist = f"({', '.join(str(-c) for c in degree)})" if any(degree) else ""
            return f"{self._ring.letter}{twist}" + (f"^{{{count}}}" if count > 1 else "")

        terms = [
            r" \oplus ".join(itertools.starmap(summand, Counter(self.multidegrees(i)).items()))
            for i in range(self.length + 1)
        ]
        end = r"\cdots" if self._part.is_partial else "0"
        formula = r" \leftarrow ".join([*filter(None, terms), end])
        return latex.with_notes(formula, [", ".join(self._notes())])

    def _repr_latex_(self) -> str:
        return f"${with_maps(self._latex_(), self._complex)}$"
