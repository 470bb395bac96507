"""From a file to its bytes, and from bytes to text."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from pathlib import Path

from .errors import InputError, TooLargeError

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]

_STREAM_LIMIT = 1 << 30
"""The bytes that are taken from a pipe or a device, which may have no end."""

_PIECE = 1 << 20


def read_text(path: Path) -> str:
    """The text of a file, which may be compressed by gzip."""
    return as_text(read_bytes(path), str(path))


def read_bytes(path: Path) -> bytes:
    """The contents of a file or a pipe, unpacked if gzip has compressed them."""
    # The bytes, the text and what is made of it must all fit.
    limit = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 4
    try:
        with path.open("rb") as file:
            data = _at_most(file, limit if path.is_file() else min(limit, _STREAM_LIMIT), path)
        if data.startswith(b"\x1f\x8b"):
            return _at_most(gzip.GzipFile(fileobj=io.BytesIO(data)), limit, path)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return data


def as_text(data: bytes, name: str) -> str:
    """Bytes in UTF-8, UTF-16, UTF-32 or Windows' Latin-1, as text whose lines end in a newline."""
    import charset_normalizer  # only here, since most callers read no file

    # The library ranks its readings as prose, and would take "1.5" for two Chinese characters.
    readings = charset_normalizer.from_bytes(
        data, cp_isolation=_ENCODINGS, threshold=float("inf"), preemptive_behaviour=False
    )
    text = max(map(str, readings), key=_share_of_ascii, default="\0")
    if "\0" in text or (text and _share_of_ascii(text) < 0.1):
        raise InputError(f"expected text, such as UTF-8, but {name} is binary or damaged")
    return text.replace("\r\n", "\n").replace("\r", "\n").removeprefix("\ufeff").rstrip("\x1a")


def _share_of_ascii(text: str) -> float:
    return (len(text.encode("ascii", "ignore")) - text.count("\0")) / max(len(text), 1)


def _at_most(file: io.BufferedIOBase, limit: int, path: Path) -> bytes:
    data = io.BytesIO()
    while piece := file.read(_PIECE):
        data.write(piece)
        if data.tell() > limit:
            raise TooLargeError(f"{path} is over the limit of {limit >> 20} MB that can be read")
    return data.getvalue()
