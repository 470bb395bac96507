"""From a matrix modulo several primes to the matrix over QQ."""

from __future__ import annotations

from fractions import Fraction

import gmpy2
import numpy as np

from .matrices import SparseMatrix

_to_mpz = np.frompyfunc(gmpy2.mpz, 1, 1)


class Lift:
    """A matrix over QQ, known modulo a growing product of primes.

    >>> def reduced(p):
    ...     return SparseMatrix((1, 1), *np.array([[0], [0], [-22 * pow(7, -1, p)]]))
    >>> lift = Lift((1, 1))
    >>> for p in 101, 103, 107, 109, 113, 127:
    ...     lift.add(reduced(p), p)
    >>> lift.confirmed.tolist()
    [[Fraction(-22, 7)]]
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.confirmed: SparseMatrix | None = None
        """The lift, once primes that had no part in finding it have agreed."""
        self._shape = shape
        self._modulus = gmpy2.mpz(1)
        self._places = np.zeros(0, dtype=np.int64)
        self._residues = np.zeros(0, dtype=object)
        self._guess: tuple[np.ndarray, np.ndarray] | None = None
        self._agreement, self._bits_tried = 1, 0

    def add(self, matrix: SparseMatrix, prime: int) -> None:
        """Take in the matrix modulo one more prime."""
        places = matrix.columns * self._shape[0] + matrix.rows
        # An entry can vanish modulo one prime, so the pattern is the union of all seen.
        union = np.union1d(self._places, places)
        if len(union) > len(self._places):
            self._residues = _spread(self._residues, self._places, union)
            self._places, self._guess = union, None
        residues = _spread(_to_mpz(matrix.values.astype(object)), places, union)

        guess = self._guess
        if guess is not None and not ((guess[0] - guess[1] * residues) % prime).any():
            self._agreement *= prime
        else:
            self._guess, self._agreement = None, 1

        step = (residues - self._residues) * gmpy2.invert(self._modulus, prime) % prime
        self._residues = self._residues + step * self._modulus
        self._modulus *= prime
        if self._guess is None:
            # A try takes quadratic time, so with many primes they are spaced out.
            if self._modulus.bit_length() > 1.05 * self._bits_tried:
                self._bits_tried = self._modulus.bit_length()
                self._guess = _reconstruct_all(self._residues, self._modulus)
        elif self._agreement > 1 << 20:
            values = [
                int(n) if d == 1 else Fraction(int(n), int(d))
                for n, d in zip(*self._guess, strict=True)
            ]
            columns, rows = np.divmod(self._places, max(self._shape[0], 1))
            self.confirmed = SparseMatrix(
                self._shape, rows, columns, np.array(values, dtype=object)
            )


def _spread(values: np.ndarray, places: np.ndarray, union: np.ndarray) -> np.ndarray:
    spread = np.zeros(len(union), dtype=object)
    spread[np.searchsorted(union, places)] = values
    return spread


def _reconstruct_all(residues: np.ndarray, modulus: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Numerators and denominators for all residues, or None if the modulus is still too small."""
    # A random residue has a fraction this small with probability about 2^-10.
    bound = gmpy2.isqrt(modulus >> 11)
    if any(_reconstruct(r, modulus, bound) is None for r in residues[:: len(residues) // 50 + 1]):
        return None
    numerators, denominators = np.empty((2, len(residues)), dtype=object)
    # Neighbours mostly share a denominator, and testing one is far cheaper than finding it.
    common = gmpy2.mpz(1)
    for k, residue in enumerate(residues):
        numerator = (residue * common + bound) % modulus - bound
        if numerator <= bound:
            divisor = gmpy2.gcd(numerator, common)
            numerators[k], denominators[k] = numerator // divisor, common // divisor
            continue
        fraction = _reconstruct(residue, modulus, bound)
        if fraction is None:
            return None
        numerators[k], denominators[k] = fraction
        common = gmpy2.lcm(common, fraction[1])
        if common > bound:
            common = fraction[1]
    return numerators, denominators


def _reconstruct(residue: int, modulus: int, bound: int) -> tuple[int, int] | None:
    """The fraction with both parts within the bound, by the half-way Euclidean algorithm."""
    r0, r1, s0, s1 = modulus, residue, 0, 1
    while r1 > bound:
        quotient = r0 // r1
        r0, r1, s0, s1 = r1, r0 - quotient * r1, s1, s0 - quotient * s1
    if abs(s1) > bound or gmpy2.gcd(r1, s1) != 1:
        return None
    return (r1, s1) if s1 > 0 else (-r1, -s1)
