"""The maps of a Schreyer resolution, or their constant parts, by the compiled kernel.

Each map is found from the one before. A column is held as its lead term, which the frame has, and
its *tail*. A term of a tail has no effect on later maps' constants if its row has no children,
or if it has a variable that no later lead term can cancel. Where only constants are wanted, such a
term is dropped at once.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from m2bridge.algebra.polynomials import Polynomials

from ...linalg.arithmetic import kernels
from ...linalg.arithmetic.blocks import ranges
from ...linalg.arithmetic.modular import centred
from ...runtime import interrupts
from ...runtime.cores import cores
from ..fibres import UnluckyPrimeError
from ..frames import Frame

INTEGER_BOUND = 1 << 20
"""Over the integers, the kernel gives up at a larger coefficient."""

_ELEMENTS_FOR_A_THREAD = 100


@dataclass(frozen=True, eq=False)
class _Tails:
    """The terms of column k are those from ``starts[k]`` to ``ends[k]``."""

    starts: np.ndarray
    ends: np.ndarray
    monomials: np.ndarray
    rows: np.ndarray
    values: np.ndarray


def is_integral(coefficients: np.ndarray, leads: np.ndarray) -> bool:
    """Whether a basis with these coefficients and lead coefficients is monic, and small."""
    if coefficients.dtype == object or leads.dtype == object:
        return False
    return bool((abs(leads) == 1).all() and abs(coefficients).max(initial=0) <= INTEGER_BOUND)


def constant_parts(
    frame: Frame,
    basis: Polynomials,
    p: int,
    tops: Mapping[int, int],
    step: int,
    advance: Callable[[float], None],
) -> dict[int, np.ndarray]:
    """For each i in ``tops``, the constants of map i through that degree: (row, column, value).

    ``basis`` has the lead terms of the frame, and ``step`` is the least weight. With p = 0 the work
    is over the integers, and ``OverLimitError`` says that they do not suffice.
    """
    needed = dict(tops)
    for i in range(max(tops, default=0), 1, -1):
        needed[i - 1] = max(needed.get(i - 1, needed[i] - step), needed[i] - step)
    if not tops:
        return {}
    tails, first = _first_map(frame, basis, p)
    constants = {1: first}
    for i in range(2, max(tops) + 1):
        later = needed[i + 1] - step if i + 1 in needed else None
        tails, constants[i] = _next_map(frame, i, tails, p, needed[i], later)
        advance(len(frame.levels[i]))
    return constants


def whole_map(frame: Frame, basis: Polynomials, p: int, i: int) -> Polynomials:
    """Map i, from a frame in all variables. Modulo p or over the integers, as above."""
    tails, level = _first_map(frame, basis, p)[0], frame.levels[i]
    for k in range(2, i + 1):
        top = int(frame.levels[k].degrees.max())
        tails = _next_map(frame, k, tails, p, top, top, is_whole=True)[0]
    lengths, elements = tails.ends - tails.starts, np.arange(len(level))
    terms = ranges(tails.starts, lengths)
    monomials = tails.monomials.reshape(-1, frame.packing.words)[terms]
    places = np.column_stack(
        [
            np.r_[elements, np.repeat(elements, lengths)],
            np.r_[level.parents, tails.rows[terms]],
            frame.packing.unpack(np.concatenate([level.monomials, monomials])),
        ]
    )
    values = np.r_[np.ones(len(level), dtype=np.int64), tails.values[terms]]
    return Polynomials.at((len(frame.levels[i - 1]), len(level)), places, values)


def _first_map(frame: Frame, basis: Polynomials, p: int) -> tuple[_Tails, np.ndarray]:
    level, places = frame.levels[1], np.full(basis.shape[1], -1)
    places[frame.columns] = np.arange(len(level))
    basis = basis.keeping(frame.packing.variables)
    terms = np.flatnonzero(places[basis.columns] >= 0)
    basis = basis.where(terms[np.argsort(places[basis.columns[terms]], kind="stable")])
    columns, monomials = places[basis.columns], frame.packing.pack(basis.exponents)
    has_lead_monomial = (monomials == level.monomials[columns]).all(axis=1)
    is_lead = has_lead_monomial & (basis.rows == level.parents[columns])
    leads = basis.coefficients[is_lead]
    if len(leads) < len(level):
        raise UnluckyPrimeError

    if p:
        inverses = np.array([pow(c, -1, p) for c in leads.tolist()], dtype=np.int64)
        values = centred(basis.coefficients * inverses[columns] % p, p)
    elif not is_integral(basis.coefficients, leads):
        raise kernels.OverLimitError
    else:
        values = basis.coefficients * leads[columns]

    constants = np.column_stack([basis.rows, columns, values])[~monomials.any(axis=1)]
    ends = np.cumsum(np.bincount(columns[~is_lead], minlength=len(level)))
    rows, values = (array[~is_lead].astype(np.int32) for array in (basis.rows, values))
    return _Tails(np.r_[0, ends[:-1]], ends, monomials[~is_lead], rows, values), constants


def _next_map(
    frame: Frame,
    i: int,
    before: _Tails,
    p: int,
    top: int,
    top_of_tails: int | None,
    is_whole: bool = False,
) -> tuple[_Tails, np.ndarray]:
    """Map i through degree ``top``, with the tails of its columns through ``top_of_tails``."""
    packing, previous, level = frame.packing, frame.levels[i - 1], frame.levels[i]
    first = frame.first_children(i - 2)
    the_map = kernels.structure(first, previous.parents, previous.monomials, *vars(before).values())
    has_children = np.diff(frame.first_children(i - 1)) > 0
    used = packing.unpack(np.bitwise_or.reduce(level.monomials, keepdims=True)) > 0
    if is_whole:
        has_children[:], used[:] = True, True
    spread = np.zeros((1, max(packing.variables, default=0) + 1), dtype=np.int64)
    spread[:, packing.variables] = ~used * ((1 << packing.bits - 1) - 1)
    unneeded = packing.pack(spread)

    def work(elements: np.ndarray) -> list[np.ndarray]:
        degrees, keys = level.degrees[elements], level.keys[elements]
        ends = np.flatnonzero(np.r_[(np.diff(degrees) != 0) | (np.diff(keys) != 0), True]) + 1
        has_tail = np.zeros(len(degrees), bool) if top_of_tails is None else degrees <= top_of_tails
        *tails, constants = kernels.run(
            "syzygies",
            f"map {i} of the resolution",
            *(packing.structure(), the_map, p, len(ends), ends),
            *(level.monomials[elements], level.parents[elements], has_tail, unneeded, has_children),
            results=[np.int64, np.uint64, np.int32, np.int32, np.int32],
        )
        constants[1::3] = elements[constants[1::3]]
        return [elements, *tails, constants]

    shares = _shares(level.degrees, level.keys, top)
    results = interrupts.in_parallel([functools.partial(work, elements) for elements in shares])
    types = int, np.int64, np.uint64, np.int32, np.int32, np.int32
    elements, lengths, monomials, rows, values, constants = (
        np.concatenate([np.zeros(0, kind), *(result[k] for result in results)])
        for k, kind in enumerate(types)
    )
    starts, ends = np.zeros((2, len(level)), dtype=np.int64)
    ends[elements] = np.cumsum(lengths)
    starts[elements] = ends[elements] - lengths
    return _Tails(starts, ends, monomials, rows, values), constants.reshape(-1, 3)


def _shares(degrees: np.ndarray, keys: np.ndarray, top: int) -> list[np.ndarray]:
    """The elements through a degree, by multidegree, in a few parts for each core.

    The highest degrees, which take longest, come first.
    """
    order = np.lexsort([keys, -degrees])
    order = order[degrees[order] <= top]
    count = min(4 * cores(), 1 + len(order) // _ELEMENTS_FOR_A_THREAD)
    starts = np.flatnonzero((np.diff(degrees[order]) != 0) | (np.diff(keys[order]) != 0)) + 1
    nearest = np.searchsorted(starts, np.arange(1, count) * len(order) / count)
    return np.split(order, np.unique(starts[nearest[nearest < len(starts)]])) if len(order) else []
