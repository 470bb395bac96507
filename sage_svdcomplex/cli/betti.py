"""``svdcomplex betti``."""

from __future__ import annotations

import contextlib
import gc
import importlib
import logging
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from m2bridge import families
from m2bridge.errors import InputError
from m2bridge.module import GradedModule
from m2bridge.session import Session
from m2bridge.sources import Source, graded_by, program, written_out


def run(arguments: Namespace) -> bool:
    # Importing SciPy takes about as long as starting Macaulay2, so the two overlap.
    importing = threading.Thread(target=_import_the_rest)
    with contextlib.closing(Session(timeout=arguments.timeout)) as session:
        source = _source(arguments)
        importing.start()
        try:
            module: Any = source and graded_by(source, arguments.degrees)
            if module and not written_out(module):
                module = GradedModule(module, session)
        finally:
            importing.join()
        _report(arguments, module, session)
    return True


def _import_the_rest() -> None:
    """What an import makes lasts to the end, so looking for garbage in it only takes time."""
    name = f"{__package__}.output"
    if name not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(name)
            gc.freeze()
        finally:
            gc.enable()


def _report(arguments: Namespace, module: Any, session: Session) -> None:
    from ..interop.files import storage
    from ..syzygies.betti import betti_table, nonminimal_betti_table
    from .output import check_destinations, deliver, drawing_doubt

    check_destinations(arguments, [arguments.file, arguments.facets, _points_file(arguments)])
    data = None if module else _points(arguments)
    module = module or data
    limits = {"length_limit": arguments.length_limit, "degree_limit": arguments.degree_limit}
    if arguments.nonminimal:
        if arguments.row is not None or arguments.entry:
            raise InputError(
                "--nonminimal takes --length-limit and --degree-limit, not a row or an entry"
            )
        table = nonminimal_betti_table(module, session=session, engine=arguments.engine, **limits)
    else:
        names = "method", "engine", "ranks", "rtol", "certify", "row", "entry", "checkpoint"
        with _executor(arguments.scheduler) as executor, drawing_doubt(arguments):
            table = betti_table(
                module,
                executor=executor,
                memory_limit=arguments.memory_limit and 1e9 * arguments.memory_limit,
                progress=sys.stderr.isatty(),
                session=session,
                **limits,
                **{name: getattr(arguments, name) for name in names},
            )
    deliver(arguments, table, lambda: table, table.__repr__, lambda: storage.encode(table))
    if arguments.explain:
        print(table.evidence, file=sys.stdout if arguments.format == "text" else sys.stderr)
    if arguments.format == "text":
        margin = f", margin {table.margin:.2g}" if table.margin else ""
        assumed = f"; assumed error: {table.assumed_error}" if table.assumed_error else ""
        print(f"{table.status}, by the {table.method} route{margin}{assumed}", file=sys.stderr)
        if data:
            print(f"the file was read as {getattr(data, 'points', data)}", file=sys.stderr)


def _points_file(arguments: Namespace) -> Any:
    return arguments.points or arguments.samples


def _points(arguments: Namespace) -> Any:
    from ..interop.files.readers import Reader
    from ..syzygies.routes.inexact.data import points, samples

    reader = Reader(arguments.header, arguments.decimal)
    data = reader.points(_points_file(arguments), arguments.affine)
    return points(data) if arguments.points else samples(data)


def _source(arguments: Namespace) -> Source | None:
    field = {"characteristic": arguments.characteristic}
    if arguments.characteristic and (arguments.file or _points_file(arguments)):
        raise InputError("--characteristic is for the built-in families")
    if arguments.degrees and _points_file(arguments):
        raise InputError("--degrees is for a .m2 file or a built-in family")
    if arguments.affine is not None and not _points_file(arguments):
        raise InputError("--affine is for --points and --samples")
    if arguments.cancelled and not arguments.plot:
        raise InputError("--cancelled is for the picture that --plot draws")
    if arguments.name and not arguments.file:
        raise InputError("--name picks a variable of a .m2 file")
    if arguments.file:
        return program(arguments.file, arguments.name)
    if arguments.k3:
        if len(arguments.k3) not in (2, 4):
            raise InputError("expected --k3 A B, or --k3 A B E1 E2")
        a, b, *e = (int(x) if x.denominator == 1 else x for x in arguments.k3)
        return families.k3_surface(a, b, e or (2, -1), **field)
    if arguments.gorenstein:
        if len(arguments.gorenstein) > 3:
            raise InputError("expected --gorenstein SUMMANDS [VARIABLES [DEGREE]]")
        return families.gorenstein(*arguments.gorenstein, seed=arguments.seed, **field)
    if arguments.veronese:
        return families.veronese(*arguments.veronese, **field)
    if arguments.facets:
        from ..interop.files.readers import Reader

        return families.stanley_reisner(Reader(arguments.header).facets(arguments.facets), **field)
    if arguments.stanley_reisner:
        facets = [facet.replace(",", " ").split() for facet in arguments.stanley_reisner]
        return families.stanley_reisner(facets, **field)
    return None


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    from ..runtime.optional import require

    try:
        client = require("distributed").Client(address, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is not the address of a scheduler: {error}") from None
    logging.getLogger("distributed.client").disabled = True  # its tracebacks would bury our error
    with client:
        yield client.get_executor(pure=False)
