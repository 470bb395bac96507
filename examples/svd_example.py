"""The paper's complex of dimensions 3, 5, 5, 3: its SVD, its pseudoinverse, and a noisy copy."""

from sage_svdcomplex import nearest_complex, perturb, project_to_complex, pseudoinverse, svd_complex
from sage_svdcomplex.paper.published import EXAMPLE

r = svd_complex(EXAMPLE)
print(r, r.singular_values, r.residuals(), sep="\n")
print(pseudoinverse(EXAMPLE).differential(0))

noisy = perturb(EXAMPLE, 1e-3)
print(svd_complex(noisy, rtol=1e-3))
for function in project_to_complex, nearest_complex:
    print(f"{function.__name__}: distance {function(noisy, homology=[1, 1, 1, 1]).distance:.4f}")
