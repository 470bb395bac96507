"""The paper's own way, from an ideal to a Sage complex, for the K3 surface of genus 9."""

from m2bridge import GradedModule, NonminimalResolution, k3_surface
from sage_svdcomplex import svd_complex

resolution = NonminimalResolution(GradedModule(k3_surface(4, 4)))  # Macaulay2 resolves,
for degree, strand in resolution.strands().items():  # the bridge extracts the constant strands,
    decomposition = svd_complex(strand)  # the SVD decomposes each,
    normal_form = decomposition.to_sage()  # and Sage gets a chain complex.
    homology = {i: n for i, n in sorted(normal_form.betti().items()) if n}
    print(f"degree {degree}: dimensions {strand.dimensions}, homology {homology}")
