"""Ways to force onto small inputs the paths that are meant for large or awkward ones."""

import itertools

from sage_svdcomplex.linalg.arithmetic import kernels, primes
from sage_svdcomplex.linalg.ranks import engine, exact_ranks
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.syzygies import fibres
from sage_svdcomplex.syzygies.choice import race
from sage_svdcomplex.syzygies.flatness import proofs
from sage_svdcomplex.syzygies.schreyer import route


def usual(monkeypatch):
    pass


def no_compiler(monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, "none")


def no_basis_over_qq(monkeypatch):
    monkeypatch.setattr(fibres, "groebner_basis_within", lambda *_: None)
    monkeypatch.setattr(proofs, "groebner_basis_within", lambda *_: None)


def no_basis_and_no_lifting(monkeypatch):
    """Only counting can show that a prime is flat."""
    no_basis_over_qq(monkeypatch)
    monkeypatch.setattr(proofs, "_LIFTING_SECONDS", -1e9)


def unlucky_primes(monkeypatch):
    """Every first prime is tiny, so it often lowers ranks, or raises the Hilbert function."""
    tiny, draw = itertools.cycle([2, 3, 5]), primes.random_prime
    monkeypatch.setattr(
        primes, "random_prime", lambda bits: next(tiny) if bits == primes.FIRST_BITS else draw(bits)
    )


def unlucky_and_no_basis(monkeypatch):
    unlucky_primes(monkeypatch)
    no_basis_over_qq(monkeypatch)


def unlucky_and_no_proof(monkeypatch):
    unlucky_primes(monkeypatch)
    no_basis_and_no_lifting(monkeypatch)


def large_blocks(monkeypatch):
    """Triangles, Krylov methods, tiles and symmetries; with no cheap proof to cover for them."""
    monkeypatch.setattr(exact_ranks, "_LARGE_SIDE", 0)
    monkeypatch.setattr(race, "_SYMMETRY_SECONDS", -1)
    monkeypatch.setattr(race, "_SYMMETRY_SHARE", 1e4)
    monkeypatch.setattr(engine, "_EXACT", engine._Stage("exact"))
    monkeypatch.setattr(engine, "_FREE_PROOF_SECONDS", 0)
    for name in "KRYLOV_ENTRY", "KRYLOV_TILE_ENTRY", "KRYLOV_ROW":
        monkeypatch.setattr(estimates, name, 1e-15)


def many_degrees(monkeypatch):
    monkeypatch.setattr(route, "_MANY_DEGREES", 0)
    monkeypatch.setattr(route, "bundle_starts", lambda degrees: degrees[::3])


PATHS = [
    usual,
    no_compiler,
    no_basis_over_qq,
    unlucky_primes,
    unlucky_and_no_basis,
    unlucky_and_no_proof,
    large_blocks,
    many_degrees,
]
