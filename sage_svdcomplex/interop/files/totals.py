"""The rows and columns of a table that a spreadsheet has computed from the others."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from .cells import Row
from .decimals import EXACT, Decimals, is_number
from .options import Options

_WORD = r"(sub)?total[es]?|totaal|sums?|summe|gesamt\w*|ergebnis|somm[ae]|suma|Σ|итого|合計|合计"
_TOTAL = re.compile(rf"(?i)((grand|row|col|column|overall)[ _])?({_WORD})\W*")
_MENTIONS_TOTAL = re.compile(rf"(?i)(\b|_)({_WORD})(\b|_)")
_STATISTIC = re.compile(
    r"(?i)(all|mean|average|avg|mittelwert|moyenne|median|min|max|count|std|stdev)\W*"
)


def without_total_rows(body: list[Row], file: str, options: Options) -> tuple[list[Row], bool]:
    """The rows that are no totals; and whether a total's label stood in a column of numbers."""
    if options.totals is False or len(body) < 2:
        return body, False
    labels = [_label(row) for row in body]
    marked = {
        k
        for k, label in enumerate(labels)
        if _MENTIONS_TOTAL.search(label) or _STATISTIC.fullmatch(label)
    }
    others = [k for k in range(len(body)) if k not in marked]
    last = len(body) - 1
    if not marked and (options.totals or _stands_out(labels, body[last])):
        marked = {last}
        others.pop()
    if not marked or not others:
        return body, False
    dropped = set()
    for k in sorted(marked):
        previous = max((i for i in marked if i < k), default=-1)
        groups = [others, [i for i in others if previous < i < k]]
        shares = [
            _share_that_adds_up(body[k], [body[i] for i in group]) for group in groups if group
        ]
        is_at_end = k > others[-1]
        is_total = _verdict(labels[k], max(shares), is_at_end, len(others))
        if is_total is None and not options.totals:
            readings = ("a summary of the others", True), ("data", False)
            raise options.doubt(f"{file}, line {body[k].line}", str(body[k]), "totals", *readings)
        if is_total is not False or (options.totals and k == last):
            dropped.add(k)
    kept = [row for k, row in enumerate(body) if k not in dropped]
    width = max(row.width for row in kept)
    return kept, any(body[k].cells[0] and labels[k] and body[k].width <= width for k in dropped)


def total_columns(
    body: list[Row], names: list[str], columns: list[int]
) -> tuple[list[int], list[int]]:
    """Among these columns, those that are totals of the others, and those that may be."""
    marked = [j for j in columns if _MENTIONS_TOTAL.search(names[j])]
    last = columns[-1]
    is_unlike = _is_unlike(names[last], [names[j] for j in columns[:-1]])
    if last not in marked and (is_unlike or _STATISTIC.fullmatch(names[last])):
        marked.append(last)
    transposed = {j: Row(0, [row.cell(j) for row in body]) for j in marked}
    others = [j for j in columns if j not in marked]
    if not marked or not others:
        return [], []
    parts = [Row(0, [row.cell(j) for row in body]) for j in others]
    verdicts = {}
    for j in marked:
        # The first column may be an index, which is not added.
        shares = [_share_that_adds_up(transposed[j], some) for some in (parts, parts[1:]) if some]
        verdicts[j] = _verdict(names[j], max(shares), j > others[-1], len(others))
    return [j for j in marked if verdicts[j]], [j for j in marked if verdicts[j] is None]


def _verdict(label: str, share: float, is_at_end: bool, parts: int) -> bool | None:
    """Whether a row or column with this label, of which this share adds up, is a total."""
    if _TOTAL.fullmatch(label):
        return True if share == 1 else None
    if _STATISTIC.fullmatch(label):
        return None if is_at_end else False
    if _MENTIONS_TOTAL.search(label):
        return None if share == 1 or (share > 0.5 and is_at_end) else False
    return None if share == 1 and parts > 1 else False


def _label(row: Row) -> str:
    words = itertools.takewhile(lambda cell: not is_number(cell), row.cells)
    return " ".join(word for word in words if not word.startswith("=")).strip()


def _stands_out(labels: list[str], last: Row) -> bool:
    """Whether the last row has a label unlike the others, or has none where they do."""
    if not labels[-1]:
        return all(labels[:-1]) and not last.cells[0]
    return last.has_numbers and _is_unlike(labels[-1], labels[:-1])


def _is_unlike(label: str, others: Sequence[str]) -> bool:
    """Whether a label is a word that does not continue a series, such as a, b, c or p1, p2."""
    stem = re.sub(r"[0-9]+|\b\w$", "", label)
    return len(stem) > 2 and all(re.sub(r"[0-9]+|\b\w$", "", other) != stem for other in others)


def _share_that_adds_up(total: Row, parts: list[Row]) -> float:
    """The share of the numbers in a row that are the sums of those in the others, as printed."""
    # Where spaces part the cells, a label pushes the numbers to the right.
    shift = max(total.width - max(row.width for row in parts), 0)
    if not any(map(is_number, total.cells[:shift])):
        total = total._replace(cells=total.cells[shift:])
    columns = [j for j, cell in enumerate(total.cells) if is_number(cell)]
    if not columns:
        return 1  # formulas, or nothing at all
    return sum(_is_sum(total.cells[j], [row.cell(j) for row in parts]) for j in columns) / len(
        columns
    )


def _is_sum(total: str, parts: list[str]) -> bool:
    values = []
    slack = Fraction(0)
    for cell in [total, *filter(is_number, parts)]:
        decimals = Decimals()
        value = decimals.number(cell, "," if "," in cell else ".")
        if not EXACT.fullmatch(cell):
            if value.imag or value * 0 != 0:
                return False
            # Short decimals are as typed, but longer ones may have been rounded after the sum.
            places = max((places for _, places in decimals.shapes), default=0)
            slack += Fraction(1, 2 * 10 ** min(places, 20)) if places > 1 else 0
            slack += abs(Fraction(value.real)) / 10**14
        values.append(Fraction(value.real))
    return abs(values[0] - sum(values[1:])) <= slack
