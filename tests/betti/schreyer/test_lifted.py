"""The resolution over the module's own field: its maps, and the strands in the same bases."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from helpers import FIELD, INPUTS, betti_by_res
from paths import no_compiler, usual
from random_modules import random_module

from m2bridge import GradedModule, NonminimalResolution, gorenstein, veronese
from sage_svdcomplex import (
    TooLargeError,
    betti_table,
    constant_strands,
    nonminimal_betti_table,
    svd_homology,
)
from sage_svdcomplex.algebra.window import Window
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.betti.job import Job
from sage_svdcomplex.betti.schreyer import by_kernel, maps
from sage_svdcomplex.entry.tables import resolution_of
from sage_svdcomplex.ranks import engine
from sage_svdcomplex.runtime.progress import Progress

pytestmark = pytest.mark.macaulay2


def at_point(A, point):
    values = np.zeros(A.shape, dtype=object)
    for i, j, e, c in zip(
        A.rows, A.columns, A.exponents.tolist(), A.coefficients.tolist(), strict=True
    ):
        values[i, j] += Fraction(c) * np.prod(
            [x**k for x, k in zip(point, e, strict=True)], dtype=object
        )
    return values


def check_maps(module):
    resolution, p = (
        resolution_of(module, Job(Window(), "auto", Progress()), None),
        module.characteristic,
    )
    strands, degrees, before = resolution.strands(), np.array(module.degrees), None
    point = [Fraction(3 + 2 * k * k) for k in range(len(module.weights))]
    for i in range(1, 1 + max((i for i, _ in resolution.betti()), default=0)):
        A = resolution.lifted_differential(i)
        own = np.zeros(A.shape[1], dtype=int)
        own[A.columns] = A.degrees(module.weights, degrees)
        assert Counter(own.tolist()) == {d: n for (j, d), n in resolution.betti().items() if j == i}
        constants, values = at_point(A, [0] * len(point)), at_point(A, point)
        for d in set(own.tolist()) & set(degrees.tolist()):
            difference = constants[degrees == d][:, own == d] - strands[d].maps[i].tolist()
            assert not (difference % p if p else difference).any()
        if before is not None:
            assert not (before @ values % p if p else before @ values).any()
        degrees, before = own, values


@pytest.mark.parametrize("path", [usual, no_compiler])
@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 16), marks=pytest.mark.slow)])
def test_maps_compose_to_zero_and_hold_the_strands(oracle, monkeypatch, path, seeds):
    path(monkeypatch)
    for code in (code for code in map(random_module, seeds) if "GF" not in code):
        module = GradedModule(code)
        check_maps(module)
        results = {d: svd_homology(C).homology for d, C in constant_strands(module).items()}
        found = {(i, d): n for d, homology in results.items() for i, n in homology.items() if n}
        assert found == betti_by_res(oracle, code)
        assert nonminimal_betti_table(module).entries == NonminimalResolution(module).betti
    check_maps(GradedModule(gorenstein(6, 4)))


def test_a_part_has_the_bases_of_the_whole():
    module = GradedModule(gorenstein(7, 4))
    part = constant_strands(module, length_limit=2, degree_limit=4)
    assert max(part) == 4 and part[4].degrees[-1] == 2
    assert part[4].differential(2) == constant_strands(module)[4].differential(2)


def test_what_cannot_fit_is_refused():
    with pytest.raises(TooLargeError, match="rank at least"):
        constant_strands(veronese(1, 30))


def test_a_neighbour_of_an_open_map_is_resolved_over_qq_too(monkeypatch):
    """The engine takes up small neighbours, and would believe a matrix that was left zero."""
    monkeypatch.setattr(engine, "_TASK_EFFORT", 1e-5)
    monkeypatch.setattr(by_kernel._Integral, "covers", lambda *_: False)
    for name in "permanents2_3x4", "binomial_edge_8":
        table = betti_table(INPUTS / "field" / f"{name}.m2", "schreyer")
        assert (table.entries, table.status) == (FIELD[name], "proved")


@pytest.mark.parametrize(("prime", "resolutions"), [(1000003, 1), (3, 2)])
def test_small_integers_are_resolved_once(monkeypatch, prime, resolutions):
    """Unless they wrap around the prime, the constants modulo it are those over the integers."""
    drawn, draw, calls = iter([prime]), primes.random_prime, []
    monkeypatch.setattr(primes, "random_prime", lambda bits: next(drawn, 0) or draw(bits))
    resolve = maps.constant_parts
    monkeypatch.setattr(maps, "constant_parts", lambda *a: calls.append(a) or resolve(*a))
    table = betti_table(INPUTS / "field" / "permanents2_3x4.m2", "schreyer")
    assert (table.entries, table.status) == (FIELD["permanents2_3x4"], "proved")
    assert len(calls) == resolutions
