"""Floats pass between Macaulay2 and Python with every bit. Exact fractions are the judge."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from m2bridge import GradedModule
from m2bridge.literals import literal
from sage_svdcomplex import betti_table, from_macaulay2, minimal_resolution, to_macaulay2
from sage_svdcomplex.linalg import MatrixComplex

pytestmark = pytest.mark.macaulay2

EXTREMES = [5e-324, -2.2250738585072014e-308, 1.7976931348623157e308, 1e-300, 3e-305, 0.1, 1e23]
EXACTLY = """x -> if x == 0 then 0 else (
    e := size2 x - precision x; floor(x * (toRR(precision x, 2))^(-e)) * (2/1)^e)"""


def doubles(count):
    """Random patterns of bits; half of them are subnormal."""
    patterns = np.random.default_rng(count).integers(1, 0x7FF << 52, count)
    patterns[::2] >>= 11
    return np.r_[patterns.view(float) * (-1) ** (np.arange(count) // 2), EXTREMES]


def in_macaulay2(x):
    return f"toRR(53, {literal(Fraction(x))})"


def read_exactly(user, numbers):
    text = user.evaluate(f"toExternalString apply({numbers}, {EXACTLY})")
    return [Fraction(word) for word in text.strip("{}").split(",")]


@pytest.mark.parametrize("order", ["dense", "sparse"])
def test_doubles_in_a_matrix(user, order):
    values = doubles(300)
    A = values[None, :] if order == "dense" else sparse.diags(values).tocsr()
    source = to_macaulay2(MatrixComplex([A]))
    user.evaluate(f"C = value {literal(source)};")
    assert read_exactly(user, "select(flatten entries C.dd_1, x -> x != 0)") == list(values)
    back = sparse.csr_matrix(from_macaulay2(source).maps[0])
    assert np.array_equal(back.data, values)


@pytest.mark.parametrize(
    ("a", "b"),
    [(1e-300, 3e-305), (1e-160, 1e160), (1e300, -1 / 3e290)],
)
def test_doubles_in_a_resolution(user, a, b):
    form = f"{in_macaulay2(a)}*x^2 + {in_macaulay2(b)}*y^2"
    user.evaluate(f"S = RR[x,y,z]; C = svdResolution ideal({form}, 1.5*z);")
    user.evaluate("f = first select(flatten entries C.dd_1, f -> degree f == {2});")
    assert read_exactly(user, "last \\ listForm f") == [a, b]


def test_any_doubles_in_one_column(user):
    values = doubles(50)
    F = minimal_resolution(f"RR[x,y]; ideal sum({len(values)}, i -> x^(100 - i) * y^i)")
    (A,) = F._complex.maps
    descending = np.argsort(np.argsort(-A.exponents[:, 0]))
    F = replace(
        F, _complex=replace(F._complex, maps=(replace(A, coefficients=values[descending]),))
    )
    user.evaluate(f"C = value {literal(to_macaulay2(F))};")
    assert read_exactly(user, "last \\ listForm C.dd_1_(0, 0)") == list(values)


def test_the_smaller_part_of_a_complex_coefficient(user):
    user.evaluate("S = CC[x,y,z]; f = toCC(1., 1e-30)*x^2 + toCC(1e-300, 3.)*y^2;")
    user.evaluate("g = last sort flatten entries (svdResolution ideal(f, z)).dd_1;")
    parts = "flatten apply(listForm g, (e, c) -> {realPart c, imaginaryPart c})"
    assert read_exactly(user, parts) == [1, 1e-30, 1e-300, 3]


@pytest.mark.parametrize("bits", [24, 54, 200])
def test_other_precisions_in_a_matrix(user, bits):
    code = f"matrix {{{{toRR({bits}, 1/3), toRR({bits}, -2/7)}}}}"
    if bits > 53:
        code += f" | matrix {{{{toRR({bits}, 1/10^400)}}}}"
    user.evaluate(f"C = value {literal(to_macaulay2(from_macaulay2(code)))};")
    assert read_exactly(user, "flatten entries C.dd_1") == read_exactly(
        user, f"flatten entries({code})"
    )


@pytest.mark.parametrize("field", ["RR", "CC"])
def test_long_coefficients_of_an_ideal(user, field):
    ring = f"S = {field}_200[x,y,z]; "
    ideal = "ideal(x + y, x + toRR(200, 1 + 1/10^25)*y)"
    coefficient = GradedModule(ring + ideal).columns()[1][1][2]
    assert (
        abs(Fraction(*map(int, coefficient.real.as_integer_ratio())) - 1 - Fraction(1, 10**25))
        < 2**-199
    )
    assert betti_table(ring + ideal, rtol=1e-55).totals == [1, 2, 1]
    assert betti_table(ring + ideal).totals == [1, 2, 1]
    assert user.holds(f"{ring} pdim svdBetti({ideal}, RelativeError => 1e-55) == 2")
    user.evaluate("svdResolution ideal(x, y);")
    assert "The maps have 53 bits" in user.evaluate("svdEvidence()")
