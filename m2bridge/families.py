"""Built-in families of ideals. Each is over QQ, or over GF(p) with ``characteristic=p``."""

from __future__ import annotations

import itertools
import math
import random
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from .errors import InputError, TooLargeError
from .literals import integer
from .sources import (
    Source,
    Term,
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

Quadric = list[tuple[int | Fraction, int, int]]
"""A term (c, j, k) is c x_j x_k."""


def k3_surface(
    a: int, b: int, e: Sequence[int | Fraction] = (2, -1), *, characteristic: int = 0
) -> Source:
    """The surface X_e(a,b) in P^(a+b+1), of sectional genus a + b + 1.

    A natural Betti table for it proves Green's conjecture for the general curve of that genus.
    The default is the paper's surface; the K3 carpet is e = (2, 1).

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(k3_surface(2, 3)).totals
    [1, 6, 10, 6, 1]
    """
    p = checked_characteristic(characteristic)
    a = integer(a, "a", 2)
    b = integer(b, "b", 2)
    _check_size(a + b + 2)
    if len(e) != 2:
        raise InputError(f"expected two parameters for e, not {len(e)}")
    e1, e2 = (scalar(c, p) for c in e)
    return Source(f"X_({e1},{e2})({a},{b})", "k3", (p, a, b, e1, e2))


def veronese(n: int, d: int, *, characteristic: int = 0) -> Source:
    """Projective n-space, embedded by the forms of degree d.

    The variables are the monomials of degree d, in lexicographic order from x_0^d.

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(veronese(2, 2)).totals
    [1, 6, 8, 3]
    """
    n = integer(n, "n", 1)
    d = integer(d, "d", 1)
    _check_size(n + d)
    _check_size(math.comb(n + d, d))
    p = checked_characteristic(characteristic)
    return Source(f"the Veronese of degree {d} of P^{n}", "veronese", (p, n, d))


def apolar_ideal(
    form: Mapping[tuple[int, ...], int | Fraction], *, characteristic: int = 0
) -> Source:
    """The differential operators that annihilate a form, given as {exponents: coefficient}.

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(apolar_ideal({(1, 1, 1): 1})).totals
    [1, 3, 3, 1]
    """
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
    n = integer(variables, "variables", 1)
    d = integer(degree, "degree", 1)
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
    """The apolar ideal of ``power_sum(summands, variables, degree, seed=seed)``.

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(gorenstein(6, variables=3)).totals
    [1, 7, 7, 1]
    """
    form = power_sum(summands, variables, degree, seed=seed)
    return apolar_ideal(form, characteristic=characteristic)


def points_ideal(
    points: Iterable[Sequence[int | Fraction]],
    *,
    characteristic: int = 0,
    modulus: Sequence[int] = (),
) -> Source:
    """The ideal of points in projective space. Repeated points count once.

    The field and its elements are given as for ``cokernel``.

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(points_ideal([(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 2)])).totals
    [1, 3, 2]
    """
    p = checked_characteristic(characteristic)
    polynomial = checked_modulus(modulus, p)
    distinct: dict[tuple[Fraction, ...], list[int]] = {}
    for index, point in enumerate(points):
        coordinates = [Fraction(element(c, p, polynomial)) for c in point]
        pivot = next(filter(None, coordinates), None)
        if pivot is None:
            raise InputError(f"point {index} is zero, which is no point of projective space")
        # Over a finite field, the repeated points are found when the ideal is.
        scaled = tuple(c if p else c / pivot for c in coordinates)
        denominator = math.lcm(*(c.denominator for c in scaled))
        distinct[scaled] = [int(c * denominator) for c in scaled]
    lengths = {len(point) for point in distinct}
    if len(lengths) != 1:
        raise InputError("expected at least one point, and equally many coordinates in each")
    _check_size(lengths.pop())
    return Source(f"{len(distinct)} points", "points", (p, list(distinct.values()), polynomial))


def stanley_reisner(facets: Iterable[Iterable[Hashable]], *, characteristic: int = 0) -> Source:
    """The ideal of the nonfaces of a simplicial complex, with a variable for each vertex.

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(stanley_reisner(["ab", "bc", "cd", "da"])).totals
    [1, 2, 1]
    """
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


def as_cokernel(source: Source) -> Source:
    """A K3 surface or a Veronese variety with its quadrics written out; any other as it is."""
    if not is_made_of_quadrics(source):
        return source
    p, *arguments = source._arguments
    make = _k3_quadrics if source._handler == "k3" else _veronese_quadrics
    n, quadrics = make(*arguments)

    def term(c: int | Fraction, j: int, k: int) -> Term:
        exponents = [0] * n
        exponents[j] += 1
        exponents[k] += 1
        return 0, tuple(exponents), element(c, p, ())

    columns = [list(itertools.starmap(term, quadric)) for quadric in quadrics]
    return replace(source, _handler="presentation", _arguments=(p, [], [1] * n, [0], columns))


def is_made_of_quadrics(source: Source) -> bool:
    """Whether a source is from ``k3_surface`` or ``veronese``."""
    return source._handler in ("k3", "veronese")


def _k3_quadrics(
    a: int, b: int, e1: int | Fraction, e2: int | Fraction
) -> tuple[int, list[Quadric]]:
    """The number of variables; and the quadrics of two rational normal curves, then the others."""
    x = range(a + 1)
    y = range(a + 1, a + b + 2)
    quadrics: list[Quadric] = [
        [(1, v[i], v[j + 1]), (-1, v[i + 1], v[j])]
        for v in (x, y)
        for j in range(len(v) - 1)
        for i in range(j)
    ]
    for i, j in itertools.product(range(a - 1), range(b - 1)):
        quadrics.append([(1, x[i + 2], y[j]), (-e1, x[i + 1], y[j + 1]), (e2, x[i], y[j + 2])])
    return a + b + 2, quadrics


def _veronese_quadrics(n: int, d: int) -> tuple[int, list[Quadric]]:
    """The number of variables; and the differences of products that have the same image."""
    monomials = list(itertools.combinations_with_replacement(range(n + 1), d))
    by_image: dict[tuple[int, ...], list[tuple[int, int]]] = {}
    for j, monomial in enumerate(monomials):
        for k in range(j + 1):
            by_image.setdefault(tuple(sorted(monomial + monomials[k])), []).append((j, k))
    quadrics: list[Quadric] = [
        [(1, *other), (-1, *first)] for first, *others in by_image.values() for other in others
    ]
    return len(monomials), quadrics


def points_behind(source: Source) -> list[list[int]] | None:
    """The points of a ``points_ideal``, which over QQ are distinct and primitive; else None."""
    return source._arguments[1] if source._handler == "points" else None


def form_behind(source: Source) -> dict[tuple[int, ...], int] | None:
    """The form of an ``apolar_ideal``, scaled to coprime integers; else None."""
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
