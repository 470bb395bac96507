"""Finished blocks on disk, so that a killed run resumes. ``docs/large-runs.md`` has the format."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.atomic import atomic_write, require_writable
from .block_ranks import BlockRanks
from .rule import Margin

FORMAT = "svdcomplex-checkpoint"
VERSION = 2
"""Version 1 has the same records, but its fingerprints of exact input are made differently."""

Place = tuple[int, int, str]
"""The name of a complex, the number of its map, and the stage of the computation."""


def _digest(body: Any) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def inputs_of_version_1(directory: str | os.PathLike[str]) -> set[str]:
    """The fingerprints that have records of version 1 in a directory."""
    found: dict[str, str] = {}
    for path in Path(directory).glob("*-*.json"):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            if (
                path.name[:16] not in found
                and (record := json.loads(path.read_bytes()))["version"] == 1
            ):
                found[path.name[:16]] = str(record["body"]["input"])
    return set(found.values())


class Checkpoint:
    """The records in a directory that are whole and belong to the input with this fingerprint."""

    def __init__(self, directory: str | os.PathLike[str], fingerprint: str) -> None:
        self.directory, self.fingerprint = Path(directory), fingerprint
        require_writable(self.directory, f"keep a checkpoint in {directory}")
        self._known: dict[Place, dict[int, tuple[int, bool]]] = {}
        self._margins: dict[Place, list[Margin]] = {}
        for path in self.directory.glob(f"{fingerprint[:16]}-*.json"):
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
                self._read(json.loads(path.read_bytes()))

    def _read(self, record: Any) -> None:
        body = record["body"]
        found = record["format"], record["sha256"], body["input"]
        is_ours = found == (FORMAT, _digest(body), self.fingerprint)
        if not is_ours or record["version"] not in (1, VERSION):
            return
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
        record = {"format": FORMAT, "version": VERSION, "sha256": _digest(body), "body": body}
        name = f"{self.fingerprint[:16]}-{_digest(body)[:24]}.json"
        with atomic_write(self.directory / name) as file:
            file.write(json.dumps(record).encode())
