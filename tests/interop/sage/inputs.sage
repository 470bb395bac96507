# What a Sage user has goes in, and results come back over the user's own ring.
import sage.version

import m2bridge
from sage_svdcomplex import (InputError, MatrixComplex, apolar, as_complex, betti_table, constant_strands,
    nonminimal_resolution, points, pseudoinverse, simplicial_complex, svd_complex, svd_homology)

IS_RECENT = tuple(map(int, sage.version.version.split(".")[:2])) >= (9, 7)
TWO_QUADRICS = {(0, 0): 1, (1, 2): 2, (2, 4): 1}


def message(compute):
    try:
        compute()
    except InputError as error:
        return str(error)
    raise AssertionError("no error")


S.<x, y, z> = QQ[]
P = ProjectiveSpace(S)
for X in [S.quotient([x^2, y^2]), [x^2, y^2], (x^2, y^2, 0), P.subscheme([x^2, y^2]), S.ideal(x^2 + y^3, y^2)]:
    assert betti_table(X).entries == TWO_QUADRICS, X
assert betti_table(x*y).totals == [1, 1] and betti_table(P).totals == [1]
T.<t> = QQ[]
assert betti_table(T.quotient(t^3)).entries == {(0, 0): 1, (1, 3): 1}
X = ProductProjectiveSpaces([1, 1], QQ)
u = X.gens()
assert betti_table(X.subscheme([u[0]^2 * u[2] - u[1]^2 * u[3]])).multigraded == {(0, (0, 0)): 1, (1, (2, 1)): 1}

curve = S.ideal(x^3 - y*z, y^2 - x*z, z^2 - x^2*y)
weighted = betti_table(curve, degrees=[3, 4, 5])
assert sorted(dict(weighted)) == [(0, 0), (1, 8), (1, 9), (1, 10), (2, 13), (2, 14)]
assert betti_table(curve, degrees=vector([3, 4, 5])) == weighted
assert betti_table(matrix(S, [[x*z], [y^2]]), degrees=[1, 1, 2]).entries == {(0, 0): 1, (0, 1): 1, (1, 3): 1}
bigraded = {(0, (0, 0)): 1, (1, (1, 1)): 1, (1, (2, 0)): 1, (2, (3, 1)): 1}
for X in S.ideal(x*z, y^2), nonminimal_resolution(S.ideal(x*z, y^2)):
    assert betti_table(X, degrees=[(1, 0), (1, 0), (0, 1)]).multigraded == bigraded
assert betti_table(S.ideal(x^2, y^2)).to_sage() == matrix(ZZ, [[1, 0, 0], [0, 2, 0], [0, 0, 1]])

# These need parts of Sage that passagemath ships apart; the full Sage has them.
if "ToricIdeal" in globals():
    assert betti_table(ToricIdeal(matrix([[3, 4, 5]]))) == weighted
    assert betti_table(ToricIdeal(matrix([[1, 1, 1, 1], [0, 1, 2, 3]]))).totals == [1, 3, 2]
if "Curve" in globals():
    assert betti_table(Curve(x^3 + y^3 + z^3)).entries == {(0, 0): 1, (1, 3): 1}

if IS_RECENT:
    N = (S^2).submodule([[x, y], [y, z], [x^2, x*y]])
    assert betti_table(N).entries == {(0, 1): 2}
    assert betti_table((S^2).quotient(N)).entries == {(0, 0): 2, (1, 1): 2}
    assert betti_table((S^1).submodule([[x^2], [y^2]])).entries == {(0, 2): 2, (1, 4): 1}
    Q = (S^1).quotient((S^1).submodule([[x^2]]))
    assert betti_table(Q.submodule([Q([x])])).entries == {(0, 1): 1, (1, 2): 1}
    assert betti_table(S.ideal(x*z, y^2).graded_free_resolution(degrees=[(1, 0), (1, 0), (0, 1)])).multigraded == bigraded
    assert betti_table((S^2).submodule([[x, y^2], [0, y]])).entries == {(0, 1): 2}
    assert betti_table((S^1).submodule([[x], [y]]), degrees=[2, 3, 1]).entries == {(0, 2): 1, (0, 3): 1, (1, 5): 1}
    assert betti_table((S^1).submodule([[x + y^2], [y]])).entries == {(0, 1): 2, (1, 2): 1}
    assert betti_table(T.ideal(t^5).graded_free_resolution()).entries == {(0, 0): 1, (1, 5): 1}
    assert betti_table(T.ideal(t^5).free_resolution()).entries == {(0, 0): 1, (1, 5): 1}
    assert betti_table(matrix([[t, 0], [0, t^2]]).row_module().free_resolution()).totals == [2, 2]
assert betti_table(S^2).entries == {(0, 0): 2}

# Other rings. The tables are those of Macaulay2's `res`.
R = S.quotient([x*y, y*z, z^2])
assert "length_limit" in message(lambda: betti_table(R.ideal(R.gens())))
for X in R.ideal(R.gens()), matrix(R, [R.gens()]):
    assert betti_table(X, length_limit=4).totals == [1, 3, 6, 12, 24]
