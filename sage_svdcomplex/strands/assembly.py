"""Strands, as every route hands them over: blocks with their sizes, and no matrix yet.

A *block* is the part of a complex in one multidegree. A *ledger* has bounds on the ranks of the
blocks of one degree; or, if there are very many degrees, of a *bundle* of neighbouring ones.
"""

from __future__ import annotations

import enum
import functools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..algebra.window import Cell, MultiCell
from ..arithmetic.blocks import members, pieces, unique_rows
from ..arithmetic.fields import QQ, Field
from ..arithmetic.sparse import SparseMatrix
from ..ranks.engine import Request
from ..ranks.ledger import Ledger, Traits
from ..ranks.tasks import Blocks, Solver
from ..runtime.effort import Allowance, Unable
from .facts import Fact, Supposition
from .strand import Strand

_BUNDLES = 24

Source = Callable[[int, int | None], Blocks | Solver | Unable]
"""The matrices of a ledger, by its name and the number of a prime: see ``Ledger``."""


class Origin(enum.Enum):
    """The complexes from which strands can be had over QQ."""

    RESOLUTION = enum.auto()
    KOSZUL_COMPLEX = enum.auto()


class Term(NamedTuple):
    """The basis of one term of a complex. Vectors with equal ``labels`` lie in one block.

    ``labels`` has a row of integers for each vector, with the degree first. ``keys`` has a hash of
    each row, which names its block in a checkpoint.
    """

    labels: np.ndarray
    keys: np.ndarray

    @property
    def degrees(self) -> np.ndarray:
        return self.labels[:, 0]


