"""The degrees of generators that make matrices of polynomials homogeneous."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from ..arithmetic.blocks import roots_of
from ..runtime.errors import InputError
from .polynomials import Polynomials


def fitting_degrees(
    maps: Sequence[Polynomials],
    rows: int,
    variables: Sequence[Sequence[int]],
    heft: Sequence[int],
    given: Sequence[Sequence[int]] | None = None,
) -> list[np.ndarray]:
    """The multidegrees of the free modules that make consecutive maps homogeneous.

    >>> from sage_svdcomplex.macaulay2.replies import parse_polynomials
    >>> column = parse_polynomials("p_0^3 p_0", (2, 1), 1)
    >>> [term.tolist() for term in fitting_degrees([column], 2, [[1]], [1])]
    [[[0], [2]], [[3]]]

    The first module has so many ``rows``. Unless their multidegrees are ``given``, each set of
    generators that the entries connect has its lowest, by the ``heft`` vector, in degree 0. With
    several such sets, the degrees are refused as undetermined unless all rows then have degree 0.
    """
    if given is not None and len(given) != rows:
        raise InputError(f"expected {rows} shifts, one for each row, not {len(given)}")
    weights = np.array(variables, dtype=np.int64)
    roots, offsets = offsets_along_entries(maps, rows, len(weights))
    degrees = offsets @ weights
    order = np.lexsort([degrees @ heft, roots])
    names, firsts = np.unique(roots[order], return_index=True)
    shifts = np.zeros_like(degrees)
    shifts[names] = -degrees[order[firsts]]
    if given is not None:
        shifts[:rows] = np.reshape(given, (rows, len(heft)))
    terms = np.split(degrees + shifts[roots], np.cumsum([rows, *(A.shape[1] for A in maps)])[:-1])
    for A, target, source in zip(maps, terms, terms[1:], strict=False):
        if (A.exponents @ weights + target[A.rows] != source[A.columns]).any():
            raise InputError("expected homogeneous generators and relations")
    if given is not None and terms[0].tolist() != list(map(list, given)):
        raise InputError(f"the matrix is not homogeneous for the shifts {_shown(given)}")
    if given is None and terms[0].any() and roots[:rows].any():
        other = terms[0] + np.outer(roots[:rows] > 0, weights[0])
        raise InputError(
            "the first map is homogeneous only once its rows are shifted, and it falls into blocks "
            f"that can be shifted apart: the shifts {_shown(terms[0].tolist())} and "
            f"{_shown(other.tolist())} both fit; state them with graded_matrix"
        )
    return terms


def _shown(multidegrees: Sequence[Sequence[int]]) -> list[int | tuple[int, ...]]:
    return [d[0] if len(d) == 1 else tuple(d) for d in multidegrees]


def offsets_along_entries(
    maps: Sequence[Polynomials], rows: int, variables: int
) -> tuple[np.ndarray, np.ndarray]:
    """Generator k has the degree of generator ``roots[k]`` times the monomial ``offsets[k]``.

    The generators of all free modules are numbered in turn. Entries connect them, and a root is
    the first of those that are connected. Exponents, of either sign, add up along a tree.
    """
    starts = list(itertools.accumulate([0, rows, *(A.shape[1] for A in maps)]))
    size = starts[-1]
    none = np.zeros(0, dtype=np.int64)
    targets = np.concatenate([none, *(A.rows + starts[k] for k, A in enumerate(maps))])
    sources = np.concatenate([none, *(A.columns + starts[k + 1] for k, A in enumerate(maps))])
    exponents = np.vstack([none.reshape(0, variables), *(A.exponents for A in maps)])
    return roots_of(size, targets, sources, exponents)
