"""Ways to force onto small inputs the paths that are meant for large or awkward ones.

Each returns the steps that it forces, by name, with a list that grows whenever the step runs.
"""

import functools
import itertools
import math

from sage_svdcomplex import kernels
from sage_svdcomplex.algebra import bases, orders, symmetry
from sage_svdcomplex.algebra.groebner import CountedBasis
from sage_svdcomplex.algebra.kernel_algebra import CountedByKernel
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.betti import variable_change
from sage_svdcomplex.betti.koszul import route as koszul
from sage_svdcomplex.betti.monomial import listed, orbits
from sage_svdcomplex.betti.monomial import route as monomial
from sage_svdcomplex.betti.proofs import flatness, macaulay_matrices, ranks
from sage_svdcomplex.betti.schreyer import route as schreyer
from sage_svdcomplex.betti.schreyer.by_kernel import KernelResolution
from sage_svdcomplex.macaulay2.schreyer import Macaulay2Resolution
from sage_svdcomplex.ranks import engine, splitting
from sage_svdcomplex.ranks.methods import exact_ranks, krylov, wiedemann
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.runtime.effort import OverBudget, Unable
from sage_svdcomplex.strands import assembly
from sage_svdcomplex.strands.many_degrees import BundlePlanner


def watched(monkeypatch, owner, name, counts=lambda *arguments: True):
    """A step under its name, with a list that notes each of its calls that ``counts``."""
    calls = []
    step = getattr(owner, name)

    def noting(*arguments, **options):
        if counts(*arguments):
            calls.append(name)
        return step(*arguments, **options)

    monkeypatch.setattr(owner, name, noting)
    return {f"{owner.__name__}.{name}": calls}


def usual(monkeypatch):
    return {}


def no_compiler(monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, "none")
    return watched(monkeypatch, Macaulay2Resolution, "modulo", lambda *_: not kernels.available())


def no_basis_over_qq(monkeypatch):
    """Nor any other basis within a counted effort, unless no effort is spared."""
    refused = []

    def only_if_unlimited(within, basis, effort, *rest):
        if effort == math.inf:
            return within(basis, effort, *rest)
        refused.append(effort)
        return OverBudget("it is forbidden")

    for kind in CountedBasis, CountedByKernel:
        limited = functools.partial(only_if_unlimited, kind.within)
        monkeypatch.setattr(kind, "within", lambda *given, limited=limited: limited(*given))
    return {"a basis refused": refused}


def no_basis_and_no_lifting(monkeypatch):
    """Only counting can show that a prime is flat."""
    monkeypatch.setattr(macaulay_matrices, "DIGITS_LIMIT", -1)
    return no_basis_over_qq(monkeypatch) | watched(monkeypatch, flatness, "deficient_in_degrees")


def no_machine_integers(monkeypatch):
    """Strands over QQ are always lifted from primes, and their ranks found by lifting too."""
    monic = bases.Bases.monic
    monkeypatch.setattr(
        bases.Bases, "monic", lambda self, basis, p: monic(self, basis, p) if p else Unable("no")
    )
    monkeypatch.setattr(exact_ranks, "_rational_effort", lambda *_: 1e9)
    return watched(monkeypatch, KernelResolution, "_lifted_whole")


def unlucky_primes(monkeypatch):
    """Every first prime is tiny, so it often lowers ranks, or raises the Hilbert function."""
    tiny = itertools.cycle([2, 3, 5])
    draw = primes.random_prime
    drawn = []

    def tiny_at_first(bits):
        if bits != primes.FIRST_BITS:
            return draw(bits)
        drawn.append(next(tiny))
        return drawn[-1]

    monkeypatch.setattr(primes, "random_prime", tiny_at_first)
    return {"a tiny prime": drawn}


def unlucky_and_no_basis(monkeypatch):
    return unlucky_primes(monkeypatch) | no_basis_over_qq(monkeypatch)


def unlucky_and_no_proof(monkeypatch):
    return unlucky_primes(monkeypatch) | no_basis_and_no_lifting(monkeypatch)


