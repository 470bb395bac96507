"""The bridge and this package each have errors. A caller gets those of the one that was called."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from m2bridge import errors as bridge

from ..runtime import errors as ours

_COUNTERPARTS = [(bridge.TooLargeError, ours.TooLargeError), (bridge.InputError, ours.InputError)]


@contextlib.contextmanager
def our_errors(reverse: bool = False) -> Iterator[None]:
    """Raise the bridge's complaints about input as this package's, or the ``reverse``."""
    try:
        yield
    except (bridge.InputError, ours.SVDComplexError) as error:
        for pair in _COUNTERPARTS:
            caught, raised = pair[::-1] if reverse else pair
            if isinstance(error, caught):
                raise raised(str(error)) from None
        raise
