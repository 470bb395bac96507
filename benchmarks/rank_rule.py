"""The rank rule on planted complexes, with a bound and without, beside the paper's rule.

The complexes are real or complex, of one to five maps. Some maps are zero; the others have
condition up to 1e10 and are scaled by up to 1e100 either way. The noise is from 0 to 1e-3, and
every true singular value is at least 100 times the noise. "Refused" is `NotAComplexError`: with no
bound, it comes from a map of pure noise that is within a factor 1,000 of the largest map.

A zero map with noise is a random matrix of a scale of its own. If no true map stands beside it,
nothing tells it from a map of full rank; such complexes have a row to themselves. The last table
has other data with no bound, in which the maps are of like norm unless the row says otherwise.
Its last column counts the undecided cases in which the error names an option that gives the
planted ranks.
"""

from __future__ import annotations

import ast
import itertools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from measuring import heading, row

from sage_svdcomplex import NotAComplexError, UndecidedRankError, svd_homology

NOISE_LEVELS = [0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-3]


@dataclass(frozen=True)
class Planted:
    truth: list[np.ndarray]
    data: list[np.ndarray]
    ranks: dict[int, int]
    bounds: dict[int, float]
    noise: float


def plant(seed: int, scales: float = 100, zero_maps: bool = True) -> Planted:
    """One to five real or complex maps, of condition up to 1e10 and scaled by up to 1e+-scales.

    The noise has a known spectral norm, at most a hundredth of every true singular value.
    """
    random = np.random.default_rng(seed)
    length, is_complex, noise = (
        random.integers(1, 6),
        random.random() < 0.3,
        random.choice(NOISE_LEVELS),
    )
    ranks = [
        0,
        *(
            0 if zero_maps and random.random() < 0.15 else random.integers(1, 13)
            for _ in range(length)
        ),
        0,
    ]
    sizes = [ranks[k] + ranks[k + 1] + random.integers(0, 4) for k in range(length + 1)]

    def gaussian(*shape: int) -> np.ndarray:
        return random.standard_normal((*shape, 2)) @ [1, 1j if is_complex else 0]

    U = [np.linalg.qr(gaussian(size, size))[0] for size in sizes]
    truth, data, bounds = [], [], {}
    for i in range(1, length + 1):
        r, scale = ranks[i], 10 ** random.uniform(-scales, scales)
        values = np.geomspace(1, max(10 ** -random.uniform(0, 10), 100 * noise), r)
        truth.append(
            scale * (U[i - 1][:, ranks[i - 1] : ranks[i - 1] + r] * values) @ U[i][:, :r].conj().T
        )
        error, bounds[i] = gaussian(*truth[-1].shape), scale * noise
        data.append(truth[-1] + (bounds[i] * error / np.linalg.norm(error, 2) if error.size else 0))
    return Planted(truth, data, {i: int(ranks[i]) for i in bounds}, bounds, noise)


def verdict(case: Planted, **options: object) -> str:
    try:
        return "right" if svd_homology(case.data, **options).ranks == case.ranks else "wrong"
    except UndecidedRankError:
        return "undecided"
    except NotAComplexError:
        return "refused"


def has_lone_noise(case: Planted) -> bool:
    """Whether some map is all noise, and no true map is its neighbour."""
    return any(
        A.any() and not any(case.ranks.get(j) for j in (i - 1, i, i + 1))
        for i, A in enumerate(case.data, 1)
    )


def stands_clear(case: Planted) -> bool:
    """Whether every true singular value is at least 1e4 times the noise of its map."""
    return all(
        np.linalg.svd(A, compute_uv=False)[case.ranks[i] - 1] >= 1e4 * case.bounds[i]
        for i, A in enumerate(case.truth, 1)
        if case.ranks[i]
    )


def moderate(seed: int, length: int | None = None, zero_map: bool = False) -> Planted:
    """A clean real complex whose singular values lie between 1 and 0.03."""
    random = np.random.default_rng(seed)
    ranks = [0, *random.integers(1, 9, length or random.integers(2, 5)), 0]
    if zero_map:
        ranks[random.integers(1, len(ranks) - 1)] = 0
    sizes = [r + s + random.integers(1, 4) for r, s in itertools.pairwise(ranks)]
    U = [np.linalg.qr(random.standard_normal((size, size)))[0] for size in sizes]
    truth = [
        U[i - 1][:, ranks[i - 1] :][:, :r] * 0.03 ** random.random(r) @ U[i][:, :r].T
        for i, r in enumerate(ranks[1:-1], 1)
    ]
    return Planted(truth, truth, dict(enumerate(map(int, ranks[1:-1]), 1)), {}, 0)


Spoil = Callable[[list[np.ndarray], np.random.Generator], list[np.ndarray]]


