import pickle
import sys

from sage_svdcomplex import InputError, as_complex, integral_homology, svd_homology

root, count = sys.argv[-2], int(sys.argv[-1])
sys.path.append(f"{root}/tests/support")
from integer_complexes import planted


def plain(C):
    """The same complex, which has only Sage's own methods."""
    return ChainComplex(C.differential(), base_ring=ZZ, degree=C.degree_of_differential())


for seed in range(count):
    ours = planted(seed)[0].to_sage(ZZ)
    theirs = plain(ours)
    groups = theirs.homology()
    assert ours.homology() == groups and str(ours.homology()) == str(groups), seed
    Z = integral_homology(theirs)
    for i, group in groups.items():
        assert group.invariants() == Z.torsion[i] + (0,) * Z.homology[i], seed

K = simplicial_complexes.KleinBottle()
C = as_complex(K).to_sage(ZZ)
for ours in C, C.dual(), C.shift(-3), pickle.loads(pickle.dumps(C)):
    theirs = plain(ours)
    for options in {}, {"deg": 1}, {"deg": 9}, {"algorithm": "dhsw"}:
        for ring in None, ZZ, QQ, GF(2):
            found = ours.homology(base_ring=ring, **options)
            assert found == theirs.homology(base_ring=ring, **options), (options, ring)
    assert ours._integral is not None
    assert str(ours.homology(generators=True)) == str(theirs.homology(generators=True))
assert str(as_complex(K).to_sage().homology(1, ZZ)) == "Z x C2"
assert C.torsion_list(5) == plain(C).torsion_list(5)

assert integral_homology(K.chain_complex(cochain=True)).torsion == {0: (), 1: (), 2: (2,)}
assert integral_homology(cubical_complexes.RealProjectivePlane()).torsion[1] == (2,)
assert integral_homology([matrix(RealField(100), [[2^70 + 1]])]).torsion[0] == (2^70 + 1,)
for field in 2, GF(2), GF(4):
    assert svd_homology(K, field=field).homology == {0: 1, 1: 2, 2: 1}
assert svd_homology(K, field=QQ).homology == {0: 1, 1: 1, 2: 0}
try:
    integral_homology([matrix(QQ, [[1, 1 / 3]])])
except InputError as error:
    assert "1/3 in row 0, column 1" in str(error)
else:
    raise AssertionError
print(count, "agree")