def unlucky_and_lifted(monkeypatch):
    return unlucky_primes(monkeypatch) | no_machine_integers(monkeypatch)


def unlucky_and_no_compiler(monkeypatch):
    return unlucky_primes(monkeypatch) | no_compiler(monkeypatch)


def unlucky_and_linear(monkeypatch):
    """Open blocks go to the linear part of the resolution, however short the coefficients are."""
    monkeypatch.setattr(ranks, "has_short_coefficients", lambda bases: False)
    return unlucky_primes(monkeypatch) | watched(monkeypatch, ranks, "corners_of")


def large_blocks(monkeypatch):
    """Triangles, Krylov methods, tiles and symmetries; with no cheap proof to cover for them."""
    monkeypatch.setattr(exact_ranks, "_LARGE_SIDE", 0)
    monkeypatch.setattr(symmetry, "WORTHWHILE_EFFORT", -1)
    monkeypatch.setattr(symmetry, "_SHARE", 1e4)
    monkeypatch.setattr(estimates, "ORBIT_ELEMENT", -1e-4)
    monkeypatch.setattr(engine, "_EXACT", engine._Stage("exact"))
    monkeypatch.setattr(engine, "_FREE_PROOF_EFFORT", 0)
    for name in "KRYLOV_ENTRY", "KRYLOV_TILE_ENTRY", "KRYLOV_ROW":
        monkeypatch.setattr(estimates, name, 1e-15)
    return (
        watched(monkeypatch, krylov, "krylov_rank")
        | watched(monkeypatch, koszul, "mark_orbits")
        | watched(monkeypatch, schreyer, "one_of_each_orbit")
    )


def split_blocks(monkeypatch):
    """Every fifth matrix that would get a Krylov method is split, as for a cluster."""
    large_blocks(monkeypatch)
    turns = itertools.cycle([True, False, False, False, False])

    def jobs(self, tasks, costs):
        return [task.as_job(splitting.Splitting(2), self.checkpoint) for task in tasks]

    def pays(self, A, layout):
        # A task begins again after each rank below its bound, so there must not be many.
        return len(self.ranks) < 2 and next(turns)

    def layout(A, upper, *limits):
        sequences = krylov.probes_for(A.p) // 16 + 2
        return wiedemann.Layout(A.p, upper, sequences, 32, wiedemann.shears_for(A))

    monkeypatch.setattr(engine.Engine, "_jobs", jobs)
    monkeypatch.setattr(splitting, "best_layout", layout)
    monkeypatch.setattr(splitting, "LEAST_EFFORT", 0)
    monkeypatch.setattr(splitting, "_PIECES", 2)
    monkeypatch.setattr(splitting.Splitting, "_pays", pays)
    return watched(monkeypatch, wiedemann.Verdict, "run")


def many_degrees(monkeypatch):
    monkeypatch.setattr(listed, "_SMALL_BOX", 0)
    monkeypatch.setattr(schreyer.SchreyerRoute, "many_degrees", 0)
    monkeypatch.setattr(assembly, "_BUNDLES", 3)
    return watched(monkeypatch, BundlePlanner, "solve")


def changed_variables(monkeypatch):
    """Every module gets another order of its variables, a cut before its basis, and orbits."""
    for name, value in ("_WORTHWHILE_EFFORT", -1), ("_SHARE", 1e5), ("_MOST_EFFORT", 0.02):
        monkeypatch.setattr(orders, name, value)
    monkeypatch.setattr(orders, "_GAIN", 1.01)
    monkeypatch.setattr(variable_change, "_WHOLE_BASIS_EFFORT", 0)
    monkeypatch.setattr(listed, "_SMALL_BOX", 0)
    for name, value in ("_SMALL_FRAME", 1), ("_LEAST_ORDER", 1), ("_ORBITS_SHARE", 1e9):
        monkeypatch.setattr(monomial, name, value)
    return (
        watched(monkeypatch, orders._Search, "go_on")
        | watched(monkeypatch, variable_change, "changed", lambda _, change: change.zero)
        | watched(monkeypatch, orbits.Orbits, "listed")
    )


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
    changed_variables,
    split_blocks,
    unlucky_and_linear,
]
