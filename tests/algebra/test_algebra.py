import itertools
import random

import numpy as np
import pytest
from helpers import bases_of, betti_by_res, plain
from random_modules import random_module, random_multigraded
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from m2bridge import GradedModule, cokernel
from m2bridge.sources import graded_by
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra.cuts import candidate_cuts
from sage_svdcomplex.algebra.degrees import fitting_degrees
from sage_svdcomplex.algebra.grading import finest_grading
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.algebra.series import hilbert_function
from sage_svdcomplex.arithmetic.blocks import roots_of
from sage_svdcomplex.macaulay2 import modules
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend


@pytest.mark.parametrize("seed", range(20))
def test_roots_and_ways_in_a_graph(seed):
    generator = np.random.default_rng(seed)
    tails, heads = generator.integers(0, 60, (2, 4 * seed))
    heights = generator.integers(-9, 9, (60, 2))
    roots, ways = roots_of(60, tails, heads, heights[heads] - heights[tails])
    graph = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), (60, 60))
    labels = connected_components(graph, directed=False)[1]
    assert (roots == np.unique(labels, return_index=True)[1][labels]).all()
    assert (ways == heights - heights[roots]).all()


@pytest.mark.parametrize("seed", range(12))
def test_fitting_degrees_are_those_of_macaulay2(seed):
    module = plain(GradedModule(random_multigraded(seed)))
    heft, variables, rows = module.multigrading
    matrix = module.presentation
    _, sources = fitting_degrees([matrix], len(rows), variables, heft, rows)
    assert (sources @ heft).tolist() == module.column_degrees


@pytest.mark.macaulay2
@pytest.mark.parametrize("seed", range(16))
def test_a_module_as_written_is_the_one_that_macaulay2_builds(seed):
    built, generator = GradedModule(random_module(seed)), random.Random(seed)
    field = built.characteristic, built.modulus
    source = cokernel([*built.columns(), []], built.weights, built.degrees, *field)
    if seed % 8 == 0:  # monomials are homogeneous in every grading
        units = [(1, 0), (0, 1)]
        source = graded_by(source, [*units, *generator.choices(units, k=len(built.weights) - 2)])
    ours, theirs = (
        modules.module_from_arrays(Macaulay2Backend.of(source)),
        modules.module_in_macaulay2(Macaulay2Backend.of(source)),
    )
    for name in "field", "weights", "degrees", "multigrading", "column_degrees":
        assert getattr(ours, name) == getattr(theirs, name)


def test_a_cut_to_finite_length_leaves_a_polynomial_series(oracle):
    """With weights, as many coordinate points as the dimension need not be parameters."""
    for weights in itertools.product([1, 2, 3], repeat=2):
        a, b = weights
        ring = f"QQ[x, y, z, w, Degrees => {{{a}, {b}, 1, 5}}]"
        code = f"{ring}; ideal(x^{b} - y^{a}, z^2, z*w, x*w, y*w)"
        bases = bases_of(GradedModule(code))
        for cut in (cut for cut in candidate_cuts(bases) if len(cut.forms) == 1):
            kept = [bases.module.weights[k] for k in cut.kept]
            assert max(hilbert_function(bases.numerator(), kept, 500)) < 100
        assert betti_table(code, "koszul").entries == betti_by_res(oracle, code)


@pytest.mark.parametrize("count", [3, 1001])
def test_the_finest_grading_tells_summands_apart(count):
    """Each summand is a conic, which has two weightings; only few get a coordinate of their own."""
    columns = [[(i, (1, 0, 1), 1), (i, (0, 2, 0), -1)] for i in range(count)]
    grading = finest_grading(Polynomials.from_columns(columns, count, 3))
    assert len(np.unique(grading.generators, axis=0)) == count
    assert np.linalg.matrix_rank(grading.variables) == 2
    assert (grading.variables[0] + grading.variables[2] == 2 * grading.variables[1]).all()
    assert grading.variables.shape[1] <= 6
