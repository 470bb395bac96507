"""What Python computes for ``svdCohomology``, ``svdExt`` and ``svdTor``."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from m2bridge.literals import literal

from ...derived.result import DerivedTable
from ...entry.derived import cohomology_table, ext_table, tor_table
from ...runtime.options import choice
from .dialect import DIALECT
from .printed import Printed, module_in
from .source import expression


def _call(
    function: Callable[..., DerivedTable],
    program: str | Printed,
    first: int,
    last: int,
    ranks: str,
    **options: Any,
) -> str:
    """The table, its status and its evidence. A hash table cannot show its ring or its twists."""
    modules = [program, options.pop("second")] if "second" in options else [program]
    read = [module and module_in(module) for module in modules]
    certify = choice(ranks, "ranks", ["auto", "exact"]) == "exact"
    table = function(*read, range(first, last + 1), certify=certify, **options)
    lines = DIALECT.translate(str(table.evidence)).splitlines()
    lines.insert(-1, f"Computed: {'; '.join(table._notes())}")
    evidence = "\n".join(lines)
    return f"({expression(table)}, {literal(table.status)}, {literal(evidence)})"


CALLS: dict[str, Callable[..., str]] = {
    "cohomology": functools.partial(_call, cohomology_table),
    "ext": functools.partial(_call, ext_table),
    "tor": functools.partial(_call, tor_table),
}
