"""A heft vector: weights that make one positive degree of each variable's multidegree.

The Betti table of a multigraded module is by that degree, so the choice shows. Ours is the one that
Macaulay2 1.26 makes for a ring with these degrees, or gives the variables the same weights.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence

from ..runtime.errors import InputError

Vector = tuple[int, ...]


def heft_vector(multidegrees: Sequence[Sequence[int]]) -> list[int]:
    """The first coordinate if it has one sign, or else the sum of the inner normals of the cone.

    >>> heft_vector([[1, 0], [2, -1]]), heft_vector([[1, 0], [0, 1], [-1, 2]])
    ([1, 0], [1, 1])
    """
    rank = len(multidegrees[0])
    for sign in 1, -1:
        if all(sign * degree[0] > 0 for degree in multidegrees):
            return [sign] + [0] * (rank - 1)
    for number, degree in enumerate(multidegrees, 1):
        if not any(degree):
            raise InputError(
                f"variable {number} of this ring has degree 0; if it is a parameter, make it a "
                "coefficient, as in (frac(QQ[c]))[x,y]"
            )
    distinct = list(dict.fromkeys(map(tuple, multidegrees)))
    forms = _coordinates(distinct)
    normals = _inner_normals([tuple(_product(f, d) for f in forms) for d in distinct])
    factors = [sum(normal[k] for normal in normals) for k in range(len(forms))]
    total = [_product(factors, column) for column in zip(*forms, strict=True)]
    if any(_product(total, degree) <= 0 for degree in multidegrees):
        raise InputError(
            "a product of the variables of this ring has degree 0; expected degrees that are all "
            "positive for some heft vector"
        )
    return list(_primitive(total))


def _coordinates(vectors: Sequence[Vector]) -> list[Vector]:
    """Linear forms that are coordinates for the integer points in the span of some vectors."""
    unused = _units(len(vectors[0]))
    forms = []
    for vector in vectors:
        # Euclid's algorithm leaves one form that does not vanish on the vector.
        while len(active := [form for form in unused if _product(form, vector)]) > 1:
            pivot = min(active, key=lambda form: abs(_product(form, vector)))
            for form in set(active) - {pivot}:
                q = _product(form, vector) // _product(pivot, vector)
                reduced = tuple(x - q * y for x, y in zip(form, pivot, strict=True))
                unused[unused.index(form)] = reduced
        forms += active
        unused = [form for form in unused if form not in active]
    return forms


def _inner_normals(vectors: Sequence[Vector]) -> list[Vector]:
    """The primitive normals of the facets of the cone that the vectors span.

    This is the double description method: the dual cone begins as the whole space, and each vector
    cuts it by a half-space. It is kept as some lines and some rays, each ray with the set of the
    vectors on which it vanishes. The vectors must span their space.
    """
    lines = _units(len(vectors[0]))
    rays: dict[Vector, frozenset[int]] = {}
    for number, vector in enumerate(vectors):
        crossing = next((line for line in lines if _product(line, vector)), None)
        if crossing is None:
            rays = _cut(rays, vector, number)
            continue
        lines.remove(crossing)
        if _product(crossing, vector) < 0:
            crossing = tuple(-c for c in crossing)
        lines = [_meeting(crossing, line, vector) for line in lines]
        rays = {_meeting(crossing, ray, vector): zeros | {number} for ray, zeros in rays.items()}
        rays[crossing] = frozenset(range(number))
    return list(rays)


def _cut(
    rays: dict[Vector, frozenset[int]], vector: Vector, number: int
) -> dict[Vector, frozenset[int]]:
    """The rays of the part of a cone that is not negative on a vector, which has this number."""
    values = {ray: _product(ray, vector) for ray in rays}
    inside = [ray for ray in rays if values[ray] > 0]
    outside = [ray for ray in rays if values[ray] < 0]
    kept = {ray: rays[ray] for ray in inside}
    kept |= {ray: rays[ray] | {number} for ray in rays if not values[ray]}
    for first in inside:
        for second in outside:
            shared = rays[first] & rays[second]
            # Two rays span a face if no third vanishes wherever both do.
            if sum(shared <= zeros for zeros in rays.values()) == 2:
                kept[_meeting(first, second, vector)] = shared | {number}
    return kept


def _meeting(inside: Vector, other: Vector, vector: Vector) -> Vector:
    """The combination of two normals that vanishes on a vector, on which the first is positive."""
    a = _product(inside, vector)
    b = _product(other, vector)
    return _primitive([a * y - b * x for x, y in zip(inside, other, strict=True)])


def _units(rank: int) -> list[Vector]:
    return [tuple(int(j == k) for j in range(rank)) for k in range(rank)]


def _product(u: Sequence[int], v: Sequence[int]) -> int:
    return int(sum(map(operator.mul, u, v)))


def _primitive(vector: Sequence[int]) -> Vector:
    divisor = math.gcd(*vector)
    return tuple(c // divisor for c in vector)
