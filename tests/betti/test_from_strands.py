"""``betti_table`` takes constant strands, and claims no more than they show."""

import pickle

import pytest
from helpers import betti_by_res
from random_modules import random_module

from m2bridge import GradedModule, NonminimalResolution, gorenstein, k3_surface
from sage_svdcomplex import (
    InputError,
    MatrixComplex,
    UndecidedRankError,
    betti_table,
    constant_strands,
    load,
    perturb,
    plot,
    save,
    svd_complex,
)

K3 = k3_surface(3, 3)
TABLE = {(0, 0): 1, (1, 2): 10, (2, 3): 16, (3, 5): 16, (4, 6): 10, (5, 8): 1}


@pytest.fixture(scope="module")
def strands():
    return constant_strands(K3)


def test_strands_give_the_table_wherever_they_have_been(strands, tmp_path):
    save(strands, tmp_path / "s.json")
    decomposed = {d: svd_complex(C) for d, C in strands.items()}
    for given in (
        strands,
        load(tmp_path / "s.json"),
        pickle.loads(pickle.dumps(strands)),
        decomposed,
    ):
        t = betti_table(given)
        assert t.entries == TABLE and not t.is_partial and "over QQ" in repr(t)
        assert (t.dimension, t.degree, t.is_gorenstein) == (3, 12, True)


def test_floating_point_strands_give_a_numerical_table(strands):
    noisy = {d: perturb(C, 1e-9) for d, C in strands.items()}
    rounded = {d: C.rounded() for d, C in strands.items()}
    for t in betti_table(noisy, rtol=1e-8), betti_table(rounded), betti_table(strands, ranks="svd"):
        assert (t.entries, t.status, t.depth) == (TABLE, "numerical", 3)
        assert t.margin > 1 and "assumed error" in repr(t)
    with pytest.raises(UndecidedRankError, match="in the strand of degree"):
        betti_table(noisy, rtol=0.05)


def test_only_strands_that_were_not_lifted_give_a_proof():
    assert betti_table(constant_strands(k3_surface(3, 3, characteristic=5))).status == "proved"
    lifted = constant_strands(gorenstein(6, variables=3))
    t = betti_table(lifted)
    assert (t.totals, t.status) == ([1, 7, 7, 1], "checked") and "lifted" in t.evidence.unproved[0]
    with pytest.raises(InputError, match="cannot give a proof"):
        betti_table(lifted, certify=True)


@pytest.mark.macaulay2
def test_the_strands_of_the_papers_pipeline():
    module = GradedModule(K3)
    t = betti_table(NonminimalResolution(module).strands())
    assert (t.entries, t.dimension) == (TABLE, 3)
    assert betti_table(NonminimalResolution(module).strands_modulo(101)).characteristic == 101
    reduced = {
        d: MatrixComplex(C, field=2) for d, C in NonminimalResolution(module).strands().items()
    }
    t = betti_table(reduced)
    assert (t.characteristic, t.status, t.is_partial) == (2, "checked", True)
    row = betti_table(NonminimalResolution(module, row_limit=1).strands())
    assert row.entries == {(0, 0): 1, (1, 2): 10, (2, 3): 16} and "row <= 1" in repr(row)


def test_what_strands_lack_is_not_taken_for_zero(strands):
    bare = {
        d: MatrixComplex({i: C.differential(i) for i in C.degrees[1:]}, dimensions=C.dimensions)
        for d, C in strands.items()
    }
    some = betti_table({5: strands[5]})
    unknown = betti_table(bare)
    assert (some.entries, unknown.entries) == ({(3, 5): 16}, TABLE)
    assert (unknown.status, unknown.variable_degrees) == ("checked", None)
    for t, cell in (some, (2, 3)), (unknown, (6, 9)):
        with pytest.raises(InputError, match="not in this partial table"):
            t[cell]


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(5, 24))]
)
def test_cut_strands_give_a_part_of_the_true_table(seed, oracle):
    code = random_module(seed)
    expected = betti_by_res(oracle, code)
    limits = [{}, {"length_limit": 2}, {"degree_limit": 4}, {"length_limit": 1}, {}][seed % 5]
    t = betti_table(constant_strands(code, **limits))
    assert t.is_partial == bool(limits)
    assert t.entries == {cell: n for cell, n in expected.items() if cell in t.window}


def test_what_is_not_a_dict_of_strands_is_refused(strands):
    for given, cause in [
        ({}, "at least one strand"),
        ({(2, 0): 1}, "strands by their degrees"),
        ({4: strands[5]}, "has degree 5"),
        ({5: strands[5].dual()}, "to go down"),
        ({3: [[[1]]]}, "in which position"),
        (strands | {0: constant_strands(k3_surface(2, 2))[0]}, "of one resolution"),
    ]:
        with pytest.raises(InputError, match=cause):
            betti_table(given)


def test_a_plot_names_the_strand_and_the_position(strands):
    figure = plot(svd_complex(strands[5]))
    assert "strand of degree 5" in figure._suptitle.get_text()
    assert all(axes.get_title().startswith("map from position") for axes in figure.axes)
