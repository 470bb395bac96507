"""``svdcomplex betti``."""

from __future__ import annotations

import sys
from argparse import Namespace
from typing import Any

from m2bridge.session import Session

from ..runtime.errors import InputError
from .modules import input_files, reading_the_module


def run(arguments: Namespace) -> bool:
    if arguments.cancelled and not arguments.plot:
        raise InputError("--cancelled is for the picture that --plot draws")
    with reading_the_module(arguments) as (module, session):
        from .output import check_destinations

        check_destinations(arguments, input_files(arguments))
        _report(arguments, module(), session)
    return True


def _report(arguments: Namespace, module: Any, session: Session) -> None:
    from ..entry.tables import betti_table, nonminimal_betti_table
    from .cluster import executor_at
    from .output import deliver, document_of, drawing_doubt, printed_to

    limits = {"length_limit": arguments.length_limit, "degree_limit": arguments.degree_limit}
    if arguments.nonminimal:
        if arguments.row is not None or arguments.entry:
            raise InputError(
                "--nonminimal takes --length-limit and --degree-limit, not a row or an entry"
            )
        table = nonminimal_betti_table(module, session=session, engine=arguments.engine, **limits)
    else:
        names = "method", "engine", "ranks", "rtol", "certify", "row", "entry", "checkpoint"
        with executor_at(arguments.scheduler) as executor, drawing_doubt(arguments):
            table = betti_table(
                module,
                executor=executor,
                memory_limit=arguments.memory_limit and 1e9 * arguments.memory_limit,
                progress=sys.stderr.isatty(),
                session=session,
                **limits,
                **{name: getattr(arguments, name) for name in names},
            )
    deliver(arguments, table, lambda: table, table.__repr__, lambda: document_of(table))
    if arguments.explain:
        print(
            table.evidence, file=printed_to(arguments) if arguments.format == "text" else sys.stderr
        )
    if arguments.format == "text":
        margin = f", margin {table.margin:.2g}" if table.margin else ""
        assumed = f"; assumed error: {table.assumed_error}" if table.assumed_error else ""
        print(f"{table.status}, by the {table.method} route{margin}{assumed}", file=sys.stderr)
        if arguments.points or arguments.samples:
            print(f"the file was read as {getattr(module, 'points', module)}", file=sys.stderr)
