"""What the commands print and write."""

from __future__ import annotations

import contextlib
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from ..interop import plots
from ..interop.files import storage
from ..interop.macaulay2 import source as macaulay2
from ..runtime.atomic import require_writable
from ..runtime.errors import InputError, UndecidedRankError


def check_destinations(arguments: Namespace, inputs: Iterable[Path | None]) -> None:
    """Fail before the work, not after it."""
    for path in filter(None, [arguments.output, arguments.plot]):
        if path.is_dir() or not path.absolute().parent.is_dir():
            raise InputError(
                f"cannot write {path}: expected the name of a file in an existing directory"
            )
        if any(source and source.resolve() == path.resolve() for source in inputs):
            raise InputError(f"{path} is an input; expected another name for the output")
        require_writable(path.resolve().parent, f"write {path}")
    if folder := getattr(arguments, "checkpoint", None):
        require_writable(folder, f"keep a checkpoint in {folder}")
    if arguments.plot:
        plots.picture_format(arguments.plot)


@contextlib.contextmanager
def drawing_doubt(arguments: Namespace) -> Iterator[None]:
    """If a rank is undecided, draw the singular values in doubt in place of the result."""
    try:
        yield
    except UndecidedRankError as error:
        if arguments.plot and len(error.singular_values):
            plots.plot(error, arguments.plot)
            print(f"{arguments.plot} shows the singular values in doubt", file=sys.stderr)
        elif arguments.plot:
            print(f"no one spectrum is in doubt, so {arguments.plot} is not drawn", file=sys.stderr)
        raise


def deliver(
    arguments: Namespace, result: Any, stored: Any, text: Callable[[], str], data: Callable[[], Any]
) -> None:
    """Print the result first, so that a file that cannot be written does not lose it."""
    styles: dict[str, Callable[[], str]] = {
        "text": text,
        "json": lambda: json.dumps(data(), allow_nan=False),
        "m2": lambda: macaulay2.to_macaulay2(result),
        "latex": result._latex_,
    }
    print(styles[arguments.format](), flush=True)
    if arguments.output:
        storage.save(stored(), arguments.output)
    if arguments.plot:
        plots.plot(result, arguments.plot, cancelled=getattr(arguments, "cancelled", False))
