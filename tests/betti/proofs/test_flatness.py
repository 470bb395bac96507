import pytest
from helpers import betti_by_res
from paths import no_basis_and_no_lifting, no_basis_over_qq

from sage_svdcomplex import betti_table
from sage_svdcomplex.arithmetic import primes

pytestmark = pytest.mark.macaulay2

NOT_BY_COUNTING = [
    "S = QQ[a..f]; minors(2, random(S^2, S^{4:-1}))",
    "S = QQ[a..f, Degrees => {2,3,1,1,2,1}]; minors(2, random(S^2, S^{3:-3}))",
    "S = QQ[a..e]; minors(2, random(S^{0,1}, S^{-1,-1,-2}))",
    "S = QQ[a..d]; coker (map(S, S, random(S^1, S^{4:-1}))) koszul(2, matrix {{a^2, b^2, c*d}})",
]


@pytest.mark.parametrize("code", NOT_BY_COUNTING)
def test_macaulay_matrices_prove_what_counting_cannot(monkeypatch, oracle, code):
    no_basis_over_qq(monkeypatch)
    code = f"setRandomSeed 1; {code}"
    table = betti_table(code)
    assert (table.entries, table.status) == (betti_by_res(oracle, code), "proved")
    no_basis_and_no_lifting(monkeypatch)
    assert betti_table(code).status == "checked"


def test_a_macaulay_matrix_shows_that_the_first_prime_is_not_flat(monkeypatch, oracle):
    """Modulo p these are the equations of a twisted cubic, and over QQ a regular sequence."""
    no_basis_over_qq(monkeypatch)
    listed, draw = [1048583], primes.random_prime
    monkeypatch.setattr(primes, "random_prime", lambda b: listed.pop() if listed else draw(b))
    code = "QQ[a..d]; ideal(a*c - b^2, a*d - b*c + 1048583*(a^2 + d^2), b*d - c^2)"
    table = betti_table(code, "schreyer")
    assert table.totals == [1, 3, 3, 1]
    assert (table.entries, table.status) == (betti_by_res(oracle, code), "proved")
