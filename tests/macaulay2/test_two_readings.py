"""A matrix with no degrees for its rows, whose span is graded both with a shift and without."""

import pytest

from m2bridge.sources import Ring
from sage_svdcomplex import InputError, betti_table

X, Y, XX, ONE = (1, 0), (0, 1), (2, 0), (0, 0)


def as_arrays(columns, rows=(None, None), generators=None, p=0):
    terms = [[(i, e, 1) for i, e in enumerate(column) if e] for column in columns]
    return Ring([[1], [1]], p).presentation(terms, rows, generators)


def as_program(columns, generators=None, p=0):
    def row(i):
        return ", ".join(f"x^{c[i][0]}*y^{c[i][1]}" if c[i] else "0" for c in columns)

    kind = "coker" if generators is None else "image"
    return f"S = {f'ZZ/{p}' if p else 'QQ'}[x,y]; {kind} matrix {{{{{row(0)}}}, {{{row(1)}}}}}"


@pytest.mark.parametrize("p", [0, 5])
def test_a_bare_matrix_with_two_tables_is_refused(p):
    with pytest.raises(InputError, match=r"also graded if they have .0, 0."):
        betti_table(as_arrays([(XX, None), (XX, Y)], p=p))


@pytest.mark.parametrize("p", [0, 5])
def test_a_module_keeps_the_degrees_of_the_free_module_around_it(p):
    columns = [(XX, None), (XX, Y)]
    assert betti_table(as_program(columns, p=p)).entries == {(0, 0): 2, (1, 1): 1, (1, 2): 1}
    for given in as_arrays, as_program:
        assert betti_table(given(columns, generators=2, p=p)).entries == {(0, 1): 1, (0, 2): 1}


@pytest.mark.parametrize("given", [as_arrays, as_program])
@pytest.mark.parametrize("p", [0, 5])
def test_a_matrix_with_one_table_gets_it(given, p):
    # Only the row that a shift would move is killed.
    assert betti_table(given([(X, None), (X, ONE)], p=p)).entries == {(0, 0): 1, (1, 1): 1}
    # The span is graded only with a shift. The first of two columns splits, and the second not.
    assert betti_table(given([(XX, Y)], p=p)).entries == {(0, 0): 1, (0, 1): 1, (1, 2): 1}
    shifted = betti_table(given([(XX, None), (XX, Y), ((0, 3), XX)], p=p))
    assert {d for i, d in shifted.entries if i == 0} == {0, 1}


def test_each_way_out_gives_its_table():
    columns = [(XX, None), (XX, Y)]
    unshifted = {(0, 0): 2, (1, 1): 1, (1, 2): 1}
    shifted = {(0, 0): 1, (0, 1): 1, (1, 2): 2}
    assert betti_table(as_arrays(columns, [[0], [0]])).entries == unshifted
    assert betti_table(as_arrays(columns, [[0], [1]])).entries == shifted
    assert betti_table(as_program([(XX, None), (None, Y)])).entries == unshifted
    stated = "S = QQ[x,y]; map(S^(-{0, 1}), , matrix {{x^2, x^2}, {0, y}})"
    assert betti_table(stated).entries == shifted
