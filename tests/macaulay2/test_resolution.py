import itertools
import random
from dataclasses import replace
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from helpers import CASES, DATA

from m2bridge import (
    GradedModule,
    InputError,
    Macaulay2Error,
    NonminimalResolution,
    Reduction,
    Session,
    TooLargeError,
    gorenstein,
    k3_surface,
    veronese,
)
from m2bridge.handle import prime_bound
from m2bridge.locate import VARIABLE, candidates
from sage_svdcomplex import betti_table, svd_homology
from sage_svdcomplex.arithmetic.lifting import Lift
from sage_svdcomplex.arithmetic.primes import descending_primes
from sage_svdcomplex.macaulay2.resolver import Resolver

pytestmark = pytest.mark.macaulay2


def homology(resolution):
    results = {d: svd_homology(strand, ranks="exact") for d, strand in resolution.strands().items()}
    return {(i, d): h for d, r in results.items() for i, h in r.homology.items() if h}


@pytest.mark.parametrize("engine", [True, False])
@pytest.mark.parametrize("name", CASES)
def test_strands_are_complexes_with_the_right_homology(name, engine):
    resolution = NonminimalResolution(GradedModule(DATA / "cases" / f"{name}.m2"), engine=engine)
    assert homology(resolution) == CASES[name]


def test_the_engine_is_found():
    module = GradedModule(veronese(1, 2))
    old = module.session.version.startswith("1.21")
    assert prime_bound(module.session) == (32750 if old else 2**62)


def test_entries_beyond_doubles_are_lifted_exactly():
    strands = NonminimalResolution(
        GradedModule("QQ[x,y]; ideal(x^2 - 10^400/7 * y^2, x*y)")
    ).strands()
    assert abs(strands[3].maps[2].tolist()[0][0]) == Fraction(10**400, 7)


def test_a_bad_prime_is_refused():
    resolution = NonminimalResolution(GradedModule("QQ[x,y]; ideal(32003*x^2 - y^2, x*y)"))
    with pytest.raises(InputError, match="bad prime"):
        resolution.strands_modulo(32003)
    assert resolution.strands_modulo(31991)[3].maps[2].values[0] * 32003 % 31991 in (1, 31990)


def test_a_coefficient_that_every_small_prime_divides():
    code = "QQ[x,y,z]; ideal(x^2 - y*z, y^2 - x*z, (1 + product select(2^15, isPrime)) * z^2 - x*y)"
    assert betti_table(code, "schreyer").entries == CASES["bad_prime"]


@pytest.mark.parametrize("count", [11, 3000])
@pytest.mark.parametrize("factors", [(), (6, 7**10), (5, 1009)])
@pytest.mark.parametrize("first", [30011, 2**61 - 1])
def test_lifting_with_entries_that_vanish_at_a_prime(count, factors, first):
    generator, lift, p = random.Random(count), Lift(factors), first
    values = [
        Fraction(generator.randint(-(10**30), 10**30), generator.choice([1, 6, 7**20]))
        for _ in range(count)
    ]
    values[5], values[7] = p * int(gmpy2.next_prime(p)), Fraction(10**70 + 1, 6)
    while lift.values is None:
        residues = np.array([x.numerator * pow(x.denominator, -1, p) % p for x in values])
        places = np.flatnonzero(residues)
        lift.add(places[:, None], residues[places], p)
        p = int(gmpy2.next_prime(p))
    assert lift.values.tolist() == values


def test_the_better_engine_does_the_work_unless_one_is_named(monkeypatch):
    monkeypatch.delenv(VARIABLE)
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    for executable in None, candidates()[0].path:
        with Session(executable) as session:
            resolution = NonminimalResolution(GradedModule(k3_surface(3, 3), session))
            is_old = executable and session.version.startswith("1.21")
            assert resolution._own.prime_bound == (32750 if is_old else 2**62)
            assert homology(resolution)[2, 3] == 16