@dataclass(frozen=True, eq=False)
class Part:
    """The blocks of one ledger, each with its key, its label and its dimension in each term.

    If the bases are listed, ``elements[i]`` says which vectors of term i are here, and
    ``blocks[i]`` in which block each lies. A block stands for so many ``multiplicities``.
    """

    keys: np.ndarray
    labels: np.ndarray
    dimensions: dict[int, np.ndarray]
    elements: dict[int, np.ndarray] = field(default_factory=dict)
    blocks: dict[int, np.ndarray] = field(default_factory=dict)
    multiplicities: np.ndarray | int = 1

    @property
    def degrees(self) -> np.ndarray:
        return self.labels[:, 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Strands:
    """Complexes whose homology at the ``valid`` cells gives Betti numbers.

    That holds under the conditions in ``supposes``. The table is proved only if each of them has
    its fact: one of the ``facts`` that the route has established itself, or one from a proof.

    ``sizes`` has the dimensions of their terms. All nonzero Betti numbers lie in ``support``,
    as far as the ledgers reach. ``step`` is the least degree of a variable.
    ``fingerprint`` gives a digest of all that determines the blocks. ``multidegrees`` takes labels
    of blocks to multidegrees in the ring's own grading, or is None if that is the plain one.
    """

    supposes: frozenset[Supposition]
    facts: tuple[Fact, ...] = ()
    parts: dict[int, Part]
    source: Source
    field: Field | None
    traits: Traits
    sizes: dict[Cell, int]
    valid: set[Cell]
    support: set[Cell]
    step: int
    fingerprint: Callable[[], str]
    multidegrees: Callable[[np.ndarray], np.ndarray] | None = None
    codimension: int | None = None
    """Given only for the whole Koszul complex of a module of finite length."""
    check_size: Callable[[Request], None] = lambda request: None
    known: Mapping[MultiCell, int] | None = None
    """The Betti numbers, if they need no rank."""
    source_over_qq: Callable[[int, Allowance], Blocks | Unable] | None = None
    """The matrices of a ledger over QQ, if ``source`` has only their reductions at hand."""
    origin_over_qq: Origin | None = None
    """The complex that these strands can give over QQ. A proof does not try the same one twice."""

    @classmethod
    def of_minimal(
        cls,
        known: Mapping[MultiCell, int],
        cell: Callable[[MultiCell], Cell],
        supposes: Iterable[Supposition],
        facts: Iterable[Fact],
    ) -> Strands:
        """The strands of a minimal resolution, which have no map: its ranks are the table."""
        sizes = Counter[Cell]()
        for place, count in known.items():
            sizes[cell(place)] += count
        return cls(
            supposes=frozenset(supposes),
            facts=tuple(facts),
            parts={},
            source=lambda *_: Unable("a minimal resolution has no constants"),
            field=None,
            traits=Traits(),
            sizes=sizes,
            valid=set(),
            support=set(),
            step=1,
            fingerprint=lambda: "",
            known=known,
        )

    @functools.cached_property
    def ledgers(self) -> dict[int, Ledger]:
        """The ledgers, by the least degree of each."""
        return {
            name: Ledger(
                part.dimensions,
                functools.partial(self.source, name),
                self.field,
                part.keys,
                name,
                self.traits,
            )
            for name, part in self.parts.items()
        }

    @property
    def is_over_qq(self) -> bool:
        return self.field == QQ

    @property
    def is_bundled(self) -> bool:
        return any((part.degrees != name).any() for name, part in self.parts.items())


def split(terms: Sequence[Term], top: Callable[[int], int], many: float) -> dict[int, Part]:
    """Term i through degree ``top(i)``, by ledger. Over ``many`` degrees are bundled."""
    within = [np.flatnonzero(term.degrees <= top(i)) for i, term in enumerate(terms)]
    degrees = [term.degrees[some] for term, some in zip(terms, within, strict=True)]
    ordered = np.sort(np.concatenate(degrees).astype(np.int64))
    distinct = ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]
    names = distinct[:: len(distinct) // _BUNDLES + 1] if len(distinct) > many else distinct
    elements: list[dict[int, np.ndarray]] = [{} for _ in names]
    for i, some in enumerate(within):
        for k, own in enumerate(members(ledger_numbers(names, degrees[i]), len(names))):
            if len(own):
                elements[k][i] = some[own]
    return {d: _part(terms, found) for d, found in zip(names.tolist(), elements, strict=True)}


def ledger_numbers(names: Sequence[int] | np.ndarray, degrees: np.ndarray) -> np.ndarray:
    return np.searchsorted(names, degrees, side="right") - 1


def _part(terms: Sequence[Term], found: dict[int, np.ndarray]) -> Part:
    elements = {i: found.get(i, np.zeros(0, dtype=int)) for i in range(min(found), max(found) + 1)}
    keys = np.concatenate([terms[i].keys[some] for i, some in elements.items()])
    labels = np.concatenate([terms[i].labels.take(some, 0) for i, some in elements.items()])
    which = unique_rows(keys[:, None])[1]
    examples = np.zeros(which.max() + 1, dtype=int)
    examples[which] = np.arange(len(which))
    if (labels.take(examples[which], 0) != labels).any():  # two labels have one key
        which = unique_rows(labels)[1]
        examples = np.unique(which, return_index=True)[1]
    blocks = dict(zip(elements, pieces(which, map(len, elements.values())), strict=True))
    dimensions = {i: np.bincount(own, minlength=len(examples)) for i, own in blocks.items()}
    return Part(keys[examples], labels.take(examples, 0), dimensions, elements, blocks)


def maps_by_part(
    parts: Mapping[int, Part], terms: Sequence[Term], constants: Mapping[int, SparseMatrix]
) -> dict[int, dict[int, SparseMatrix]]:
    """The constants of each map, shared out among the parts. A map that is missing is zero."""
    maps: dict[int, dict[int, SparseMatrix]] = {name: {} for name in parts}
    none = np.zeros(0, dtype=np.int64)
    for i in range(1, len(terms)):
        A = constants.get(i, SparseMatrix((0, 0), none, none, none))
        rows = np.full(len(terms[i - 1].keys), -1)
        columns = np.full(len(terms[i].keys), -1)
        groups = members(ledger_numbers(list(parts), terms[i].degrees)[A.columns], len(parts))
        for (name, part), own in zip(parts.items(), groups, strict=True):
            if {i - 1, i} <= part.elements.keys():
                shape = len(part.elements[i - 1]), len(part.elements[i])
                rows[part.elements[i - 1]], columns[part.elements[i]] = map(np.arange, shape)
                entries = rows[A.rows[own]], columns[A.columns[own]], A.values[own]
                maps[name][i] = SparseMatrix(shape, *entries)
    return maps


def listed_strands(
    terms: Sequence[Term],
    constants: Mapping[int, SparseMatrix],
    top: Callable[[int], int],
    over: Field,
) -> dict[int, Strand]:
    """The strands as matrices, by degree. The labels after the degree are their multidegrees."""
    parts = split(terms, top, np.inf)
    return {
        d: Strand(
            d,
            {i: A for i, A in maps.items() if 0 not in A.shape},
            {i: terms[i].labels[some, 1:] for i, some in parts[d].elements.items() if len(some)},
            over.characteristic,
            over.modulus,
        )
        for d, maps in maps_by_part(parts, terms, constants).items()
    }
