"""NaN must not pass for a small number, nor a short number for a long one."""

import math

import gmpy2
import mpmath
import numpy as np
import pytest

from sage_svdcomplex import (
    InputError,
    MatrixComplex,
    UndecidedRankError,
    as_complex,
    penrose_residual,
    svd_homology,
)
from sage_svdcomplex.arithmetic import factorizations
from sage_svdcomplex.ranks.rule import Tolerance, gap_rank


@pytest.mark.parametrize("bad", [math.nan, math.inf, mpmath.nan, mpmath.mpc(0, mpmath.inf)])
def test_no_rank_or_norm_comes_from_nan(bad):
    spectrum = np.array([1.0, bad])
    with pytest.raises(UndecidedRankError, match="overflowed"):
        Tolerance.of(1e-9).counts(spectrum)
    with pytest.raises(UndecidedRankError, match="overflowed"):
        Tolerance.of(abs(bad)).counts(np.ones(2))
    with pytest.raises(UndecidedRankError, match="overflowed"):
        gap_rank(spectrum, 1e-4)
    for name in "svd", "singular_values", "eigh", "frobenius_norm", "spectral_norm":
        with pytest.raises(UndecidedRankError, match="overflowed"):
            getattr(factorizations, name)(np.diag(spectrum))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_overflow_is_not_taken_for_zero():
    with pytest.raises(InputError, match="overflows"):
        svd_homology([np.full((1, 1), 1.5e308 + 1.5e308j)])
    huge = [np.full((2, 2), 1e200)]
    with pytest.raises(UndecidedRankError, match="overflowed"):
        penrose_residual(huge, MatrixComplex(huge, step=1))


def test_the_numbers_of_gmpy2():
    assert svd_homology([[[gmpy2.mpc(0), gmpy2.mpfr(0)], [gmpy2.mpc(1, 2), 0]]]).ranks == {1: 1}
    for text in "nan", "inf":
        with pytest.raises(InputError, match="NaN or infinity"):
            as_complex([[[gmpy2.mpfr(text), 1]]])


def rounded_to(bits):
    def shorten(x):
        with mpmath.workprec(bits):
            return +x

    return shorten


@pytest.mark.parametrize(
    "shorten",
    [float, np.float32, rounded_to(53), rounded_to(100), lambda x: gmpy2.mpfr(str(x), 80)],
)
def test_a_short_row_among_long_ones(shorten):
    with mpmath.workprec(200):
        row = [mpmath.sqrt(k) for k in (2, 3, 5)]
        A = [row, [shorten(mpmath.pi * x) for x in row]]
        assert svd_homology([A]).ranks == {1: 1}


def test_exact_numbers_among_long_ones_cost_no_digits():
    with mpmath.workprec(200):
        x, tiny = mpmath.sqrt(2), mpmath.ldexp(1, -120)
        for A in [[x, 0.5], [2 * x + tiny, 1.0]], [[3**30, 1], [mpmath.mpf(3**30), 1 + tiny]]:
            result = svd_homology([A])
            assert (result.ranks, result.assumed_error) == ({1: 2}, "rounding to 200 bits")


def test_rows_of_short_floats_keep_their_precision():
    A = np.outer([0.1, 0.7, 0.3], [0.9, 0.2, 0.6]).astype(np.float32)
    assert (as_complex([list(A)]).precision, svd_homology([list(A)]).ranks) == (24, {1: 1})
