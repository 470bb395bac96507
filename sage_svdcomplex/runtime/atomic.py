"""Writing a file so that it is whole or untouched."""

from __future__ import annotations

import contextlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from .errors import InputError

_TRIAL_BYTES = 1 << 13
"""More than a file system keeps beside a file's name, so that a full disk refuses them."""


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of ``path`` once it is whole, and leaves nothing if it is not."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def require_writable(folder: Path, purpose: str) -> None:
    """Make the folder if need be and try it, so that a full or read-only one wastes no work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(_TRIAL_BYTES))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot {purpose}: {error.strerror}") from None
