"""Macaulay2's own nonminimal resolution, and the constant strands that are extracted from it."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from m2bridge.errors import Macaulay2NotFoundError
from m2bridge.handle import Handle, other_sessions, prime_bound
from m2bridge.sources import cokernel

from ..algebra.polynomials import Polynomials
from ..arithmetic.sparse import SparseMatrix
from .backend import Macaulay2Algebra
from .replies import parse_matrix, parse_multidegrees


@dataclass(frozen=True)
class Resolver:
    """Asks for the first maps of a resolution, or all of them if ``levels`` is None.

    They come from Macaulay2's *engine*, which takes only prime fields, or else from Schreyer's
    algorithm in its interpreter. The prime 0 stands for the module's own field.
    """

    backend: Macaulay2Algebra
    levels: int | None
    uses_engine: bool

    def sizes(self) -> dict[tuple[int, int], int]:
        """The ranks, by (i, degree). They cost only the Groebner basis."""
        frame = self.backend.ask("frame", self.levels, self.uses_engine)
        return {(i, d): count for i, d, count in sorted(frame)}

    def constants(
        self, prime: int, grading: Sequence[Any], tops: Mapping[int, int], one_thread: bool
    ) -> tuple[list[np.ndarray], dict[int, SparseMatrix]]:
        """The multidegrees of each free module, the degree first; and the constants of the maps.

        ``grading`` has the multidegrees of the variables and of the generators. Map i is given
        through the degree ``tops[i]``.
        """
        request = prime, grading, self.levels, list(tops.items()), self.uses_engine, one_thread
        reply = self.backend.ask("strands", *request)
        terms = [parse_multidegrees(text, reply["grading"]) for text in reply["multidegrees"]]
        parts = {i: [[np.zeros(0, dtype=np.int64)] * 3] for i in tops if i < len(terms)}
        for i, d, text in reply["blocks"]:
            rows, columns = (np.flatnonzero(terms[j][:, 0] == d) for j in (i - 1, i))
            A = parse_matrix(text, (len(rows), len(columns)))
            parts[i].append([rows[A.rows], columns[A.columns], A.values])
        return terms, {
            i: SparseMatrix(
                (len(terms[i - 1]), len(terms[i])), *map(np.concatenate, zip(*blocks, strict=True))
            )
            for i, blocks in parts.items()
        }

    def differential(self, prime: int, i: int, rows: int) -> Polynomials:
        """Map i over the polynomial ring, in the bases of ``constants``."""
        reply = self.backend.ask("differential", prime, i, self.uses_engine)
        return self.backend.parse_matrix(reply, rows)


def with_best_engine(backend: Macaulay2Algebra) -> Macaulay2Algebra:
    """The module, or a copy in another Macaulay2 if its own would need many small primes."""
    facts, bound = backend.facts(), prime_bound(backend.session)
    p = int(facts["characteristic"])
    if bound >= 1 << 62 or 0 < p < bound or facts["modulus"]:
        return backend
    for session in other_sessions(backend.session):
        with contextlib.suppress(Macaulay2NotFoundError):
            if prime_bound(session) > bound:
                # The engine is told its multidegrees, so the copy needs the degree alone.
                copy = cokernel(backend.handle.columns(), facts["weights"], facts["degrees"], p)
                return Macaulay2Algebra(Handle(copy, session))
    return backend
