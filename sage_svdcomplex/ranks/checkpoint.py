"""Finished blocks on disk, and the work so far on a split one, so that a killed run resumes.

``docs/formats.md`` has the formats.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import json
import os
import warnings
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from ..runtime.atomic import remove_abandoned_drafts, require_writable, write_atomically
from .methods.block_ranks import BlockRanks
from .rule import Margin

FORMAT = "svdcomplex-checkpoint"
VERSION = 3
"""All versions have the same records. From version 3 on, the plan of their run lies beside them."""
SEQUENCES_FORMAT = "svdcomplex-sequences"
SEQUENCES_VERSION = 1
"""The seed in such a file stands for the random choices of ``methods/wiedemann.py``. Any change in
how those are drawn needs a new version."""

Place = tuple[int, int, str]
"""The name of a complex, the number of its map, and the stage of the computation."""


def _digest(body: Any) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def write_record(path: Path, name: str, version: int, body: Any) -> None:
    """A file in the format of this name, with a digest that shows whether it is whole."""
    record = {"format": name, "version": version, "sha256": _digest(body), "body": body}
    _write(path, json.dumps(record).encode())


def _write(path: Path, content: bytes) -> None:
    try:
        try:
            write_atomically(path, [content])
        except FileNotFoundError:
            warnings.warn(
                f"the checkpoint {path.parent} was removed during the run, and is begun again",
                RuntimeWarning,
                stacklevel=2,
            )
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, [content])
    except OSError as error:
        message = f"cannot keep a checkpoint in {path.parent}: {error.strerror}"
        raise OSError(error.errno, message) from None


def read_record(path: Path, name: str) -> tuple[Any, Any]:
    """A record's version and body; None twice if it is torn, altered or of another format."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        record = json.loads(path.read_bytes())
        if (record["format"], record["sha256"]) == (name, _digest(record["body"])):
            return record["version"], record["body"]
    return None, None


def _sequences_mark(key: str) -> list[str]:
    return [SEQUENCES_FORMAT, str(SEQUENCES_VERSION), key]


class Checkpoint:
    """The records in a directory that are whole and belong to the input with this fingerprint."""

    def __init__(self, directory: str | os.PathLike[str], fingerprint: str) -> None:
        self.directory = Path(directory)
        self.fingerprint = fingerprint
        require_writable(self.directory, f"keep a checkpoint in {directory}")
        remove_abandoned_drafts(self.directory)
        self._known: dict[Place, dict[int, tuple[int, bool]]] = {}
        self._margins: dict[Place, list[Margin]] = {}
        for path in self.directory.glob(f"{fingerprint[:16]}-*.json"):
            version, body = read_record(path, FORMAT)
            with contextlib.suppress(ValueError, KeyError, TypeError):
                if version in range(1, VERSION + 1) and body["input"] == fingerprint:
                    self._read(body)

    def _read(self, body: Any) -> None:
        place = body["degree"], body["map"], body["stage"]
        outcomes = zip(body["ranks"], body["final"], strict=True)
        self._known.setdefault(place, {}).update(zip(body["blocks"], outcomes, strict=True))
        if body["margin"]:
            self._margins.setdefault(place, []).append(Margin(*map(float, body["margin"])))

    def recall(self, place: Place, keys: np.ndarray) -> tuple[np.ndarray, BlockRanks]:
        """Which of the blocks with these keys are stored, and their ranks."""
        known = self._known.get(place, {})
        found = np.array([key in known for key in keys.tolist()], dtype=bool)
        outcomes = np.array([known[key] for key in keys[found].tolist()], dtype=int).reshape(-1, 2)
        margin = min(self._margins.get(place, []), key=lambda margin: margin.ratio, default=None)
        return found, BlockRanks(outcomes[:, 0], outcomes[:, 1] > 0, margin=margin)

    def store(self, place: Place, keys: np.ndarray, result: BlockRanks) -> None:
        # A block in doubt is computed again, so that its spectrum can be reported.
        kept = np.setdiff1d(np.arange(len(keys)), list(result.doubts)).astype(int)
        body = {
            "input": self.fingerprint,
            **dict(zip(("degree", "map", "stage"), place, strict=True)),
            "blocks": keys[kept].tolist(),
            "ranks": result.ranks[kept].tolist(),
            "final": result.final[kept].tolist(),
            "margin": result.margin and [repr(float(x)) for x in astuple(result.margin)],
        }
        name = f"{self.fingerprint[:16]}-{_digest(body)[:24]}.json"
        write_record(self.directory / name, FORMAT, VERSION, body)

    def _sequences_path(self, key: str) -> Path:
        return self.directory / f"{self.fingerprint[:16]}-{key}.sequences"

    def begun_sequences(self) -> frozenset[str]:
        """The keys of the split matrices that have a file."""
        paths = self.directory.glob(self._sequences_path("*").name)
        return frozenset(path.stem.partition("-")[2] for path in paths)

    def recall_sequences(self, key: str) -> dict[str, np.ndarray] | None:
        """The arrays that were stored for the matrix with this key, if their file is whole."""
        damage = OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile
        with contextlib.suppress(*damage), zipfile.ZipFile(self._sequences_path(key)) as archive:
            # Reading a member to its end checks it against its CRC.
            arrays = {
                Path(name).stem: np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
            }
            if arrays.pop("format").tolist() == _sequences_mark(key):
                return arrays
        return None

    def store_sequences(self, key: str, arrays: Mapping[str, np.ndarray]) -> None:
        content = io.BytesIO()
        members: dict[str, Any] = {"format": _sequences_mark(key), **arrays}
        np.savez(content, **members)
        _write(self._sequences_path(key), content.getvalue())

    def forget_sequences(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._sequences_path(key).unlink(missing_ok=True)
