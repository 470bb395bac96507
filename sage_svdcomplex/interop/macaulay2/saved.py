"""The program in a saved ``.m2`` file. Plain Macaulay2 runs it, and can check its Betti tables."""

from __future__ import annotations

from dataclasses import replace

from m2bridge.literals import literal

from ...betti.question import Question
from ...betti.table import BettiTable
from ..surveys import Key, Place, is_survey, members, results
from .modules import is_of_an_ideal, module_from_relations, presenting
from .source import to_macaulay2

_HOW_TO_CHECK = """\
-- To check with Macaulay2's own resolution, which may take long, call checkSaved(), or give this
-- file to M2 --script.
checkSaved = () -> (
    {checks}
    print {verdict});
if apply(take(scriptCommandLine, 1), baseFilename) === {{baseFilename currentFileName}} then checkSaved();\
"""  # noqa: E501


def saved_program(value: object) -> str:
    """A program whose value is a result or a survey. Each table comes with its module if it can."""
    tables = {place: found for place, found in results(value) if isinstance(found, BettiTable)}
    if not tables:
        return _expression(value) if is_survey(value) else to_macaulay2(value).rstrip()
    lines = [f"savedResult = {_expression(value)};", "savedIdeal = savedModule = null;"]
    if is_survey(value):
        lines[-1] = "savedIdeal = new MutableHashTable; savedModule = new MutableHashTable;"
    checks = []
    for place, table in tables.items():
        question = table._question
        if question and question.relations is not None and not question.is_nonminimal:
            suffix = f"#{_key(place[0] if len(place) == 1 else place)}" if place else ""
            lines.append(_definitions(_graded_as(table, question), suffix))
            checks.append(_check(table, question, place, f"savedModule{suffix}"))
    verdict = f"Macaulay2 confirms {len(checks)} of {len(tables)} saved tables."
    if not checks:
        checks = ['error "no table in this file came with a module that could be written down";']
    ending = _HOW_TO_CHECK.format(checks="\n    ".join(checks), verdict=literal(verdict))
    return "\n".join([*lines, ending, "savedResult"])


def _expression(value: object) -> str:
    """A result or a survey as one expression."""
    if not is_survey(value):
        text = to_macaulay2(value).strip()
        return f"value {literal(text)}" if "\n" in text else f"({text})"
    if isinstance(value, dict):
        pairs = (f"{_key(key)} => {_expression(member)}" for key, member in members(value))
        return "hashTable {" + ",\n".join(pairs) + "}"
    return "{" + ",\n".join(_expression(member) for _, member in members(value)) + "}"


def _key(key: Key) -> str:
    """A key that may follow ``#``. A tuple becomes a sequence."""
    if not isinstance(key, tuple):
        return literal(key) if isinstance(key, str) else f"({literal(key)})"
    return f"(toSequence {{{', '.join(map(_key, key))}}})"


def _graded_as(table: BettiTable, question: Question) -> Question:
    """The question in the grading of its table, which may have only the degrees."""
    if table._refinement is not None:
        return question
    return replace(
        question,
        heft=(1,),
        variable_degrees=tuple((weight,) for weight in question.weights),
        generator_degrees=tuple((question.degree(d),) for d in question.generator_degrees or ()),
    )


def _definitions(question: Question, suffix: str) -> str:
    """Statements that set ``savedModule``, and for S/I ``savedIdeal``, and no other variable."""
    lines = presenting(question)
    if is_of_an_ideal(question):
        lines.append(f"savedIdeal{suffix} = ideal relations;")
    lines.append(f"savedModule{suffix} = {module_from_relations(question)}")
    return "(() -> (\n" + "\n".join(lines) + "))();"


def _check(table: BettiTable, question: Question, place: Place, module: str) -> str:
    """An assertion that Macaulay2 finds the saved table, in the part that was computed."""
    window = table.window
    length, degree, _ = window.extent()
    if length is None and degree is not None:
        lowest = min(map(question.degree, question.generator_degrees or ()), default=0)
        length = max((degree - lowest) // min(question.weights, default=1), 0)
    limit = "" if length is None else f", LengthLimit => {length}"
    found = f"betti res(minimalPresentation {module}{limit})"
    conditions = [
        ("k#0 <= {}", window.length_limit),
        ("k#2 <= {}", window.degree_limit),
        ("k#2 - k#0 == {}", window.row),
        ("k#2 - k#0 <= {}", window.row_limit),
        ("member({{k#0, k#2}}, {})", None if window.cells is None else sorted(window.cells)),
    ]
    if window.is_partial:
        inside = " and ".join(text.format(literal(x)) for text, x in conditions if x is not None)
        found = f"new BettiTally from select(pairs {found}, (k, n) -> {inside})"
    saved = "savedResult" + "".join(f"#{_key(key)}" for key in place)
    return f"assert({saved} === {found});"
