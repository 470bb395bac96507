"""Built-in families of ideals. Each is over QQ, or over GF(p) with ``characteristic=p``."""

from __future__ import annotations

import itertools
import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .errors import InputError, TooLargeError
from .literals import integer
from .sources import (
    Source,
    checked_characteristic,
    checked_modulus,
    cokernel,
    element,
    exponent_vector,
    scalar,
)

VARIABLE_LIMIT = 200
MONOMIAL_LIMIT = 50_000
FORM_DEGREE_LIMIT = 10_000


def k3_surface(a: int, b: int, e: Sequence[Any] = (2, -1), *, characteristic: int = 0) -> Source:
    """The surface X_e(a,b) in P^(a+b+1), of sectional genus a + b + 1.

    A natural Betti table for it proves Green's conjecture for the general curve of that genus.
    The default is the paper's surface; the K3 carpet is e = (2, 1).
    """
    p = checked_characteristic(characteristic)
    a, b = integer(a, "a", 2), integer(b, "b", 2)
    _check_size(a + b + 2)
    if len(e) != 2:
        raise InputError(f"expected two parameters for e, not {len(e)}")
    e1, e2 = (scalar(c, p) for c in e)
    return Source(f"X_({e1},{e2})({a},{b})", "k3", (p, a, b, e1, e2))


def veronese(n: int, d: int, *, characteristic: int = 0) -> Source:
    """Projective n-space, embedded by the forms of degree d."""
    n, d = integer(n, "n", 1), integer(d, "d", 1)
    _check_size(n + d)
    _check_size(math.comb(n + d, d))
    p = checked_characteristic(characteristic)
    return Source(f"the Veronese of degree {d} of P^{n}", "veronese", (p, n, d))


def apolar_ideal(form: Mapping[Any, Any], *, characteristic: int = 0) -> Source:
    """The differential operators that annihilate a form, given as {exponents: coefficient}."""
    p = checked_characteristic(characteristic)
    n = len(next(iter(form), ()))
    terms = [(exponent_vector(e, n), scalar(c, p)) for e, c in form.items()]
    terms = [(e, c) for e, c in terms if (c.numerator % p if p else c)]
    if not terms or not n:
        raise InputError("expected a nonzero form")
    degrees = sorted({sum(e) for e, _ in terms})
    if len(degrees) > 1:
        raise InputError(f"expected a homogeneous form, but it has terms of degrees {degrees}")
    if degrees[0] > FORM_DEGREE_LIMIT:
        raise TooLargeError(f"the degree of the form is over the limit of {FORM_DEGREE_LIMIT}")
    if 0 < p <= degrees[0]:
        raise InputError(f"differentiation needs a characteristic above the degree, {degrees[0]}")
    _check_size(n, degrees[0] + 1)
    return Source(f"the apolar ideal of a form of degree {degrees[0]}", "apolar", (p, n, terms))


def power_sum(
    summands: int, variables: int = 8, degree: int = 4, *, seed: int = 0
) -> dict[tuple[int, ...], int]:
    """A sum of powers of random linear forms with coefficients from -10 to 10.

    >>> sorted(power_sum(3, variables=2, degree=2))
    [(0, 2), (1, 1), (2, 0)]
    """
    n, d = integer(variables, "variables", 1), integer(degree, "degree", 1)
    _check_size(n, d)
    generator = random.Random(integer(seed, "seed"))
    forms = [
        [generator.randint(-10, 10) for _ in range(n)]
        for _ in range(integer(summands, "summands", 1))
    ]
    form = {}
    for indices in itertools.combinations_with_replacement(range(n), d):
        counts = Counter(indices)
        multinomial = math.factorial(d) // math.prod(map(math.factorial, counts.values()))
        total = sum(math.prod(linear[k] for k in indices) for linear in forms)
        form[tuple(counts[k] for k in range(n))] = multinomial * total
    return form


def gorenstein(
    summands: int, variables: int = 8, degree: int = 4, *, seed: int = 0, characteristic: int = 0
) -> Source:
    """The apolar ideal of ``power_sum(summands, variables, degree, seed=seed)``."""
    form = power_sum(summands, variables, degree, seed=seed)
    return apolar_ideal(form, characteristic=characteristic)


