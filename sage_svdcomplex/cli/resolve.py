"""``svdcomplex resolve``."""

from __future__ import annotations

import sys
from argparse import Namespace

from .modules import input_files, reading_the_module


def run(arguments: Namespace) -> bool:
    with reading_the_module(arguments) as (module, session):
        from ..entry.resolutions import minimal_resolution
        from ..interop.files import storage
        from .output import check_destinations, printed_to

        check_destinations(arguments, input_files(arguments))
        F = minimal_resolution(
            module(),
            arguments.length_limit,
            arguments.rtol,
            row_limit=arguments.row_limit,
            memory_limit=arguments.memory_limit and 1e9 * arguments.memory_limit,
            progress=sys.stderr.isatty(),
            session=session,
            engine=arguments.engine,
        )
    print(F.betti, file=printed_to(arguments), flush=True)
    if arguments.explain:
        print(F.evidence, file=printed_to(arguments), flush=True)
    storage.save(F, arguments.output, arguments.force)
    print(
        f"{F.status}; {sum(map(len, F._complex.maps))} terms written to {arguments.output}",
        file=sys.stderr,
    )
    return True
