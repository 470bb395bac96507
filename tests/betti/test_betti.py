import math

import psutil
import pytest
from helpers import BENCHMARKS, CASES, DATA, INPUTS, betti_by_res
from random_modules import random_module

from m2bridge import GradedModule, Session, k3_surface, veronese
from sage_svdcomplex import (
    BettiTable,
    InputError,
    TooLargeError,
    UndecidedRankError,
    betti_table,
    constant_strands,
    nonminimal_betti_table,
    svd_homology,
    to_macaulay2,
)
from sage_svdcomplex.paper import published
from sage_svdcomplex.ranks.tasks import Task

ROUTES = pytest.mark.parametrize("method", ["koszul", "schreyer"])


@pytest.mark.macaulay2
@pytest.mark.parametrize("name", CASES)
def test_awkward_cases(name):
    module = GradedModule(DATA / "cases" / f"{name}.m2")
    for method in "auto", "koszul", "schreyer":
        table, certified = betti_table(module, method), betti_table(module, method, certify=True)
        assert table.entries == certified.entries == CASES[name]
        assert (table.status, certified.status) in [("proved", "proved"), ("checked", "proved")]
        assert table.method == method or method == "auto"
        if (name, method) == ("beyond_doubles", "koszul"):
            with pytest.raises(UndecidedRankError, match="higher precision"):
                betti_table(module, method, "svd")
        elif not module.characteristic and method != "auto":
            table = betti_table(module, method, "svd")
            assert (table.entries, table.status) == (CASES[name], "numerical")


@ROUTES
@pytest.mark.parametrize(
    ("field", "ideal", "totals"),
    [
        ("7,23", "y - a^22*z, x^2*z, x*z^2", [1, 3, 3, 1]),
        ("7,23", "y - a^22*z, x^2, z^3, x*z^2", [1, 4, 5, 2]),
        ("2,64", "x^2, y^2, z^2, x*y", [1, 4, 5, 2]),
        ("3,41", "x^2, y^2, z^2, x*y", [1, 4, 5, 2]),
        ("32003,5", "x*y - a^4*z^2, x^2, y^2, x*z, y*z", [1, 5, 5, 1]),
    ],
)
def test_elements_whose_negatives_outgrow_int64(field, ideal, totals, method):
    assert betti_table(f"GF({field},Variable=>a)[x,y,z]; ideal({ideal})", method).totals == totals


@ROUTES
def test_limits_and_degrees_beyond_machine_integers(method):
    module = GradedModule("QQ[x,y]; ideal(x^2 - y^2, x*y)")
    for limit in {"length_limit": 10**30}, {"degree_limit": 10**30}:
        assert betti_table(module, method, **limit).totals == [1, 2, 1]
    assert betti_table(module, method, entry=(10**30, -(10**30))).entries == {}
    with pytest.raises(TooLargeError, match=r"2\^31"):
        betti_table("QQ[x,y, Degrees => {1, 2^30}]; ideal(y^4)", method)


def test_a_long_run_of_empty_rows_is_not_printed():
    lines = str(BettiTable({(0, 0): 1, (1, 2**40): 1})).splitlines()
    assert [line.split() for line in lines[3:]] == [["..."], [f"{2**40 - 1}:", ".", "1"]]


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    ("name", "table", "nonminimal"),
    [
        ("gorenstein18", published.GORENSTEIN, published.GORENSTEIN_NONMINIMAL),
        ("k3_genus13", published.K3[2, -1], published.K3_NONMINIMAL),
        ("k3_genus13_resonant", published.K3[0, -1], published.K3_NONMINIMAL),
    ],
)
def test_the_papers_tables(name, table, nonminimal):
    module = GradedModule(INPUTS / f"{name}.m2")
    by_schreyer = betti_table(module, "schreyer")
    assert by_schreyer.entries == betti_table(module).entries == table == BENCHMARKS[name]
    assert by_schreyer.nonminimal.entries == nonminimal_betti_table(module).entries == nonminimal
    assert by_schreyer.status == "proved"


def test_a_lifted_strand_of_the_k3_surface():
    strand = constant_strands(k3_surface(6, 6))[7]
    assert strand.differential(6).shape == (1736, 1728)
    assert abs(strand.differential(6).values).max() <= 696
    assert not any(svd_homology(strand, ranks="svd").homology.values())


@pytest.mark.parametrize(
    "name",
    [
        "k3_genus15",
        "veronese4",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("k3_genus17", "veronese5", "k3_genus19")
        ),
    ],
)
def test_past_the_paper(name):
    table = betti_table(INPUTS / f"{name}.m2")
    assert table.entries == BENCHMARKS[name]
    assert table.status == "proved" or name == "veronese5"


