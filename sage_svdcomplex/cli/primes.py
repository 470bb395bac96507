"""``svdcomplex primes``, and what ``svdcomplex values`` shares with it."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from m2bridge.session import Session

from .cluster import executor_at
from .modules import input_files, reading_the_module

if TYPE_CHECKING:
    from ..exceptional.result import ExceptionalPrimes, ExceptionalValues


def run(arguments: Namespace) -> bool:
    with reading_the_module(arguments, takes_integers=True) as (module, session):
        from ..exceptional.primes import exceptional_primes

        return report(exceptional_primes, module, session, arguments)


def report(
    find: Callable[..., ExceptionalPrimes | ExceptionalValues],
    module: Callable[[], object],
    session: Session,
    arguments: Namespace,
) -> bool:
    """Find where the table of a module changes, and print and save the list."""
    from ..interop.files import storage
    from .output import check_destinations, printed_to

    check_destinations(arguments, input_files(arguments))
    names = "length_limit", "degree_limit", "row", "entry", "checkpoint"
    with executor_at(arguments.scheduler) as executor:
        found = find(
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
