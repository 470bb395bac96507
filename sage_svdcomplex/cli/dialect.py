"""The library's messages with flags and commands in place of Python's names."""

from __future__ import annotations

import functools
import re
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from ..runtime.wording import Dialect

_NO_FLAGS = {"command", "file", "files", "decimal"}
"""Every other attribute of the parsed arguments has the name of its flag and of Python's option."""

_COMMANDS = {
    "betti_table": "svdcomplex betti",
    "minimal_resolution": "svdcomplex resolve",
    "exceptional_primes": "svdcomplex primes",
    "exceptional_values": "svdcomplex values",
    "svd_complex": "svdcomplex svd",
    "integral_homology": "svdcomplex svd --homology --integral",
    "svd_homology": "svdcomplex svd --homology",
}
_PHRASES = {"overwrite=True": "--force", 'decimal=","': "--decimal-comma"}


def translator(arguments: Namespace) -> Callable[[str], str]:
    """The function that rewords a message for the user who gave these arguments."""
    given = vars(arguments)
    flags = {name: f"--{name.replace('_', '-')}" for name in given.keys() - _NO_FLAGS}
    values = [item for value in given.values() for item in _as_list(value)]
    own_words = [str(value) for value in values if isinstance(value, Path)]
    own_words.append(given.get("name") or "")
    dialect = Dialect(flags | _COMMANDS, _setting, _PHRASES)
    return functools.partial(dialect.translate, own_words=own_words)


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _setting(flag: str, value: str) -> str:
    if value in ("True", "", "..."):
        return flag
    if value == "False":
        return f"--no-{flag[2:]}"
    if value.startswith("{"):  # a flag has one value for all degrees
        return f"{flag[2:]}={value} in Python"
    if value.startswith(("[", "(")):
        items = re.findall(r"[\[(]([^][()]*)[])]", value[1:-1]) or value[1:-1].split(",")
        value = " ".join(item.replace(" ", "") for item in items)
    return f"{flag} " + value.strip("\"'")