E.<p, q, r> = ExteriorAlgebra(QQ)
assert betti_table(E.ideal([p*q + q*r]), length_limit=4).totals == [1, 1, 2, 3, 4]
# An ideal is two-sided unless it says otherwise. That matters if a generator has even and odd terms.
E.<a, b, c, d> = ExteriorAlgebra(QQ)
def skew_totals(X):
    return betti_table(X, degrees=[1, 1, 2, 1], length_limit=2).totals
for X in E.ideal([a*b + c]), E.ideal([a*b + c, c*d]), [a*b + c], E.quotient(E.ideal([a*b + c])):
    assert skew_totals(X) == [1, 2, 5], X
for side, sign in ("left", 1), ("right", -1):
    assert skew_totals(E.ideal([a*b + c], side=side)) == [1, 1, 1]
    # The second generator is d times the first on this side only.
    assert skew_totals(E.ideal([a*b + c, a*b*d - sign*c*d], side=side)) == [1, 1, 1], side
    assert skew_totals(E.ideal([a*b + c, a*b*d + sign*c*d], side=side)) == [1, 2, 5], side
Q = E.quotient(E.ideal([a*c*d]))
assert skew_totals(Q.ideal([Q(a*b + c)])) == skew_totals(Q.ideal([Q(a*b + c), Q(c*d)]))
assert skew_totals(Q.ideal([Q(a*b + c)]))[1] == 2
K.<j> = NumberField(t^2 + 2)
L.<w> = K.extension(t^2 - 3)
F = Frac(QQ["c"])
for field, c in [(K, j), (L, w + j), (F, 1 / (F.gen() + 1)), (Frac(GF(101)["c", "d"]), 3)]:
    p, q, r = PolynomialRing(field, "p, q, r").gens()
    assert betti_table([p^2 - c*q*r, q^2 + c*p*r, p*q]).totals == [1, 3, 4, 2], field
p, q, r = PolynomialRing(K, "p, q, r").gens()
assert betti_table([p - j*q, j*p + 2*q]).totals == [1, 1]
B.<c, d> = QQ[]
U.<p, q> = B[]
assert betti_table(U.ideal(c*p, d*q, c*q + d*p)).totals == [1, 3, 5, 4, 1]

# Advice works when it is followed.
I = S.change_ring(ZZ).ideal(x^2, y^2)
assert betti_table(eval(message(lambda: betti_table(I)).split("try ")[1])).entries == TWO_QUADRICS
from sage.rings.qqbar import QQbar
assert "a number field that holds them" in message(lambda: betti_table(S.change_ring(QQbar).ideal(x)))
assert "precision=53" in message(lambda: MatrixComplex([[[1]]], field=RDF))
assert MatrixComplex([[[1]]], precision=53).to_sage().base_ring() is RDF

# The projective plane has other Betti numbers in characteristic 2.
plane = simplicial_complexes.RealProjectivePlane()
assert betti_table(plane.stanley_reisner_ring(GF(2))).totals == [1, 10, 15, 7, 1]
assert "stanley_reisner_ring(QQ)" in message(lambda: betti_table(plane.stanley_reisner_ring()))
assert betti_table(plane.stanley_reisner_ring(QQ)) == betti_table(plane)
C = as_complex(plane).to_sage(ZZ)
assert C.betti() == {0: 1, 1: 0, 2: 0} and C.betti(base_ring=GF(2)) == {0: 1, 1: 1, 2: 1}
assert str(C.homology(1)) == "C2" and C.dual().betti() == C.betti()

k.<b> = GF(9)
for field in GF(3), k:
    line = [ProjectiveSpace(field, 2)([1, a, 0]) for a in field] + [[0, field(1), 0], [0, field(2), 0]]
    n = field.order() + 1
    assert betti_table(points(line)).entries == {(0, 0): 1, (1, 1): 1, (1, n): 1, (2, n + 1): 1}
    assert points(line).to_sage().base_ring() is field
x, y, z = S.change_ring(k).gens()
strand = constant_strands([x^2 - b*y*z, x*y - z^2, y^3])[3]
for C in strand, strand.dual(), MatrixComplex([matrix(k, [[1, b]])]), MatrixComplex([[[1, 2]]], field=k):
    assert C.to_sage().base_ring() is k
assert pseudoinverse([matrix(k, [[b]])]).to_sage().differential(0) == matrix([[1/b]])
assert svd_homology(MatrixComplex([matrix(QQ, [[1, 2], [2, 4]])]), progress=True).ranks == {1: 1}

# The paper's objects as ideals, and a resolution that is built only as far as it is used.
x, y, z = S.gens()
assert apolar(x^3 + y^3 + z^3).to_sage() == S.ideal(x*y, x*z, y*z, x^3 - y^3, x^3 - z^3)
I = m2bridge.k3_surface(3, 3).to_sage()
assert I.dimension() == 3 and betti_table(I).totals == [1, 10, 16, 16, 10, 1]
F = nonminimal_resolution(I, progress=True)
assert [F.free_module_rank(i) for i in F.nonzero_degrees()] == [1, 10, 25, 28, 15, 3] and "ranks 1, 10" in repr(F)
assert F.differential(3).is_sparse() and (F.differential(2) * F.differential(3)).is_zero()
assert F._diff._build.cache_info().currsize == 2
assert loads(dumps(F)) == F and F.dual().differential(0) == F.differential(1).transpose()

print("all passed")
