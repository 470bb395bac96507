"""Pictures of singular values and Betti tables."""

from __future__ import annotations

import io
import math
import os
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..betti.table import BettiTable
from ..complexes.results import Decomposition
from ..derived.result import DerivedTable
from ..ranks.rule import Size
from ..runtime.errors import InputError, UndecidedRankError
from ..runtime.optional import require
from ..runtime.outputs import PICTURE_MARK, write_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CANCELLED = "#8b0000"
_GREY = "#d9d9d9"
_STYLES = {
    "kept": {"marker": "o", "color": "#1f5fa8"},
    "dropped": {"marker": "x", "color": "#c8501e"},
    "in doubt": {"marker": "s", "color": "black"},
}
_MARKS: dict[str | None, dict[str, dict[str, str]]] = {
    **{
        kind: {"metadata": {"Creator": PICTURE_MARK}} for kind in ("png", "pdf", "svg", "ps", "eps")
    },
    **{kind: {"pil_kwargs": {"comment": PICTURE_MARK}} for kind in ("jpg", "jpeg")},
}
"""For each format, the option by which a picture is known again as ours."""
_CENTRED = {"ha": "center", "va": "center"}


def plot(
    result: Decomposition | BettiTable | DerivedTable | UndecidedRankError,
    path: str | os.PathLike[str] | None = None,
    *,
    cancelled: bool = False,
    overwrite: bool = False,
) -> Figure:
    """A Matplotlib figure of a table, or of the singular values in a decomposition.

    For an ``UndecidedRankError`` it shows the singular values in doubt. With ``cancelled``, a table
    also shows what cancelled from the nonminimal one. With ``path`` the figure is also saved, in
    the format that the suffix names. A file that is no picture of ours is replaced only with
    ``overwrite``. In a notebook the figure shows by itself.

    >>> from sage_svdcomplex import random_complex, svd_complex
    >>> figure = plot(svd_complex(random_complex([1, 1, 1], [2, 2])))
    >>> figure.axes[0].get_yscale()
    'log'
    """
    kind = None if path is None else picture_format(Path(path))
    require("matplotlib.figure")
    from .figures import Picture

    figure = Picture(layout="constrained")
    if isinstance(result, BettiTable):
        _draw_table(figure, result, cancelled)
    elif isinstance(result, DerivedTable):
        _draw_derived(figure, result)
    elif isinstance(result, Decomposition):
        _draw_spectra(figure, result)
    elif isinstance(result, UndecidedRankError):
        _draw_doubt(figure, result)
    else:
        raise InputError(
            "expected a table, the result of svd_complex or an UndecidedRankError; not "
            + type(result).__name__
        )
    if path is not None:
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=130, **_MARKS.get(kind, {}))
        write_output(Path(path), picture.getvalue(), overwrite)
    return figure


def picture_format(path: Path) -> str:
    known = require("matplotlib.backend_bases").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in known:
        raise InputError(
            f"expected a picture's name to end in .png, .pdf, .svg or the like; not {path}"
        )
    return path.suffix[1:].lower()


