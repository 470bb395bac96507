"""Macaulay2's own nonminimal resolution, and the constant strands that are extracted from it."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from m2bridge.backend import Backend
from m2bridge.errors import Macaulay2NotFoundError
from m2bridge.session import Session
from m2bridge.sources import cokernel

from ..algebra.polynomials import Polynomials
from ..arithmetic.sparse import SparseMatrix, parse_matrix, parse_multidegrees


@dataclass(frozen=True, eq=False)
class Strand:
    """The part of degree ``degree`` of the resolution tensored with the field.

    ``maps[i]`` goes from term i to term i - 1. ``multidegrees[i]`` has a row for each basis
    vector of term i, in the finest grading of the module; the maps preserve it. The field of the
    entries is given as for ``cokernel``. Whatever takes a complex takes a strand.

    In the positions ``cut_at`` a limit has left out a map, and the homology is not known.
    """

    degree: int
    maps: dict[int, SparseMatrix]
    multidegrees: dict[int, np.ndarray]
    characteristic: int = 0
    modulus: tuple[int, ...] = ()
    cut_at: frozenset[int] = frozenset()

    @property
    def dimensions(self) -> dict[int, int]:
        return {i: len(rows) for i, rows in self.multidegrees.items()}

    def matrix(self, i: int, places: np.ndarray, values: Any) -> SparseMatrix:
        """A matrix with the shape of map i, and these values at the places (row, column)."""
        shape = len(self.multidegrees[i - 1]), len(self.multidegrees[i])
        return SparseMatrix(shape, places[:, 0], places[:, 1], values)


@dataclass(frozen=True)
class Resolver:
    """Asks for the first maps of a resolution, or all of them if ``levels`` is None.

    They come from Macaulay2's *engine*, which takes only prime fields, or else from Schreyer's
    algorithm in its interpreter. The prime 0 stands for the module's own field.
    """

    backend: Backend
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


def prime_bound(session: Session) -> int:
    """The engine takes the primes below this; 0 if there is no engine."""
    return int(session._call("prime bound"))


def with_best_engine(backend: Backend) -> Backend:
    """The module, or a copy in another Macaulay2 if its own would need many small primes."""
    facts, bound = backend.facts(), prime_bound(backend.session)
    p = int(facts["characteristic"])
    if bound >= 1 << 62 or 0 < p < bound or facts["modulus"]:
        return backend
    for session in backend.session._alternatives():
        with contextlib.suppress(Macaulay2NotFoundError):
            if prime_bound(session) > bound:
                # The engine is told its multidegrees, so the copy needs the degree alone.
                copy = cokernel(backend.columns(), facts["weights"], facts["degrees"], p)
                return Backend(copy, session)
    return backend
