from sage_svdcomplex import betti_table, graded_matrix, minimal_resolution

S.<a, b, c, d> = QQ[]
I = S.ideal(matrix([[a, 2*b, c], [3*b, c, d/7]]).minors(2) + [a^3])
F = minimal_resolution(I)
r = F.to_sage()
try:
    from sage.homology.graded_resolution import GradedFiniteFreeResolution
except ImportError:
    assert S.ideal(r.differential(1).list()) == I and r.differential(1) * r.differential(2) == 0
else:
    own = I.graded_free_resolution()
    assert isinstance(r, GradedFiniteFreeResolution) and len(r) == len(own)
    assert [r.betti(i) for i in range(6)] == [own.betti(i) for i in range(6)]
    assert r.K_polynomial() == own.K_polynomial()
    assert r.matrix(1).base_ring() is S and S.ideal(r.matrix(1).list()) == I
    assert (r.differential(1) * r.differential(2)).is_zero() and not r.differential(2).is_zero()
    assert r.differential(0).domain().rank() == r[0].rank() == 1
    assert r.chain_complex().differential(2) == r.matrix(2) == loads(dumps(r)).matrix(2)
    assert betti_table(r) == F.betti

    T.<x, y> = GF(2)[]
    r = minimal_resolution(graded_matrix(matrix([[x^2, x*y, 0], [y, 0, x]]), shifts=[-1, 0])).to_sage()
    assert (r.shifts(0), r.shifts(1), r.shifts(2)) == ([-1, 0], [1, 1, 1], [3])
    assert r.differential(0).domain().rank() == 2 and r.chain_complex().free_module_rank(1) == 3

    r = minimal_resolution(T.ideal(x^2, x*y), degrees=[(1, 0), (0, 1)]).to_sage()
    assert r.betti(2, vector([2, 1], immutable=True)) == 1 and sum(r.betti(1).values()) == 2

    r = minimal_resolution("QQ[u_1, u_(2,3), v]; ideal(u_1^2, u_1*v)").to_sage()
    assert r.matrix(1).base_ring().variable_names() == ("u_1", "u_2_3", "v")

    U.<t> = QQ[]
    assert minimal_resolution([t^3, t^2]).to_sage().matrix(1) == matrix([[t^2]])
    assert len(minimal_resolution(S.ideal(0)).to_sage()) == 0
    assert repr(minimal_resolution(S.ideal(1)).to_sage()) == "0 <-- 0"
print("all passed")
