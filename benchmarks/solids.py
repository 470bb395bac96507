"""Meshes of tetrahedra, with the complex and the inner product of Whitney's forms."""

import itertools

import numpy as np
from scipy import sparse

from sage_svdcomplex import MatrixComplex


def drilled_cube(side, tunnels=((1, 1),)):
    """The corners of the tetrahedra of a cube, less some columns of cells and one cell inside."""
    cells = [
        cell
        for cell in itertools.product(range(side), repeat=3)
        if cell[:2] not in tunnels and cell != (side - 2,) * 3
    ]
    # Each order of the three axes is a path through a cell, and its corners span a tetrahedron.
    orders = np.array(list(itertools.permutations(range(3))))
    paths = np.pad(np.eye(3, dtype=int)[orders].cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
    return (np.array(cells)[:, None, None] + paths).reshape(-1, 4, 3)


def whitney_complex(corners):
    """The cochain complex of a mesh, and the L2 inner product of its 1-forms."""
    side = corners.max() + 1
    tetrahedra = corners @ side ** np.arange(3)[::-1]
    maps, simplices = {}, tetrahedra
    for k in 2, 1, 0:
        faces = np.stack([np.delete(simplices, j, axis=1) for j in range(k + 2)], axis=1)
        distinct, columns = np.unique(faces.reshape(-1, k + 1), axis=0, return_inverse=True)
        rows, places = np.divmod(np.arange(columns.size), k + 2)
        maps[k] = sparse.csr_matrix(((-1.0) ** places, (rows, columns.ravel())))
        simplices = distinct

    tails, heads = np.array(list(itertools.combinations(range(4), 2))).T
    codes = tetrahedra[:, tails] * side**3 + tetrahedra[:, heads]
    edges = np.searchsorted(np.unique(codes), codes)
    barycentric = np.linalg.inv(np.pad(corners / side, [(0, 0), (0, 0), (0, 1)], constant_values=1))
    gradients = barycentric[:, :3].transpose(0, 2, 1)
    # The form of an edge is the sum over the corners c of lambda_c times forms[edge, c].
    forms = np.zeros((len(corners), 6, 4, 3))
    forms[:, range(6), tails] = gradients[:, heads]
    forms[:, range(6), heads] = -gradients[:, tails]
    integrals = (1 + np.eye(4)) / (120 * side**3)
    local = np.einsum("tecx,cd,tfdx->tef", forms, integrals, forms, optimize=True)
    places = np.repeat(edges, 6, axis=1).ravel(), np.tile(edges, 6).ravel()
    return MatrixComplex(maps, step=1), sparse.csr_matrix((local.ravel(), places))
