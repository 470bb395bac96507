"""The files that a user asks for. Nothing is lost by writing one.

Only an empty file or an earlier output of ours is replaced unasked, so each kind of output has a
mark by which it is known again. Pipes, devices and open descriptors are written to, not replaced.
"""

from __future__ import annotations

import gzip
import hashlib
import os
import re
import shutil
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterable
from pathlib import Path

from .atomic import remove_abandoned_drafts, require_writable, write_atomically
from .errors import InputError

PICTURE_MARK = "Drawn by sage-svdcomplex"
"""The words that mark a picture as ours, in its metadata."""

SIGNATURE = re.compile(r"(?:--|%) Written by sage-svdcomplex; the rest has the digest (\w+)\n")
"""The first line of a file of Macaulay2 or LaTeX. If the rest is edited, it is no longer ours."""

_JSON_START = b'{"format": "svdcomplex'
_PICTURE_STARTS = b"\x89PNG", b"%PDF", b"%!PS", b"<?xml", b"\xff\xd8"
_LONGEST_PICTURE = 1 << 26
_MOST_LINKS = 40
_SPOOLED_BYTES = 1 << 24


def signed(text: str, comment_mark: str) -> str:
    """Source code with the first line that marks it as ours."""
    digest = _digest(text.encode())
    return f"{comment_mark} Written by sage-svdcomplex; the rest has the digest {digest}\n{text}"


def check_output(path: Path, overwrite: bool) -> None:
    """Refuse a place where writing would fail, or would lose something without ``overwrite``."""
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(
            f"cannot write {path}: expected the name of a file in an existing directory"
        )
    if descriptor_of(path) is not None:
        return
    if not path.exists():
        require_writable(path.resolve().parent, f"write {path}")
        return
    if not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    if overwrite or not path.is_file():
        return
    if not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        cause = "is read-only"
    elif path.stat().st_size and not _is_ours(path):
        cause = "exists, and is not as we wrote it"
    else:
        return
    raise InputError(
        f"{path} {cause}; expected another name, or --force (in Python, overwrite=True)"
    )


def write_output(path: Path, content: bytes | Iterable[bytes], overwrite: bool) -> None:
    """Write a file, pipe or device that ``check_output`` allows. The content may be in pieces."""
    check_output(path, overwrite)
    pieces = [content] if isinstance(content, bytes) else content
    try:
        if (descriptor := descriptor_of(path)) is not None:
            # Opening it again by name would empty a log that the shell appends to.
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as file:
                file.writelines(pieces)
        elif path.exists() and not _can_be_renamed_over(path):
            # The old content stays until the last piece is made.
            with tempfile.SpooledTemporaryFile(_SPOOLED_BYTES) as spool:
                for piece in pieces:
                    spool.write(piece)
                spool.seek(0)
                with path.open("wb") as file:
                    shutil.copyfileobj(spool, file)
        else:
            remove_abandoned_drafts(path.resolve().parent)
            write_atomically(path, pieces)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def descriptor_of(path: Path) -> int | None:
    """The open descriptor that a name such as /dev/stdout or /dev/fd/3 stands for, if any."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _can_be_renamed_over(path: Path) -> bool:
    """Whether a new file could stand for this one: it has no other name, owner or kind."""
    found = path.stat()
    return (
        stat.S_ISREG(found.st_mode)
        and found.st_nlink == 1
        and (found.st_uid, found.st_gid) == (os.geteuid(), os.getegid())
        and os.access(path.resolve().parent, os.W_OK)
    )


def _is_ours(path: Path) -> bool:
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    try:
        with opener(path, "rb") as file:
            first = file.readline(200)
            if signature := SIGNATURE.fullmatch(first.decode("latin-1")):
                return signature[1] == _digest(file.read())
            if first.startswith(_PICTURE_STARTS):
                return PICTURE_MARK.encode() in first + file.read(_LONGEST_PICTURE)
            # A second line would be that of a log, to which results were appended.
            return first.startswith(_JSON_START) and (first + file.read()).count(b"\n") <= 1
    except (OSError, EOFError, zlib.error):
        return False


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
