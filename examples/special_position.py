"""Seven points of the plane, four of which move onto a line; writes special_position.png.

One singular value of a Koszul map falls with the distance from the line. When it sinks into the
noise, the ideal gains a quartic generator. In between, the data cannot decide.
"""

import numpy as np
from matplotlib.figure import Figure

from sage_svdcomplex import UndecidedRankError, betti_table, points

PLACE = "map 2 of the strand of degree 4"
RTOL = 1e-10

start = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [1, -1, 0], [0, 0, 1], [1, 2, 3], [2, -1, 2.0]])
away = np.zeros((7, 3))
away[3, 2] = 1

figure = Figure(figsize=(6.5, 5), layout="constrained")
above, below = figure.subplots(2, sharex=True, height_ratios=[3, 1])
decided, doubtful = [], []
for gap in np.geomspace(1e-1, 1e-13, 49):
    try:
        table = betti_table(points(start + gap * away), rtol=RTOL)
    except UndecidedRankError as error:
        doubtful.append((gap, error.singular_values[-1]))
        continue
    margin = table.margins[PLACE]
    decided.append(
        (gap, margin.kept, margin.dropped or np.nan, margin.noise, margin.clear, table[1, 4])
    )

gaps, kept, dropped, noise, clear, quartics = np.array(decided).T
above.fill_between(gaps, noise, clear, color="0.85", label="grey zone")
above.loglog(gaps, kept, "o", markersize=4, label="smallest kept")
above.loglog(gaps, dropped, "x", label="largest dropped")
above.loglog(*np.array(doubtful).T, "s", color="0.3", markersize=4, label="undecided")
above.set(ylabel="singular value", title=f"Four of seven points move onto a line (rtol {RTOL:g})")
above.legend(loc="lower left")
below.semilogx(gaps, quartics, "o", color="black", markersize=4)
below.set(
    xlabel="distance from the line", ylabel="quartic\ngenerators", yticks=[0, 1], ylim=(-0.3, 1.3)
)
below.invert_xaxis()
figure.savefig("special_position.png", dpi=130)
print(
    f"quartic generators: {quartics[0]:.0f}, then {len(doubtful)} times undecided, "
    f"then {quartics[-1]:.0f}"
)
