"""The Python side of ``meter.c``: it puts a thread's arrays and kernels under a job's quota.

NumPy lets a program supply the allocator of its arrays, but only through its C interface. The
kernels are a plain C library, built without NumPy's headers, so that interface is called from here.
"""

from __future__ import annotations

import contextlib
import ctypes
import importlib
import threading
from collections.abc import Iterator

import numpy as np

from ..runtime.memory import Quota

# Places in the table of NumPy's C interface. They are part of its binary interface.
_SET_HANDLER = 304
_DEFAULT_HANDLER = 306

_ADDRESS = ctypes.c_void_p
_OBJECT = ctypes.py_object

_pointer_in = ctypes.PYFUNCTYPE(_ADDRESS, _OBJECT, _ADDRESS)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
_new_capsule = ctypes.PYFUNCTYPE(_OBJECT, _ADDRESS, _ADDRESS, _ADDRESS)(
    ("PyCapsule_New", ctypes.pythonapi)
)


class CompiledMeter:
    """The ``Meter`` of ``runtime.memory``, in the library of kernels."""

    def __init__(self, library: ctypes.CDLL) -> None:
        # Each of these is over at once, so it keeps the GIL.
        self._enter = ctypes.PYFUNCTYPE(None, _ADDRESS)(("meter_enter", library))
        self._add = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(("meter_add", library))
        self._trim = library.meter_trim
        self._thread = threading.local()

        core = "numpy.core" if np.__version__.startswith("1.") else "numpy._core"
        interface = importlib.import_module(f"{core}._multiarray_umath")._ARRAY_API
        table = ctypes.cast(_pointer_in(interface, None), ctypes.POINTER(_ADDRESS))
        self._set_handler = ctypes.PYFUNCTYPE(_OBJECT, _OBJECT)(table[_SET_HANDLER])

        name = ctypes.PYFUNCTYPE(_ADDRESS)(("meter_capsule_name", library))()
        numpys_own = _pointer_in(_OBJECT.from_address(table[_DEFAULT_HANDLER]).value, name)
        handler = ctypes.PYFUNCTYPE(_ADDRESS, _ADDRESS)(("meter_handler", library))(numpys_own)
        self._handler = _new_capsule(handler, name, None)

    def add(self, size: int) -> int:
        return int(self._add(size))

    def trim(self) -> None:
        self._trim()

    @contextlib.contextmanager
    def under(self, quota: Quota) -> Iterator[None]:
        before = getattr(self._thread, "quota", None)
        handler_before = self._set_handler(self._handler)
        try:
            self._switch_to(quota)
            yield
        finally:
            self._set_handler(handler_before)
            self._switch_to(before)

    def _switch_to(self, quota: Quota | None) -> None:
        """C keeps only an address, so the thread holds on to its quota, even after Ctrl-C."""
        self._enter(None)
        self._thread.quota = quota
        if quota is not None:
            self._enter(ctypes.addressof(quota))
