"""``svdcomplex cohomology``, ``svdcomplex ext`` and ``svdcomplex tor``."""

from __future__ import annotations

import sys
from argparse import Namespace

from .cluster import executor_at
from .modules import input_files, reading_the_module


def run(arguments: Namespace) -> bool:
    is_cohomology = arguments.command == "cohomology"
    part = "quotient" if is_cohomology else "first"
    with reading_the_module(arguments, part=part) as (module, session):
        from ..entry.derived import cohomology_table, ext_table, tor_table
        from ..interop.files import storage
        from .output import check_destinations, deliver, printed_to

        check_destinations(arguments, input_files(arguments))
        first, last = arguments.twists
        twists = range(first, last + 1)
        with executor_at(arguments.scheduler) as executor:
            options = {
                "certify": arguments.certify,
                "executor": executor,
                "checkpoint": arguments.checkpoint,
                "memory_limit": arguments.memory_limit and 1e9 * arguments.memory_limit,
                "progress": sys.stderr.isatty(),
                "session": session,
            }
            if is_cohomology:
                table = cohomology_table(module(), twists, arguments.local, **options)
            else:
                function = ext_table if arguments.command == "ext" else tor_table
                table = function(module(), None, twists, arguments.length_limit, **options)
    deliver(arguments, table, lambda: table, table.__repr__, lambda: storage.encode(table))
    is_text = arguments.format == "text"
    if arguments.explain:
        print(table.evidence, file=printed_to(arguments) if is_text else sys.stderr)
    elif is_text:
        print(table.status, file=sys.stderr)
    return True