def noisy(least: float, most: float) -> Spoil:
    """The same absolute noise in every entry, from 10^least to 10^most."""

    def spoil(maps: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
        size = 10 ** random.uniform(least, most)
        return [A + size * random.standard_normal(A.shape) for A in maps]

    return spoil


def of_unlike_norm(maps: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
    return noisy(-14, -11)([A * 10 ** random.uniform(-5, 0) for A in maps], random)


def to_decimals(maps: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
    places = random.integers(4, 13)
    return [A.round(places) for A in maps]


def to_digits(maps: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
    digits = random.integers(5, 16)
    return [np.char.mod(f"%.{digits}g", A).astype(float) for A in maps]


def through_singles(maps: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
    kind = random.choice([float, str])
    return [A.astype("float32").astype(kind).astype(float) for A in maps]


def in_units(reach: float) -> Spoil:
    """Each basis vector in a unit of its own, up to 10^reach either way."""

    def spoil(maps: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
        sizes = [len(maps[0]), *(A.shape[1] for A in maps)]
        units = [10 ** random.uniform(-reach, reach, size) for size in sizes]
        return [A * units[k + 1] / units[k][:, None] for k, A in enumerate(maps)]

    return spoil


KINDS: dict[str, tuple[dict, Spoil]] = {
    "lone map, noise 1e-14 to 1e-7": ({"length": 1}, noisy(-14, -7)),
    "several maps, noise 1e-14 to 1e-7": ({}, noisy(-14, -7)),
    "norms from 1e-5 to 1, noise 1e-14 to 1e-11": ({}, of_unlike_norm),
    "a zero map, noise 1e-18 to 1e-16": ({"zero_map": True}, noisy(-18, -16)),
    "a zero map, noise 1e-14 to 1e-7": ({"zero_map": True}, noisy(-14, -7)),
    "lone map, 4 to 12 decimals": ({"length": 1}, to_decimals),
    "several maps, 4 to 12 decimals": ({}, to_decimals),
    "lone map, 5 to 15 digits": ({"length": 1}, to_digits),
    "lone map, through float32": ({"length": 1}, through_singles),
    "several maps, through float32": ({}, through_singles),
    "lone map, clean, units from 1e-3 to 1e3": ({"length": 1}, in_units(3)),
    "several maps, clean, units from 1e-3 to 1e3": ({}, in_units(3)),
    "several maps, clean, units from 1e-12 to 1e12": ({}, in_units(12)),
}


def spoilt(kind: str, seed: int) -> Planted:
    shape, spoil = KINDS[kind]
    case = moderate(seed, **shape)
    return replace(case, data=spoil(case.truth, np.random.default_rng([seed, 1])))


def offered(message: str) -> list[tuple[dict, list[int]]]:
    """The options that an ``UndecidedRankError`` names, each with the ranks that it promises."""
    ways = re.findall(r"with (\w+)=(\{.*?\}|\S+) the ranks? (?:is|are) ([\d, ]+)", message)
    return [
        ({name: ast.literal_eval(value)}, [int(rank) for rank in re.findall(r"\d+", ranks)])
        for name, value, ranks in ways
    ]


def has_way_out(case: Planted) -> bool:
    try:
        svd_homology(case.data)
    except UndecidedRankError as error:
        return any(verdict(case, **option) == "right" for option, _ in offered(str(error)))
    except NotAComplexError:
        pass
    return False


def main(count: int = 4000) -> None:
    cases = [plant(seed) for seed in range(count)]
    outcomes = ["right", "undecided", "refused", "wrong"]
    heading(f"{len(cases)} planted complexes", "Rule", *outcomes)
    informative = [case for case in cases if len(case.ranks) > 1 and all(case.ranks.values())]
    telling = [case for case in cases if not has_lone_noise(case)]
    rules = [
        ("bound given", cases, lambda case: {"atol": case.bounds}),
        (
            "bound given, Laplacian",
            cases,
            lambda case: {"atol": case.bounds, "method": "laplacian"},
        ),
        ("no bound", cases, lambda case: {}),
        ("no bound; true values 1e4 above the noise", filter(stands_clear, telling), lambda _: {}),
        ("no bound; nearer to it", [c for c in telling if not stands_clear(c)], lambda _: {}),
        ("no bound; noise with no true neighbour", filter(has_lone_noise, cases), lambda _: {}),
        ("no bound; two or more maps, none zero", informative, lambda case: {}),
        ("the paper's, threshold 1e-4", cases, lambda case: {"threshold": 1e-4}),
    ]
    for name, some, options in rules:
        counts = Counter(verdict(case, **options(case)) for case in some)
        row(name, *(counts[outcome] for outcome in outcomes))

    heading(f"{count // 20} of each kind, with no bound", "Data", *outcomes, "way out")
    for kind in KINDS:
        some = [spoilt(kind, seed) for seed in range(count // 20)]
        counts = Counter(map(verdict, some))
        row(kind, *(counts[outcome] for outcome in outcomes), sum(map(has_way_out, some)))


if __name__ == "__main__":
    main()
