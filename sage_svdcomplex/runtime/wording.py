"""Messages in the words of the place where they are read.

The library names options and functions as Python's users write them: ``rtol=1e-8``,
``length_limit``, ``betti_table``. The command line and Macaulay2 each have a ``Dialect``, which
translates a message as it leaves.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

_QUOTED = r"""(?<!\w)'[^'\n]*'(?!\w)|"[^"\n]*"|`[^`\n]*`"""
_VALUE = rf"{_QUOTED}|\[[^=\n]*?\]+|\([^()=\n]*\)|\{{[^{{}}\n]*\}}|\.\.\.|[-+]?\w+(?:[.+-]\w+)*"
# A name is none if it is part of a path, a file's name or a flag.
_NAME = r"(?<![\w./\\-])(?P<name>[a-z][a-z_]*)(?![\w/\\-]|\.\w)"
_PIECE = rf"{_QUOTED}|{_NAME}(?P<assignment>=(?!=)(?P<value>{_VALUE})?)?"

_FOR_PYTHON = re.compile(r" \(in Python, [^()]*\)")
_NOT_ENGLISH = re.compile(r".*_.*|[ar]tol")


@dataclass(frozen=True)
class Dialect:
    """How some users write the options and functions of the library.

    ``names`` has their word for each. ``setting`` writes such a word with a value, which it gets
    as Python's text, or as "" if the message gives none. ``phrases`` has the settings that do not
    follow that rule.

    >>> flags = Dialect({"rtol": "--rtol"}, lambda flag, value: f"{flag} {value}", {})
    >>> flags.translate("rtol.csv has a column 'rtol'; give rtol=1e-8.")
    "rtol.csv has a column 'rtol'; give --rtol 1e-8."
    """

    names: Mapping[str, str]
    setting: Callable[[str, str], str]
    phrases: Mapping[str, str]

    def translate(self, message: str, own_words: Iterable[str] = ()) -> str:
        """The message in this dialect. What is quoted, and the user's ``own_words``, stay."""
        kept = [rf"(?<![\w-]){re.escape(word)}(?![\w=])" for word in own_words if word]
        pattern = "|".join([*sorted(kept, key=len, reverse=True), _PIECE])
        return re.sub(pattern, self._translate_piece, _FOR_PYTHON.sub("", message))

    def _translate_piece(self, piece: re.Match[str]) -> str:
        if piece[0] in self.phrases:
            return self.phrases[piece[0]]
        name = piece["name"]
        if name not in self.names:
            return piece[0]
        if piece["assignment"]:
            return self.setting(self.names[name], piece["value"] or "")
        return self.names[name] if _names_an_option(piece) else piece[0]


def _names_an_option(word: re.Match[str]) -> bool:
    """A word of English, such as "method", names an option only as ``options.py`` puts it."""
    before = word.string[: word.start()]
    after = word.string[word.end() :]
    return bool(
        _NOT_ENGLISH.fullmatch(word[0])
        or (before.endswith("expected ") and after.startswith(" to be "))
        or (before.endswith(" for ") and after.startswith(", not "))
    )
