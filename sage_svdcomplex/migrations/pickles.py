"""The modules of earlier releases that have moved. A pickle names the module of each class."""

from __future__ import annotations

import importlib
import importlib.machinery
import sys
from types import ModuleType
from typing import Any

_PACKAGE = "sage_svdcomplex"

_NEW_HOMES = {
    "linalg.errors": "runtime.errors",
    "linalg.memory": "runtime.memory",
    "linalg.exact": "linalg.arithmetic.exact",
    "linalg.fields": "linalg.arithmetic.fields",
    "linalg.rule": "linalg.ranks.rule",
    "linalg.decomposition": "linalg.complexes.decomposition",
    "linalg.nearest": "linalg.complexes.nearest",
    "linalg.results": "linalg.complexes.results",
    "syzygies.data": "syzygies.routes.inexact.data",
    "syzygies.inexact": "syzygies.routes.inexact",
    "syzygies.inexact.data": "syzygies.routes.inexact.data",
    "syzygies.inexact.vanishing": "syzygies.routes.inexact.vanishing",
    "interop.optional": "runtime.optional",
    "interop.sage_complex": "interop.sage.chain_complexes",
}


class _Redirect:
    """Answers the import of an old name with the module that has taken its place."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> importlib.machinery.ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        if package != _PACKAGE or rest not in _NEW_HOMES:
            return None
        return importlib.machinery.ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> None:
        """Python makes an empty module, which ``exec_module`` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        home = _NEW_HOMES[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = importlib.import_module(f".{home}", _PACKAGE)


def redirect_old_names() -> None:
    # It goes first, or a file of a package that has moved would be loaded a second time.
    sys.meta_path.insert(0, _Redirect())
