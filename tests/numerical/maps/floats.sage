import numpy as np

from sage_svdcomplex import apolar, minimal_resolution, points, samples


def size(polynomials):
    return max(abs(c) for f in polynomials for c in [0, *f.coefficients()])


for field, unit in [(RDF, 1), (CDF, I), (RR, 1), (RealField(200), 1), (ComplexField(100), I)]:
    S.<a, b, c, d> = PolynomialRing(field)
    u, v = a + field(unit) * d / 3, b - c / 7
    quadrics = matrix([[u, v, c], [v, c, d]]).minors(2)
    r = minimal_resolution(S.ideal(quadrics)).to_sage()
    ring = r.matrix(1).base_ring()
    assert ring is PolynomialRing(RDF if unit == 1 else CDF, "a, b, c, d")
    assert r.betti(1) == {2: 3} and r.betti(2) == {3: 2}
    assert 0.1 < size(r.matrix(2).list()) and size((r.matrix(1) * r.matrix(2)).list()) < 1e-13
    assert r.differential(2).matrix().dimensions() == (3, 2)
    assert r.chain_complex().differential(2) == r.matrix(2)
    point = (1 - CDF(unit) * 8 / 3, 2 + 4 / 7, 4, 8)
    assert all(abs(f(*point)) < 1e-12 < abs(f(1, 5, 2, 3)) for f in r.matrix(1).list())

assert loads(dumps(r)).chain_complex().differential(1) == r.matrix(1)

# The minors of the Hilbert-Burch matrix vanish on the points.
X = matrix(RDF, np.random.default_rng(int(0)).normal(size=(int(6), int(2))))
minors = minimal_resolution(points(X, affine=True), rtol=1e-12).to_sage().matrix(2).minors(3)
assert max(abs(f(*p, 1)) for f in minors for p in X) < 1e-13 < 1e-3 < size(minors)

R.<x, y> = RDF[]
r = minimal_resolution(apolar(x^3 + 2 * y^3)).to_sage()
assert r.matrix(1).base_ring() is R and size([r.matrix(1)[0, 0] / r.matrix(1)[0, 0][1, 1] - x * y]) < 1e-14

cubic = samples([(t, t^2, t^3) for t in srange(-1, 1, 0.02)], affine=True)
assert minimal_resolution(cubic, length_limit=1).to_sage().betti(1) == {2: 3}
assert minimal_resolution(R.ideal(0)).to_sage().betti(0) == {0: 1}

print("all passed")