def test_certify():
    table = betti_table(INPUTS / "gorenstein18.m2", certify=True)
    assert (table.entries, table.status) == (published.GORENSTEIN, "proved")


def test_the_table_depends_on_the_characteristic():
    """Green's conjecture fails for genus 7 in characteristic 2, and for genus 9 in 3."""
    natural = [
        [betti_table(k3_surface(a, a, characteristic=p)).is_natural for p in (0, 2, 3)]
        for a in (3, 4)
    ]
    assert (natural[0][:2], natural[1][::2]) == ([True, False], [True, False])


def test_a_linear_resolution_needs_no_large_rank():
    """The Eagon-Northcott numbers of a rational normal curve."""
    assert betti_table(veronese(1, 26)).totals == [
        1,
        *(i * math.comb(26, i + 1) for i in range(1, 26)),
    ]


def test_an_entry_costs_less_than_the_table(monkeypatch):
    work, run = [], Task.run
    monkeypatch.setattr(
        Task, "run", lambda task: work.append(sum(map(sum, task.dimensions.values()))) or run(task)
    )
    module = GradedModule(k3_surface(7, 7, (0, -1)))
    entry = betti_table(module, entry=(2, 4))
    for_entry = sum(work)
    whole = betti_table(module)
    assert entry.entries == {(2, 4): whole[2, 4]}
    assert 10 * for_entry < sum(work)
    assert betti_table(k3_surface(15, 15), entry=(2, 3))[2, 3] == 2 * math.comb(29, 3) - 28


def test_a_job_that_cannot_fit_is_refused():
    with pytest.raises(TooLargeError, match=r"block of \d+ x \d+, needs about .* GB"):
        betti_table(k3_surface(17, 17))
    with pytest.raises(TooLargeError, match=r"limit is 0\.001 GB"):
        betti_table(k3_surface(7, 7), "koszul", memory_limit=1e6)


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    "entries",
    [*CASES.values(), BENCHMARKS["k3_genus19"], {(1, 2): 3, (3, 3): 10}, {(0, -123456): 1}],
)
def test_tables_print_as_in_macaulay2(oracle, entries):
    table = BettiTable(entries)
    if entries:
        assert str(table) == oracle.evaluate(f"net({to_macaulay2(table)})")
        assert table.regularity == int(oracle.evaluate(f"regularity({to_macaulay2(table)})"))
    else:
        assert (str(table).split(), table.regularity, table.totals) == (["total:"], None, [])


def test_invariants():
    natural, resonant = (BettiTable(table) for table in published.K3.values())
    assert (natural.is_natural, resonant.is_natural) == (True, False)
    assert (
        natural.regularity,
        natural.projective_dimension,
        natural.totals[:3],
        natural[5, 7],
    ) == (3, 11, [1, 55, 320], 0)


def test_a_partial_table_says_so():
    table = betti_table(k3_surface(3, 3), length_limit=2)
    assert str(table).endswith("(partial: i <= 2)")
    for question in lambda: table[3, 5], lambda: table.regularity, lambda: table.is_natural:
        with pytest.raises(InputError, match="partial"):
            question()


@pytest.mark.parametrize(
    ("M", "options", "message"),
    [
        (42, {}, "not int"),
        ("QQ[x]; ideal(x + 1)", {}, "homogeneous"),
        ("ZZ/5[x]; ideal x", {"ranks": "svd"}, "finite field"),
        ("QQ[x]; ideal x", {"ranks": "svd", "certify": True}, "not both"),
        ("QQ[x]; ideal x", {"entry": 3}, "pair"),
        ("RR[x]; ideal x", {"method": "schreyer"}, "inexact"),
        ("RR[x, Degrees => {2}]; ideal x", {}, "degree 1"),
    ],
)
def test_bad_requests(M, options, message):
    with pytest.raises(InputError, match=message):
        betti_table(M, **options)


@pytest.mark.slow
def test_memory_levels_off_over_500_tables():
    with Session() as session:
        sizes = []
        for seed in range(500):
            betti_table(random_module(seed % 50), session=session)
            sizes.append([psutil.Process(pid).memory_info().rss for pid in (None, session.pid)])
    assert all(late < early + 100e6 for early, late in zip(sizes[149], sizes[-1], strict=True)), (
        sizes[49::50]
    )


def test_a_cut_that_is_regular_only_in_low_degrees_is_not_used(oracle):
    """The socle lies in a high degree, and shows in a column that the cut would remove."""
    code = "S = QQ[a..d]; intersect(ideal(a^2 - b*c), ideal(a^7, b^7, c^7, d^7))"
    whole = betti_by_res(oracle, code)
    assert betti_table(code, "koszul").entries == whole
    assert betti_table(code, "koszul", entry=max(whole)).entries == {max(whole): whole[max(whole)]}
