"""The user's names of variables, in a system that does not allow them all."""

from __future__ import annotations

import re
from collections.abc import Sequence


def usable_names(names: Sequence[str], usable: re.Pattern[str], separator: str) -> list[str]:
    """Each name that is ``usable`` as it stands; for any other, a similar one that nobody has.

    >>> usable_names(["x_(-1)", "x_1", "2nd place", "x_1"], re.compile(r"[a-z][a-z0-9_]*"), "_")
    ['x_m1', 'x_1', 'x2nd_place', 'x_1b']
    """
    taken = {name for name in names if usable.fullmatch(name)}
    found: dict[str, None] = {}
    for name in names:
        if name in found or not usable.fullmatch(name):
            name = separator.join(re.findall("[A-Za-z0-9]+", re.sub(r"-(?=\d)", "m", name)))
            name = name if name[:1].isalpha() else f"x{name}"
            while name in taken:
                name += "b"
            taken.add(name)
        found[name] = None
    return list(found)
