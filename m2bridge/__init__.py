"""Drive a real Macaulay2 from Python: sessions, nonminimal resolutions and constant strands.

>>> from m2bridge import GradedModule, NonminimalResolution, k3_surface
>>> strands = NonminimalResolution(GradedModule(k3_surface(3, 3))).strands()
>>> strands[4].dimensions
{2: 9, 3: 9}
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sage_svdcomplex  # noqa: F401  (it opens the pickles of earlier releases, ours too)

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
from .graded import GradedModule
from .session import Session
from .sources import FROM_ABOVE, Source, cokernel, program

if TYPE_CHECKING:
    from sage_svdcomplex.macaulay2.pipeline import NonminimalResolution, Reduction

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


def _from_above(name: str) -> Any:
    """This package only runs Macaulay2. Three of its public names take mathematics, or Sage.

    They live in ``sage_svdcomplex``, which imports the files of this package and never this one.
    """
    from sage_svdcomplex import pickled  # noqa: F401  (it names the classes of strands and tables)
    from sage_svdcomplex.macaulay2 import pipeline

    return getattr(pipeline, name)


FROM_ABOVE["sage_ideal"] = lambda source: _from_above("sage_ideal")(source)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _from_above(name)
