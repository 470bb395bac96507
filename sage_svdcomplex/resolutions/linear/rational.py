"""The linear syzygies over QQ, from those modulo primes, with a proof.

The cycles are the kernel of a matrix, so modulo a prime there are at least as many as over QQ.
Primes whose bases have the same units are lifted together. Over common denominators, the Koszul map
of a lifted vector has integer coefficients that all those primes divide. Once their product exceeds
what the coefficients can be, the lifted vectors are cycles. They are independent, and so a basis.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...arithmetic.blocks import unique_rows
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import Field
from ...arithmetic.lifting import Fractions, Lift
from ...arithmetic.primes import descending_primes
from ...runtime import memory
from ...runtime.errors import TooLargeError
from ...runtime.progress import Progress
from .cycles import cycles_of
from .exterior import ENTRY_BYTES, Tensors
from .quadrics import Quadrics

_PRIME_BITS = 23
"""The longest primes whose residues are multiplied in doubles without being split."""


def lifted_cycles(quadrics: Quadrics, i: int, progress: Progress) -> tuple[Tensors, int]:
    """A basis of the linear syzygies in column i over QQ, and the number of primes that it took."""
    numbers = quadrics.matrix.values.tolist()
    denominator = math.lcm(*{x.denominator for x in numbers})
    largest = int(max(map(abs, numbers), default=1) * denominator)
    # A cubic monomial has at most three variables, each of which comes with any quadric.
    bits_of_the_map = (2 * 3 * len(quadrics) * largest).bit_length()

    def new_lift() -> Lift:
        def needed(found: Fractions) -> int:
            return bits_of_the_map + found.bits(slice(None), lift.places[:, 0])

        lift = Lift(needed=needed)
        return lift

    lifts = defaultdict[bytes, Lift](new_lift)
    primes = (p for p in descending_primes(_PRIME_BITS) if denominator % p)
    for count, p in enumerate(primes, 1):
        reduced = replace(quadrics, matrix=quadrics.matrix.over(Field(p)))
        basis, units = cycles_of(reduced, i, progress)
        A = basis.matrix
        if not len(units):
            return replace(basis, matrix=ExactMatrix(A.shape, [], [], [])), count
        bits = count * _PRIME_BITS
        what = f"the linear syzygies over QQ, with {A.nnz:.2g} numbers of {bits} bits or more,"
        memory.require(A.nnz * (ENTRY_BYTES + bits / 3), what)
        lift = lifts[units.tobytes()]
        lift.add(
            np.column_stack([A.columns, basis.sets[A.rows], basis.factors[A.rows]]), A.values, p
        )
        if lift.values is not None:
            coordinates, rows = unique_rows(lift.places[:, 1:])
            matrix = ExactMatrix(
                (len(coordinates), len(units)), rows, lift.places[:, 0], lift.values
            )
            return Tensors(coordinates[:, 0], coordinates[:, 1], matrix), count
    raise TooLargeError("the coefficients of the linear syzygies have millions of digits")
