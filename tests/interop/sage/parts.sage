"""What goes to Sage keeps its cut, its degrees and its variables."""
import numpy as np
from sage_svdcomplex import InputError, betti_table, graded_matrix, minimal_resolution
from sage_svdcomplex import constant_strands, nonminimal_resolution, points, svd_homology


def refused(ask, cause):
    try:
        ask()
    except InputError as error:
        return cause in str(error)
    return False


code = "S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})"
cut = minimal_resolution(code, length_limit=2).to_sage()
is_graded = hasattr(cut, "K_polynomial")
complexes = [cut.chain_complex() if is_graded else cut, nonminimal_resolution(code, length_limit=2)]
for C in complexes + [loads(dumps(C)) for C in complexes]:
    assert "partial: i <= 2" in repr(C) and "partial" in str(ascii_art(C)) and "cdots" in latex(C)
    assert C.differential(1) * C.differential(2) == 0 and 3 not in C.differential()
    for ask in C.differential, C.free_module_rank, C.rank:
        assert refused(lambda: ask(3), "not in this partial")
    assert C.base_ring().variable_names() == ("a", "b", "c", "d")
    assert betti_table(C).is_partial
assert refused(lambda: minimal_resolution(code, length_limit=0).to_sage(), "no map")
assert "partial" not in repr(nonminimal_resolution(code, length_limit=5))

assert betti_table(code, length_limit=1).to_sage() == matrix([[1, 0], [0, 1], [0, 3]])
for part in {"entry": (2, 4)}, {"row": 2}, {"entry": (1, 5)}:
    assert refused(betti_table(code, **part).to_sage, "would have zeros")
assert refused(betti_table("QQ[x,y]; ideal(x^2, x*y, y^3)", degree_limit=3).to_sage, "would have zeros")

strand = constant_strands("QQ[x,y]; ideal(x^2 - y^2, x*y)", length_limit=1)[3].to_sage()
for C in strand, loads(dumps(strand)), strand.dual():
    assert refused(C.betti, "was cut") and refused(lambda: C.homology(1), "was cut")
assert refused(lambda: strand.shift(2).betti(3), "was cut")

# The whole strand of degree 3 is exact. Forgetting the cut would show homology in degree 1.
strands = [constant_strands("QQ[x,y]; ideal(x^2 - y^2, x*y)", length_limit=n)[3] for n in (1, None)]
for ring in QQ, RDF:
    part, whole = (C.to_sage(ring) for C in strands)
    for left, right in (part, whole), (whole, part), (whole, [whole, part]):
        assert refused(lambda: left.cartesian_product(right), "was cut")
        assert refused(lambda: left.tensor(right), "was cut")
    assert not any(whole.cartesian_product(whole).betti().values())
    assert not any(whole.tensor(whole).betti().values())
    assert 1 not in svd_homology(part).homology and svd_homology(whole).homology[1] == 0

if is_graded:
    for r in cut, loads(dumps(cut)):
        assert r.betti(2) == {4: 4} and "... (partial: i <= 2)" in repr(r)
        for ask in r.betti, r.shifts, r.matrix, r.differential, r.__getitem__:
            assert refused(lambda: ask(3), "not in this partial")
        assert refused(r.K_polynomial, "does not determine")

    S.<x, y, z> = QQ[]
    M = graded_matrix(matrix(S, [[x^2], [y^2], [z^2]]), shifts=[1, 1, 1])
    K = minimal_resolution(M).to_sage().K_polynomial()
    t = K.parent().gen()
    assert K == 3*t - t^3
    assert minimal_resolution(S.ideal(1)).to_sage().K_polynomial() == 0
    assert minimal_resolution("S = QQ[x,y]; S^{2,-1}").to_sage().K_polynomial() == t^-2 + t
    K = minimal_resolution("S = QQ[x,y, DegreeRank => 2]; module ideal(x, y)").to_sage().K_polynomial("u,v")
    u, v = K.parent().gens()
    assert K == u + v - u*v

# A name that Sage cannot spell changes no other.
r = minimal_resolution("QQ[x_(-1), x_0, x_1]; ideal(x_0^2)").to_sage()
assert r.matrix(1).base_ring().variable_names() == ("x_m1", "x_0", "x_1")
assert str(r.matrix(1)[0, 0]) == "x_0^2"

F = minimal_resolution("QQ[x,y]; ideal(x^2*y)")
for ring, generator in (QQ["y,x"], "y*x^2"), (QQ["s,t"], "s^2*t"), (QuadraticField(2)["x,y"], "x^2*y"):
    assert F.to_sage(ring).matrix(1)[0, 0] == ring(generator)
assert refused(lambda: F.to_sage(QQ["y,z"]), "another place")
assert refused(lambda: F.to_sage(GF(2)["x,y"]), "over QQ")
assert refused(lambda: F.to_sage(QQ["x"]), "2 variables")
assert str(F.at(1, vector([1/2, 3]))[0, 0]) == "3/4" and F.at(1, [RR(2), CDF(0, 1)])[0, 0].imag == 4
assert minimal_resolution("ZZ/7[x,y]; ideal(x^2*y)").at(1, vector(GF(7), [2, 3])).tolist() == [[5]]

# One point of 3-space has the Koszul complex.
F = minimal_resolution(points(np.random.default_rng(int(0)).normal(size=(1, 3)), affine=True))
r = F.to_sage(RDF["p,q,s,t"])
C = r.chain_complex() if is_graded else r
assert [C.rank(i) for i in range(5)] == [0, 1, 2, 1, 0]
assert refused(C.betti, "floats") and refused(C.homology, "floats")
assert refused(lambda: F.to_sage(QQ["p,q,s,t"]), "over RR")

assert repr(svd_homology(ChainComplex({1: matrix(ZZ, [[2]])}, degree=-1))).endswith("over QQ")
# The first row here resolves S/(x^2), which is another module.
rows = minimal_resolution("QQ[x,y]; ideal(x^2, y^3)", row_limit=1).to_sage()
assert refused(lambda: betti_table(rows), "only the first rows")
if hasattr(rows, "chain_complex"):
    assert refused(lambda: betti_table(rows.chain_complex()), "only the first rows")

print("all passed")
