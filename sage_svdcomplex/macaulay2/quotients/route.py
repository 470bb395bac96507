"""The beginning of a minimal resolution, over any ring that Macaulay2 can resolve over."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from ...algebra.frames import frame_of, top_degrees
from ...algebra.grading import Grading, finest_grading, own_grading, own_part
from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...algebra.window import MultiCell, Window
from ...kernels import PRIME_LIMIT
from ...runtime import memory
from ...runtime.effort import required
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from ..modules import Macaulay2Backend
from ..replies import parse_matrix, parse_multidegrees
from .linear import Dimensions, FiniteRing, FreeMap, later_terms

T = TypeVar("T")

_GENERATOR_BYTES = 500

_FAR = 4
"""A length is far past the end of any finite resolution if it is so many times as long."""

_LONGEST_RING = 400
"""Over a longer ring the graded pieces are so large that Groebner bases are quicker."""
_LONGEST_EXTERIOR_ALGEBRA = 4096
"""An exterior algebra may be longer, since only its low degrees are needed."""

_PROOF_PAIRS = 2000
_PROOF_TERMS = 4000
"""What a Groebner basis may take modulo a prime, if it is to be computed over QQ too. With more
terms its coefficients grow so long that a second prime is far cheaper than the proof."""


@dataclass(frozen=True)
class Terms:
    """The generators of the first terms of a minimal resolution, in ``fine_grading``."""

    generators: list[Dimensions]
    method: str

    def counts(self, module: Module) -> Counter[MultiCell]:
        """The Betti numbers, by step and by multidegree in the module's own grading."""
        counts: Counter[MultiCell] = Counter()
        for i, term in enumerate(self.generators):
            fine = np.array(list(term), dtype=np.int64).reshape(len(term), -1 if term else 1)
            own = own_part(fine, module) if module.multigrading else fine[:, :1]
            for multidegree, count in zip(own.tolist(), term.values(), strict=True):
                counts[i, tuple(multidegree)] += count
        return counts

    def admit_no_cancellation(self) -> bool:
        """Whether no multidegree is in two neighbouring terms, the one after the last included."""
        last = {multidegree[0] for multidegree in self.generators[-1]}
        pairs = zip(self.generators, self.generators[1:], strict=False)
        return len(last) <= 1 and not any(a.keys() & b.keys() for a, b in pairs)


def length_for(module: Module, window: Window) -> int:
    """The last term that the window needs."""
    length, degree, _ = window.extent()
    if not module.is_over_quotient:
        length = len(module.weights) if length is None else min(length, len(module.weights))
    levels = module.levels_within(Window(length, degree))
    if levels is None:
        ring = "an exterior algebra" if module.skew else "a quotient ring"
        raise InputError(
            f"over {ring} a resolution need not end; say how many steps you want, with length_limit"
        )
    return levels


def fine_grading(module: Module) -> Grading:
    """The degree, then the finest grading of the module and its ring, then the ring's own."""
    m = len(module.degrees)
    own = own_grading(module)
    variables = [np.array(module.weights), own.variables]
    generators = [np.array(module.degrees), own.generators]
    if not module.has_parameters:
        # The ring's relations join the presentation in a row of their own.
        columns = module.presentation.to_columns()
        relations = module.ring_relations.to_columns() if module.ring_relations else []
        columns += [[(m, e, c) for _, e, c in column] for column in relations]
        finest = finest_grading(Polynomials.from_columns(columns, m + 1, len(module.weights)))
        variables.insert(1, finest.variables)
        generators.insert(1, finest.generators[:m])
    return Grading(*(np.column_stack(parts).astype(np.int64) for parts in (variables, generators)))


def _is_exterior(module: Module) -> bool:
    return module.weights == (1,) * len(module.skew) and module.ring_relations is None


def minimal_terms(
    module: Module, backend: Macaulay2Backend, grading: Grading, length: int, progress: Progress
) -> Terms:
    """The terms of a minimal resolution through term ``length``, over the module's own field."""
    return as_far_as_it_goes(
        module,
        length,
        lambda steps: _terms_through(module, backend, grading, steps, progress),
        lambda terms: not terms.generators[-1],
    )


