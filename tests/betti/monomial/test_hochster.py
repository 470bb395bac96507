"""A table that Macaulay2 cannot reach, by Hochster's formula and with none of our code."""

import itertools
import math
from collections import Counter

import igraph
import pytest
from helpers import HARD

P = 32003
EDGES = list(itertools.combinations(range(7), 2))
GRAPHS_ON_SEVEN_VERTICES = range(209, 1253)  # their numbers in the Atlas of Graphs


def as_mask(edges):
    return sum(1 << EDGES.index(tuple(sorted(edge))) for edge in edges)


def graphs_with_no_short_cycle():
    """By their number of edges."""
    walks = (walk for n in (3, 4) for walk in itertools.permutations(range(7), n))
    cycles = {as_mask(itertools.pairwise([*walk, walk[0]])) for walk in walks}
    faces = [[0]]
    while faces[-1]:
        larger = (f | 1 << k for f in faces[-1] for k in range(f.bit_length(), len(EDGES)))
        faces.append([f for f in larger if all(cycle & ~f for cycle in cycles)])
    return faces


def boundary(face):
    members = (k for k in range(len(EDGES)) if face >> k & 1)
    return {face ^ 1 << k: (-1) ** place for place, k in enumerate(members)}


def pivot_rows(columns):
    """Those of Gaussian elimination modulo P. A column is a dict by row."""
    pivots = {}
    for column in columns:
        while column and (row := max(column)) in pivots:
            factor = column[row] * pow(pivots[row][row], -1, P)
            for k, value in pivots[row].items():
                column[k] = (column.get(k, 0) - factor * value) % P
                if not column[k]:
                    del column[k]
        if column:
            pivots[row] = column
    return set(pivots)


def homology(faces):
    """The reduced homology, by the size of a face."""
    above = set()
    for size in reversed(range(len(faces))):
        # The boundary of a pivot of the map above depends on those of the other faces.
        own = pivot_rows(boundary(face) for face in faces[size] if face not in above)
        yield size, len(faces[size]) - len(own) - len(above)
        above = own


@pytest.mark.slow
def test_the_listed_table_of_the_short_cycles():
    faces, table, graphs = graphs_with_no_short_cycle(), Counter(), 0
    for graph in map(igraph.Graph.Atlas, GRAPHS_ON_SEVEN_VERTICES):
        copies = math.factorial(7) // int(graph.count_automorphisms())
        mask, degree = as_mask(graph.get_edgelist()), graph.ecount()
        for size, dimension in homology([[f for f in some if not f & ~mask] for some in faces]):
            table[degree - size, degree] += copies * dimension
        graphs += copies
    assert graphs == 2 ** len(EDGES)
    assert dict(+table) == HARD["short_cycles_of_k7"]
