"""Writing a file so that it is whole or untouched."""

from __future__ import annotations

import contextlib
import fcntl
import os
import secrets
import stat
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from .errors import InputError

_TRIAL_BYTES = 1 << 13
"""More than a file system keeps beside a file's name, so that a full disk refuses them."""

_DRAFTS = "." + 16 * "[0-9a-f]" + ".draft"


def write_atomically(path: Path, pieces: Iterable[bytes]) -> None:
    """Write a draft, and rename it once it is whole. A file that is replaced passes on its mode."""
    path = Path(os.path.realpath(path))
    with _draft_in(path.parent) as file:
        with contextlib.suppress(FileNotFoundError):
            os.fchmod(file.fileno(), stat.S_IMODE(path.stat().st_mode))
        file.writelines(pieces)
        file.flush()
        os.fsync(file.fileno())
        os.replace(file.name, path)


@contextlib.contextmanager
def _draft_in(folder: Path) -> Iterator[IO[bytes]]:
    """A new file, which is locked as long as its writer lives, and removed unless it is renamed."""
    while True:
        draft = folder / f".{secrets.token_hex(8)}.draft"
        with draft.open("xb") as file:
            try:
                with contextlib.suppress(OSError):  # some network file systems have no locks
                    fcntl.flock(file, fcntl.LOCK_EX)
                # Until it was locked, another process could take it for abandoned.
                if draft.exists():
                    yield file
                    return
            finally:
                draft.unlink(missing_ok=True)


def remove_abandoned_drafts(folder: Path) -> None:
    """Remove the drafts that killed runs have left in a folder."""
    for draft in folder.glob(_DRAFTS):
        with contextlib.suppress(OSError), draft.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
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
