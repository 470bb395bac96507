"""Between long integers and their residues modulo very many primes, in nearly linear time.

The primes have at most 31 bits. Integers are arrays of gmpy2's numbers, or of int64.
"""

from __future__ import annotations

import functools
import math

import gmpy2
import numpy as np

_FEW_PRIMES = 32
"""So many primes are taken one by one. More are split into halves."""


def residues_modulo(integers: np.ndarray, primes: np.ndarray) -> np.ndarray:
    """The residues of some integers, with a row for each prime.

    >>> residues_modulo(np.array([10**30, -1]), np.array([7, 11])).tolist()
    [[1, 6], [1, 10]]
    """
    if integers.dtype != object or len(primes) <= _FEW_PRIMES:
        return np.asarray(integers % primes.astype(integers.dtype)[:, None]).astype(np.int32)
    halves = np.array_split(primes, 2)
    return np.vstack([residues_modulo(integers % _product(half), half) for half in halves])


def with_residues(residues: np.ndarray, primes: np.ndarray) -> tuple[np.ndarray, gmpy2.mpz]:
    """The least integers with these rows of residues, and the product of the primes.

    >>> integers, modulus = with_residues(np.array([[1, -1]]), np.array([7, 11]))
    >>> int(integers[0]), int(modulus)
    (43, 77)
    """
    if len(primes) <= _FEW_PRIMES:
        units, modulus = _units(tuple(primes.tolist()))
        return residues.astype(object) @ units % modulus, modulus
    half = len(primes) // 2
    low, low_modulus = with_residues(residues[:, :half], primes[:half])
    high, high_modulus = with_residues(residues[:, half:], primes[half:])
    digits = (high - low) * gmpy2.invert(low_modulus, high_modulus) % high_modulus
    return low + digits * low_modulus, low_modulus * high_modulus


def _product(primes: np.ndarray) -> gmpy2.mpz:
    if len(primes) <= 8 * _FEW_PRIMES:
        return gmpy2.mpz(math.prod(primes.tolist()))
    half = len(primes) // 2
    return _product(primes[:half]) * _product(primes[half:])


def chinese_units(primes: tuple[int, ...]) -> tuple[gmpy2.mpz, list[gmpy2.mpz]]:
    """The product of the primes, and for each what is 1 modulo it and 0 modulo the rest."""
    modulus = math.prod(primes, start=gmpy2.mpz(1))
    return modulus, [modulus // p * gmpy2.invert(modulus // p, p) for p in primes]


@functools.lru_cache(maxsize=16)
def _units(primes: tuple[int, ...]) -> tuple[np.ndarray, gmpy2.mpz]:
    """The ``chinese_units`` of a few primes as an array, and their product."""
    modulus, listed = chinese_units(primes)
    units = np.empty(len(primes), dtype=object)
    units[:] = listed
    return units, modulus
