"""Macaulay2 programs as people write them: where they end, and in which call."""

from __future__ import annotations

import re

_COMMENT_OR_STRING = re.compile(r'--[^\n]*|-\*.*?\*-|"(?:[^"\\]|\\.)*"|///.*?///', re.DOTALL)
_END = re.compile(r"^[ \t]*(end|exit|quit)[ \t]*(\(?[ \t]*0?[ \t]*\)?)[ \t;]*$", re.MULTILINE)
_RESTART = re.compile(r"^[ \t]*(restart|clearAll)[ \t;]*$|\A#!.*", re.MULTILINE)

# A line that ends in an operator or in one of these words goes on.
_GOES_ON = re.compile(
    r"(?:[-+*/^_|&=<>,:@#%?\\.]|\b(?:do|list|then|else|if|and|or|not|in|to|from))\Z"
)

# A program's closing statements are read as some leads, a value, and a tail.
_NAME = r"[^\W\d][\w']*"
_RESOLVING = "res|resolution|freeResolution|minimalBetti"
_SHOWING = (
    "betti|multigraded|minimize|prune|minimalPresentation|complex|chainComplex"
    "|print|net|toString|toExternalString|tex|texMath|peek"
)
_LEAD = re.compile(
    rf"\s*(?:(?P<variable>{_NAME})\s*:?=(?![=>])"
    rf"|(?:(?P<resolving>{_RESOLVING})|(?P<showing>{_SHOWING})|time|elapsedTime)(?![\w'])"
    rf"|\(|(?:(?:stdio|endl|_+)\s*)?<<|{_NAME}\s*\^\s*\{{[^()]*?\}}\s*\*\*)"
)
# These two see an underscore for whatever stands in parentheses or braces.
_TAIL = rf"(?:[\s)]|,\s*\w+\s*=>\s*[\w-]+|<<\s*(?:endl|flush|_+)|\*\*\s*{_NAME}\s*\^\s*\w+)*"
_VALUE_AND_TAIL = re.compile(rf"\s*(?P<value>\w(?:[\w'\s^.#]*[\w'])?){_TAIL}")


def _blanked(source: str) -> str:
    """With spaces for comments and underscores for strings, so that only code is left."""

    def blank(match: re.Match[str]) -> str:
        return re.sub(r"[^\n]", " " if match[0].startswith("-") else "_", match[0])

    return _COMMENT_OR_STRING.sub(blank, source)


def up_to_last_value(source: str) -> str:
    r"""A program without what follows its last value: a semicolon, comments, all after ``end``.

    Lines keep their numbers.

    >>> up_to_last_value("I = ideal x; -- done\nend\nres I")
    'I = ideal x'
    """
    code = _blanked(source)
    characters = list(source)
    for match in _RESTART.finditer(code):
        characters[match.start() : match.end()] = " " * len(match[0])
    for match in re.finditer("\xa0", code):  # no-break spaces, pasted from a web page
        characters[match.start()] = " "
    code = _RESTART.sub(lambda match: " " * len(match[0]), code)
    if end := _END.search(code):
        code = code[: end.start()]
    return "".join(characters[: len(code.rstrip("; \t\n\r\xa0"))])


def _statements(code: str) -> list[tuple[int, int]]:
    """Where each statement of blanked code begins and ends."""
    spans, depth, start = [], 0, 0
    for match in re.finditer(r"[][(){};\n]|\Z", code):
        depth += (match[0] in ("(", "[", "{")) - (match[0] in (")", "]", "}"))
        if depth == 0 and match[0] in (";", "\n", ""):
            text = code[start : match.start()]
            if match[0] == "\n" and _GOES_ON.search(text.rstrip()[-12:]):
                continue
            if text.strip():
                spans.append((start, match.start()))
            start = match.end()
    return spans


def _read_as_call(code: str, start: int, end: int) -> tuple[list[re.Match[str]], str]:
    """The leads of a statement, as many as leave a value with no loose operator; and that value."""
    leads: list[re.Match[str]] = []
    while lead := _LEAD.match(code, leads[-1].end() if leads else start, end):
        leads.append(lead)
        if lead["resolving"]:
            break
    while True:
        rest = code[leads[-1].end() if leads else start : end]
        if match := _VALUE_AND_TAIL.fullmatch(_without_groups(rest)):
            return leads, match["value"]
        if not leads:
            return [], ""
        leads.pop()


def _without_groups(code: str) -> str:
    """With an underscore for each pair of parentheses or braces, and all that lies between them."""
    kept, depth = [], 0
    for piece in re.split(r"([(){}])", code):
        if piece in ("(", "{"):
            depth += 1
        elif depth and piece in (")", "}"):
            depth -= 1
            kept.append("" if depth else " _ ")
        elif not depth:
            kept.append(piece)
    return "".join(kept)


def with_last_call_postponed(source: str) -> str:
    """A program in which a closing ``betti res X`` or ``minimalBetti X`` only names its module.

    A call of ``res`` is left out only if all that follows just shows or twists its result. Any
    other is made, and ``m2/endings.m2`` lets its result through the closing ``betti``.

    >>> with_last_call_postponed("C = res(I, LengthLimit => 2)\\nbetti C")
    'C = m2bridgePostponed(I, LengthLimit => 2)\\n(m2bridgePassing betti) C'
    """
    code, wanted = _blanked(source), None
    for start, end in reversed(_statements(code)):
        leads, value = _read_as_call(code, start, end)
        if wanted and wanted not in [value, *(lead["variable"] for lead in leads)]:
            break
        for lead in reversed(leads):
            if word := lead["resolving"] or lead["showing"]:
                new = "m2bridgePostponed" if lead["resolving"] else f"(m2bridgePassing {word})"
                source = f"{source[: lead.end() - len(word)]}{new}{source[lead.end() :]}"
        if any(lead["resolving"] for lead in leads) or not re.fullmatch(_NAME, value):
            break
        # As in `betti(C ** S^{regularity C})`, a twist may look into the resolution.
        after_leads = code[leads[-1].end() if leads else start : end]
        if re.findall(r"[^\W\d_][^\W_]*", after_leads).count(value) > 1:
            break
        wanted = value
    return source
