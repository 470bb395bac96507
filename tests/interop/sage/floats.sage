import doctest
import re

import numpy as np

import sage_svdcomplex
from sage_svdcomplex import (InputError, betti_table, equations, harmonic_basis, hodge_decomposition, points,
    samples, svd_complex, vanishing_forms)

CUBIC = {(0, 0): 1, (1, 2): 3, (2, 3): 2}

for field in [RDF, CDF, RealField(150), ComplexField(100)]:
    curve = [vector(field, [t, t^2, t^3]) for t in srange(-1, 1, 1/12)]
    forms = vanishing_forms(samples(curve, affine=True), 2)
    polynomials = forms.to_sage()
    assert polynomials[0].base_ring().precision() >= field.precision() - 8, field
    assert max(abs(f(3, 9, 27, 1)) for f in polynomials) < 2^(25 - field.precision()), field
    assert betti_table(equations(forms)).entries == CUBIC, field
    assert betti_table(samples(matrix(curve), affine=True), degree_limit=3).entries == CUBIC, field
    S = PolynomialRing(field, "a, b, c, d")
    assert betti_table(S.ideal(forms.to_sage(S)), rtol=1e-10).entries == CUBIC, field

S.<x, y, z> = QQ[]
parabola = points([(t/3, t^2) for t in range(6)], affine=True)
assert S.ideal(vanishing_forms(parabola, 2).to_sage(S)) == S.ideal(9*x^2 - y*z)
try:
    vanishing_forms(parabola, 2).to_sage(QQ["u, v"])
    assert False
except InputError as error:
    assert "3 variables" in str(error)

R = RealField(200)
off_a_conic = [(R(t/3), R(t^2/9 + (t == 0)/10^30), R(1)) for t in range(6)]
assert betti_table(points(off_a_conic)).totals == [1, 4, 3]

# Short numbers keep their precision: seven points of a conic lie on it and on two quartics.
for K, unit in [(RealField(20), 1), (ComplexField(20), 1 + 2j), (ComplexField(32), 1 + 2j)]:
    on_a_conic = [[K(1), K(s*unit), K((s*unit)^2)] for s in (0.11, 0.37, -0.53, 0.71, -0.97, 1.3, -1.7)]
    assert betti_table(points(on_a_conic)).entries == {(0, 0): 1, (1, 2): 1, (1, 4): 2, (2, 5): 2}, K
    r = sage_svdcomplex.svd_homology([matrix(K, [[K(i*unit)/j for j in (3, 7, 11)] for i in (1, 5, 13)])])
    assert (r.ranks, r.assumed_error) == ({1: 1}, "rounding to %d bits" % K.precision()), K

triangle = SimplicialComplex([[0, 1], [1, 2], [0, 2]])
for weights in [vector([1, 1, 2]), diagonal_matrix([1, 1, 2]), diagonal_matrix(RDF, [1, 1, 2])]:
    assert np.allclose(abs(harmonic_basis(triangle, 1, {1: weights})), float(0.5))
    assert svd_complex(triangle, inner_products={1: weights}).residuals().orthogonality < 1e-12
assert hodge_decomposition(triangle.chain_complex(), 1, vector([1/2, 0, 0])).residuals().cycle < 1e-12

# The examples in the docstrings.
for name in ["points", "samples", "apolar", "equations", "vanishing_forms", "harmonic_basis", "hodge_decomposition"]:
    text = getattr(sage_svdcomplex, name).__doc__
    text = re.sub(r"sage: (.*)", lambda match: ">>> " + preparse(match.group(1)), text[text.index("::"):])
    test = doctest.DocTestParser().get_doctest(text, dict(globals()), name, None, int(0))
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted and not outcome.failed, name

print("all passed")
