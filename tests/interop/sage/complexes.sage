import numpy as np

from sage_svdcomplex import (InputError, MatrixComplex, as_complex, distance, laplacians, load as load_file,
    nearest_complex, penrose_residual, perturb, project_to_complex, pseudoinverse, random_complex,
    save as save_file, svd_complex, svd_homology)
from sage_svdcomplex.paper.published import EXAMPLE

ONES = {0: 1, 1: 1, 2: 1, 3: 1}


def raises(compute, message):
    try:
        compute()
    except InputError as error:
        return message in str(error)
    return False


def example(ring, step=-1, start=0):
    maps = {start - step * (k + 1): matrix(ring, A) for k, A in enumerate(EXAMPLE)}
    return ChainComplex(maps, degree=step, check=ring.is_exact())


def behaves(C, homology):
    """A complex that we return is at home in Sage."""
    assert C.betti() == homology, (C.betti(), homology)
    assert {i: H.dimension() for i, H in C.homology().items()} == homology
    assert C.dual().betti() == homology and C.dual().dual() == C
    step = C.degree_of_differential()
    assert C.shift(3).betti() == {i - 3 * step: h for i, h in homology.items()}
    assert C.shift(-1).shift(1) == C
    copy = loads(dumps(C))
    assert copy == C and copy.betti() == homology
    assert "Chain complex" in repr(C) and str(ascii_art(C)) and latex(C)


# Rings, directions and degrees survive the round trip.
for ring in [ZZ, QQ, GF(101), GF(4, "a"), GF(3^7, "a"), RR, RDF, CDF, RealField(150), ComplexField(100)]:
    for step, start in [(-1, 0), (1, 5)]:
        C = example(ring, step, start)
        expected = C.betti() if ring.is_exact() else {start - step * k: 1 for k in range(4)}
        assert svd_homology(C).homology == expected, ring
        assert as_complex(C).to_sage(ring) == C, ring
        assert as_complex(C).to_sage().degree_of_differential() == step
        if ring.characteristic() == 0:
            behaves(svd_complex(C).to_sage(), expected)
assert svd_complex(example(RealField(150))).to_sage().base_ring() == RealField(150)
k.<a> = GF(9)
A = matrix(k, [[a, 1], [a^2, a], [0, 0]])
assert svd_homology([A]).ranks == {1: A.rank()} and as_complex([A]).to_sage().differential(1) == A
assert penrose_residual([A.T], pseudoinverse([A.T])) == 0

# Sage alone counts pivots here, and finds no homology.
A = matrix(RDF, 3, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
C = as_complex([A]).to_sage()
behaves(C, {0: 1, 1: 1})
[(group, cycle)] = C.homology(1, generators=True)
assert (A * cycle.vector(1)).norm() < 1e-14 and abs(cycle.vector(1).norm() - 1) < 1e-14
assert svd_homology([A.change_ring(RealField(20))]).ranks == {1: 2}
assert svd_homology([[[1/3, 2/3], [1, 2]]]).status == "proved"
assert svd_homology([[[0.1, 0.2], [0.3, 0.6]]]).ranks == {1: 1}

# Preparsed options.
B = perturb(example(QQ), 10^-5, seed=3)
symbolic = [{"rtol": pi/10^4}] if "pi" in globals() else []
for options in symbolic + [{"rtol": 1e-4}, {"atol": 1/100}, {"atol": {1: 0.01, 2: 0.01, 3: 10^-2}}, {"threshold": 1/100}]:
    assert svd_homology(B, **options).homology == ONES
assert svd_complex(example(ZZ), precision=100).precision == 100
assert random_complex([1, 1], [2], seed=1).differential(1).shape == (3, 3)

for result in [project_to_complex(B, [1, 1, 1, 1]), nearest_complex(B, homology=[1, 1, 1, 1], max_iterations=50)]:
    behaves(result.to_sage(), ONES)
    assert abs(distance(result.to_sage(), B) - result.distance) < 1e-12
exact = pseudoinverse(example(QQ)).to_sage()
assert exact.differential(0)[0, 0] == 5978/490373
behaves(exact, ONES)
behaves(pseudoinverse(example(RDF)).to_sage(), ONES)
behaves(as_complex(example(QQ)).to_sage(RDF), ONES)

r = svd_complex(example(QQ))
f = r.to_sage_chain_map()
for i in [1, 2, 3]:
    assert (f.codomain().differential(i) * f.in_degree(i) - f.in_degree(i - 1) * f.domain().differential(i)).norm() < 1e-12
assert "array" in latex(r) and "leftarrow" in latex(r.normal_form)

torus = simplicial_complexes.Torus()
assert svd_complex(torus, method="laplacian").homology == {0: 1, 1: 2, 2: 1}
assert np.asarray(laplacians(torus)[0]).trace() == 2 * torus.f_vector()[2]

save_file(example(GF(4, "a")), "complex.json")
assert load_file("complex.json").to_sage() == example(GF(4, "a"))

assert raises(lambda: svd_homology(ChainComplex({0: matrix([[1]])}, degree=2)), "degree -1 or 1")
assert raises(lambda: svd_homology([matrix(Integers(4), [[2]])]), "finite field")
assert raises(lambda: svd_homology([[[GF(2)(1)]]]), "Sage matrices")
assert raises(lambda: MatrixComplex([[[1/2]]]).to_sage(ZZ), "cannot make")

# The wheel of python-flint must not bind to the FLINT that Sage has loaded.
R.<x, y> = QQ[]
assert (x^2 - y^2).factor().value() == x^2 - y^2
A = random_matrix(QQ, 30, 20) * random_matrix(QQ, 20, 30)
assert pseudoinverse([A]).to_sage().differential(0) == A.pseudoinverse()
assert svd_homology(random_complex([2, 3, 2], [15, 20]), ranks="exact").homology == {0: 2, 1: 3, 2: 2}
assert A.change_ring(GF(2^31 - 1)).rank() == svd_homology([A.change_ring(GF(2^31 - 1))]).ranks[1]
assert svd_homology(as_complex([A * 10^30]), ranks="svd").ranks == {1: A.rank()}

print("all passed")
