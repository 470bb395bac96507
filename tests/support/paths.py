"""Ways to force onto small inputs the paths that are meant for large or awkward ones."""

import itertools
import math

from sage_svdcomplex import kernels
from sage_svdcomplex.algebra import bases, orders, symmetry
from sage_svdcomplex.algebra.groebner import CountedBasis
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.betti import variable_change
from sage_svdcomplex.betti.monomial import listed
from sage_svdcomplex.betti.monomial import route as monomial
from sage_svdcomplex.betti.proofs import flatness
from sage_svdcomplex.betti.schreyer import route as schreyer
from sage_svdcomplex.betti.schreyer.route import SchreyerRoute
from sage_svdcomplex.ranks import engine
from sage_svdcomplex.ranks.methods import exact_ranks
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.runtime.effort import OverBudget, Unable
from sage_svdcomplex.strands import assembly


def usual(monkeypatch):
    pass


def no_compiler(monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, "none")


def no_basis_over_qq(monkeypatch):
    """Nor any other basis within a counted effort, unless no effort is spared."""
    within = CountedBasis.within
    monkeypatch.setattr(
        CountedBasis,
        "within",
        lambda self, effort, *rest: (
            within(self, effort, *rest) if effort == math.inf else OverBudget("it is forbidden")
        ),
    )


def no_basis_and_no_lifting(monkeypatch):
    """Only counting can show that a prime is flat."""
    no_basis_over_qq(monkeypatch)
    monkeypatch.setattr(flatness, "DIGITS_LIMIT", -1)


def no_machine_integers(monkeypatch):
    """Strands over QQ are always lifted from primes, and their ranks found by lifting too."""
    monic = bases.Bases.monic
    monkeypatch.setattr(
        bases.Bases, "monic", lambda self, basis, p: monic(self, basis, p) if p else Unable("no")
    )
    monkeypatch.setattr(exact_ranks, "_rational_effort", lambda *_: 1e9)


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


def unlucky_and_lifted(monkeypatch):
    unlucky_primes(monkeypatch)
    no_machine_integers(monkeypatch)


def unlucky_and_no_compiler(monkeypatch):
    unlucky_primes(monkeypatch)
    no_compiler(monkeypatch)


def large_blocks(monkeypatch):
    """Triangles, Krylov methods, tiles and symmetries; with no cheap proof to cover for them."""
    monkeypatch.setattr(exact_ranks, "_LARGE_SIDE", 0)
    monkeypatch.setattr(symmetry, "WORTHWHILE_EFFORT", -1)
    monkeypatch.setattr(symmetry, "_SHARE", 1e4)
    monkeypatch.setattr(schreyer, "_ORBIT_EFFORT", -1e-4)
    monkeypatch.setattr(engine, "_EXACT", engine._Stage("exact"))
    monkeypatch.setattr(engine, "_FREE_PROOF_EFFORT", 0)
    for name in "KRYLOV_ENTRY", "KRYLOV_TILE_ENTRY", "KRYLOV_ROW":
        monkeypatch.setattr(estimates, name, 1e-15)


def many_degrees(monkeypatch):
    monkeypatch.setattr(listed, "_SMALL_BOX", 0)
    monkeypatch.setattr(SchreyerRoute, "many_degrees", 0)
    monkeypatch.setattr(assembly, "_BUNDLES", 3)


def respelt(monkeypatch):
    """Every module gets another order of its variables, a cut before its basis, and orbits."""
    for name, value in ("_WORTHWHILE_EFFORT", -1), ("_SHARE", 1e5), ("_MOST_EFFORT", 0.02):
        monkeypatch.setattr(orders, name, value)
    monkeypatch.setattr(orders, "_GAIN", 1.01)
    monkeypatch.setattr(variable_change, "_WHOLE_BASIS_EFFORT", 0)
    monkeypatch.setattr(listed, "_SMALL_BOX", 0)
    for name, value in ("_SMALL_FRAME", 1), ("_LEAST_ORDER", 1), ("_ORBITS_SHARE", 1e9):
        monkeypatch.setattr(monomial, name, value)


PATHS = [
    usual,
    no_compiler,
    no_basis_over_qq,
    unlucky_primes,
    unlucky_and_no_basis,
    unlucky_and_no_proof,
    unlucky_and_lifted,
    unlucky_and_no_compiler,
    large_blocks,
    many_degrees,
    respelt,
]
