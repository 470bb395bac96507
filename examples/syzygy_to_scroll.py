"""From an extra syzygy in a Betti table to the scroll that explains it.

A K3 surface of genus 11 has the Betti table of its hyperplane section, a canonical curve. For a
general curve the first row ends in column 4. The surface X(5, 5) with e = (0, -1) has a longer one.
"""

from m2bridge import k3_surface
from sage_svdcomplex import betti_table, linear_syzygies

X = k3_surface(5, 5, (0, -1))
table = betti_table(X)
print(table)

last = max(i for i, degree in table if degree == i + 1)
L = linear_syzygies(X, last)
print(L)

# A syzygy in column i has at least i + 1 linear forms. If it has no more, and the ideal is prime,
# its quadrics are the minors of a 2 x (i + 1) matrix.
first = [1] + [0] * (len(L) - 1)
print(f"The first of them has {L.rank(first)} linear forms.")

scheme = betti_table(L.ideal())
print("All of them together involve quadrics with this table:")
print(scheme)

# The minors of a matrix of linear forms that cut out a scroll have a linear resolution, and the
# least degree that their codimension allows.
codimension = len(scheme.variable_degrees) - scheme.dimension
print(f"Codimension {codimension}, degree {scheme.degree}.")
print(
    "The scheme is the scroll:",
    scheme.regularity == 1 and scheme.degree == codimension + 1 == last + 1,
)