def _draw_spectra(figure: Figure, decomposition: Decomposition) -> None:
    count = max(len(decomposition.spectra), 1)
    columns = min(count, 4)
    rows = -(-count // columns)
    figure.set_size_inches(max(3.3 * columns, 5.5), 0.9 + 3.1 * rows)
    degrees = list(decomposition.complex.dimensions)
    origin = decomposition.complex._origin
    subject = f" of the strand of degree {origin.degree}" if origin else ""
    # The terms of a strand all have one degree, so they are told apart by their positions.
    term = "position" if origin else "degree"
    homology = ", ".join(str(decomposition.homology.get(i, "?")) for i in degrees)
    span = f" in {term}s {degrees[0]} to {degrees[-1]}" if degrees[1:] else ""
    lines = f"Singular values{subject}", f"homology {homology}{span}", decomposition._verdict()
    figure.suptitle("\n".join(map(_as_text, lines)), size=10)
    for k, (i, spectrum) in enumerate(decomposition.spectra.items()):
        axes = figure.add_subplot(rows, columns, k + 1)
        rank = decomposition.ranks[i]
        margin = decomposition.margins[i]
        # The grey zone is that of the Euclidean singular values.
        zone = (0, 0) if decomposition.inner_products else (margin.noise, margin.clear)
        _draw_spectrum(axes, spectrum, zone, rank, rank)
        axes.axvline(rank + 0.5, color="black", linewidth=0.8, linestyle="--", label="rank cut")
        axes.set_title(f"map from {term} {i}: rank {rank}", size=10)
        if k == 0:
            axes.legend(loc="center left", fontsize=8)


def _draw_doubt(figure: Figure, error: UndecidedRankError) -> None:
    spectrum = np.asarray(error.singular_values)
    noise, clear = error.grey_zone
    if len(spectrum) == 0:
        raise InputError("this error is not about one spectrum, so there is nothing to draw")
    figure.set_size_inches(5.5, 4)
    axes = figure.add_subplot()
    sure, possible = (int(np.count_nonzero(spectrum > level)) for level in (clear, noise))
    _draw_spectrum(axes, spectrum, (noise, clear), sure, possible)
    axes.set_title(_as_text(f"Undecided: the rank of {error.place}"), size=10)
    axes.legend(loc="best", fontsize=8)


def _draw_spectrum(
    axes: Axes, spectrum: np.ndarray, zone: tuple[Size, Size], sure: int, possible: int
) -> None:
    """The first ``sure`` values are kept, and those after the first ``possible`` are dropped."""
    values = spectrum.astype(float)
    noise, clear = map(float, zone)
    # A logarithmic axis has no zero, so exact zeros are drawn at its foot.
    foot = min([*values[values > 0], noise or 1]) / 10
    places = np.arange(1, len(values) + 1)
    heights = np.maximum(values, foot)
    parts = {"kept": slice(sure), "dropped": slice(possible, None)}
    if sure < possible:
        parts["in doubt"] = slice(sure, possible)
    style = {"linestyle": "", "markersize": 5 if len(values) < 60 else 2}
    for label, part in parts.items():
        axes.plot(places[part], heights[part], label=label, **style, **_STYLES[label])
    if clear:
        axes.axhspan(max(noise, foot), max(clear, foot), color=_GREY, label="grey zone")
    axes.set(yscale="log", xlim=(0.3, len(values) + 0.7))
    axes.set(xlabel="index, from the largest", ylabel="singular value")
    axes.xaxis.get_major_locator().set_params(integer=True, nbins=5, min_n_ticks=1)


def _as_text(words: str) -> str:
    """Words for a title. Between dollar signs Matplotlib would read them as a formula."""
    return textwrap.fill(words, 65).replace("$", r"\$")


def _draw_table(figure: Figure, table: BettiTable, cancelled: bool) -> None:
    """The table as it prints, with the totals above its first row."""
    before = (table.nonminimal if cancelled and table.nonminimal else table).entries
    cells = [*before, *table.entries] or [(0, 0)]
    columns = range(min(i for i, _ in cells), max(i for i, _ in cells) + 1)
    # Large weights leave most rows empty, and then only the others are drawn.
    rows = sorted({d - i for i, d in cells})
    rows = list(range(rows[0], rows[-1] + 1)) if rows[-1] - rows[0] < 60 else rows
    counts = np.array([[table.entries.get((i, i + row), 0) for i in columns] for row in rows])
    totals = counts.sum(axis=0)
    width = 0.4 + 0.085 * len(str(max([*before.values(), *totals])))
    figure.set_size_inches(
        min(max(1 + width * len(columns), 5.5), 40), min(2.1 + 0.5 * len(rows), 40)
    )
    axes = figure.add_subplot()
    for i, total in zip(columns, totals, strict=True):
        axes.text(i, -1, total, weight="bold", **_CENTRED)
        for k, row in enumerate(rows):
            count = table.entries.get((i, i + row), 0)
            lost = before.get((i, i + row), count) - count
            axes.text(
                i, k - 0.12 * bool(lost), table._shown((i, i + row)).replace(".", "·"), **_CENTRED
            )
            if lost:
                text = f"\N{MINUS SIGN}{lost}"
                axes.text(i, k + 0.25, text, size=7.5, color=_CANCELLED, **_CENTRED)
    # Only the lighter half of the colours, so that the text stays legible.
    scale = require("matplotlib.colors").LogNorm(0.3, 4 * float(max(counts.max(), 1)) ** 2)
    extent = columns[0] - 0.5, columns[-1] + 0.5, len(rows) - 0.5, -0.5
    shades = np.ma.masked_equal(counts.astype(float), 0)
    axes.imshow(shades, cmap="Blues", norm=scale, extent=extent, aspect="auto")
    axes.axhline(-0.5, color="black", linewidth=0.8)
    axes.set(xticks=columns, xlabel="homological degree i", ylim=(len(rows) - 0.5, -1.5))
    axes.set_yticks(range(-1, len(rows)), ["total", *map(str, rows)])
    axes.set_ylabel("degree \N{MINUS SIGN} i")
    axes.set_title(_table_title(table, before is not table.entries), size=10)


def _draw_derived(figure: Figure, table: DerivedTable) -> None:
    """The table as it prints. If its numbers do not fit, only their shades are drawn."""
    rows, columns, numbers = table._layout()
    width = (0.3 + 0.085 * max(len(str(n)) for n in [*numbers.values(), *columns])) * len(columns)
    figure.set_size_inches(min(max(1 + width, 5.5), 40), min(1.8 + 0.5 * len(rows), 40))
    axes = figure.add_subplot()
    digits = np.zeros((len(rows), len(columns)))
    places = {j: k for k, j in enumerate(columns)}
    for (i, j), count in numbers.items():
        digits[rows.index(i), places[j]] = math.log10(2 * count) if count else 0
        if width < 40:
            axes.text(places[j], rows.index(i), str(count or "·"), **_CENTRED)
    # Only the lighter half of the colours, so that the text stays legible.
    shades = np.ma.masked_equal(digits, 0)
    axes.imshow(shades, cmap="Blues", vmin=0, vmax=2 * max(digits.max(), 1), aspect="auto")
    labelled = slice(None, None, 1 + int(width // 40))
    axes.set_xticks(range(len(columns))[labelled], list(map(str, columns[labelled])))
    axes.set_yticks(range(len(rows)), list(map(str, rows)))
    axes.set(xlabel="j", ylabel="i")
    axes.set_title(_as_text("; ".join([*table._captions(), table.status])), size=10)


def _table_title(table: BettiTable, shows_cancelled: bool) -> str:
    facts = "; ".join(filter(None, [table.status, *table._notes()]))
    title = _as_text(f"Betti table ({facts})" if facts else "Betti table")
    sources = {"koszul": "the Koszul complex", "schreyer": "the Schreyer resolution"}
    source = sources.get(table.method or "", "the resolution")
    return title + f"\nin red, what cancelled from {source}" * shows_cancelled
