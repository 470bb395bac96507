"""The paper: the SVD of a complex, and what follows from it. Start with ``projection``.

matrix_complex          The complex type
projection, laplacian   The paper's two algorithms
decomposition, results  ``svd_homology`` and ``svd_complex``, and what they return
noise, orientation      The error in each map; bases of determinant 1
pseudoinverses          The Moore-Penrose pseudoinverse of a complex
nearest, descent        The paper's projection to a complex, and the nearest complex
generators, simplicial  Random complexes, and those of simplicial complexes
summands                The SVD of a complex that splits, one summand at a time
by_blocks               Exact and large sparse complexes, through the rank engine
integral, coefficients  Homology over ZZ; the same complex over ZZ or a finite field
hodge/                  Other inner products, harmonic cycles and the Hodge decomposition
"""

# Pickles of release 0.1.0 look for the class here.
from .matrix_complex import MatrixComplex

__all__ = ["MatrixComplex"]
