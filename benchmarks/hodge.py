"""Hodge theory on a surface and in a solid, beside a few lines of SciPy.

On the torus the peer is eigsh with a shift. It is told that there are two harmonic cycles, and its
time leaves out forming the Laplacian. Residuals are computed here, in the same way for both.

The solid is a cube with a tunnel and a cavity, with the inner product of Whitney's 1-forms. The
peer is told that there is one harmonic form; it takes conjugate gradients on the edges, and one
factorisation on the vertices. Each time is the least of three calls in one process. Ours always
includes finding the homology.
"""

from __future__ import annotations

import sys
import time

import numpy as np
from complexes import torus
from measuring import heading, measure, row
from scipy import sparse
from scipy.sparse.linalg import cg, eigsh, splu
from solids import drilled_cube, whitney_complex

from sage_svdcomplex import harmonic_basis, hodge_decomposition, simplicial_complex


def single(side: int, is_weighted: bool, is_ours: bool) -> None:
    C = simplicial_complex(torus(side))
    A, B = (C.rounded().differential(i) for i in (1, 2))
    random = np.random.default_rng(0)
    weights = {i: 10 ** random.uniform(-1, 1, n) for i, n in C.dimensions.items()}
    w = weights[1] if is_weighted else np.ones(C.dimension(1))
    if is_ours:
        start = time.perf_counter()
        H = harmonic_basis(C, 1, weights if is_weighted else None)
    else:
        down, up = A @ sparse.diags(w**-0.5), sparse.diags(w**0.5) @ B
        laplacian = (down.T @ down + up @ up.T).tocsc()
        start = time.perf_counter()
        H = eigsh(laplacian, 2, sigma=-1e-6)[1] / w[:, None] ** 0.5
    seconds = time.perf_counter() - start
    MH = w[:, None] * H
    residual = max(map(np.linalg.norm, [A @ H, B.T @ MH, H.T @ MH - np.eye(2)]))
    print(seconds, residual)


def solid(side: int, is_ours: bool) -> None:
    C, M = whitney_complex(drilled_cube(side))
    gradient, curl = C.differential(0), C.differential(1)
    form = np.random.default_rng(0).normal(size=M.shape[0])

    def by_scipy() -> np.ndarray:
        laplacian = curl.T @ curl + gradient @ gradient.T
        closed = form - cg(laplacian.tocsr(), laplacian @ form, rtol=1e-13)[0]
        pinned = gradient[:, 1:]
        stiffness = (pinned.T @ M @ pinned).tocsc()
        factors = splu(stiffness, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        cycle = closed - pinned @ factors.solve(pinned.T @ (M @ closed))
        return cycle * (cycle @ (M @ form)) / (cycle @ (M @ cycle))

    times = []
    for _ in range(3):
        start = time.perf_counter()
        harmonic = hodge_decomposition(C, 1, form, {1: M}).harmonic if is_ours else by_scipy()
        times.append(time.perf_counter() - start)
    print(len(form), min(times), np.linalg.norm(harmonic))


def solids() -> None:
    columns = [f"{who}, {what}" for who in ("Ours", "Peer") for what in ("s", "GB")]
    heading("The harmonic part of a 1-form in a solid", "Edges", *columns, "Ours over the peer's")
    for side in 10, 22:
        cells, lengths = [], []
        for who in "ours", "peer":
            run = measure([sys.executable, __file__, "solid", str(side), who])
            edges, seconds, length = map(float, run.output.split())
            cells += [seconds, run.gigabytes]
            lengths.append(length)
        assert np.isclose(*lengths, rtol=1e-6)
        row(int(edges), *cells, cells[0] / cells[2])


def main(sides: list[int]) -> None:
    columns = [f"{who}, {what}" for who in ("Ours", "Peer") for what in ("s", "GB", "residual")]
    heading("Harmonic cycles of a torus", "Faces", "Weights", *columns, "Times faster")
    for side in sides:
        for weights in "none", "0.1 to 10":
            cells = []
            for who in "ours", "peer":
                run = measure([sys.executable, __file__, str(side), weights, who])
                seconds, residual = map(float, run.output.split())
                cells += [seconds, run.gigabytes, f"{residual:.0e}"]
            row(6 * side**2, weights, *cells, cells[3] / cells[0])


if __name__ == "__main__":
    if sys.argv[1:2] == ["solid"]:
        solid(int(sys.argv[2]), sys.argv[3] == "ours")
    elif len(sys.argv) == 4:
        single(int(sys.argv[1]), sys.argv[2] != "none", sys.argv[3] == "ours")
    else:
        main(list(map(int, sys.argv[1:])) or [63, 200])
        solids()
