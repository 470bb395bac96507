"""Exact reduction by a Groebner basis, over QQ or a prime field, along the kernel's matrices.

The kernel finds which multiples of the basis are needed, and that leaves a triangular system. It
can be solved in two directions. *Upwards*, from the least term, gives the normal form of every
column. *Downwards* reduces all the seeds side by side. The first works on vectors as long as the
standard terms, and the second on vectors as long as the seeds.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from fractions import Fraction

import gmpy2

from ..arithmetic.lifting import plain_rational
from ..runtime import estimates, interrupts, memory
from .f4 import Line, ReductionMatrix

Vector = tuple[int, dict[int, int]]
"""A denominator, and the nonzero numerators by their places."""
_Multiple = tuple[int, dict[int, int]]
"""A factor, and the numerators of the vector that it multiplies."""

_PAUSE_EFFORT = 0.01
_GCD_PRODUCTS = 12
"""A greatest common divisor takes about as long as so many products."""
_ENTRY_BYTES = 130

_FEWEST_PACKED = 8
"""Packing pays for so many vectors with so many entries, if those fill a quarter of the places."""
_LONGEST_PACKED_FACTOR = 1024
"""With more bits, the room that each entry needs for its product costs more than packing saves."""
_PACKED_ENTRY_TERMS = 4
"""Packing or unpacking an entry, or one product with a packed vector, takes so many short terms."""


def product_price(bits: float, other_bits: float) -> float:
    """The effort of multiplying integers of these lengths, and adding the result to an entry."""
    return (
        estimates.EXACT_TERM
        + estimates.EXACT_WORD * float((1 + bits / 64) * (1 + other_bits / 64)) ** 0.85
    )


class _PackedSums:
    """Sums of multiples of dense vectors, by Kronecker's substitution.

    A vector becomes one long integer, with a field of bits for each place. So its multiple is one
    product in GMP. The fields are wide enough for a bound on the sum, and never overflow.
    """

    def __init__(self, places: Sequence[int]) -> None:
        self._places = places
        self.fewest_entries = max(_FEWEST_PACKED, len(places) // 4)
        # Both are by the identity of a vector's entries, which the first keeps alive.
        self._bits: dict[int, tuple[int, dict[int, int]]] = {}
        self._packed: dict[tuple[int, int], int] = {}
        self.bytes = 0

    def of(self, multiples: list[_Multiple]) -> tuple[dict[int, int], float]:
        """The sum of some factors times entries, and its effort."""
        for _, entries in multiples:
            if id(entries) not in self._bits:
                self._bits[id(entries)] = max(map(gmpy2.bit_length, entries.values())), entries
        bits = max(c.bit_length() + self._bits[id(entries)][0] for c, entries in multiples)
        width = 64 * ((bits + len(multiples).bit_length()) // 64 + 1)
        # A field holds its entry plus this, which is positive.
        half = gmpy2.mpz(1) << width - 1
        total = halves = gmpy2.pack([half] * len(self._places), width)
        conversions = 1
        for c, entries in multiples:
            key = id(entries), width
            if key not in self._packed:
                fields = [half + entries.get(k, 0) for k in self._places]
                self._packed[key] = gmpy2.pack(fields, width) - halves
                self.bytes += len(fields) * width // 8
                conversions += 1
            total += c * self._packed[key]

        terms = _PACKED_ENTRY_TERMS * (len(multiples) + conversions * len(self._places))
        of_field = product_price(c.bit_length(), width) - estimates.EXACT_TERM
        effort = estimates.EXACT_TERM * terms + of_field * len(multiples) * len(self._places)
        if total == halves:
            return {}, effort
        sums = zip(self._places, gmpy2.unpack(total, width), strict=True)
        return {k: field - half for k, field in sums}, effort


class Reducer:
    """Solves the matrices of some polynomials, whose terms have these integer ``coefficients``.

    A method that solves is a generator. It yields now and then, so that its caller may look at the
    effort ``spent`` and pause. Modulo a prime p the basis must be monic.
    """

    def __init__(self, coefficients: Sequence[int], p: int = 0) -> None:
        self._negatives = [-gmpy2.mpz(c) for c in coefficients]
        self._p = p
        self.spent = 0.0
        self._next_pause = _PAUSE_EFFORT
        self._bytes = 0
        self._sums = _PackedSums([])

    def reduces_to_zero(self, matrix: ReductionMatrix) -> Generator[None, None, bool]:
        """Whether all the seeds do."""
        if len(matrix.seeds) <= matrix.standard:
            return (yield from self._vanishes_downwards(matrix))
        forms = yield from self.normal_forms(matrix)
        for seed in matrix.seeds:
            if self._combination(self._parts(matrix, seed, forms), 1):
                return False
            if self.spent > self._next_pause:
                yield from self._pause()
        return True

    def normal_forms(self, matrix: ReductionMatrix) -> Generator[None, None, list[Vector | None]]:
        """For each column its normal form, on the standard columns; None for zero."""
        self._bytes = 0
        standard = [column for column, line in enumerate(matrix.reducers) if line[2] < 0]
        self._sums = _PackedSums(standard[::-1])
        forms: list[Vector | None] = [None] * len(matrix.reducers)
        for column in reversed(range(len(forms))):
            line = matrix.reducers[column]
            if line[2] < 0:
                forms[column] = 1, {column: 1}
            elif parts := self._parts(matrix, line, forms):
                forms[column] = self._combination(parts, -self._negatives[line[1] - 1])
                if self.spent > self._next_pause:
                    yield from self._pause()
        return forms

    def _vanishes_downwards(self, matrix: ReductionMatrix) -> Generator[None, None, bool]:
        self._bytes = 0
        self._sums = _PackedSums(range(len(matrix.seeds)))
        arriving: list[list[tuple[int, Vector]]] = [[] for _ in matrix.reducers]

        def subtract(line: Line, multiples: Vector) -> None:
            edge, term, length = line
            columns = matrix.edges[edge : edge + length]
            for column, c in zip(columns, self._negatives[term : term + length], strict=True):
                arriving[column].append((c, multiples))

        for k, seed in enumerate(matrix.seeds):
            subtract(seed, (1, {k: 1}))
        for parts, line in zip(arriving, matrix.reducers, strict=True):
            is_standard = line[2] < 0
            lead = 1 if is_standard else -self._negatives[line[1] - 1]
            if parts and (multiples := self._combination(parts, lead)):
                if is_standard:
                    return False
                subtract(line, multiples)
            parts.clear()
            if self.spent > self._next_pause:
                yield from self._pause()
        return True

    def _parts(
        self, matrix: ReductionMatrix, line: Line, forms: list[Vector | None]
    ) -> list[tuple[int, Vector]]:
        """Minus the coefficients of a line, each with the normal form of its column."""
        edge, term, length = line
        columns = matrix.edges[edge : edge + length]
        terms = zip(self._negatives[term : term + length], columns, strict=True)
        return [(c, form) for c, column in terms if (form := forms[column])]

    def _combination(self, parts: list[tuple[int, Vector]], divisor: int) -> Vector | None:
        """The sum of some multiples of vectors over a divisor, in lowest terms; None for zero."""
        if not parts:
            return None
        common = 1
        for _, (denominator, _) in parts:
            if denominator != common and common % denominator:
                common = gmpy2.lcm(common, denominator)
        dense: list[_Multiple] = []
        others: list[_Multiple] = []
        fewest = self._sums.fewest_entries
        for c, (denominator, entries) in parts:
            factor = c if denominator == common else c * (common // denominator)
            is_dense = len(entries) >= fewest and factor.bit_length() <= _LONGEST_PACKED_FACTOR
            (dense if is_dense else others).append((factor, entries))
        total: dict[int, int] = {}
        if len(dense) >= _FEWEST_PACKED:
            total, effort = self._sums.of(dense)
            self.spent += effort
        else:
            others += dense
        products = 2 * len(parts)
        for c, entries in others:
            products += len(entries)
            for k, x in entries.items():
                total[k] = total.get(k, 0) + c * x
        entry_bits = next(reversed(entries.values())).bit_length()
        bits = max(entry_bits, common.bit_length())
        self.spent += estimates.EXACT_VECTOR + products * product_price(factor.bit_length(), bits)
        if self._p:
            total = {k: x % self._p for k, x in total.items()}
        if not any(total.values()):
            return None
        common *= divisor
        content = 1 if common == 1 else gmpy2.gcd(common, *total.values())
        bits = common.bit_length()
        if bits > 64:
            self.spent += (_GCD_PRODUCTS + len(total)) * product_price(bits, bits)
        self._bytes += len(total) * (_ENTRY_BYTES + max(bits, entry_bits) // 8)
        return common // content, {k: x // content for k, x in total.items() if x}

    def _pause(self) -> Generator[None, None, None]:
        self._next_pause = self.spent + _PAUSE_EFFORT
        interrupts.check()
        memory.require(self._bytes + self._sums.bytes, "an exact reduction by the Groebner basis")
        yield


def entries_of(vector: Vector) -> list[int | Fraction]:
    """The nonzero entries of a vector, as Python's numbers."""
    denominator, numerators = vector
    if denominator == 1:
        return list(map(int, numerators.values()))
    return [plain_rational(gmpy2.mpq(x, denominator)) for x in numerators.values()]
