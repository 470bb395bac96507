"""The cluster that ``--scheduler`` names."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import Executor

from ..runtime.errors import InputError


@contextlib.contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    from ..runtime.optional import require

    try:
        client = require("distributed").Client(address, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is not the address of a scheduler: {error}") from None
    logging.getLogger("distributed.client").disabled = True  # its tracebacks would bury our error
    with client:
        yield client.get_executor(pure=False)
