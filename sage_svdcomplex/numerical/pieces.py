"""The graded pieces of a quotient ring in orthonormal bases, and cutting them by linear forms."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np

from ..arithmetic.factorizations import completed, singular_values
from ..runtime.errors import UndecidedRankError
from . import digits
from .decisions import TWINS, Decisions
from .digits import adjoints
from .monomials import monomials

_TRIES = 12


@dataclass(frozen=True, eq=False)
class Pieces:
    """The first graded pieces of a quotient ring, given by their multiplication tables.

    ``tables[q][t, k]`` multiplies degree q by variable k, for twin t. If the ring came from cutting
    another by a linear form, ``origin`` says how.
    """

    variables: int
    tables: list[np.ndarray]
    origin: Cut | None = None

    @property
    def degree(self) -> int:
        """The last degree."""
        return len(self.tables)

    @property
    def sizes(self) -> list[int]:
        """The dimension of each degree, from 0: the Hilbert function so far."""
        return [1, *(T.shape[2] for T in self.tables)]

    def classes(self) -> np.ndarray:
        """The stack of matrices that take a form of the last degree to its class."""
        classes = np.ones((1, 1, 1))
        for q, T in enumerate(self.tables, 1):
            products = T @ classes[:, None]
            classes = monomials(self.variables, q).combination(products.swapaxes(1, 2))
        return classes

    def cut(self, decisions: Decisions) -> tuple[Pieces, list[bool]]:
        """The quotient by a general linear form, and from which degrees that form is injective."""
        form = self._good_form(decisions.random)
        others = completed(form[:, None])[:, 1:]
        bases = [np.ones((len(self.tables[0]), 1, 1))]
        for q, T in enumerate(self.tables):
            place = f"a linear form on degree {q}, in {self.variables} variables"
            bases.append(decisions.split(np.tensordot(form, T, (0, 1)), place, complement=True))
        tables = [
            adjoints(bases[q + 1])[:, None]
            @ np.tensordot(others, T, (0, 1)).swapaxes(0, 1)
            @ bases[q][:, None]
            for q, T in enumerate(self.tables)
        ]
        origin = Cut(self, form[None], others.T, list(map(digits.doubles, bases)))
        quotient = Pieces(self.variables - 1, tables, origin)
        sizes = self.sizes
        return quotient, [
            quotient.sizes[q + 1] == sizes[q + 1] - sizes[q] for q in range(len(tables))
        ]

    def in_spanning_variables(self) -> Pieces:
        """The same pieces, with only as many variables as degree 1 has dimensions."""
        images = digits.doubles(self.tables[0][0, :, :, 0])
        forms = digits.left_singular(images)[0].conj()
        tables = [np.tensordot(forms, T, (0, 1)).swapaxes(0, 1) for T in self.tables]
        return Pieces(forms.shape[1], tables)

    def as_one_cut(self) -> Cut:
        """All the cuts that have led to these pieces; if there were none, the cut by no form."""
        if self.origin is None:
            identity = np.eye(self.variables)
            bases = [np.tile(np.eye(size), (TWINS + 1, 1, 1)) for size in self.sizes]
            return Cut(self, identity[:0], identity, bases)
        earlier = self.origin.whole.as_one_cut()
        latest = self.origin
        return Cut(
            earlier.whole,
            np.vstack([earlier.forms, latest.forms @ earlier.others]),
            latest.others @ earlier.others,
            [A @ B for A, B in zip(earlier.bases, latest.bases, strict=True)],
        )

    def _good_form(self, random: np.random.Generator) -> np.ndarray:
        """Of a few random linear forms, the one that is farthest from having a kernel."""
        tables = [digits.doubles(T[0]) for T in self.tables if T[0].size]
        parts = random.standard_normal((_TRIES, self.variables, 2))
        forms = parts @ [1, 1j if any(map(digits.is_complex, tables)) else 0]

        def least_singular_value(form: np.ndarray) -> float:
            return min((singular_values(np.tensordot(form, T, 1))[-1] for T in tables), default=1)

        return max(forms / np.linalg.norm(forms, axis=1, keepdims=True), key=least_singular_value)

    def reduced(self, decisions: Decisions) -> Reduction:
        """The quotient by as many linear forms as are injective throughout."""
        best = current = self
        sections = [self.sizes[-2]]
        with contextlib.suppress(UndecidedRankError):
            while current.variables and 0 < current.sizes[-2] <= current.sizes[-1]:
                trial = decisions.trial()
                quotient, injective = current.cut(trial)
                if not injective[-1]:
                    break
                decisions.margins.update(trial.margins)
                # A cut keeps the Betti numbers only if it, and each before it, is injective in all
                # degrees. Later cuts still serve the criterion for regularity.
                if best is current and all(injective):
                    best = quotient
                current = quotient
                sections.append(current.sizes[-2])
        return Reduction(best, sections)


@dataclass(frozen=True, eq=False)
class Cut:
    """How some pieces are the quotient of the ``whole`` ones by linear forms.

    The rows of ``forms`` are those, and the rows of ``others`` the variables of the quotient. The
    stack ``bases[q]`` has its basis of degree q in doubles, orthogonal to the multiples of the
    forms.
    """

    whole: Pieces
    forms: np.ndarray
    others: np.ndarray
    bases: list[np.ndarray]


@dataclass(frozen=True, eq=False)
class Reduction:
    """Pieces through degree m + 1, modulo linear forms that leave their Betti numbers as they are.

    ``sections`` has the dimension of degree m modulo 0, 1, 2, ... general linear forms, for as long
    as the next form is injective on that degree.
    """

    pieces: Pieces
    sections: list[int]

    @property
    def is_regular(self) -> bool:
        """Bayer and Stillman's criterion: the forms of degree m generate an m-regular ideal."""
        return self.sections[-1] == 0

    def hilbert_function(self, degree: int) -> int:
        """The Hilbert function of the quotient by that regular ideal, in a degree from m on."""
        sections = self.sections[::-1]
        for _ in range(self.pieces.degree - 1, degree):
            sections = np.cumsum(sections).tolist()
        return sections[-1]