def points_ideal(
    points: Iterable[Sequence[Any]], *, characteristic: int = 0, modulus: Sequence[int] = ()
) -> Source:
    """The ideal of points in projective space. Repeated points count once.

    The field and its elements are given as for ``cokernel``.
    """
    p = checked_characteristic(characteristic)
    polynomial = checked_modulus(modulus, p)
    distinct: dict[tuple[Fraction, ...], list[int]] = {}
    for index, point in enumerate(points):
        coordinates = [Fraction(element(c, p, polynomial)) for c in point]
        pivot = next(filter(None, coordinates), None)
        if pivot is None:
            raise InputError(f"point {index} is zero, which is no point of projective space")
        # Over a finite field, Macaulay2 finds the repeated points.
        scaled = tuple(c if p else c / pivot for c in coordinates)
        denominator = math.lcm(*(c.denominator for c in scaled))
        distinct[scaled] = [int(c * denominator) for c in scaled]
    lengths = {len(point) for point in distinct}
    if len(lengths) != 1:
        raise InputError("expected at least one point, and equally many coordinates in each")
    _check_size(lengths.pop())
    return Source(f"{len(distinct)} points", "points", (p, list(distinct.values()), polynomial))


def stanley_reisner(facets: Iterable[Iterable[Any]], *, characteristic: int = 0) -> Source:
    """The ideal of the nonfaces of a simplicial complex, with a variable for each vertex."""
    listed = [list(facet) for facet in facets]
    index = {vertex: k for k, vertex in enumerate(dict.fromkeys(itertools.chain(*listed)))}
    _check_size(len(index))
    # A nonface is a set that meets the complement of every facet; keep the minimal ones.
    nonfaces = {frozenset[int]()}
    for facet in listed:
        outside = set(index.values()) - {index[vertex] for vertex in facet}
        meeting = {nonface for nonface in nonfaces if nonface & outside}
        grown = {nonface | {k} for nonface in nonfaces - meeting for k in outside}
        nonfaces = meeting | {new for new in grown if not any(old <= new for old in meeting)}
    n = len(index)
    monomials = sorted(tuple(int(k in nonface) for k in range(n)) for nonface in nonfaces)
    return cokernel([[(0, e, 1)] for e in monomials], [1] * n, characteristic=characteristic)


def points_behind(source: Source) -> list[list[int]] | None:
    """The distinct points of a ``points_ideal`` over QQ, in coprime integers; else None."""
    return source._arguments[1] if source._handler == "points" else None


def form_behind(source: Source) -> dict[tuple[int, ...], int] | None:
    """The form of an ``apolar_ideal`` over QQ, scaled to coprime integers; else None."""
    if source._handler != "apolar":
        return None
    form = dict(source._arguments[2])
    denominator = math.lcm(*(c.denominator for c in form.values()))
    content = math.gcd(*(c.numerator for c in form.values()))
    return {e: int(c * denominator) // content for e, c in form.items()}


def in_characteristic(source: Source, p: int) -> Source:
    """The ideal of points or the apolar ideal over QQ, made again modulo a prime of any length."""
    form = form_behind(source)
    if form is None:
        return replace(source, _arguments=(p, *source._arguments[1:]), _home=None)
    variables = source._arguments[1]
    return replace(source, _arguments=(p, variables, list(form.items())), _home=None)


def undefined_at(source: Source) -> tuple[int, str] | None:
    """An integer at whose primes a family over QQ has no counterpart, and why; else None."""
    if source._handler == "k3":
        denominator = math.lcm(*(e.denominator for e in source._arguments[3:]))
        return denominator, "a parameter e has no value there"
    if form := form_behind(source):
        degree = sum(next(iter(form)))
        reason = f"differentiation needs a characteristic above the degree, {degree}"
        return math.factorial(degree), reason
    return None


def _check_size(variables: int, degree: int = 0) -> None:
    if variables > VARIABLE_LIMIT:
        raise TooLargeError(f"{variables} variables are over the limit of {VARIABLE_LIMIT}")
    if degree and math.comb(variables + degree - 1, variables - 1) > MONOMIAL_LIMIT:
        raise TooLargeError(
            f"degree {degree} in {variables} variables has more monomials than the limit of "
            f"{MONOMIAL_LIMIT}"
        )
