"""The module that the arguments of a command describe."""

from __future__ import annotations

import contextlib
import gc
import importlib
import importlib.util
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from m2bridge import families
from m2bridge.graded import GradedModule
from m2bridge.handle import Handle
from m2bridge.session import Session
from m2bridge.sources import Source, graded_by, part_of, program
from m2bridge.written import is_program

from ..runtime import memory
from ..runtime.errors import InputError
from .reading import reading_options

_NEEDED = {
    "betti": "entry.tables",
    "resolve": "entry.resolutions",
    "primes": "exceptional.primes",
    "values": "exceptional.values",
    **dict.fromkeys(["cohomology", "ext", "tor"], "entry.derived"),
}
"""The module that computes for each command."""


@contextlib.contextmanager
def reading_the_module(
    arguments: Namespace, takes_integers: bool = False, builds: bool = True, part: str | None = None
) -> Iterator[tuple[Callable[[], Any], Session]]:
    """A function that gives the module or the points, and the Macaulay2 session.

    Unless it ``builds``, a program is left for the command to run.
    Of a program, the ``part`` is read that ``part_of`` describes.
    """
    # Importing SciPy takes about as long as starting Macaulay2, so the two overlap.
    importing = threading.Thread(target=_import_the_rest, args=[arguments])
    with contextlib.closing(Session(timeout=arguments.timeout)) as session:
        # The start of Macaulay2 takes longest, so nothing goes before it, not even its program.
        is_early = bool(arguments.file and arguments.file.is_file())
        source = None if is_early else _source(arguments)
        importing.start()
        try:
            if is_early and session.version:
                source = _source(arguments)
            module: Any = source and graded_by(source, arguments.degrees)
            if module and part:
                module = part_of(module, part)
            if module and is_program(module) and takes_integers:
                module = Handle(module, session, takes_integers)
                module.facts()
            elif module and is_program(module) and builds:
                module = GradedModule(module, session)
        finally:
            importing.join()
        if account := memory.current():
            account.start_here()  # the libraries are no part of the job
        yield lambda: module or _points(arguments), session


def input_files(arguments: Namespace) -> list[Path | None]:
    return [arguments.file, arguments.facets, _points_file(arguments)]


def _import_the_rest(arguments: Namespace) -> None:
    """What an import makes lasts to the end, so looking for garbage in it only takes time."""
    names = [f"sage_svdcomplex.{name}" for name in (_NEEDED[arguments.command], "cli.output")]
    if getattr(arguments, "format", "json") == "json":  # a command with no formats saves a file
        names.append("sage_svdcomplex.interop.files.storage")
    if not sys.modules.keys() >= set(names):
        gc.disable()
        try:
            if any(input_files(arguments)):
                importlib.import_module("charset_normalizer")
            _postpone_unused_parts_of_numpy()
            for name in names:
                importlib.import_module(name)
            memory.keep_freed_memory()
            gc.freeze()
        finally:
            gc.enable()


def _postpone_unused_parts_of_numpy() -> None:
    """SciPy touches every part of NumPy, which loads several large ones that no command uses.

    They take a quarter of the time of all imports. So they are loaded only if someone looks inside.
    """
    import numpy

    for part in "ctypeslib", "f2py", "fft", "polynomial", "testing":
        name = f"numpy.{part}"
        spec = None if name in sys.modules else importlib.util.find_spec(name)
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)


def _points_file(arguments: Namespace) -> Any:
    return arguments.points or arguments.samples


def _points(arguments: Namespace) -> Any:
    from ..interop.files.readers import read_points
    from ..numerical.data import points, samples

    options = reading_options(arguments)
    data = read_points(_points_file(arguments), options, must_be_all=bool(arguments.points))
    return points(data) if arguments.points else samples(data)


def _source(arguments: Namespace) -> Source | None:
    field = {"characteristic": arguments.characteristic}
    if arguments.characteristic and (arguments.file or _points_file(arguments)):
        raise InputError("--characteristic is for the built-in families")
    if arguments.degrees and _points_file(arguments):
        raise InputError("--degrees is for a .m2 file or a built-in family")
    if arguments.affine is not None and not _points_file(arguments):
        raise InputError("--affine is for --points and --samples")
    if arguments.name and not any(input_files(arguments)):
        raise InputError("--name picks a variable of a file")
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
        from ..interop.files.readers import read_facets

        facets = read_facets(arguments.facets, reading_options(arguments))
        return families.stanley_reisner(facets, **field)
    if arguments.stanley_reisner:
        facets = [facet.replace(",", " ").split() for facet in arguments.stanley_reisner]
        return families.stanley_reisner(facets, **field)
    return None
