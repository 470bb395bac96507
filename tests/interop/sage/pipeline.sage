# From Macaulay2's engine to a Sage complex. Our own resolution is barred.
from m2bridge import GradedModule, NonminimalResolution, k3_surface
from sage_svdcomplex import betti_table, nonminimal_resolution, svd_complex
from sage_svdcomplex.betti.schreyer import by_kernel

by_kernel.KernelResolution.__init__ = None

strands = NonminimalResolution(GradedModule(k3_surface(4, 4)), degree_limit=6).strands()
assert svd_complex(strands[6]).to_sage().betti(4) == 70

S = PolynomialRing(QQ, "x,y,z")
x, y, z = S.gens()
I = S.ideal(x^2 - y*z/3, x*y, y^2 - z^2)
F = nonminimal_resolution(I, engine="macaulay2")
assert F.differential(1) * F.differential(2) == 0 and S.ideal(F.differential(1).list()) == I

# A monomial ideal needs no Macaulay2.
import os

os.environ["M2BRIDGE_EXECUTABLE"] = "/nonexistent"
assert betti_table(S.ideal(x*y, y*z, x*z)).totals == [1, 3, 2]
assert betti_table(matrix(S, [[x, 0, y], [0, z^2, 0]]), degrees=[1, 2, 3]).totals == [2, 3, 1]

# Short floats are no better than their precision.
from sage_svdcomplex import points

R = RealField(30)
circle = [[R(k).cos(), R(k).sin()] for k in range(6)]
assert betti_table(points(circle, affine=True)).totals == [1, 2, 1]
assert betti_table(points(matrix(R, circle), affine=True)).totals == [1, 2, 1]
print("all passed")
