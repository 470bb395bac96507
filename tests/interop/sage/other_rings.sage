from sage_svdcomplex import InputError, betti_table, graded_matrix, minimal_resolution
from sage_svdcomplex import load as load_file, save as save_file


def refused(call, words):
    try:
        call()
    except InputError as error:
        assert words in str(error), error
    else:
        raise AssertionError(words)


def check(I, limit=None):
    """The maps lie over the ring of I, present it, compose to zero and have its Betti numbers."""
    R = I.ring()
    F = minimal_resolution(I, limit)
    r = F.to_sage()
    maps = [r.matrix(i) for i in range(1, F.length + 1)]
    assert all(A.base_ring() is R for A in maps), R
    assert all((A * B).is_zero() for A, B in zip(maps, maps[1:]))
    assert F.betti == betti_table(I, length_limit=limit)
    assert betti_table(graded_matrix(maps[0]), length_limit=limit).totals == F.betti.totals
    assert betti_table(I + R.ideal(maps[0].list()), length_limit=limit) == F.betti
    # The cokernel of each map has the rest of the table, so that the complex is exact.
    for i in range(1, F.length):
        rest = betti_table(graded_matrix(maps[i], F.degrees(i)), length_limit=F.length - i)
        assert rest.totals == F.betti.totals[i:], (R, i)
    repr(r), r.differential(1)
    return F


def reopened(F):
    save_file(F, "F.json")
    return load_file("F.json")


T.<t> = QQ[]
K.<w> = NumberField(3*t^2 - 2)
L.<v> = K.extension(polygen(K)^2 - w)
k.<g> = GF(9)
P.<u> = k[]
two = QQ["s,c"].fraction_field()
for field, c in [(L, v + w), (T.fraction_field(), 1/(t + 1)), (two, two.0/two.1),
                 (P.fraction_field(), g/u), (FunctionField(GF(5), "f"), None)]:
    c = field.gen() if c is None else c
    S.<x, y, z> = field[]
    F = check(S.ideal(x^2 - c*y*z, c*x*y - z^2/2, y^2 - c^2*x*z))
    r = reopened(F).to_sage()
    assert (r.matrix(1) * r.matrix(2)).is_zero() and r.matrix(1).base_ring().variable_names() == ("x", "y", "z")
    assert reopened(F).to_sage(S).matrix(2) == F.to_sage().matrix(2)
    refused(lambda: F.to_sage(QQ["x,y,z"]), "same generators")

for field, c in [(QQ, 1/3), (GF(7), 3), (k, g), (K, w)]:
    S.<x, y, z> = field[]
    R.<p, q, r> = S.quotient(x*y - c*z^2)
    F = check(R.ideal(p, r), 3)
    refused(lambda: F.to_sage().matrix(4), "partial")
    new = reopened(F).to_sage()
    assert (new.matrix(2) * new.matrix(3)).is_zero() and new.matrix(2).nrows() == 2
    assert reopened(F).to_sage(R).matrix(3) == F.to_sage().matrix(3)
    refused(lambda: F.to_sage(S), "relations")
    refused(lambda: F.to_sage(S.quotient(x*y)), "relations")

R = T.quotient(t^3, "e")
r = minimal_resolution(R.ideal(R.0), 2).to_sage()
assert r.matrix(1).base_ring() is R and r.matrix(1) * r.matrix(2) == 0 != r.matrix(2)

A.<m, n> = k[]
B.<x, y> = A[]
r = minimal_resolution(B.ideal(m*x - g*n*y, m*y)).to_sage()
assert r.matrix(1).base_ring() is B and (r.matrix(1) * r.matrix(2)).is_zero()

S.<x, y> = k[]
F = minimal_resolution(S.ideal(x^2 + g*y^2, x*y))
assert F.at(1, [g, 4]).tolist() == [[int(sum(ZZ(c) * 3^j for j, c in enumerate(f(g, 1).polynomial())))
                                     for f in F.to_sage().matrix(1).list()]]
refused(lambda: F.to_sage(GF(9, "h", modulus=[1, 0, 1])["x,y"]), "same generators")

# The generators of a submodule keep their scales, though denominators are cleared.
S.<x, y> = T.fraction_field()[]
if hasattr(S^2, "submodule") and hasattr(S.ideal(x), "graded_free_resolution"):
    generators = [vector([x/t, 0]), vector([y/(t + 1), 0])]
    d = minimal_resolution((S^2).submodule(generators)).to_sage().matrix(1)
    assert d.ncols() == 1 and matrix(generators).T * d == 0

E.<e, f> = ExteriorAlgebra(QQ)
refused(lambda: minimal_resolution(E.ideal(e), 2).to_sage(), "exterior algebra")
code = "k = toField(QQ[a,b]/(a^2 - 2, b^2 - 3)); k[x]; ideal x"
refused(lambda: minimal_resolution(code).to_sage(), "one generator")

print("all passed")
