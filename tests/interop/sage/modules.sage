import sage.version
from sage.homology.koszul_complex import KoszulComplex

import m2bridge
from sage_svdcomplex import (InputError, apolar, betti_table, constant_strands, equations, graded_matrix,
    nonminimal_betti_table, nonminimal_resolution, points)

CUBIC = {(0, 0): 1, (1, 2): 3, (2, 3): 2}


def raises(compute, message):
    try:
        compute()
    except InputError as error:
        return message in str(error)
    return False


def twisted_cubic(field, unit=1):
    # These names are Macaulay2's own, and must not reach it.
    S = PolynomialRing(field, ["exit", "ideal", "res", "end"])
    a, b, c, d = S.gens()
    return S.ideal([a*c - unit*b^2, a*d - unit*b*c, b*d - c^2])


k.<g> = GF(4)
for field, unit in [(QQ, 1/3), (GF(2), 1), (k, g), (RDF, 0.3), (CDF, CDF(1, 2)), (RealField(100), 0.3)]:
    t = betti_table(twisted_cubic(field, unit))
    assert t.entries == CUBIC and (t.status == "proved") == field.is_exact(), field
t = betti_table(twisted_cubic(QQ), entry=(2, 3), memory_limit=10^9)
assert t[2, 3] == 2 and "partial" in latex(t) and str(ascii_art(t)) == str(t)
assert loads(dumps(t)) == t
assert betti_table(twisted_cubic(RDF), rtol=10^-9, degree_limit=2).entries == {(0, 0): 1, (1, 2): 3}
assert betti_table(m2bridge.k3_surface(3, 3, (1/2, -1), characteristic=101), row=1)[1, 2] == 10

W.<x, y, z> = PolynomialRing(QQ, order=TermOrder("wdegrevlex", (3, 4, 5)))
curve = W.ideal([y^2 - x*z, x^3 - y*z, z^2 - x^2*y])
assert sorted(betti_table(curve).entries) == [(0, 0), (1, 8), (1, 9), (1, 10), (2, 13), (2, 14)]
T.<u> = QQ[]
assert betti_table(T.ideal(u^3)).entries == {(0, 0): 1, (1, 3): 1}

S.<x, y, z> = QQ[]
assert betti_table(matrix(S, [[x, y, z]])).totals == [1, 3, 3, 1]
assert betti_table(matrix(S, [[x^2], [y]])).entries == {(0, 0): 1, (0, 1): 1, (1, 2): 1}
assert betti_table(graded_matrix(matrix(S, [[x^2], [y]]), [-3, -2])).entries == {(0, -3): 1, (0, -2): 1, (1, -1): 1}
assert betti_table(SimplicialComplex([[1, 2], [2, 3], [3, 4], [4, 1]])).entries == {(0, 0): 1, (1, 2): 2, (2, 4): 1}

# The nonminimal resolution comes back over the user's ring, and goes in again for its strands.
for I in [S.ideal([x^2 - y*z/3, x*y - z^2, y^3]), curve, twisted_cubic(k, g), T.ideal(u^3)]:
    F = nonminimal_resolution(I)
    assert F.base_ring() is I.ring() and I.ring().ideal(F.differential(1).list()) == I
    assert betti_table(F) == betti_table(I)
    assert nonminimal_betti_table(F)[1, 2] == nonminimal_betti_table(I)[1, 2]
assert nonminimal_resolution("QQ[a,b]; ideal(a^2, b)").differential(2).nrows() == 2

I = S.ideal([x^2 - y*z/3, x*y - z^2, y^3])
t = betti_table(I)
for source in [I, nonminimal_resolution(I)]:
    for d, strand in constant_strands(source).items():
        for C in [strand.to_sage(), strand.to_sage(RDF)]:
            assert C.degree_of_differential() == -1
            assert C.betti() == {i: t[i, d] for i in C.nonzero_degrees()}

# Sage has had resolutions of its own since 9.7.
if tuple(map(int, sage.version.version.split(".")[:2])) >= (9, 7):
    r = I.graded_free_resolution()
    assert betti_table(r) == betti_table(I.free_resolution()) == t
    assert all(r.betti(i, d) == n for (i, d), n in t.entries.items())
    assert betti_table(I.graded_free_resolution(shifts=[2]))[1, 4] == 2
    shifted = S.ideal(x, y).graded_free_resolution(shifts=[5])
    assert betti_table(shifted, degrees=[2] * S.ngens()).entries == {(0, 5): 1, (1, 7): 2, (2, 9): 1}
    assert raises(lambda: betti_table(shifted, degrees=[(1, 1)] * S.ngens()), "same length")
    assert constant_strands(r)[2].dimensions == {1: 2}

    # A multigrading becomes one degree as in Macaulay2, by the heft vector.
    P.<p, q, u, v> = QQ[]
    quartic = P.ideal(q*u - p*v, q^3 - p^2*u, p*u^2 - q^2*v, u^3 - q*v^2)
    for degrees in [[(1, 0), (1, 1), (1, 3), (1, 4)], [(1, 0), (1, -1), (1, -3), (1, -4)], [(4, 0), (3, 1), (1, 3), (0, 4)]]:
        listed = str(degrees).translate(str.maketrans("[]()", "{}{}"))
        expected = betti_table(f"QQ[p, q, u, v, Degrees => {listed}]; {'ideal' + str(tuple(quartic.gens()))}")
        assert betti_table(quartic.graded_free_resolution(degrees=degrees)) == expected
        assert expected.regularity == 2 or degrees[0] == (4, 0)

