"""Text files as people save them."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from .errors import InputError

SIZE_LIMIT = 1 << 28

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: Path) -> str:
    """A file in UTF-8, UTF-16, UTF-32 or Latin-1, with any line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(SIZE_LIMIT + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > SIZE_LIMIT:
        raise InputError(f"{path} is over the limit of {SIZE_LIMIT >> 20} MB for a text file")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Numbers and code are ASCII, so the code page matters only to comments and titles.
        text = data.decode("latin-1")
    if "\0" in text:
        raise InputError(f"expected a text file, but {path} is binary or damaged")
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
