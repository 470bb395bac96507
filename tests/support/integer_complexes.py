"""Complexes over ZZ whose homology is known from their making, or from the literature."""

import itertools
import math
import random

import numpy as np
from scipy import sparse

from sage_svdcomplex import ExactMatrix, MatrixComplex, simplicial_complex

LARGE_PRIMES = [2**31 - 1, 4294967291, 2**61 - 1, 2**89 - 1]


def planted(seed, size=6, steps=8, largest=2**64):
    """A complex in scrambled bases, with its free ranks and its invariant factors by degree."""
    generator = random.Random(seed)
    length = generator.randint(1, 4)
    ranks = [0, *(generator.randint(0, size) for _ in range(length)), 0]
    free = [generator.randint(0, 2) for _ in range(length + 1)]
    sizes = [ranks[k] + ranks[k + 1] + free[k] for k in range(length + 1)]
    maps = [np.zeros((m, n), dtype=object) for m, n in itertools.pairwise([0, *sizes, 0])]
    torsion = [[] for _ in sizes]
    for k in range(1, length + 1):
        factor = 1
        for j in range(ranks[k]):
            large = [generator.randint(2, largest), 2 ** generator.randint(1, 64), *LARGE_PRIMES]
            more = generator.choice(generator.choice([[1], [1, 2, 3, 4, 6, 1009], large]))
            factor *= more if factor * more <= largest else 1
            maps[k][ranks[k - 1] + j, j] = factor
            torsion[k - 1] += [factor] * (factor > 1)
    for k, n in enumerate(sizes):
        for _ in range(generator.randint(0, steps * n) if n > 1 else 0):
            i, j = generator.sample(range(n), 2)
            multiple = generator.choice([-3, -2, -1, 1, 2, 3])
            maps[k + 1][i] += multiple * maps[k + 1][j]
            maps[k][:, j] -= multiple * maps[k][:, i]
    step = generator.choice([-1, 1])
    first = generator.randint(-3, 3)
    degrees = [first - step * k for k in range(length + 1)]
    C = MatrixComplex(
        {degrees[k]: ExactMatrix.from_dense(maps[k]) for k in range(1, length + 1)}, step=step
    )
    return (
        C,
        dict(zip(degrees, free, strict=True)),
        dict(zip(degrees, map(tuple, torsion), strict=True)),
    )


def matching_complex(edges):
    """The simplicial complex of the sets of disjoint edges of a graph."""
    edges = list(edges)

    def matchings(chosen, free):
        yield chosen
        for k, edge in enumerate(free):
            later = [other for other in free[k + 1 :] if set(edge).isdisjoint(other)]
            yield from matchings([*chosen, edge], later)

    return simplicial_complex(matchings([], edges))


def bar_complex(elements, multiply, length):
    """The normalised bar complex of a group, through this degree. The identity is listed first."""
    index = {g: k for k, g in enumerate(elements)}
    table = np.array([[index[multiply(g, h)] for h in elements] for g in elements])
    n = len(elements) - 1
    maps = []
    for k in range(1, length + 1):
        cells = np.indices([n] * k).reshape(k, -1) + 1
        faces = [cells[1:]]
        for j in range(k - 1):
            faces.append(np.vstack([cells[:j], table[cells[j], cells[j + 1]], cells[j + 2 :]]))
        faces.append(cells[:-1])
        A = sparse.csr_matrix((n ** (k - 1), n**k), dtype=np.int64)
        for j, face in enumerate(faces):
            (columns,) = np.nonzero((face > 0).all(axis=0))
            rows = n ** np.arange(k - 1)[::-1] @ (face[:, columns] - 1)
            A += sparse.csr_matrix((np.full(len(rows), (-1) ** j), (rows, columns)), A.shape)
        maps.append(A)
    return MatrixComplex(maps)


def symmetric_group(n):
    return list(itertools.permutations(range(n))), lambda g, h: tuple(g[i] for i in h)


def lens_space(p, q, fineness=3):
    """L(p, q) in p * fineness^2 tetrahedra: the join of two polygons, modulo a rotation."""
    assert math.gcd(p, q) == 1
    n = p * fineness
    turns = pow(q, -1, p)

    def orbit(cell):
        """A cell has a vertex (i,), an edge (i, i + 1) or nothing from each polygon."""
        left, right = cell
        k = -(left[0] // fineness) if left else -(right[0] // fineness) * turns
        return (
            tuple((i + k * fineness) % n for i in left),
            tuple((i + k * q * fineness) % n for i in right),
        )

    def faces(cell):
        left, right = cell
        yield from ((left[:k] + left[k + 1 :], right) for k in range(len(left)))
        yield from ((left, right[:k] + right[k + 1 :]) for k in range(len(right)))

    cells = [((i, i + 1), (j, (j + 1) % n)) for i in range(fineness) for j in range(n)]
    maps = {}
    for degree in 3, 2, 1:
        index = {}
        triples = [
            ((-1) ** k, index.setdefault(orbit(face), len(index)), column)
            for column, cell in enumerate(cells)
            for k, face in enumerate(faces(cell))
        ]
        signs, rows, columns = zip(*triples, strict=True)
        maps[degree] = sparse.coo_matrix((signs, (rows, columns)))
        cells = list(index)
    return MatrixComplex(maps)


def random_triangles(vertices, count, seed):
    """All edges and some triangles. Huge torsion appears at about 0.46 vertices^2 of them."""
    triangles = list(itertools.combinations(range(vertices), 3))
    edges = itertools.combinations(range(vertices), 2)
    return simplicial_complex([*edges, *random.Random(seed).sample(triangles, count)])
