"""What is imported only when it is needed, and what to say when an optional part is missing."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from .errors import SVDComplexError

EXTRAS = {"sage": "sage", "matplotlib": "plot", "distributed": "cluster"}

_sage_side: list[Callable[[], Any]] = []


class MissingExtraError(SVDComplexError, ImportError):
    """An optional dependency is not installed."""


def import_module(name: str, package: str | None = None) -> ModuleType:
    """Import a module whole, even if Ctrl-C comes meanwhile. That is raised afterwards.

    A package whose import was cut short cannot be imported again, since its finished parts stay
    behind. Only the main thread is interrupted, so another one imports. This is not for Sage,
    which installs handlers of signals and so needs the main thread.
    """
    if importlib.util.resolve_name(name, package) in sys.modules:
        return importlib.import_module(name, package)
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        # A pool that is interrupted while it starts its thread does not wait for that thread.
        pool.submit(int).result()
        return pool.submit(importlib.import_module, name, package).result()


def require(name: str) -> Any:
    """The module of this name."""
    package = name.partition(".")[0]
    try:
        if package != "sage":
            return import_module(name)
        _start_sage()
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {package} ({error}); run `pip install '.[{EXTRAS[package]}]'` in "
            "a checkout of sage-svdcomplex"
        ) from error


def sage_side() -> Any:
    """The conversions from and to Sage, for methods such as ``to_sage``.

    They lie above the classes that have those methods, so the package hands them down at its start.
    """
    return _sage_side[-1]()


def provide_sage_side(load: Callable[[], Any]) -> None:
    _sage_side.append(load)


def _start_sage() -> None:
    """Sage's modules import each other in cycles, which only its own entry points get through."""
    if not any(name.startswith("sage.all") for name in list(sys.modules)):
        try:
            importlib.import_module("sage.all__sagemath_modules")
        except ImportError:
            importlib.import_module("sage.all")