def as_far_as_it_goes(
    module: Module, length: int, resolved: Callable[[int], T], has_ended: Callable[[T], bool]
) -> T:
    """A minimal resolution through term ``length``, or through an earlier one that is zero.

    By Auslander and Buchsbaum, a resolution that ends is no longer than the number of variables.
    So if far more steps are wanted, the first of them show whether there are any others.
    """
    deciding = len(module.weights) + 1
    if length > _FAR * deciding:
        beginning = resolved(deciding)
        if has_ended(beginning):
            return beginning
        what = f"this resolution never ends, and a part of it with {length} steps"
        memory.require(_GENERATOR_BYTES * length, what)
    return resolved(length)


def _terms_through(
    module: Module, backend: Macaulay2Backend, grading: Grading, length: int, progress: Progress
) -> Terms:
    progress.stage("resolving")
    longest = None
    is_prime_field = not backend.facts()["modulus"] and not module.has_parameters
    if 0 < module.characteristic < PRIME_LIMIT and is_prime_field:
        longest = _LONGEST_EXTERIOR_ALGEBRA if _is_exterior(module) else _LONGEST_RING
    multidegrees = grading.variables.tolist(), grading.generators.tolist()
    reply = backend.ask("minimal resolution", multidegrees, length, longest)
    terms = [parse_multidegrees(text, grading.variables.shape[1]) for text in reply["terms"]]
    generators = [Counter(map(tuple, term.tolist())) for term in terms]
    memory.require(_GENERATOR_BYTES * sum(map(len, terms)), "the resolution")
    if reply["tables"] is None:
        return Terms(generators, "macaulay2")
    first = _last_map(backend, grading, reply["tables"], *terms[-2:])
    tops = [math.inf] * (length + 1 - len(terms))
    if _is_exterior(module):
        leads = backend.parse_matrix(reply["tables"]["leads"], len(first.target))
        tops = _tops_over_exterior_algebra(leads, first.target[:, 0].tolist(), len(tops) + 1)[2:]
    later = later_terms(first, len(terms), tops, progress)
    return Terms(generators + later, "linear algebra")


def _tops_over_exterior_algebra(leads: Polynomials, degrees: list[int], length: int) -> list[float]:
    """For each term, a bound on the degrees of its generators.

    The Betti numbers are at most those of the lead terms. By Aramova, Avramov and Herzog, column i
    of those has the rows that columns 0 to i have over a polynomial ring, within its frame.
    """
    weights = [1] * leads.exponents.shape[1]
    top = top_degrees(Window(length - 1))
    cells = required(frame_of(leads, weights, degrees, top)).sizes()
    return [i + max(d - j for j, d in cells if j <= i) for i in range(length + 1)]


def _last_map(
    backend: Macaulay2Backend,
    grading: Grading,
    tables: Mapping[str, Any],
    target: np.ndarray,
    source: np.ndarray,
) -> FreeMap:
    """Read the output of ``tablesOf`` in ``m2/quotients.m2``."""
    p = int(backend.facts()["characteristic"])
    monomials = backend.parse_matrix(tables["monomials"], 1).exponents
    size = len(monomials)
    products = [
        sparse.csr_matrix((A.values % p, (A.columns, A.rows)), shape=A.shape)
        for A in (parse_matrix(text, (size, size)) for text in tables["products"])
    ]
    ring = FiniteRing(monomials, grading.variables, products, p)
    matrix = backend.parse_matrix(tables["matrix"], len(target)).modulo(p)
    numbers = matrix.rows * size + ring.numbers(matrix.exponents)
    images = sparse.csr_matrix(
        (matrix.coefficients, (matrix.columns, numbers)), shape=(len(source), len(target) * size)
    )
    result = FreeMap(ring, target)
    for q in np.unique(source[:, 0]).tolist():
        here = np.flatnonzero(source[:, 0] == q)
        result.add_generators(source[here], images[here][:, result.basis(target, q)])
    return result


def has_series_of(module: Macaulay2Backend, reduction: Macaulay2Backend) -> bool:
    """Whether a module over QQ and its ring are seen, with little work, to be flat at a prime."""
    series = reduction.ask("series", _PROOF_PAIRS, _PROOF_TERMS)
    return series is not None and series == module.ask("series", _PROOF_PAIRS, _PROOF_TERMS)
