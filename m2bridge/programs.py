"""Macaulay2 programs as people write them: where they end, and in which call."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator

Span = tuple[int, int]
Edit = tuple[int, int, str]
"""Where a piece of the source begins and ends, and the text to put in its place."""

_COMMENT_OR_STRING = re.compile(r'--[^\n]*|-\*.*?\*-|"(?:[^"\\]|\\.)*"|///.*?///', re.DOTALL)
_END = re.compile(r"^[ \t]*(end|exit|quit)[ \t]*(\(?[ \t]*0?[ \t]*\)?)[ \t;]*$", re.MULTILINE)
_FORGETTING = re.compile(
    r"(?:^|(?<=;))[ \t]*(restart|clearAll)(?:[ \t]*\([ \t]*\))?(?=[ \t]*(?:;|$))", re.MULTILINE
)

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
_IF = re.compile(rf"\s*(?:{_NAME}\s*:?=\s*)?if(?![\w'])")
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

    ``restart`` and ``clearAll`` would harm the session, so they become calls that only make the
    program forget. Lines keep their numbers.

    >>> up_to_last_value("I = ideal x; -- done\nend\nres I")
    'I = ideal x'
    >>> up_to_last_value("n = 1\nclearAll\nn")
    'n = 1\nm2bridgeForget false\nn'
    """
    source = re.sub(r"\A#!.*", "", source)
    spaces = [(*match.span(), " ") for match in re.finditer("\xa0", _blanked(source))]
    source = _edited(source, spaces)
    code = _blanked(source)
    if end := _END.search(code):
        code = code[: end.start()]
    length = len(_FORGETTING.sub(lambda match: " " * len(match[0]), code).rstrip("; \t\n\r"))
    calls = [
        (*match.span(), f"m2bridgeForget {'true' if match[1] == 'restart' else 'false'}")
        for match in _FORGETTING.finditer(code, 0, length)
    ]
    return _edited(source[:length], calls)


def _edited(source: str, edits: Iterable[Edit]) -> str:
    """The source with these edits made. They must not overlap."""
    pieces = []
    done = 0
    for start, end, text in sorted(edits):
        pieces += [source[done:start], text]
        done = end
    return "".join(pieces) + source[done:]


def _outside_brackets(pattern: str, code: str, start: int, end: int) -> Iterator[re.Match[str]]:
    """The matches in this part of blanked code that no bracket of that part encloses."""
    depth = 0
    for match in re.compile(rf"[][(){{}}]|{pattern}").finditer(code, start, end):
        if match[0] in ("(", "[", "{"):
            depth += 1
        elif match[0] in (")", "]", "}"):
            depth -= 1
        elif depth == 0:
            yield match


def _statements(code: str, start: int, end: int, separators: str) -> list[Span]:
    """Where each statement in this part of blanked code begins and ends."""
    spans = []
    for match in _outside_brackets(rf"[{separators}]|\Z", code, start, end):
        text = code[start : match.start()]
        if match[0] == "\n" and _GOES_ON.search(text.rstrip()[-12:]):
            continue
        if text.strip():
            spans.append((start, match.start()))
        start = match.end()
    return spans


def _branches(code: str, start: int, end: int) -> list[Span]:
    """The parts of an ``if`` statement that can give its value; none for any other statement."""
    if not _IF.match(code, start, end):
        return []
    keywords = list(_outside_brackets(r"(?<![\w'])(?:if|then|else)(?![\w'])|\Z", code, start, end))
    branches = []
    for keyword, following in itertools.pairwise(keywords):
        if keyword[0] == "if":
            continue
        if following[0] != "if":
            branches.append((keyword.end(), following.start()))
        elif code[keyword.end() : following.start()].strip():
            return []  # the value of the inner `if` is worked on further
    return branches


def _block(code: str, start: int, end: int) -> Span | None:
    """The inside of the parentheses, if they enclose this whole statement."""
    text = code[start:end]
    if _without_groups(text).strip() != "_" or not text.lstrip().startswith("("):
        return None
    return start + text.index("(") + 1, start + text.rindex(")")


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
    kept = []
    depth = 0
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
    code = _blanked(source)
    statements = _statements(code, 0, len(code), ";\n")
    return _edited(source, _postponing(code, statements))


def _postponing(code: str, statements: list[Span]) -> Iterator[Edit]:
    """The edits that postpone the call in which these statements end."""
    if statements and (branches := _branches(code, *statements[-1])):
        for branch in branches:
            yield from _postponing(code, [branch])
        return
    if statements and (block := _block(code, *statements[-1])):
        inner = _statements(code, *block, ";")
        if inner and code[inner[-1][1]] == ";":  # it would hide the value
            yield inner[-1][1], inner[-1][1] + 1, " "
        yield from _postponing(code, inner)
        return
    wanted = None
    for start, end in reversed(statements):
        leads, value = _read_as_call(code, start, end)
        if wanted and wanted not in [value, *(lead["variable"] for lead in leads)]:
            return
        words = [(lead.end(), lead["resolving"] or lead["showing"]) for lead in leads]
        if any(word and _is_assigned(word, code) for _, word in words):
            return
        for lead, (place, word) in zip(leads, words, strict=True):
            if word:
                new = "m2bridgePostponed" if lead["resolving"] else f"(m2bridgePassing {word})"
                yield place - len(word), place, new
        if any(lead["resolving"] for lead in leads) or not re.fullmatch(_NAME, value):
            return
        # As in `betti(C ** S^{regularity C})`, a twist may look into the resolution.
        after_leads = code[leads[-1].end() if leads else start : end]
        if re.findall(r"[^\W\d_][^\W_]*", after_leads).count(value) > 1:
            return
        wanted = value


def _is_assigned(name: str, code: str) -> bool:
    """Whether the program gives this name a meaning of its own."""
    return re.search(rf"(?<![\w'.]){name}\s*:?=(?![=>])", code) is not None
