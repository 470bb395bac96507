# The paper's examples, from Macaulay2's engine to a Sage complex. Our own resolution is barred.
from m2bridge import GradedModule, NonminimalResolution, gorenstein, k3_surface
from sage_svdcomplex import constant_strands, svd_complex
from sage_svdcomplex.paper import published
from sage_svdcomplex.betti.schreyer import by_kernel

by_kernel.KernelResolution.__init__ = None


def nonzero(betti):
    return {int(i): int(n) for i, n in betti.items() if n}


def of_degree(table, d):
    return {i: n for (i, e), n in table.items() if e == d}


strand = constant_strands(gorenstein(18), degree_limit=5, engine="macaulay2")[5]
assert strand.dimensions == published.GORENSTEIN_STRAND
assert nonzero(svd_complex(strand).to_sage().betti()) == of_degree(published.GORENSTEIN, 5)

for e, table in published.K3.items():
    strands = NonminimalResolution(GradedModule(k3_surface(6, 6, e)), degree_limit=7).strands()
    for d in 4, 7:
        assert nonzero(svd_complex(strands[d]).to_sage().betti()) == of_degree(table, d)

print("all passed")
