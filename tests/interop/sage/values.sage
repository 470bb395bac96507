from sage_svdcomplex import InputError, betti_table, exceptional_values, graded_matrix

for R in QQ["t"], ZZ["t"], QQ["t"].fraction_field(), GF(3)["t"], FunctionField(GF(7), "t"):
    t = R.gen()
    S.<x, y> = R[]
    generators = [x + t*y, t*x - y]
    for M in S.ideal(generators), matrix(S, [generators]):
        V = exceptional_values(M)
        assert {f: table.totals for f, table in V.tables.items()} == {(1, 0, 1): [1, 1]}, R
        assert V.generic.variable_degrees == [1, 1] and V.parameter == "t"

R.<t> = QQ[]
S.<x, y> = R[]
shifted = graded_matrix(matrix(S, [[t*x^2], [t^2*y]]), shifts=[4, 5])
assert exceptional_values(shifted).tables[0, 1].entries == {(0, 4): 1, (0, 5): 1}
if tuple(map(int, sage.version.version.split(".")[:2])) >= (9, 7):
    assert list(exceptional_values((S^1).submodule([[x + t*y], [x + y]])).tables) == [(-1, 1)]
F = S.change_ring(R.fraction_field())
assert not exceptional_values(F.ideal(t*x, y)).tables
assert list(exceptional_values(F.ideal(F(x) + F(y)/t, y)).tables) == [(0, 1)]

for ring, words in [
    (QQ["a,b"]["x,y"], "a, b; expected one"),
    (QQ["a"]["b"]["x,y"], "b, a; expected one"),
    (QuadraticField(2)["x,y"], "number field"),
    (QQ["x,y"], "no parameter"),
]:
    try:
        exceptional_values(ring.ideal(ring.gen(0)))
    except InputError as error:
        assert words in str(error), error
    else:
        raise AssertionError(ring)

print("all passed")
