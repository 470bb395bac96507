"""The maps of seeded random modules, examined by Macaulay2."""

import itertools
import random
from dataclasses import replace

import pytest
from helpers import faults_of
from paths import no_compiler, usual
from random_modules import LARGE_FIELDS, random_module, random_multigraded

from m2bridge import Macaulay2TimeoutError
from sage_svdcomplex import minimal_resolution
from sage_svdcomplex.resolutions import modular, route

pytestmark = pytest.mark.macaulay2


def tiny_primes_first(monkeypatch):
    """They lower ranks, lose pivots and lose terms."""
    large = route.descending_primes
    monkeypatch.setattr(
        route, "descending_primes", lambda bits: itertools.chain([2, 3, 5, 7], large(bits))
    )


def many_shares(monkeypatch):
    monkeypatch.setattr(modular, "_TERMS_FOR_A_THREAD", 1)
    monkeypatch.setattr(modular, "GROUP_WIDTH", 2)


PATHS = [usual, tiny_primes_first, many_shares, no_compiler]


def compare(oracle, seeds, field=None):
    """Now and then Macaulay2 does not finish its examination, and that module is left out."""
    left_out = []
    for seed in seeds:
        generator = random.Random(seed)
        code = (
            random_multigraded(seed) if seed % 9 == 8 and not field else random_module(seed, field)
        )
        # In Lex, `res` can take minutes over QQ.
        code = code.replace(", MonomialOrder => Lex", "").replace("kk = GF 4;", "kk = ZZ/5;")
        code = code.replace("GF 4", "ZZ/2").replace("kk_0^", "2^")
        limit = generator.choice([None, None, None, generator.randint(0, 3)])
        engine = generator.choice(["auto", "auto", "auto", "macaulay2"])
        F = minimal_resolution(code, limit, engine=engine)
        assert F.status == "proved"
        try:
            assert faults_of(oracle, code, F, limit) == [], (seed, limit, engine, code)
        except Macaulay2TimeoutError:
            left_out.append(seed)
    assert len(left_out) <= len(seeds) // 25, left_out


@pytest.mark.parametrize(("start", "path"), list(enumerate(PATHS)))
def test_random_modules(oracle, monkeypatch, start, path):
    path(monkeypatch)
    compare(oracle, range(12 * start, 12 * start + 12))


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(41))
def test_many_random_modules(oracle, monkeypatch, batch):
    PATHS[batch % len(PATHS)](monkeypatch)
    compare(oracle, range(50_000 + 50 * batch, 50_050 + 50 * batch))


@pytest.mark.parametrize(("start", "field"), list(enumerate(["QQ", *LARGE_FIELDS[:7]])))
def test_fields_and_coefficients_near_machine_limits(oracle, start, field):
    compare(oracle, [8 * start + 1, 8 * start + 7], field)


@pytest.mark.parametrize(
    "code",
    [
        "S = QQ[x,y]; S^{1,-2}",
        "S = QQ[x,y]; S^0",
        "S = QQ[x,y]; ideal 1_S",
        "S = QQ[x]; ideal(x^3, x^2)",
        "S = ZZ/2[x,y]; ideal(0_S, x^2, x^2, x*y + y^2, x^3)",
        "S = QQ[x,y]; coker map(S^{0,-1,0}, , {{x, 1, y^2}, {1, 0, x}, {y, 2, 0}})",
        "S = QQ[x,y]; subquotient(matrix {{x, 0, y^2, x*y}}, matrix {{x^3}})",
        "S = QQ[x,y, Degrees => {-1,-2}]; ideal(x^4 - y^2, x*y, y^3)",
        "S = QQ[x,y,z, Degrees => {1000,1001,1}]; ideal(x*z - y, x^3, y^2, z^5)",
        "S = QQ[u_1..u_70]; minors(2, matrix {{u_1, u_30, u_69, u_5}, {u_30, u_69, u_70, u_44}})",
        "S = QQ[x,y,z]; coker map(S^{3}, , {{2*x^2 + y*z/3, y^3 - x*z^2, z^4}})",
        "S = ZZ/(2^61 - 1)[a,b]; ideal(a^2/3 + b^2, a*b, b^3)",
        # The first prime lowers the rank of the constants.
        "S = QQ[x,y,z]; ideal(x^2 + y*z, x*y + z^2, y^2 + 2^31*x*z)",
    ],
)
def test_awkward_modules(oracle, code):
    assert faults_of(oracle, code, minimal_resolution(code)) == []


def test_the_examination_can_fail(oracle):
    code = "S = QQ[x,y,z]; ideal(x*y, x*z, y*z)"
    F = minimal_resolution(code)
    d1, d2 = F._complex.maps
    unsigned = replace(F._complex, maps=(d1, replace(d2, coefficients=abs(d2.coefficients))))
    assert faults_of(oracle, code, replace(F, _complex=unsigned)) == ["complex", "exact"]
    assert faults_of(oracle, "S = QQ[x,y,z]; ideal(x*y, x^2, y^2)", F) == ["module"]
    assert faults_of(oracle, code, minimal_resolution(code, 1)) == ["degrees", "exact"]
