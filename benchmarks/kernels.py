"""The rate of each compiled kernel on one core beside the machine's limit, and ranks beside peers.

LinBox is reached through Sage's matrices, if passagemath-linbox is installed.
"""

from __future__ import annotations

import os
from unittest import mock

import estimates as measured
from estimates import RANDOM, P, middle_of_k3, ranks_of, timed
from measuring import heading, row

from sage_svdcomplex import kernels
from sage_svdcomplex.arithmetic.blocks import components
from sage_svdcomplex.linalg import ExactMatrix, Field
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.runtime.cores import limit_blas
from sage_svdcomplex.runtime.optional import MissingExtraError, require

# A unit of rank takes two products with each entry. Each row takes two Gram matrices without a
# quarter, two products with a square, and half of each of those for the test.
PRODUCTS = {
    "dense elimination": (measured.dense_product, 1),
    "Krylov, tiles": (measured.krylov_tile_entry, 2),
    "Krylov, sparse entries": (measured.krylov_entry, 2),
    "Krylov, the recurrence": (measured.krylov_row, 16 * (2 * 0.75 + 2 + 1)),
    "sparse elimination": (measured.sparse_entry, 1),
}


def rates() -> None:
    A = RANDOM.standard_normal((2000, 2000))
    limit = 2000**3 / timed(lambda: A @ A) / 1e9
    sets = kernels.INSTRUCTIONS[: kernels.INSTRUCTIONS.index(kernels.instructions()) + 1][::-1]
    title = f"Billions of multiply-adds a second; a BLAS product of doubles does {limit:.3g}"
    heading(title, "Kernel", *sets)
    for name, (seconds, count) in PRODUCTS.items():
        found = []
        for instructions in sets:
            # With no price for the work beside the products, a rate has all of the time.
            gross = mock.patch.multiple(estimates, DENSE_ENTRY=0, KRYLOV_ROW=0, KRYLOV_ENTRY=0)
            with mock.patch.dict(os.environ, {kernels.VARIABLE: instructions}), gross:
                kernels.instructions()
                found.append(count / seconds() / 1e9)
        row(name, *found)


def by_linbox(A: ExactMatrix, is_sparse: bool) -> tuple[float | str, int | None]:
    try:
        field = require("sage.rings.finite_rings.finite_field_constructor").GF(
            A.field.characteristic
        )
        entries = (
            {(i, j): x for i, j, x in A.triples()} if is_sparse else A.toarray().ravel().tolist()
        )
        matrix = require("sage.matrix.constructor").matrix(
            field, *A.shape, entries, sparse=is_sparse
        )
    except MissingExtraError:
        return "not installed", None
    if "modn" not in type(matrix).__module__:
        return "not installed", None
    return timed(matrix.rank, 1), matrix.rank()


def ranks() -> None:
    heading("The rank of one block, in seconds", "Block", "Ours", "FLINT, dense", "LinBox")
    whole = middle_of_k3(8, 32003)[0]().to_scipy()
    largest = max((part for _, _, part in components(whole)), key=lambda part: part.nnz).tocoo()
    blocks = {
        "dense, side 3000": ExactMatrix.from_dense(RANDOM.integers(0, P, (3000, 3000)), Field(P)),
        f"genus 17, side {largest.shape[0]}": ExactMatrix(
            largest.shape, largest.row, largest.col, largest.data, Field(32003)
        ),
    }
    for name, A in blocks.items():
        copy, found = A.to_flint(), []
        flint_seconds = timed(lambda copy=copy, found=found: found.append(copy.rank()), 1)
        linbox_seconds, rank = by_linbox(A, "genus" in name)
        if {ranks_of(A).ranks[0], rank or found[0]} != {found[0]}:
            raise SystemExit(f"the ranks of {name} differ")
        row(name, timed(lambda A=A: ranks_of(A)), flint_seconds, linbox_seconds)


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    limit_blas(1)
    rates()
    ranks()
