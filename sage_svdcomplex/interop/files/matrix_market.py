"""The Matrix Market format."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...linalg.arithmetic import multiprecision
from ...linalg.arithmetic.matrices import DOUBLE
from ...runtime import memory
from ...runtime.errors import InputError
from .decimals import Decimals


def matrix_market(text: str, path: Path, decimals: Decimals) -> Any:
    banner, *rest = (" ".join(line.split()) for line in text.split("\n") if line.strip())
    lines = [line for line in rest if not line.startswith("%")]
    # SciPy's reader stops at the first character that it does not expect, and keeps what it has.
    number = (
        r"[-+]?\d+" if "integer" in banner.lower() else r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
    )
    # The fourth word of the banner says how many numbers make an entry.
    counts = {"pattern": 0, "complex": 2}.get("".join(banner.lower().split()[3:4]), 1)
    places = 2 * ("coordinate" in banner.lower())
    entry = re.compile(" ".join([r"\d+"] * places + [number] * counts), re.ASCII)
    if not lines or not re.fullmatch(r"\d+ \d+( \d+)?", lines[0], re.ASCII):
        raise InputError(f"{path}: expected a line with the size of the matrix")
    if bad := next((line for line in lines[1:] if not entry.fullmatch(line)), None):
        raise InputError(f"{path}: cannot read the entry {bad!r:.60}")
    sizes = [int(word[:30]) for word in lines[0].split()]
    memory.require(64 * (sum(sizes) if places else sizes[0] * sizes[1]), f"the matrix in {path}")
    matrix = _mmread(banner, lines, path)
    if matrix.dtype.kind not in "fc" or not counts:
        return matrix
    if decimals.bits <= DOUBLE:
        decimals.observe(*(word for line in lines[1:] for word in line.lower().split()[places:]))
        return matrix

    # SciPy reads doubles. So it gets each entry's number in place of the entry, and shows where
    # that goes: with a minus sign if it is mirrored in a skew matrix, and as a conjugate likewise.
    multiprecision.check_size(matrix.shape)
    words = [line.split() for line in lines[1:]]
    numbered = [" ".join([*w[:places], *[str(k)] * counts]) for k, w in enumerate(words, 1)]
    where = sparse.coo_matrix(_mmread(banner, [lines[0], *numbered], path))
    precise = np.zeros(matrix.shape, dtype=object)
    for i, j, k in zip(where.row, where.col, where.data, strict=True):
        value = decimals.from_parts(*words[int(abs(k.real)) - 1][places:])
        value = value.conjugate() if k.real * k.imag < 0 else value
        precise[i, j] += value if k.real > 0 else -value
    return precise


def _mmread(banner: str, lines: list[str], path: Path) -> Any:
    from scipy.io import mmread

    try:
        body = "\n".join([banner, *(re.sub(r"(^| )\+", r"\1", line) for line in lines), ""])
        return mmread(io.BytesIO(body.encode()))
    except (ValueError, TypeError, OverflowError, IndexError, RuntimeError) as error:
        raise InputError(f"cannot read {path} as Matrix Market: {error}") from None
