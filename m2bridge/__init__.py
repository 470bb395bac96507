"""Drive a real Macaulay2 from Python: sessions, nonminimal resolutions and constant strands.

>>> from m2bridge import GradedModule, NonminimalResolution, k3_surface
>>> strands = NonminimalResolution(GradedModule(k3_surface(3, 3))).strands()
>>> strands[4].dimensions
{2: 9, 3: 9}
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .errors import (
    InputError,
    Macaulay2CrashError,
    Macaulay2Error,
    Macaulay2NotFoundError,
    Macaulay2TimeoutError,
    TooLargeError,
)
from .families import (
    apolar_ideal,
    gorenstein,
    k3_surface,
    points_ideal,
    power_sum,
    stanley_reisner,
    veronese,
)
from .module import GradedModule
from .session import Session
from .sources import Source, cokernel, program

if TYPE_CHECKING:
    from .reduction import Reduction
    from .resolution import NonminimalResolution

__all__ = [
    "GradedModule",
    "InputError",
    "Macaulay2CrashError",
    "Macaulay2Error",
    "Macaulay2NotFoundError",
    "Macaulay2TimeoutError",
    "NonminimalResolution",
    "Reduction",
    "Session",
    "Source",
    "TooLargeError",
    "apolar_ideal",
    "cokernel",
    "gorenstein",
    "k3_surface",
    "points_ideal",
    "power_sum",
    "program",
    "stanley_reisner",
    "veronese",
]


def __getattr__(name: str) -> Any:
    # These two need NumPy. Waiting lets a program import it while Macaulay2 starts.
    homes = {"NonminimalResolution": ".resolution", "Reduction": ".reduction"}
    if name not in homes:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(homes[name], __name__), name)
