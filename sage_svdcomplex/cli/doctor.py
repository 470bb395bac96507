"""``svdcomplex doctor``."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import platform
from argparse import Namespace

from m2bridge.errors import Macaulay2Error
from m2bridge.handle import prime_bound
from m2bridge.locate import HOW_TO_INSTALL, candidates
from m2bridge.session import Session

from .. import kernels
from ..runtime import memory
from ..runtime.cores import cores
from ..runtime.optional import EXTRAS
from ..version import __version__

_LIBRARIES = "numpy", "scipy", "python-flint"


def run(_: Namespace) -> bool:
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in _LIBRARIES)
    print(f"Python {platform.python_version()}, sage-svdcomplex {__version__}, {versions}")
    print(f"{cores()} cores, {memory.capacity() / 1e9:.3g} GB of memory")
    if instructions := kernels.instructions():
        print(f"Compiled kernels: in use, with {instructions} instructions")
    else:
        print(
            "Compiled kernels: missing. The answers are the same, but large jobs are many times "
            "slower; install the wheel, or install again with a working C compiler"
        )
    found = False
    for candidate in candidates():
        try:
            with Session(candidate.path) as session:
                bound = prime_bound(session)
                engine = (
                    f"nonminimal engine for primes of {(bound - 1).bit_length()} bits"
                    if bound
                    else "no nonminimal engine"
                )
                state = f"version {session.version}, {engine}" + ("" if found else "; in use")
                found = True
        except Macaulay2Error as error:
            state = (
                "broken: " + str(error).removesuffix(HOW_TO_INSTALL).partition("start: ")[2].strip()
            )
        print(f"Macaulay2 at {candidate.path} (from {candidate.origin}): {state}")
    if not found:
        print(
            "No working Macaulay2. It is needed for Macaulay2 code, for rings other than "
            "polynomials over QQ or a prime field below 2^31, and in place of missing kernels. "
            f"{HOW_TO_INSTALL}"
        )
    for package, extra in EXTRAS.items():
        if importlib.util.find_spec(package):
            print(f"{package}: found")
        else:
            print(f"{package}: missing; it comes with the extra [{extra}]")
    return found
