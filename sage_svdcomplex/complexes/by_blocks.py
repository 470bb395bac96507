"""The ranks of a stored complex through the rank engine, with nothing large made dense."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.blocks import component_labels
from ..arithmetic.primes import modulo_random_primes
from ..ranks.engine import Engine, Request, check_consistent
from ..ranks.ledger import Ledger, Traits
from ..ranks.rule import Margin, Tolerance
from ..ranks.tasks import StoredBlocks
from ..runtime.errors import UndecidedRankError
from ..runtime.progress import Progress
from .matrix_complex import MatrixComplex, map_name


def ranks_by_blocks(
    C: MatrixComplex,
    ranks: str = "auto",
    tolerances: Sequence[Tolerance] = (),
    progress: Progress | None = None,
) -> tuple[list[int], list[Margin | None], str]:
    """The rank and margin of each map, and the status. Inexact maps must be sparse."""
    count, labels = component_labels(C.maps, [C.dimension(i) for i in C.degrees])
    stored = StoredBlocks(
        dict(enumerate(C.maps, 1)), dict(enumerate(labels)), count, dict(enumerate(tolerances, 1))
    )
    modulo = modulo_random_primes(stored.over, stored.height)
    ledger = Ledger(
        stored.dimensions,
        lambda k: stored if k is None else modulo(k),
        C.field,
        np.arange(count),
        traits=Traits(is_at_hand=True),
    )

    def describe(_: Ledger, k: int) -> str:
        return map_name(C.degrees[k])

    def still_open() -> list[Request]:
        ledger.tighten()
        check_consistent(ledger, describe)
        return [Request(ledger, k, b.open) for k, b in ledger.maps.items() if b.open.any()]

    engine = Engine(ranks, progress=progress or Progress())
    try:
        engine.begin(still_open())
        status = engine.finish(still_open, describe)
    except UndecidedRankError as error:
        error.degree = error.degree and C.degrees[error.degree]
        raise
    bounds = ledger.maps.values()
    status = "numerical" if engine.is_numerical(ledger) else status
    return [int(b.lower.sum()) for b in bounds], [b.margin for b in bounds], status
