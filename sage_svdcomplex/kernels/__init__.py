"""The compiled kernels, and how they are called. Each has a plain counterpart that its caller uses
when the package was installed with no compiler.

call, monomials   What the kernels share: buffers and failure; packed monomials
terms             A hash table of the terms of a free module
meter             The count of the bytes in those buffers and in NumPy's arrays
lanes, loops      The loops on vectors of residues, once for each set of instructions
elimination       Ranks modulo a prime by pivots
echelon           The echelon form of a dense matrix
triangular        A large triangular submatrix
krylov            Ranks modulo a prime by products with vectors
dense             Products and echelon forms of dense matrices, for a rank that is split
panels            The steps of a sparse factorization, for a rank over QQ
groebner          A Groebner basis modulo one prime or many, and its matrices
reduction         Exact reduction along those matrices, which verifies a basis over QQ
series            The Hilbert numerator of a monomial module
frames, syzygies  The Schreyer resolution: its shape, and its maps
contraction       From that resolution to the minimal one: pivots in its constants,
products          and products of matrices of polynomials
simplicial        The Betti numbers of a monomial ideal
"""

from __future__ import annotations

import ctypes
import functools
import operator
import os
from collections.abc import Sequence
from pathlib import Path
from typing import SupportsIndex

import numpy as np
from numpy.typing import DTypeLike

from ..runtime import interrupts, memory
from ..runtime.effort import OverBudget, Unable
from ..runtime.errors import InputError
from .meter import CompiledMeter

VARIABLE = "SVDCOMPLEX_KERNELS"
INSTRUCTIONS = ["portable", "avx2", "avx512"]
PRIME_LIMIT = 1 << 31

_DONE, _STOPPED, _OUT_OF_MEMORY, _OVER_BUDGET, _INTEGERS_TOO_LARGE, _BAD_INPUT = range(6)


Argument = np.ndarray | SupportsIndex | None
"""What a kernel takes: a contiguous array, an integer, or None for a null pointer."""


@functools.cache
def _library() -> ctypes.CDLL | None:
    path = Path(__file__).with_name("_compiled.so")
    if not path.exists():
        return None
    library = ctypes.CDLL(str(path))
    library.new_call.restype = ctypes.c_void_p
    library.result_size.restype = ctypes.c_int64
    library.choose_instructions(len(INSTRUCTIONS))
    return library


if (_compiled := _library()) is not None:
    memory.provide_meter(CompiledMeter(_compiled))


def instructions() -> str | None:
    """The vector instructions that the kernels use; None if there are no kernels.

    That is the widest set that the processor has, unless the environment names a narrower one.
    """
    return _switch_to(os.environ.get(VARIABLE) or INSTRUCTIONS[-1])


@functools.lru_cache(maxsize=1)
def _switch_to(widest: str) -> str | None:
    """Have the kernels use these instructions, or the widest below them that the processor has."""
    if widest not in [*INSTRUCTIONS, "none"]:
        raise InputError(f"expected {VARIABLE} to be none, {', '.join(INSTRUCTIONS)}; not {widest}")
    library = _library()
    if widest == "none" or library is None:
        return None
    return INSTRUCTIONS[int(library.choose_instructions(INSTRUCTIONS.index(widest)))]


def available() -> bool:
    """Whether the kernels are compiled, and not switched off."""
    return instructions() is not None


def _word(value: Argument) -> ctypes.c_void_p | ctypes.c_int64:
    """Every argument is a 64-bit integer or an address."""
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        # In NumPy's binary interface the address of the data follows the header of the object.
        # ``value.ctypes`` takes many times as long, and a small table asks for hundreds.
        return ctypes.c_void_p.from_address(id(value) + object.__basicsize__)
    return ctypes.c_void_p() if value is None else ctypes.c_int64(operator.index(value))


def structure(*fields: Argument) -> np.ndarray:
    """A C structure of integers and addresses. The caller keeps the arrays in it alive."""
    return np.array([_word(field).value or 0 for field in fields], dtype=np.int64)


def run(
    name: str,
    what: str,
    *arguments: Argument,
    results: Sequence[DTypeLike] = (),
    brief: bool = False,
) -> list[np.ndarray]:
    """Call a kernel that has no budget and no integers to outgrow, as ``attempt`` does."""
    arrays = attempt(name, what, *arguments, results=results, brief=brief)
    assert not isinstance(arrays, Unable)
    return arrays


def attempt(
    name: str,
    what: str,
    *arguments: Argument,
    results: Sequence[DTypeLike] = (),
    brief: bool = False,
) -> list[np.ndarray] | Unable:
    """Call a kernel, and return its results as arrays of the given types.

    ``what`` names the work in a message. The GIL is released, and Ctrl-C is heeded; but not within
    a ``brief`` call, which saves the start of a thread. The memory is charged to the job's account.
    """
    library = _library()
    assert library is not None

    def work() -> list[np.ndarray] | Unable:
        memory.check(what)
        stop = interrupts.current()
        call = ctypes.c_void_p(library.new_call(ctypes.byref(stop.flag)))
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
                raise MemoryError
            assert status == _DONE, f"the kernel for {what} was called wrongly"
            return [_take_result(library, call, k).view(kind) for k, kind in enumerate(results)]
        except MemoryError as error:
            raise memory.refusal(error, what) from None
        finally:
            library.free_call(call)

    return work() if brief else interrupts.heeding(work)


def _take_result(library: ctypes.CDLL, call: ctypes.c_void_p, number: int) -> np.ndarray:
    """The bytes of one buffer of a finished call. The buffer is freed."""
    array = np.empty(library.result_size(call, _word(number)), np.uint8)
    library.take_result(call, _word(number), _word(array))
    return array
