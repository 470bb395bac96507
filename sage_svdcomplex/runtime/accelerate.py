"""Apple's Accelerate, the BLAS of NumPy on a Mac, for threadpoolctl, which does not know it.

From macOS 15 on, each thread can hold it to one core. An older one has no such switch, but takes
its threads from the system's one pool, so that workers do not multiply them.
"""

from __future__ import annotations

import os

import threadpoolctl

_MANY_THREADS = 0
_ONE_THREAD = 1


class Accelerate(threadpoolctl.LibController):
    """Accelerate runs on one thread or on all cores, so any limit above one gives it all."""

    user_api = "blas"
    internal_api = "accelerate"
    filename_prefixes = ("libblas.dylib",)
    check_symbols = ("BLASSetThreading",)

    def get_num_threads(self) -> int:
        is_held = hasattr(self.dynlib, "BLASGetThreading") and (
            self.dynlib.BLASGetThreading() == _ONE_THREAD
        )
        return 1 if is_held else os.cpu_count() or 1

    def set_num_threads(self, num_threads: int) -> None:
        self.dynlib.BLASSetThreading(_ONE_THREAD if num_threads == 1 else _MANY_THREADS)

    def get_version(self) -> None:
        return None


threadpoolctl.register(Accelerate)
