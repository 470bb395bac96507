"""The ways in which the last lines of a program can wrap a resolution."""

import pytest

from m2bridge.programs import with_last_call_postponed
from sage_svdcomplex import InputError, betti_table

pytestmark = pytest.mark.macaulay2

IDEAL = "S = QQ[p,q,r]; I = ideal(p*q, q*r, r^3)\n"
SMALL = {(0, 0): 1, (1, 2): 2, (1, 3): 1, (2, 3): 1, (2, 4): 1}


def shifted(by):
    return {(i, d + by): n for (i, d), n in SMALL.items()}


@pytest.mark.parametrize(
    ("ending", "shift"),
    [
        ("betti res I", 0),
        ("print betti(res I);", 0),
        ("B = time minimalBetti I -- at last", 0),
        ("C = res I\nbetti C", 0),
        ("F = res(\n  S^1/I)", 0),
        ("betti res(I +\n  I)", 0),
        ("betti (F = res I)", 0),
        ("elapsedTime B = betti(F := freeResolution comodule I)", 0),
        ("C = res(I, Strategy => 2)\nbetti(C, Minimize => true)", 0),
        ("betti minimize res I", 0),
        ("betti prune res I", 0),
        ("C = res I; D = C; print D; B = betti D\nprint toString B", 0),
        ('<< "the table: " << net betti res I << endl;', 0),
        ("stdio << betti res I << endl", 0),
        ("if dim I > 0 then print betti res I", 0),
        ("if dim I == 0 then betti res I^2 else betti res I", 0),
        ("B = if dim I == 0 then 0 else if true then minimalBetti I else betti res I^2", 0),
        ('if dim I > 0 then (\n  print "a point";\n  C = res I;\n  print betti C;\n)', 0),
        ("betti(res I ** S^{-1})", 1),
        ("betti(S^{2} ** res I)", -2),
        ("C = res I\nbetti(C ** S^{-1} ** S^{-2})", 3),
    ],
)
def test_a_closing_call_is_not_made(ending, shift):
    assert "m2bridgePostponed" in with_last_call_postponed(ending)
    assert betti_table(IDEAL + ending).entries == shifted(shift)


@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ("C = res I; n = 1; C", SMALL),
        ("C = res I; n = 1; betti C", SMALL),
        ("f = J -> res J\nprint betti f I", SMALL),
        ("C = res I; T = S^{-1}; betti(C ** T)", shifted(1)),
        ("C = res I; betti(C ** S^{-length C})", shifted(2)),
        ("betti(res I ++ res I)", {cell: 2 * n for cell, n in SMALL.items()}),
        ("C = res I\ncokernel C.dd_1", SMALL),
        ("C = res I\nif length C == 2 then betti C", SMALL),
        ("minimalBetti := J -> S^{-1} ** comodule J\nminimalBetti I", shifted(1)),
        ("prune cokernel (res I).dd_1", SMALL),
        ("(res I).dd_1 ** S; I", SMALL),
        ('"betti res I"; I', SMALL),
    ],
)
def test_a_call_whose_result_is_used_is_made(ending, expected):
    assert "m2bridgePostponed" not in with_last_call_postponed(ending)
    assert betti_table(IDEAL + ending).entries == expected


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("betti I", "BettiTally"),
        ("(res I)[1]", "position 0"),
        ("betti res(I, LenghtLimit => 1)", "LenghtLimit"),
        ("betti res(I, LengthLimit => steps)", "integer for LengthLimit"),
        ("betti res J", "never defines"),
        ("if dim I == 0 then betti res I", "null"),
        ("betti((res I)[1])", "BettiTally"),
        ("betti res I == betti res I", "Boolean"),
        ("betti(res I, Weights => {2})", "Weights"),
        (
            'needsPackage "Complexes"; complex {gens I, koszul(2, gens I), koszul(3, gens I)}',
            "homology at position 1",
        ),
    ],
)
def test_what_is_no_resolution_is_refused(ending, cause):
    with pytest.raises(InputError, match=cause):
        betti_table(IDEAL + ending)


def test_the_limits_of_a_closing_call():
    table = betti_table(IDEAL + "minimalBetti(I, DegreeLimit => 1, LengthLimit => 2)")
    assert (table.entries, str(table.window)) == (
        {(0, 0): 1, (1, 2): 2, (2, 3): 1},
        "i <= 2, row <= 1",
    )
    assert betti_table(IDEAL + "res(I, LengthLimit => 1)", length_limit=2).entries == SMALL


def test_a_computed_resolution_over_a_quotient_has_its_length():
    table = betti_table("R = QQ[x]/(x^2); C = res(coker vars R, LengthLimit => 3); n = 1; betti C")
    assert (table.totals, table.is_partial) == ([1, 1, 1, 1], True)


def test_a_nonminimal_resolution_is_minimised():
    code = "S = ZZ/101[u,v]; C = res(ideal(u^2 - v^2, u*v), Strategy => Nonminimal)\n"
    assert betti_table(code + "betti(C, Minimize => true)").totals == [1, 2, 1]


@pytest.mark.parametrize(
    "limit", ["DegreeLimit => 2", "LengthLimit => 0", "PairLimit => 1", "SyzygyLimit => 1"]
)
def test_a_resolution_that_was_cut_stands_for_its_module(limit):
    code = f"S = QQ[x,y,z]; C = res(ideal(x^2, y^3, z^7), {limit}); n = 1; C"
    assert betti_table(code).totals == [1, 3, 3, 1]
