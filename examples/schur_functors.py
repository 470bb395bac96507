"""The syzygies of the plane embedded by quartics, as representations of GL(3).

Each variable stands for a monomial. With its exponents as its degree, the multigraded Betti numbers
are the dimensions of the weight spaces, and Weyl's character formula gives the Schur functors.
"""

import itertools

from m2bridge import veronese
from sage_svdcomplex import betti_table

DEGREE = 4
RHO = (2, 1, 0)


def schur_functors(weights):
    """The multiplicity of each partition, from the dimension of each weight space."""
    found = {}
    for partition in sorted(weights, reverse=True):
        if list(partition) != sorted(partition, reverse=True):
            continue
        multiplicity = 0
        for permuted in itertools.permutations(RHO):
            sign = (-1) ** sum(a < b for a, b in itertools.combinations(permuted, 2))
            weight = tuple(p + r - s for p, r, s in zip(partition, RHO, permuted, strict=True))
            multiplicity += sign * weights.get(weight, 0)
        if multiplicity:
            found[partition] = multiplicity
    return found


# The order of the variables is lexicographic: x^4, x^3 y, x^3 z, x^2 y^2, ...
exponents = [e for e in itertools.product(range(DEGREE, -1, -1), repeat=3) if sum(e) == DEGREE]
table = betti_table(veronese(2, DEGREE), degrees=exponents)

characters = {}
for (i, weight), count in table.multigraded.items():
    row = sum(weight) // DEGREE - i
    characters.setdefault((i, row), {})[weight] = count

print(f"The table is {table.status}.")
for (i, row), weights in sorted(characters.items()):
    summands = [f"{n} S{p}" if n > 1 else f"S{p}" for p, n in schur_functors(weights).items()]
    print(f"K({i}, {row}), of dimension {sum(weights.values())}: {' + '.join(summands)}")