def test_limits_give_a_part_of_the_resolution():
    module = GradedModule(k3_surface(4, 4))
    whole, part = (
        NonminimalResolution(module),
        NonminimalResolution(module, length_limit=3, degree_limit=4),
    )
    assert part.betti == {(i, d): n for (i, d), n in whole.betti.items() if i <= 3 and d <= 4}
    assert part.strands()[4].maps[3].tolist() == whole.strands()[4].maps[3].tolist()
    assert max(part.strands()) == 4


def test_a_huge_resolution_is_refused():
    with pytest.raises(TooLargeError, match="rank at least"):
        NonminimalResolution(GradedModule(veronese(1, 30))).strands()


def test_a_low_degree_of_a_huge_resolution():
    resolution = NonminimalResolution(GradedModule(veronese(1, 30)), degree_limit=2)
    assert resolution.betti == {(0, 0): 1, (1, 2): 435}


def test_the_cut_keeps_the_grading_and_the_tables_commute():
    reduction = Reduction(GradedModule(k3_surface(4, 4)))
    tables = reduction.tables(3)
    assert reduction.hilbert_function(9) == {0: 1, 1: 7, 2: 7, 3: 1}
    assert np.linalg.matrix_rank(tables.variable_multidegrees) == 2
    X = [np.array(A.tolist()) for A in tables.products]
    assert any((A @ B).any() for A in X for B in X)
    assert all((A @ B == B @ A).all() for A in X for B in X)


def test_the_cut_stops_at_the_depth():
    reduction = Reduction(GradedModule("S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})"))
    assert len(reduction.weights) == 3
    assert reduction.support >= CASES["already_resolved"].keys()


@pytest.mark.parametrize("faults", [1, 2])
def test_strands_that_are_no_complex_are_not_passed_on(monkeypatch, faults):
    """The stand-in spoils the engine's maps, once or on the second try too."""
    ask, left = Resolver.constants, [faults]

    def spoiled(resolver, prime, grading, tops, one_thread):
        terms, maps = ask(resolver, prime, grading, tops, one_thread)
        if tops and left[0]:
            left[0] -= 1
            maps = {
                i: replace(A, values=A.values + np.arange(len(A.values))) for i, A in maps.items()
            }
        return terms, maps

    monkeypatch.setattr(Resolver, "constants", spoiled)
    with Session() as session:
        module = GradedModule(gorenstein(8, 5, characteristic=32003), session)
        resolution = NonminimalResolution(module)
        if faults == 1:
            assert homology(resolution) == betti_table(module).entries
        else:
            with pytest.raises(Macaulay2Error, match="do not compose to zero"):
                resolution.strands()


@pytest.mark.parametrize(("weights", "one_thread"), [("1,1,1", False), ("1,1,2", True)])
def test_with_weights_the_engine_keeps_to_one_thread(monkeypatch, weights, one_thread):
    ask, asked = Resolver.constants, []
    monkeypatch.setattr(Resolver, "constants", lambda *a: (a[3] and asked.append(a[4])) or ask(*a))
    module = GradedModule(f"ZZ/101[x,y,z, Degrees => {{{weights}}}]; ideal(x^2 - y^2, x*y, z^2)")
    assert sum(homology(NonminimalResolution(module)).values()) == 8
    assert asked == [one_thread]


def test_a_lift_remembers_its_hard_entries_when_the_places_come_in_another_order():
    """All but one are integers, so a fresh sample would suggest the denominator 1 for ever."""
    numbers, lift = [Fraction(1, 7) if k == 1 else k for k in range(100)], Lift()
    for count, p in enumerate(itertools.islice(descending_primes(15), 12)):
        order = np.roll(np.arange(100), count * bool(count % 2))
        residues = [x.numerator * pow(x.denominator, -1, p) % p for x in numbers]
        if lift.values is None:
            lift.add(order[:, None], np.array(residues)[order], p)
    assert lift.values.tolist() == numbers
