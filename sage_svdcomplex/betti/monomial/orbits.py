"""The multidegrees of a symmetric monomial ideal that can have Betti numbers, one of each orbit.

They are the least common multiples of the generators. Each orbit is named by its least member, and
found from an earlier one and one more generator. So neither a frame nor a whole orbit is listed.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Sequence

import numpy as np

from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...algebra.symmetry import group_within, monomial_symmetries
from ...algebra.window import Window
from ...arithmetic.blocks import unique_rows
from ...runtime import estimates, interrupts, memory

_GROUP_LIMIT = 20_000
"""A larger group gives way to a subgroup. Variables that can all be exchanged do not count."""
_AT_ONCE = 1 << 18


class Orbits:
    """The orbits of the least common multiples of an ideal's minimal generators, in a window.

    Only variables of one multidegree in the ring's own grading are permuted.
    """

    def __init__(self, module: Module, minimal: Polynomials, window: Window) -> None:
        generators = minimal.exponents
        (length, top, _) = window.extent()
        colours: list[Hashable] = list(map(tuple, module.grading.variables))
        self._weights = np.array(module.weights)
        self._top = math.inf if top is None else top - module.degrees[0]
        self._steps_left = math.inf if length is None else length
        # Only the order of the exponents matters, so each is replaced by its number.
        self._exponents, numbers = np.unique(np.r_[0, generators.ravel()], return_inverse=True)
        self._generators = numbers[1:].reshape(generators.shape).astype(np.int32)
        self._classes = _exchangeable(self._generators, colours)
        # The other symmetries move whole classes, and keep the order within each.
        places = {j: k for members in self._classes for k, j in enumerate(members)}
        colours = [(colour, places[j]) for j, colour in enumerate(colours)]
        self._group = group_within(
            monomial_symmetries(generators, colours), _GROUP_LIMIT, len(colours)
        )

        one = np.zeros((1, len(colours)), dtype=np.int32)
        self._seen = {one.tobytes(): 1}
        self._todo = one
        self._next = list[np.ndarray]()
        self.spent = 0.0

    @property
    def order(self) -> int:
        """The order of the group."""
        return len(self._group) * math.prod(math.factorial(len(c)) for c in self._classes)

    def advance(self, until: float) -> bool:
        """Go on until so much effort is spent in all, and say whether the list is complete."""
        count = max(_AT_ONCE // self._generators.size, 1)
        while len(self._todo) and self._steps_left > 0 and self.spent < until:
            self._join(self._todo[:count])
            self._todo = self._todo[count:]
            if not len(self._todo):
                self._todo = np.concatenate(self._next)
                self._next = []
                self._steps_left -= 1
        return not len(self._todo) or self._steps_left <= 0

    def listed(self) -> tuple[np.ndarray, list[int]]:
        """One member of each orbit, as a row of exponents; and the size of each."""
        rows = np.frombuffer(b"".join(self._seen), dtype=np.int32).reshape(len(self._seen), -1)
        return self._exponents[rows], list(self._seen.values())

    def _join(self, multiples: np.ndarray) -> None:
        n = len(self._weights)
        joins = np.maximum(multiples[:, None], self._generators).reshape(-1, n)
        self.spent += estimates.JOIN * joins.size
        for members in (members for members in self._classes if members[1:]):
            joins[:, members] = np.sort(joins[:, members], axis=1)
        joins = unique_rows(joins)[0]
        joins = joins[self._exponents[joins] @ self._weights <= self._top]
        found = []
        for row, count in zip(*self._least_images(joins), strict=True):
            if (key := row.tobytes()) not in self._seen:
                self._seen[key] = int(count) * self._arrangements(row)
                found.append(row)
        self._next.append(np.array(found, dtype=np.int32).reshape(-1, n))
        self.spent += len(joins) * (estimates.IMAGE * len(self._group) + estimates.SIMPLICIAL_BLOCK)
        memory.require(len(self._seen) * (200 + 16 * n), "the list of multidegrees")

    def _least_images(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row its least image, and the number of its images.

        Rows are compared as numbers, a few digits at a time, so that BLAS finds all the images.
        """
        base = max(len(self._exponents), 2)
        group = self._group
        word, digit = np.divmod(group.T, int(52 / math.log2(base)))
        words = [float(base) ** digit * (word == k) for k in range(word.max() + 1)]
        images = np.empty_like(rows)
        counts = np.empty(len(rows), dtype=np.int64)
        step = max(_AT_ONCE // len(group), 1)
        for part in (slice(start, start + step) for start in range(0, len(rows), step)):
            interrupts.check()
            is_least = None
            for factors in words:
                codes = rows[part].astype(float) @ factors
                codes = codes if is_least is None else np.where(is_least, codes, np.inf)
                is_least = codes == codes.min(axis=1, keepdims=True)
            assert is_least is not None
            np.put_along_axis(images[part], group[is_least.argmax(axis=1)], rows[part], axis=1)
            counts[part] = len(group) // np.count_nonzero(is_least, axis=1)
        return images, counts

    def _arrangements(self, row: np.ndarray) -> int:
        """The number of ways to permute a row within the classes."""
        count = 1
        for members in (members for members in self._classes if members[1:]):
            repeats = [len(list(run)) for _, run in itertools.groupby(row[members].tolist())]
            count *= math.factorial(len(members)) // math.prod(map(math.factorial, repeats))
        return count


def _exchangeable(generators: np.ndarray, colours: Sequence[Hashable]) -> list[list[int]]:
    """The classes of variables in which exchanging any two keeps the set of generators."""
    known = {row.tobytes() for row in generators}
    totals = generators.sum(axis=0).tolist()

    def can_exchange(j: int, k: int) -> bool:
        if (colours[j], totals[j]) != (colours[k], totals[k]):
            return False
        moved = generators[generators[:, j] != generators[:, k]]
        moved[:, [j, k]] = moved[:, [k, j]]
        return all(row.tobytes() in known for row in moved)

    classes: list[list[int]] = []
    for j in range(len(colours)):
        if (own := next((c for c in classes if can_exchange(c[0], j)), None)) is None:
            classes.append([j])
        else:
            own.append(j)
    return classes
