"""Homology over ZZ of Sage's matching and chessboard complexes, beside Sage's `homology()`.

Each time is taken in a warm Sage, from the same chain complex. "As Sage's groups" is
`as_complex(C).to_sage(ZZ).homology()`. Sage is stopped at 20 times that. Name some complexes to
run only those.
"""

from __future__ import annotations

import itertools
import json
import sys
import time
from collections.abc import Iterator

from measuring import heading, measure, row

RATIO = 20

# The nonzero free ranks and the torsion, by degree. The ranks fit the Euler characteristic, and the
# torsion is all 3-torsion.
KNOWN = {
    "matching-9": ({0: 1, 2: 42, 3: 70}, {2: (3,) * 8}),
    "matching-10": ({0: 1, 3: 1216}, {2: (3,)}),
    "chessboard-6": ({0: 1, 3: 25, 4: 210}, {3: (3,) * 10}),
    "matching-11": ({0: 1, 3: 1188, 4: 252}, {3: (3,) * 45}),
}
RACED = "matching-9", "matching-10"


def matchings(edges: list[tuple[int, int]]) -> Iterator[list[tuple[int, int]]]:
    """The sets of disjoint edges."""
    yield []
    for k, edge in enumerate(edges):
        later = [other for other in edges[k + 1 :] if set(edge).isdisjoint(other)]
        yield from ([edge, *rest] for rest in matchings(later))


def in_sage(name: str, allowed: float) -> None:
    """Print our two times; or, if it is ``allowed`` some seconds, Sage's if it ends in them."""
    from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
    from passagemath_graphs import ZZ, SimplicialComplex, simplicial_complexes

    from sage_svdcomplex import as_complex, integral_homology

    family, size = name.split("-")
    if family == "matching":
        # Sage's own MatchingComplex takes minutes to build on 11 points.
        edges = list(itertools.combinations(range(int(size)), 2))
        facets = [face for face in matchings(edges) if len(face) == int(size) // 2]
        C = SimplicialComplex(facets, maximality_check=False).chain_complex()
    else:
        C = simplicial_complexes.ChessboardComplex(int(size), int(size)).chain_complex()
    warm = simplicial_complexes.KleinBottle().chain_complex()
    warm.homology()
    as_complex(warm).to_sage(ZZ).homology()

    seconds = []
    start = time.perf_counter()
    if allowed:
        alarm(allowed)
        try:
            groups = C.homology()
        except AlarmInterrupt:
            print("[]")
            return
        cancel_alarm()
    else:
        integral_homology(C)
        seconds.append(time.perf_counter() - start)
        start = time.perf_counter()
        groups = as_complex(C).to_sage(ZZ).homology()
    seconds.append(time.perf_counter() - start)

    free, torsion = KNOWN[name]
    for i, group in groups.items():
        if tuple(group._original_invts) != torsion.get(i, ()) + (0,) * free.get(i, 0):
            sys.exit(f"wrong homology for {name} in degree {i}")
    print(json.dumps(seconds))


def main(names: list[str]) -> None:
    columns = "Ours, s", "As Sage's groups, s", "GB", "Sage, s", "Times faster", "As Sage's groups"
    heading("Homology over ZZ", "Complex", *columns)
    for name in names:
        command = [sys.executable, __file__, "--in-sage", name]
        run = measure([*command, "0"])
        ours = json.loads(run.output)
        race = [""] * 3
        if name in RACED:
            allowed = RATIO * max(ours)
            finished = json.loads(measure([*command, str(allowed)]).output)
            theirs = finished[0] if finished else allowed
            over = "" if finished else "over "
            race = [f"{over}{theirs:.3g}", *(f"{over}{theirs / own:.0f}" for own in ours)]
        row(name, *ours, run.gigabytes, *race)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--in-sage"]:
        in_sage(sys.argv[2], float(sys.argv[3]))
    else:
        main(sys.argv[1:] or list(KNOWN))
