"""The one place that imports python-flint."""

from __future__ import annotations

import importlib.util
import os
import sys
import threading
from typing import Any

from ..runtime.optional import import_module

_lock = threading.Lock()


def flint() -> Any:
    """The module ``flint``, bound to the FLINT in its own wheel.

    A Sage from a distribution exports the symbols of an older FLINT to the whole process, and
    calls that bind to those crash. RTLD_DEEPBIND makes the wheel's own copy come first.
    """
    with _lock:
        if "flint" in sys.modules:
            return sys.modules["flint"]
        flags = sys.getdlopenflags()
        if "sage" in sys.modules or importlib.util.find_spec("sage"):
            sys.setdlopenflags(os.RTLD_NOW | getattr(os, "RTLD_DEEPBIND", 0))
        try:
            return import_module("flint")
        finally:
            sys.setdlopenflags(flags)
