from sage_svdcomplex import InputError, betti_table, exceptional_primes, graded_matrix

K = simplicial_complexes.RealProjectivePlane()
for M in K, K.stanley_reisner_ring(), K.stanley_reisner_ring(QQ):
    E = exceptional_primes(M)
    assert list(E.tables) == [2] and E.unsettled == 1
    assert E.tables[2] == betti_table(K.stanley_reisner_ring(GF(2)))

for base in ZZ, QQ:
    S.<x, y> = base[]
    generators = [x^2 + 5*y^2, x^2 + x*y]
    for M in S.ideal(generators), generators, matrix(S, [generators]):
        assert list(exceptional_primes(M, length_limit=2).tables) == [2, 3, 5]
    assert list(exceptional_primes(matrix(S, [[x, y], [x, 8*y]])).tables) == [7]

S.<x, y, z> = ZZ[]
cusp = x^3 + y^2*z
for M in cusp.jacobian_ideal(), matrix(S, [cusp.gradient()]), S.quotient(cusp.gradient()):
    assert {p: t.totals for p, t in exceptional_primes(M).tables.items()} == {2: [1, 2, 1], 3: [1, 2, 1]}
assert not exceptional_primes(cusp.change_ring(QQ).jacobian_ideal()).tables

shifted = graded_matrix(matrix(S, [[3*x^2], [3*y]]), shifts=[4, 5])
assert {p: t.entries for p, t in exceptional_primes(shifted).tables.items()} == {3: {(0, 4): 1, (0, 5): 1}}
try:
    betti_table(shifted)
except InputError as error:
    assert "expected a field" in str(error)
else:
    raise AssertionError("a table over ZZ")
if tuple(map(int, sage.version.version.split(".")[:2])) >= (9, 7):
    assert list(exceptional_primes((S^1).submodule([[x + y], [5*x]])).tables) == [5]

A.<a> = ZZ[]
T.<t> = A[]
assert list(exceptional_primes([a + t, a + 7*t]).tables) == [2, 3]

try:
    exceptional_primes(ChainComplex({1: matrix(ZZ, [[2]])}, degree=-1))
except InputError as error:
    assert "complex of matrices of numbers" in str(error)
else:
    raise AssertionError("a complex over ZZ")

for function, base, cause in (exceptional_primes, GF(3), "already"), (betti_table, ZZ, "field"):
    try:
        function(base["x, y"].ideal(0))
    except InputError as error:
        assert cause in str(error)
    else:
        raise AssertionError(base)
print("all passed")
