"""The compiled kernels, and how they are called. Each has a plain counterpart that its caller uses
when the package was installed with no compiler.

call, monomials   What the kernels share: memory and failure; packed monomials
lanes, loops      The loops on vectors of residues, once for each set of instructions
elimination       Ranks modulo a prime by pivots
triangular        A large triangular submatrix
krylov            Ranks modulo a prime by products with vectors
groebner          A Groebner basis modulo a prime
frames, syzygies  The Schreyer resolution: its shape, and its maps
contraction       From that resolution to the minimal one: pivots in its constants,
products          and products of matrices of polynomials
simplicial        The Betti numbers of a monomial ideal
"""

from __future__ import annotations

import ctypes
import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime import interrupts, memory
from ..runtime.effort import OverBudget, Unable
from ..runtime.errors import InputError, TooLargeError

VARIABLE = "SVDCOMPLEX_KERNELS"
INSTRUCTIONS = ["portable", "avx2", "avx512"]
PRIME_LIMIT = 1 << 31

_DONE, _STOPPED, _OUT_OF_MEMORY, _OVER_BUDGET, _INTEGERS_TOO_LARGE, _BAD_INPUT = range(6)


@functools.cache
def _library() -> Any:
    path = Path(__file__).with_name("_compiled.so")
    if not path.exists():
        return None
    library = ctypes.CDLL(str(path))
    library.new_call.restype = ctypes.c_void_p
    library.result_size.restype = ctypes.c_int64
    library.choose_instructions(len(INSTRUCTIONS))
    return library


def instructions() -> str | None:
    """The vector instructions that the kernels use; None if there are no kernels.

    That is the widest set that the processor has, unless the environment names a narrower one.
    """
    widest = os.environ.get(VARIABLE) or INSTRUCTIONS[-1]
    if widest not in [*INSTRUCTIONS, "none"]:
        raise InputError(f"expected {VARIABLE} to be none, {', '.join(INSTRUCTIONS)}; not {widest}")
    if widest == "none" or _library() is None:
        return None
    return INSTRUCTIONS[int(_library().choose_instructions(INSTRUCTIONS.index(widest)))]


def available() -> bool:
    return instructions() is not None


def _word(value: Any) -> Any:
    """Every argument is a 64-bit integer or an address."""
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        return ctypes.c_void_p(value.ctypes.data)
    return ctypes.c_void_p() if value is None else ctypes.c_int64(value)


def structure(*fields: Any) -> np.ndarray:
    """A C structure of integers and addresses. The caller keeps the arrays in it alive."""
    return np.array([_word(field).value or 0 for field in fields], dtype=np.int64)


def memory_left(held: int = 0) -> np.ndarray:
    """The bytes that are allowed beside those ``held``, as a counter that kernels draw on."""
    return np.array([memory.allowed() - held], dtype=np.int64)


def run(name: str, what: str, *arguments: Any, **options: Any) -> list[np.ndarray]:
    """``attempt``, for a kernel that has no budget and no integers to outgrow."""
    results = attempt(name, what, *arguments, **options)
    assert not isinstance(results, Unable)
    return results


def attempt(
    name: str,
    what: str,
    *arguments: Any,
    results: Sequence[Any] = (),
    brief: bool = False,
    room: np.ndarray | None = None,
) -> list[np.ndarray] | Unable:
    """Call a kernel, and return its results as arrays of the given types.

    ``what`` names the work in a message. The GIL is released, and Ctrl-C is heeded; but not within
    a ``brief`` call, which saves the start of a thread. Calls that make one large step share its
    ``room``, from ``memory_left``, and their results stay deducted from it.
    """
    library = _library()

    def work() -> list[np.ndarray] | Unable:
        stop, left = interrupts.current(), memory_left() if room is None else room
        call = ctypes.c_void_p(library.new_call(ctypes.byref(stop.flag), _word(left)))
        if not call:
            raise MemoryError
        try:
            status = getattr(library, name)(call, *map(_word, arguments))
            if status == _STOPPED:
                raise interrupts.StoppedError
            if status == _OVER_BUDGET:
                return OverBudget(f"{what} takes more effort than was allowed")
            if status == _INTEGERS_TOO_LARGE:
                return Unable(f"the coefficients of {what} outgrow machine integers")
            if status == _OUT_OF_MEMORY:
                raise TooLargeError(
                    f"{what} needs more memory than the limit of {memory.allowed() / 1e9:.3g} GB"
                )
            assert status == _DONE, f"the kernel for {what} was called wrongly"
            arrays = []
            for k, kind in enumerate(results):
                arrays.append(np.empty(library.result_size(call, _word(k)), np.uint8).view(kind))
                library.take_result(call, _word(k), _word(arrays[-1]))
            return arrays
        finally:
            library.free_call(call)

    return work() if brief else interrupts.heeding(work)
