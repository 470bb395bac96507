"""A family over k[c] as the user wrote it, and its *fibres* at the values of c.

For a submodule or a subquotient, the generators and the relations are both taken at the value.
``given`` shows what must then be kept: the table of a saturated presentation, and the Hilbert
functions of two cokernels.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from m2bridge.parameters import FamilyHandle
from m2bridge.sources import Source, Subquotient, Term, is_regraded

from ..algebra.polynomials import Polynomials
from ..arithmetic.blocks import unique_rows
from ..runtime import memory
from ..runtime.errors import InputError, TooLargeError
from .integral import GradedMatrix
from .multiples import Kept
from .univariate import Coefficients, Univariate, common_factor, normalised, univariate

DEGREE_LIMIT = 6000
"""The highest degree in c of the input, and of a numerator and a denominator that we derive."""


@dataclass(frozen=True)
class Family:
    """What some ``generators`` span modulo some ``relations``; for None, the cokernel of those.

    The coefficients are integers, and the last exponent of a term is that of c. The ``grading``
    has no columns of its own. The ``contents`` are the polynomials that were taken out of whole
    columns.
    """

    characteristic: int
    grading: Subquotient
    relations: Polynomials
    generators: Polynomials | None
    contents: set[Coefficients]

    def conditions(self) -> list[tuple[GradedMatrix, Kept]]:
        if self.generators is None:
            return [(_graded(self.relations, self.grading), Kept.TABLE)]
        both = _graded(self.generators.beside(self.relations), self.grading)
        return [
            (both._replace(generators=self.generators.shape[1]), Kept.SATURATED_TABLE),
            (both, Kept.HILBERT_FUNCTION),
            (_graded(self.relations, self.grading), Kept.HILBERT_FUNCTION),
        ]

    def fibre(self, f: Coefficients, p: int) -> Source:
        """The module at a root of f: over QQ for p = 0, where f is linear; or else modulo p.

        For f of degree k it is taken over GF(p), which multiplies its Betti numbers by k.
        """

        def columns(matrix: Polynomials) -> Sequence[Sequence[Term]]:
            there = residues_of(matrix.modulo(p), [f], p) if p else _at_the_root(matrix, f)
            return [*filter(None, there.to_columns())]

        return self.grading._replace(
            rows=[row for row in self.grading.rows for _ in f[1:]],
            relations=columns(self.relations),
            generators=None if self.generators is None else columns(self.generators),
        ).in_characteristic(p)


def family_of(handle: FamilyHandle) -> Family:
    """The family of a module with one parameter."""
    facts = handle.facts()
    p = int(facts["characteristic"])
    listed, variables, heft, rows = handle.ask("family")
    grading = Subquotient(variables, heft, rows, [], None, is_regraded(handle.source))
    contents: set[Coefficients] = set()

    def as_written(reply: list[object]) -> Polynomials:
        columns = []
        for column in filter(None, handle.parse_columns(reply)):
            _require_homogeneous(column, grading)
            entries = _entries(column, p)
            content = (
                univariate([1], p) if handle.keeps_contents else common_factor(entries.values())
            )
            contents.add(normalised(content))
            columns.append(_in_integers(entries, content, p))
        return Polynomials.from_columns(columns, len(rows), len(variables) + 1)

    count = facts["generators"] or 0
    generators = as_written(listed[:count]) if count else None
    return Family(p, grading, as_written(listed[count:]), generators, contents - {(1,)})


def _graded(matrix: Polynomials, grading: Subquotient) -> GradedMatrix:
    """A graded matrix without the variables that occur nowhere, which change no table."""
    weights, degrees = (
        tuple(int(np.dot(d, grading.heft)) for d in multidegrees)
        for multidegrees in (grading.variables, grading.rows)
    )
    used = np.flatnonzero(matrix.exponents[:, :-1].any(axis=0)).tolist() or [0]
    narrow = replace(matrix, exponents=matrix.exponents[:, [*used, -1]])
    return GradedMatrix(narrow, tuple(weights[j] for j in used), degrees)


def _require_homogeneous(column: Sequence[Term], grading: Subquotient) -> None:
    exponents = np.array([e[:-1] for _, e, _ in column])
    degrees = exponents @ grading.variables + np.array(grading.rows)[[i for i, _, _ in column]]
    if (degrees != degrees[0]).any():
        raise InputError(
            "these generators are not homogeneous, so at some values they may span no graded "
            "module; give their homogeneous parts as the generators"
        )


Entries = dict[tuple[int, tuple[int, ...]], Univariate]
"""The coefficient in k[c] of each term of a column, by its row and its exponents."""


def _entries(column: Sequence[Term], p: int) -> Entries:
    if (degree := max(e[-1] for _, e, _ in column)) > DEGREE_LIMIT:
        raise TooLargeError(
            f"the degree {degree} in the parameter is over the limit of {DEGREE_LIMIT}"
        )
    entries: Entries = defaultdict(lambda: univariate([], p))
    for row, e, coefficient in column:
        entries[row, e[:-1]] += univariate([coefficient], p).left_shift(e[-1])
    return entries


def _in_integers(entries: Entries, content: Univariate, p: int) -> list[Term]:
    """The terms of a column divided by a polynomial; over QQ scaled to coprime integers."""
    terms = [
        (row, (*exponents, power), Fraction(int(c)) if p else Fraction(int(c.p), int(c.q)))
        for (row, exponents), f in entries.items()
        for power, c in enumerate((f // content).coeffs())
        if c
    ]
    below = math.lcm(*(c.denominator for _, _, c in terms))
    above = math.gcd(*(c.numerator for _, _, c in terms))
    return [(row, e, int(c * below) // above) for row, e, c in terms]


def _at_the_root(matrix: Polynomials, f: Coefficients) -> Polynomials:
    """A matrix at the root of a linear polynomial over QQ, times a power of its denominator."""
    powers = matrix.exponents[:, -1].astype(object)
    values = matrix.coefficients * (-f[0]) ** powers * f[1] ** (max(powers, default=0) - powers)
    places, which = unique_rows(matrix.places[:, :-1])
    sums = np.zeros(len(places), dtype=object)
    np.add.at(sums, which, values)
    return Polynomials.at(matrix.shape, places[sums != 0], sums[sums != 0])


def residues_of(matrix: Polynomials, moduli: Sequence[Coefficients], p: int) -> Polynomials:
    """The direct sum of a matrix over GF(p)[c] modulo some monic polynomials of one degree k.

    Each generator and each column has k *copies* for each modulus, which are numbered together.
    Copy k b + j is c^j times the original, modulo polynomial b.

    >>> matrix = Polynomials.from_columns([[(0, (1, 1), 1)]], 1, 2)
    >>> residues_of(matrix, [(1, 0, 1)], 3).to_columns()
    [[(1, (1,), 1)], [(0, (1,), 2)]]
    >>> residues_of(matrix, [(1, 1), (2, 1)], 3).to_columns()
    [[(0, (1,), 2)], [(1, (1,), 1)]]
    """
    k = len(moduli[0]) - 1
    copies = k * len(moduli)
    powers = matrix.exponents[:, -1:] + np.arange(k)
    top = int(powers.max(initial=0))
    memory.require(8 * copies * ((matrix.exponents.shape[1] + 8) * powers.size + top), "a fibre")
    lower_terms = np.array(moduli)[:, :-1]
    digits = np.zeros((top + 1, len(moduli), k), dtype=np.int64)
    digits[0, :, 0] = 1
    for before, after in itertools.pairwise(digits):
        after[:, 1:] = before[:, :-1]
        after[:] = (after - before[:, -1:] * lower_terms) % p
    places, same = unique_rows(matrix.places[:, :-1])
    sums = np.zeros((len(places), k, len(moduli), k), dtype=np.int64)
    np.add.at(sums, same, digits[powers] * matrix.coefficients[:, None, None, None] % p)
    sums %= p
    terms, shifts, which, place_of_digit = np.nonzero(sums)
    spread = places[terms]
    spread[:, 0] = copies * spread[:, 0] + k * which + shifts
    spread[:, 1] = copies * spread[:, 1] + k * which + place_of_digit
    shape = copies * matrix.shape[0], copies * matrix.shape[1]
    return Polynomials.at(shape, spread, sums[sums != 0])
