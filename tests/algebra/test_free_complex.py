import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import backend_of, plain, slow

from m2bridge import GradedModule
from sage_svdcomplex import minimal_resolution, svd_homology
from sage_svdcomplex.algebra.cuts import Cut
from sage_svdcomplex.algebra.multiplication import MultiplicationTables
from sage_svdcomplex.arithmetic.fields import Field
from sage_svdcomplex.betti.koszul.section import exact_tables
from sage_svdcomplex.runtime.errors import InputError, TooLargeError

FIELDS = ["QQ", "ZZ/2", "ZZ/2147483647", "QQ", "ZZ/32003"]
WEIGHTS = [(1, 1, 1), (1, 2, 2), (1, 1, 1), (2, 1, 1), (1, 1, 2)]
DEGREES = range(-6, 4)


def random_cokernel(generator, field, weights, relations):
    """One or two generators, which may have negative degrees, and sparse relations."""

    def form(degree):
        exponents = itertools.product(range(degree + 1), repeat=3)
        monomials = [e for e in exponents if np.dot(e, weights) == degree]
        numbers = ["1", "-1", "2", "-1/3"] if field == "QQ" else ["1", "-1", "3^19"]
        some = generator.sample(monomials, min(len(monomials), 2))
        terms = ("({})*x^{}*y^{}*z^{}".format(generator.choice(numbers), *e) for e in some)
        return " + ".join(terms)

    rows = [generator.randint(-2, -1) for _ in range(generator.randint(1, 2))]
    columns = [max(rows) + generator.randint(1, 2) for _ in range(relations)]
    entries = ", ".join("{" + ", ".join(form(c - r) for c in columns) + "}" for r in rows)
    return f"coker map(S^{{{', '.join(str(-r) for r in rows)}}}, , {{{entries}}})"


def example(seed):
    generator = random.Random(seed)
    field, weights = FIELDS[seed], WEIGHTS[seed]
    ring = f"S = {field}[x,y,z, Degrees => {{{', '.join(map(str, weights))}}}]"
    return ring, *(random_cokernel(generator, field, weights, count) for count in (4, 2))


def tables_of(code, top):
    module = GradedModule(code)
    return exact_tables(plain(module), backend_of(module), Cut(3, ()), top)


def by_macaulay2(oracle, ring, functor):
    """The nonzero dimensions of a functor of i, by i and the degree."""
    degrees = f"{DEGREES[0]}..{DEGREES[-1]}"
    text = oracle.evaluate(
        f"{ring}; toString apply(4, i -> (H := {functor}; "
        f"apply(toList({degrees}), d -> numcols basis(d, H))))"
    )
    table = json.loads(text.replace("{", "[").replace("}", "]"))
    found = {(i, d): n for i, row in enumerate(table) for d, n in zip(DEGREES, row, strict=True)}
    assert any(n for (i, _), n in found.items() if i)
    return {place: n for place, n in found.items() if n}


def homology(C):
    """Macaulay2 numbers Ext by the negatives of our positions."""
    strands = {d: svd_homology(C.strand(d)).homology for d in DEGREES}
    return {(abs(i), d): n for d in DEGREES for i, n in strands[d].items() if n}


@pytest.mark.parametrize("seed", [1, 2, *slow(0, *range(3, len(FIELDS)))])
def test_tor_and_ext_are_macaulay2s(oracle, seed):
    ring, M, N = example(seed)
    minimal = minimal_resolution(f"{ring}; {M}")._complex
    top = max(F.highest_piece(DEGREES[-1]) for F in (minimal, minimal.dual())) + 4
    tables = tables_of(f"{ring}; {N}", top)
    field = MultiplicationTables.of_ring(WEIGHTS[seed], 0)
    tor = by_macaulay2(oracle, ring, f"Tor_i({M}, {N})")
    betti = by_macaulay2(oracle, ring, f"Tor_i({M}, coker vars S)")
    ext = by_macaulay2(oracle, ring, f"Ext^i({M}, {N})")
    ext_to_ring = by_macaulay2(oracle, ring, f"Ext^i({M}, S^1)")

    p = 0 if minimal.field.characteristic else 2097143
    for F in [minimal, *([minimal.over(Field(p))] if p else [])]:
        assert homology(F.tensor(tables, top)) == tor
        assert homology(F.tensor(field, None)) == betti
        assert homology(F.dual().tensor(tables, top)) == ext
        assert homology(F.dual()) == ext_to_ring


@pytest.fixture(scope="module")
def koszul():
    return minimal_resolution("QQ[x,y,z]; ideal(x^2 + y^2/7, y^3)")._complex


def test_the_dual_of_the_dual(koszul):
    F = replace(koszul, first=-5)
    assert (F.dual().positions, F.dual().dual().positions) == (range(3, 6), F.positions)
    assert F.dual().dual().strand(6).maps == F.strand(6).maps


def test_long_coefficients_stay_exact():
    """Modulo x - c y, the form x^2 - d y^2 vanishes only for d = c^2."""
    c = 2**70 + 1
    tables = tables_of(f"QQ[x,y,z]; ideal(x - {c}*y, z)", 2)
    for d, expected in (c * c, 1), (c * c + 1, 0):
        F = minimal_resolution(f"QQ[x,y,z]; ideal(x^2 - {d}*y^2)")._complex
        assert svd_homology(F.tensor(tables, 2).strand(2)).homology == {0: expected, 1: expected}


def test_a_free_module_is_a_complex():
    F = minimal_resolution("S = QQ[x,y]; S^{1, -1}")._complex
    assert [F.strand(d).dimension(0) for d in range(-2, 3)] == [0, 1, 2, 4, 6]


def test_refusals(koszul):
    ring = MultiplicationTables.of_ring([1, 1, 1], 4)
    with pytest.raises(InputError, match="through degree 5, but its tables end in degree 4"):
        koszul.dual().tensor(ring, 4).strand(0)
    with pytest.raises(InputError, match=r"variables of the degrees \[1, 1, 1\]"):
        koszul.tensor(MultiplicationTables.of_ring([1, 2, 1], 4), 4)
    with pytest.raises(InputError, match="denominator is zero in characteristic 7"):
        A = koszul.maps[0]
        sevenths = np.array([Fraction(c) / 7**3 for c in A.coefficients.tolist()])
        replace(koszul, maps=(replace(A, coefficients=sevenths), koszul.maps[1])).over(Field(7))
    with pytest.raises(InputError, match="expected exact maps"):
        replace(koszul, ring=replace(koszul.ring, field=None)).strand(2)
    with pytest.raises(TooLargeError, match="polynomial ring through degree"):
        koszul.strand(10**6)
