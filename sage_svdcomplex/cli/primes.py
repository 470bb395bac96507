"""``svdcomplex primes``."""

from __future__ import annotations

import json
import sys
from argparse import Namespace

from .cluster import executor_at
from .modules import input_files, reading_the_module


def run(arguments: Namespace) -> bool:
    with reading_the_module(arguments, takes_integers=True) as (module, session):
        from ..exceptional.search import exceptional_primes
        from ..interop.files import storage
        from .output import check_destinations, printed_to

        check_destinations(arguments, input_files(arguments))
        names = "length_limit", "degree_limit", "row", "entry", "checkpoint"
        with executor_at(arguments.scheduler) as executor:
            found = exceptional_primes(
                module(),
                executor=executor,
                memory_limit=arguments.memory_limit and 1e9 * arguments.memory_limit,
                progress=sys.stderr.isatty(),
                session=session,
                **{name: getattr(arguments, name) for name in names},
            )
    stream = printed_to(arguments)
    print(json.dumps(storage.encode(found)) if arguments.json else found, file=stream, flush=True)
    if arguments.output:
        storage.save(found, arguments.output, arguments.force)
    if arguments.explain:
        print(found.evidence, file=sys.stderr if arguments.json else stream)
    elif not arguments.json:
        print(found.status, file=sys.stderr)
    return True
