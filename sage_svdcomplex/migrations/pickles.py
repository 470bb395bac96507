"""The private modules that pickles of releases 0.1.0 to 0.3.0 name.

Unpickling imports the module of each class. A module that is gone is answered with a stand-in,
which has only the classes that can be pickled; an ``import`` statement still finds none.
"""

from __future__ import annotations

import dis
import importlib
import re
import sys
from importlib.machinery import ModuleSpec
from types import FrameType, ModuleType
from typing import NamedTuple

_GONE = re.compile(
    r"sage_svdcomplex\.(linalg\.[\w.]+|(syzygies|primes)(\.[\w.]+)?)"
    r"|sage_svdcomplex\.interop\.(optional|sage_complex)"
    r"|m2bridge\.(matrices|module|polynomials|reduction|resolution)"
)


class Outline(NamedTuple):
    """What ``GradedModule.outline`` was: three measures of a Groebner basis."""

    least_rank: float
    mean_terms: float
    reduces_freely: bool


def _ours(name: str) -> ModuleType:
    """A module of today's release. It is loaded only when a pickle needs it."""
    return importlib.import_module(f"sage_svdcomplex.{name}")


def _pickled(name: str) -> object:
    """The class that a pickle means by a name, whichever module it was in then."""
    if name == "Outline":
        return Outline
    if name == "Evidence":
        return _ours("migrations.evidence").PickledEvidence
    if name == "_with_facts":
        return _ours("linalg").restored_basis
    if name.endswith("ChainComplex"):
        homes = ["interop.sage.chain_complexes"]
    else:
        homes = ["linalg", "pickled"]
    for home in homes if not name.startswith("__") else ():
        found = getattr(_ours(home), name, None)
        if isinstance(found, type):
            return found
    raise AttributeError(f"no pickle of an earlier release holds {name!r}")


def _is_plain_import() -> bool:
    """Whether the import under way comes from a statement or ``import_module``."""
    frame: FrameType | None = sys._getframe(2)
    while frame is not None and frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    if frame is None:
        return False
    instruction = dis.opname[frame.f_code.co_code[frame.f_lasti]]
    return instruction == "IMPORT_NAME" or frame.f_globals.get("__name__") == "importlib"


class _StandIns:
    """A finder and loader of modules, for ``sys.meta_path``."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if not _GONE.fullmatch(name) or _is_plain_import():
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _pickled


def open_earlier_pickles() -> None:
    """Let the pickles of earlier releases find their classes."""
    sys.meta_path.insert(0, _StandIns())
