"""Measure again each figure in ``sage_svdcomplex/runtime/estimates.py``, on one core."""

from __future__ import annotations

import itertools
import math
import os
import time
from collections.abc import Callable
from fractions import Fraction
from unittest import mock

import gmpy2
import numpy as np
from measuring import INPUTS, heading, row
from scipy import sparse

from m2bridge import GradedModule, NonminimalResolution, Reduction, gorenstein, k3_surface
from m2bridge.graded import handle_of
from sage_svdcomplex import kernels
from sage_svdcomplex.algebra import orders, symmetry
from sage_svdcomplex.algebra.backend import Variant
from sage_svdcomplex.algebra.bases import Bases
from sage_svdcomplex.algebra.cuts import candidate_cuts
from sage_svdcomplex.algebra.f4 import ReductionMatrix
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.algebra.rational_basis import RationalBasis
from sage_svdcomplex.algebra.reduction import Reducer
from sage_svdcomplex.algebra.window import Window
from sage_svdcomplex.arithmetic import modular
from sage_svdcomplex.arithmetic.blocks import components, unique_rows
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.arithmetic.lifting import Lift
from sage_svdcomplex.betti.job import Job
from sage_svdcomplex.betti.koszul.section import Section, Support
from sage_svdcomplex.betti.monomial.orbits import Orbits
from sage_svdcomplex.betti.monomial.route import MonomialRoute
from sage_svdcomplex.betti.schreyer.by_kernel import KernelResolution
from sage_svdcomplex.betti.schreyer.route import SchreyerRoute
from sage_svdcomplex.exceptional.integral import GradedMatrix
from sage_svdcomplex.exceptional.multiples import Kept
from sage_svdcomplex.exceptional.samples import Sampler
from sage_svdcomplex.linalg import ExactMatrix, Field
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend, module_of
from sage_svdcomplex.ranks.methods import exact_ranks, krylov, operators, padic, panels, pivots
from sage_svdcomplex.resolutions.modular import Contraction
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.runtime.cores import limit_blas
from sage_svdcomplex.runtime.effort import Budget
from sage_svdcomplex.runtime.progress import Progress
from sage_svdcomplex.strands.orbits import one_of_each_orbit

JOB = Job(Window(), "auto", Progress())
P = 2097143
RANDOM = np.random.default_rng(0)


