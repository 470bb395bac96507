"""Macaulay2's part in a job's account of memory."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator

from m2bridge.process import watched_by

from ..runtime import memory


@contextlib.contextmanager
def one_account(limit: float | None) -> Iterator[memory.Account]:
    """Keep this process and each Macaulay2 that it calls, together, within a limit of memory."""
    with (
        memory.limited_to(limit) as account,
        watched_by(functools.partial(account.watch, name="Macaulay2")),
    ):
        yield account
