import gmpy2
import mpmath
import numpy as np
import pytest
import scipy.linalg

from sage_svdcomplex.arithmetic.factorizations import completed
from sage_svdcomplex.arithmetic.precise import mpfr, multiprecision
from sage_svdcomplex.arithmetic.precise.qr import qr
from sage_svdcomplex.complexes.hodge.precise_bases import PreciseBases

BITS = 200
TINY = 2.0 ** (12 - BITS)
BOTH_KINDS = pytest.mark.parametrize("unit", [0, 1j], ids=["real", "complex"])


def integers(seed, shape, unit):
    real, imaginary = np.random.default_rng(seed).integers(-99, 100, (2, *shape))
    return real + unit * imaginary


def largest(A):
    return max(map(abs, A.flat), default=0)


@BOTH_KINDS
@pytest.mark.parametrize("shape", [(7, 4), (4, 7), (5, 5), (3, 1), (1, 3)])
def test_pivots_are_lapacks_and_the_basis_spans(shape, unit):
    given = integers(1, shape, unit)
    with mpfr.working(BITS):
        A = mpfr.precise(given)
        factors = qr(A, pivoting=True)
        Q = factors.basis(shape[0])
        assert largest(Q.conj().T @ Q - np.eye(shape[0])) < TINY
        assert largest(Q[:, min(shape) :].conj().T @ A) < TINY
        assert largest(factors.orthogonal_part(A)) < TINY
    expected = abs(scipy.linalg.qr(given, mode="r", pivoting=True)[0].diagonal())
    assert factors.pivots.astype(float) == pytest.approx(expected)


@pytest.mark.parametrize("power", [0, 5000, -5000])
def test_pivoting_survives_cancellation_at_any_scale(power):
    """The last two columns differ from the first by far less than their squares can show."""
    with mpfr.working(BITS):
        two = gmpy2.mpfr(2)
        A = mpfr.precise([[2, 1, 1], [0, two**-150, 0], [0, 0, two**-120]]) * two**power
        pivots = qr(A, pivoting=True).pivots
        assert [round(gmpy2.log2(x)) - power for x in pivots] == [1, -120, -150]


@BOTH_KINDS
def test_completion_starts_with_gram_schmidt(unit):
    with mpmath.workprec(BITS):
        A = multiprecision.convert(integers(2, (6, 3), unit))
        Q = completed(A)
        R = Q.conj().T @ A
        assert largest(Q.conj().T @ Q - np.eye(6)) < TINY
        assert largest(np.tril(R, -1)) < TINY
        assert all(x.real > 1 and abs(x.imag) < TINY for x in R.diagonal())
        A[:, 0] *= 0
        Q = completed(A)
        assert largest(Q.conj().T @ Q - np.eye(6)) < TINY


@BOTH_KINDS
def test_harmonic_cycles_for_a_full_inner_product(unit):
    triangle_and_square = [[-1, 0, 1, 0, 1], [1, -1, 0, 0, 0], [0, 1, -1, -1, 0], [0, 0, 0, 1, -1]]
    root = integers(3, (5, 5), unit)
    given = triangle_and_square, [[1], [1], [1], [0], [0]], root.conj().T @ root, root[:, :2]
    with mpmath.workprec(BITS):
        A, B, M, V = (multiprecision.convert(np.array(X)) for X in given)
        bases = PreciseBases(A, B, M, (3, 1), BITS)
        H = bases.harmonic()
        boundary, harmonic, coboundary = bases.parts(V)
        assert H.shape == (5, 1)
        for zero in (
            A @ H,
            B.T @ M @ H,
            H.conj().T @ M @ H - 1,
            A @ boundary,
            harmonic - H @ (H.conj().T @ M @ V),
            np.hstack([B, H]).conj().T @ M @ coboundary,
            boundary + harmonic + coboundary - V,
        ):
            assert largest(zero) < 2**16 * TINY