# A complex is not taken for a resolution on trust.
cut_off = betti_table(nonminimal_resolution(I, length_limit=2))
assert cut_off == betti_table(I, length_limit=1) and cut_off.is_partial
not_exact = KoszulComplex(S, [x^2, x*y, y^2])
assert raises(lambda: betti_table(not_exact), "homology at position 1")
assert betti_table(not_exact, length_limit=0).totals == [1]
assert betti_table(KoszulComplex(S, [x^2, y*z])).totals == [1, 2, 1]
no_complex = ChainComplex({1: matrix(S, [[x]]), 2: matrix(S, [[y]])}, degree=-1, check=False)
assert raises(lambda: betti_table(no_complex), "not a complex at position 1")

f = x^3 + y^3 + z^3
expected = betti_table(S.ideal([x*y, x*z, y*z, x^3 - y^3, x^3 - z^3]))
for form in [f, f.change_ring(GF(7)), f.change_ring(RDF), f.dict(), {(3, 0, 0): 1.5, (0, 3, 0): 1/3, (0, 0, 3): 2}]:
    assert betti_table(apolar(form)) == expected
for X in [identity_matrix(QQ, 3), identity_matrix(CDF, 3), list((QQ^3).basis()), [[1.5, 0, 0], [0, 1/3, 0], [0, 0, 2]]]:
    assert betti_table(points(X)).entries == CUBIC
assert betti_table(equations(twisted_cubic(RDF).gens()), rtol=1e-10).entries == CUBIC

assert raises(lambda: betti_table(S.ideal(x + y^2)), "homogeneous")
assert raises(lambda: nonminimal_resolution(S.quotient(x^2).ideal(y)), "quotient ring")
assert raises(lambda: betti_table(ZZ["p", "q"].ideal(2)), "field")
assert raises(lambda: graded_matrix(matrix(S, [[x^2], [y]]), [0, 0]), "shifts")

# Shifts that were stated are kept under new degrees too. Open ones must be determined.
weights = [1, 2] + [1] * (S.ngens() - 2)
for shifts in [0, 0], [3, 3]:
    assert raises(lambda: betti_table(graded_matrix(matrix(S, [[x], [y]]), shifts), degrees=weights), "rows were given")
blocks = matrix(S, [[x^2, 0], [y, 0], [0, x]])
assert raises(lambda: betti_table(blocks), "2 blocks")
assert raises(lambda: betti_table(ChainComplex({1: blocks}, degree=-1)), "blocks")
assert betti_table(graded_matrix(blocks, [0, 1, 7]))[1, 8] == 1

# Singular's polynomials are read in bulk, and others term by term.
import gc
from sage_svdcomplex.interop.sage.modules import module_from
for field, c in [(QQ, 10^30), (QQ, -3/7), (GF(32003), -5)]:
    sources = []
    for implementation in "singular", "generic":
        x, y, z = PolynomialRing(field, "x,y,z", order="lex", implementation=implementation).gens()
        columns = module_from(matrix([[x*z + c*y^2, 0, 2*z^2], [0, 0, x*y - y*z]]))._arguments[-2]
        sources.append([sorted(column) for column in columns])
    assert sources[0] == sources[1] and list(map(len, sources[0])) == [2, 0, 3]
assert gc.isenabled()

# A conormal module with long numbers is presented only modulo a prime.
if hasattr(sage.modules.free_module, "Module_free_ambient"):
    S.<x, y, z> = QQ[]
    forms = [x^2 - 3701*y*z + 17*z^2, y^2 + 4111/3*x*z - 29*x*y]
    Q = (S^1).quotient((S^1).submodule([[f * g] for f in forms for g in forms]))
    t = betti_table(Q.submodule([Q([f]) for f in forms]))
    assert (t.entries, t.status) == ({(0, 2): 2, (1, 4): 4, (2, 6): 2}, "proved")
    assert "reduced modulo" in t.evidence.route

print("all passed")