def timed(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def random_sparse(side: int, per_row: int) -> sparse.csr_matrix:
    places = np.repeat(np.arange(side), per_row), RANDOM.integers(0, side, side * per_row)
    A = sparse.csr_matrix((RANDOM.integers(1, P, side * per_row), places), shape=(side, side))
    A.data = A.data % (P - 1) + 1
    return A


def ranks_of(A: ExactMatrix) -> object:
    return exact_ranks.exact_ranks(A, np.zeros(A.shape[1], int), np.array([min(A.shape)]))


def elimination_seconds(A: sparse.csr_matrix, copies: int = 1) -> float:
    """For a square matrix with so many blocks of one size along its diagonal."""
    side = A.shape[1] // copies
    blocks, upper = np.arange(A.shape[1]) // side, np.full(copies, side)
    entries = A.tocoo()
    exact = ExactMatrix(A.shape, entries.row, entries.col, entries.data)
    return timed(lambda: exact_ranks.sparse_pivots(exact, blocks, upper, P, np.inf))


def bases_of(source: object) -> Bases:
    backend = Macaulay2Backend(handle_of(GradedModule(source)))
    return Bases(module_of(backend), backend, None)


def deepest_section(bases: Bases) -> Section:
    return Section(bases, next(candidate_cuts(bases)), Window(), Support(bases, Window()))


def middle_of_k3(a: int, p: int = 0) -> tuple[Callable[[], ExactMatrix], int]:
    """How to build the middle Koszul map in genus 2a + 1, and the sum of its two sides."""
    section = deepest_section(bases_of(k3_surface(a, a, characteristic=p)))
    ledger = section.strands(section.algebras(), None).ledgers[a + 1]
    sides = int(ledger.dimensions[a].sum() + ledger.dimensions[a - 1].sum())
    return lambda: ledger.source(0).matrix(a, np.arange(len(ledger.keys))), sides


def sparse_entry() -> float:
    # With dense elimination made to look dear, every pivot is a sparse one.
    A = sparse.csr_matrix(RANDOM.integers(1, P, (400, 400)))
    with mock.patch.object(estimates, "DENSE_PRODUCT", 1.0):
        return elimination_seconds(A) / (2 * 400**3 / 3)


def _dense_prices() -> np.ndarray:
    """Of an entry and of a product. Two sizes of block give two equations for them."""
    counts, seconds = [], []
    for side, copies in (100, 50), (1200, 1):
        blocks = sparse.block_diag(list(RANDOM.integers(1, P, (copies, side, side))), "csr")
        seconds.append(elimination_seconds(sparse.csr_matrix(blocks, dtype=np.int64), copies))
        counts.append([copies * side**2, copies * side**3 / 3])
    return np.linalg.solve(counts, seconds)


def dense_entry() -> float:
    return _dense_prices()[0]


def dense_product() -> float:
    return _dense_prices()[1]


def _krylov_seconds(A: operators.Operator, rank: int) -> float:
    return timed(lambda: krylov._Lanczos(A, A.T, 0, krylov.probes_for(P)).run(rank)) / rank


def _sparse_operator(per_row: int) -> operators.Complement:
    return operators.Complement(random_sparse(20000, per_row), np.zeros(0, dtype=int), P)


def _krylov_prices() -> np.ndarray:
    """Of a row and of an entry. Two lengths of row give two equations for them."""
    seconds = [_krylov_seconds(_sparse_operator(per_row), 2000) / 20000 for per_row in (2, 40)]
    return np.linalg.solve([[1, 2], [1, 40]], seconds)


def krylov_row() -> float:
    return _krylov_prices()[0]


def krylov_entry() -> float:
    return _krylov_prices()[1]


def krylov_tile_entry() -> float:
    pattern = random_sparse(1716, 7)
    pattern.data = pattern.data % 26
    A = operators.Tiled(pattern, RANDOM.integers(0, P, (26, 13, 13)), P)
    return (_krylov_seconds(A, 2000) / A.shape[0] - krylov_row()) / (7 * 13)


def _one_round(A: sparse.csr_matrix) -> float:
    class OneRound(exact_ranks._Modular):
        dense_effort = 1.0

        def observe(self, step: pivots.Step) -> None:
            self.admissible = lambda A, rows: np.zeros(A.nnz, bool)

    return timed(lambda: pivots.eliminate(A, np.zeros(A.shape[1], int), OneRound(P)))


def pivot_round() -> float:
    return _one_round(random_sparse(30, 3))


def pivot_entry() -> float:
    return _one_round(random_sparse(200_000, 5)) / 10**6


def blas_pivot() -> float:
    A = RANDOM.integers(0, P, (100, 100)).astype(float)
    with mock.patch.dict(os.environ, {kernels.VARIABLE: "none"}):
        return timed(lambda: modular.dense_pivots(A.copy(), P)) / 100


def blas_block() -> float:
    blocks = sparse.block_diag([RANDOM.integers(1, P, (10, 10)) for _ in range(100)], "coo")
    A = ExactMatrix(blocks.shape, blocks.row, blocks.col, blocks.data, Field(P))
    no_round = mock.patch.object(estimates, "PIVOT_ROUND", np.inf)
    with mock.patch.dict(os.environ, {kernels.VARIABLE: "none"}), no_round:
        return timed(lambda: ranks_of(A)) / 100


def svd_product() -> float:
    A = RANDOM.standard_normal((1000, 1000))
    return timed(lambda: np.linalg.svd(A, compute_uv=False)) / 1000**3


def rational_entry() -> float:
    A = ExactMatrix.from_dense(RANDOM.integers(1, 9, (200, 200)))
    return timed(A.to_flint) / A.nnz


def blas_product() -> float:
    X = RANDOM.random((500, 500))
    return timed(lambda: X @ X) / 500**3


def rational_product() -> float:
    X, Y = RANDOM.integers(-99, 99, (2, 200, 150))
    return timed(ExactMatrix.from_dense(X @ Y.T).to_flint().rank) / 200**3 / 20


def block_side() -> float:
    build, sides = middle_of_k3(6)
    return timed(lambda: ranks_of(build())) / sides


def koszul_entry() -> float:
    build, _ = middle_of_k3(8)
    return timed(build) / build().nnz


def _resolving(source: object) -> tuple[float, SchreyerRoute]:
    """The seconds of one resolution with its strands, and its route."""
    route = SchreyerRoute(bases_of(source), JOB)
    route.estimate(1e6)
    return timed(lambda: route.strands(Budget(1e6)), 1), route


def syzygy_element() -> float:
    seconds, route = _resolving(INPUTS / "field" / "minors2_4x5.m2")
    return seconds / sum(route.resolution().sizes().values())


def syzygy_pair() -> float:
    seconds, route = _resolving(INPUTS / "field" / "dense_quadrics_10_in_9.m2")
    return seconds / sum(t @ t for part in route.parts().values() for t in part.dimensions.values())


def syzygy_step() -> float:
    """The budget pays for the maps. Sorting their constants into strands is ``syzygy_pair``."""
    resolution = KernelResolution(
        bases_of(INPUTS / "field" / "dense_quadrics_10_in_9.m2"), Window()
    )
    tops = resolution.tops()
    budget = Budget(1e6)
    resolution.modulo(0, tops, budget)
    steps = (1e6 - budget.left) / estimates.SYZYGY_STEP
    return timed(lambda: resolution.modulo(0, tops, budget)) / steps


def lifted_term() -> float:
    resolution, counts = _resolving(gorenstein(12, 6))[1].resolution(), []
    add = Lift.add
    resolution.bases.exact(None, np.inf)
    with mock.patch.object(Lift, "add", lambda *a: counts.append(len(a[1])) or add(*a)):
        return timed(lambda: resolution.proved(resolution.tops(), np.inf), 1) / sum(counts)


def _basis(name: str, prime: int) -> tuple[float, object]:
    backend, start = bases_of(INPUTS / name).backend, time.perf_counter()
    elements = backend.polynomials(backend.groebner(Variant(prime)))[0]
    return time.perf_counter() - start, elements


def basis_element() -> float:
    seconds, elements = _basis("field/sparse_high_degree.m2", P)
    return seconds / elements.shape[1]


def basis_term() -> float:
    seconds, elements = _basis("field/dense_octics_5_in_4.m2", P)
    return seconds / len(elements)


def basis_step() -> float:
    computation = bases_of(INPUTS / "field" / "dense_octics_5_in_4.m2").computation(0)
    return timed(lambda: computation.advance(None), 1) * estimates.BASIS_STEP / computation.spent


def trial() -> float:
    search = orders._Search(bases_of(INPUTS / "hard" / "adjacent_minors_4x5.m2"), tuple(range(20)))
    seconds = timed(lambda: search.go_on(0.1), 1)
    return (seconds - search.spent) / search._trials + estimates.TRIAL


def join() -> float:
    rows = RANDOM.integers(0, 2, (12_000, 21), dtype=np.int32)
    return timed(lambda: unique_rows(rows)) / rows.size


def image() -> float:
    module = bases_of(INPUTS / "hard" / "short_cycles_of_k7.m2").module
    orbits = Orbits(module, module.presentation, Window())
    with mock.patch.multiple(estimates, SIMPLICIAL_BLOCK=0, JOIN=0, IMAGE=1):
        return timed(lambda: orbits.advance(np.inf), 1) / orbits.spent


def sparse_search() -> float:
    A = sparse.csr_matrix(RANDOM.integers(1, P, (1500, 1500)))
    parts = lambda: (part for _, _, part in components(A))  # noqa: E731
    return timed(lambda: [operators.triangular_complement(part, P) for part in parts()]) / A.nnz


def _counted_basis(name: str, by_backend: bool = True, **prices: float) -> float:
    """The seconds of a basis over QQ, over its effort at these prices."""
    usual = bases_of(INPUTS / name)
    bases = Bases(usual.module, usual.backend, None, by_backend=by_backend)
    bases.elements(bases.first_basis())
    with mock.patch.multiple(estimates, **prices):
        return timed(lambda: bases.exact(None, 1e9), 1) / bases.effort_over_qq


def prime_of_a_map() -> float:
    usual = bases_of(INPUTS / "long" / "coefficients.m2")
    bases = Bases(usual.module, usual.backend, None, own_field=True)
    resolution = KernelResolution(bases, Window())
    return timed(lambda: list(Contraction.of(resolution, P, None).minimal_maps())) / 3


def lifting_round() -> float:
    quadric = Polynomials.from_columns([[(0, (2, 0), 1), (0, (0, 2), 3)]], 1, 2)
    basis = RationalBasis(quadric, [1, 1], [0])
    return timed(lambda: basis.within(np.inf, None))


def reduction_step() -> float:
    """The reduction meets each monomial of the degree once."""
    bases = bases_of("QQ[x,y,z,w]; ideal(x + 2*y + 3*z + w, x^60)")
    words = 1 + 60 * math.log2(1 + 2 + 3) / 64
    return timed(lambda: bases.backend.groebner(Variant(), 60), 1) / math.comb(63, 3) / words


def exact_vector() -> float:
    """Each column is reduced to the next."""
    count = 10_000
    reducers = [[k, 1, 1] for k in range(count)] + [[0, 0, -1]]
    chain = ReductionMatrix(reducers, [], list(range(1, count + 1)), 1)
    return timed(lambda: list(Reducer([1, -1]).normal_forms(chain))) / count


def exact_term() -> float:
    return estimates.EXACT_TERM * _counted_basis("more/k3_genus11_dense.m2", False, EXACT_VECTOR=0)


def exact_word() -> float:
    x = gmpy2.mpz(3) ** 2019
    return timed(lambda: [x * x for _ in range(10_000)]) / 10_000 / (51 * 51) ** 0.85


def pair() -> float:
    return 1e-5 * _counted_basis("field/symmetric3_6.m2", PAIR=1e-5, PAIR_BIT=0)


def pair_bit() -> float:
    return 1e-9 * _counted_basis("more/skew_lines.m2", PAIR=0, PAIR_BIT=1e-9)


def simplicial_block() -> float:
    route = MonomialRoute(bases_of(INPUTS / "field" / "edge_ideal_20.m2"), JOB)
    planner = JOB.planner(route.strands(Budget(np.inf)))
    count = sum(request.mask.sum() for request in planner.remaining())
    return timed(planner.solve, 1) / count


def piece_vector() -> float:
    section = deepest_section(bases_of(INPUTS / "field" / "dense_cubics_7_in_6.m2"))
    return timed(section.algebras, 1) / sum(section.hilbert_function.values())


def normal_form() -> float:
    reduction = Reduction(GradedModule(INPUTS / "field" / "minors3_5x5.m2"))
    terms = sum(len(X.values) + X.shape[1] for X in reduction.tables(6).products)
    return timed(lambda: reduction.tables(6)) / terms


def _in_macaulay2(a: int, engine: bool) -> tuple[float, list[int]]:
    module = GradedModule(k3_surface(a, a, characteristic=32003))
    resolution = NonminimalResolution(module, engine=engine)
    return timed(resolution.strands, 1), list(resolution.betti.values())


def engine_element() -> float:
    seconds, sizes = _in_macaulay2(5, True)
    return seconds / sum(sizes)


def engine_pair() -> float:
    seconds, sizes = _in_macaulay2(7, True)
    return (seconds - estimates.ENGINE_ELEMENT * sum(sizes)) / sum(size**2 for size in sizes)


def interpreted_pair() -> float:
    seconds, sizes = _in_macaulay2(4, False)
    return seconds / sum(sizes) ** 2


def sample() -> float:
    pencil = [[(0, (2, 0, 0), 1), (0, (0, 2, 1), 1)], [(0, (1, 1, 0), 1), (0, (0, 2, 0), 1)]]
    family = GradedMatrix(Polynomials.from_columns(pencil, 1, 3), (1, 1), (0,))
    backend = bases_of(INPUTS / "veronese4.m2").backend
    sampler = Sampler(family, Kept.TABLE, JOB.window, backend)
    return timed(lambda: sampler.sample([(5, 1)], 32003, {}, Budget(np.inf)))


def _new_entry(degree: int) -> float:
    """Two products, their difference, and the division by a content."""
    f, g = (
        flint().nmod_poly(RANDOM.integers(1, 1 << 29, degree).tolist(), 2**30 - 35) for _ in "fg"
    )
    return timed(lambda: [(f * g - g * g) // g for _ in range(100)]) / 100


def polynomial_entry() -> float:
    return _new_entry(4)


def polynomial_coefficient() -> float:
    return _new_entry(500) / 500


def minor() -> float:
    A = flint().fmpz_mat((2 * RANDOM.integers(-500, 500, (200, 200))).tolist())
    return timed(A.det) / (200**3 * 200 * (10 + 8) / 60)


def _two_primes(bits: int) -> object:
    return flint().fmpz(int(gmpy2.next_prime(5 << bits - 3) * gmpy2.next_prime(7 << bits - 3)))


def curves() -> float:
    number = _two_primes(256)
    return timed(lambda: number.factor_smooth(24, 0))


def sieve() -> float:
    return timed(_two_primes(80).factor)


def _lifted_rank(A: np.ndarray, budget: Budget) -> float:
    """The seconds of a rank by p-adic lifting."""
    pattern = np.arange(1, A.size + 1).reshape(A.shape)
    return timed(lambda: padic.rank_by_lifting(pattern, np.r_[0, A.ravel()], budget), 1)


def lifting_entry() -> float:
    A = np.random.default_rng(0).integers(-99, 100, (400, 400)).astype(object)
    return _lifted_rank(A, Budget(np.inf)) / A.size


def lifting_digit() -> float:
    factor = np.random.default_rng(0).integers(1 << 62, size=(6, 5)).astype(object)
    budget = Budget(1e6)
    with mock.patch.multiple(estimates, LIFTING_DIGIT=1):
        return _lifted_rank(factor @ factor.T, budget) / (1e6 - budget.left)


def _solving(A: sparse.csr_matrix) -> float:
    """The seconds of solving for one panel, with the factors of this matrix."""
    factors = panels.factorization(A, 1048573, Budget(np.inf))
    assert factors is not None
    panel = np.ones((A.shape[0], panels.LANES))
    return timed(lambda: factors.solve(panel, 0 * panel))


def panel_entry() -> float:
    A = np.random.default_rng(0).integers(-99, 100, (600, 600))
    return _solving(sparse.csr_matrix(A, dtype=float)) / A.size


def panel_slot() -> float:
    side = 5000
    return _solving(sparse.identity(side, format="csr")) / (2 * side)


def macaulay_row() -> float:
    """Each row is a sextic monomial times one of five quartics that have a common zero."""
    quartics, sextics, products = (
        list(itertools.combinations_with_replacement(range(4), degree)) for degree in (4, 6, 10)
    )
    columns = [[products.index(tuple(sorted(m + q))) for q in quartics] for m in sextics]
    A = np.zeros((5, len(sextics), len(products)), dtype=int)
    forms = np.random.default_rng(0).integers(-9, 10, (5, 1, len(quartics)))
    A[:, np.arange(len(sextics))[:, None], columns] = forms * [x != (3, 3, 3, 3) for x in quartics]
    pattern = sparse.csr_matrix(A.reshape(-1, len(products)) % 19)
    integers = np.r_[0:10, -9:0].astype(object)
    return (
        timed(lambda: padic.rank_by_lifting(pattern, integers, Budget(np.inf))) / pattern.shape[0]
    )


def scaled_entry() -> float:
    values = np.array([Fraction(k, 1 + k % 30) for k in range(1, 50_000)], dtype=object)
    rows = np.arange(len(values)) // 100
    return timed(lambda: padic.primitive_parts(values, rows)) / len(values)


def fraction_product() -> float:
    values = np.array([Fraction(k % 100, 1 + k % 7) for k in range(20_000)], dtype=object)
    return timed(lambda: values * values[::-1] + values) / len(values)


def planned_cell() -> float:
    section = deepest_section(bases_of(k3_surface(5, 5)))
    planner = JOB.planner(section.strands(section.algebras(), None))
    return timed(planner.open) / len(planner.possible)


def symmetry_trial() -> float:
    backend = bases_of(INPUTS / "field" / "minors2_4x5.m2").backend
    return timed(lambda: backend.is_symmetry((), tuple(range(20)), [1] * 20))


def group_element() -> float:
    places = np.arange(20).reshape(4, 5)
    swaps = [[*range(k), k + 1, k, *range(k + 2, 5)] for k in range(4)]
    moved = [places[swap[:4]] for swap in swaps[:3]] + [places[:, swap] for swap in swaps]
    generators = [tuple(one.ravel().tolist()) for one in moved]
    return timed(lambda: list(symmetry._elements(generators, Budget(np.inf)))) / (24 * 120)


def orbit_element() -> float:
    route = SchreyerRoute(bases_of(INPUTS / "field" / "minors2_4x5.m2"), JOB)
    frame = route.resolution().frame()
    parts = route.parts().values()
    grading, moves = symmetry.moves_of_multidegrees(route.bases, 300)

    def find_orbits() -> None:
        multidegrees = frame.multidegrees(grading)
        for part in parts:
            one_of_each_orbit(part, multidegrees, moves)

    return timed(find_orbits, 1) / len(frame)


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    limit_blas(1)
    heading("Prices", "Term", "In the code", "Measured", "Ratio")
    for name in filter(str.isupper, vars(estimates)):
        measured, stated = globals()[name.lower()](), getattr(estimates, name)
        row(name, stated, float(measured), float(measured / stated))


if __name__ == "__main__":
    main()
