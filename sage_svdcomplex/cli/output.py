"""What the commands print and write."""

from __future__ import annotations

import contextlib
import json
import os
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TextIO

from m2bridge.text import read_text

from ..runtime.atomic import require_writable
from ..runtime.errors import InputError, UndecidedRankError
from ..runtime.outputs import check_output, descriptor_of


def check_destinations(arguments: Namespace, inputs: Iterable[Path | None]) -> None:
    """Fail before the work, not after it."""
    destinations = list(filter(None, [arguments.output, arguments.plot]))
    if len({path.resolve() for path in destinations}) < len(destinations):
        raise InputError("expected different names for --output and --plot")
    inputs = list(inputs)
    for path in destinations:
        is_replaced = path.is_file() and descriptor_of(path) is None
        if is_replaced and not arguments.force and any(map(path.samefile, _all_read(inputs))):
            raise InputError(
                f"{path} is an input; expected another name for the output, or --force"
            )
        check_output(path, arguments.force)
    if folder := getattr(arguments, "checkpoint", None):
        require_writable(folder, f"keep a checkpoint in {folder}")
    if arguments.plot:
        from ..interop import plots

        plots.picture_format(arguments.plot)


def _all_read(inputs: Iterable[Path | None]) -> set[Path]:
    """The inputs that are files, and every file that a Macaulay2 program among them names."""
    found: set[Path] = set()
    waiting = list(filter(None, inputs))
    while waiting:
        path = waiting.pop()
        if os.path.isfile(path) and path.resolve() not in found:
            found.add(path.resolve())
            if path.suffix == ".m2":
                names = re.findall(r'"([^"\n]{1,999})"', read_text(path))
                waiting += [folder / name for name in names for folder in (path.parent, Path())]
    return found


def printed_to(arguments: Namespace) -> TextIO:
    """Standard output, unless the file that is asked for goes there."""
    return sys.stderr if arguments.output and descriptor_of(arguments.output) == 1 else sys.stdout


@contextlib.contextmanager
def drawing_doubt(arguments: Namespace) -> Iterator[None]:
    """If a rank is undecided, draw the singular values in doubt in place of the result."""
    try:
        yield
    except UndecidedRankError as error:
        if arguments.plot and len(error.singular_values):
            from ..interop import plots

            plots.plot(error, arguments.plot, overwrite=arguments.force)
            print(f"{arguments.plot} shows the singular values in doubt", file=sys.stderr)
        elif arguments.plot:
            print(f"no one spectrum is in doubt, so {arguments.plot} is not drawn", file=sys.stderr)
        raise


def _in_macaulay2(result: object) -> str:
    from ..interop.macaulay2.source import to_macaulay2

    return to_macaulay2(result)


def document_of(result: object) -> dict[str, Any]:
    """The JSON document of a result. Storage imports every kind of result, so it is loaded late."""
    from ..interop.files.storage import encode

    return encode(result)


def deliver(
    arguments: Namespace, result: Any, stored: Any, text: Callable[[], str], data: Callable[[], Any]
) -> None:
    """Print the result first, so that a file that cannot be written does not lose it."""
    styles: dict[str, Callable[[], str]] = {
        "text": text,
        "json": lambda: json.dumps(data(), allow_nan=False),
        "m2": lambda: _in_macaulay2(result),
        "latex": result._latex_,
    }
    print(styles[arguments.format](), file=printed_to(arguments), flush=True)
    if arguments.output:
        from ..interop.files import storage

        storage.save(stored(), arguments.output, arguments.force)
    if arguments.plot:
        from ..interop import plots

        cancelled = getattr(arguments, "cancelled", False)
        plots.plot(result, arguments.plot, cancelled=cancelled, overwrite=arguments.force)
