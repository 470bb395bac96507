"""The entry points for homology and the SVD: from the kind of input to the method."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..arithmetic.factorizations import frobenius_norm, singular_values
from ..arithmetic.fields import Field
from ..arithmetic.matrices import DOUBLE, Matrix, compressed, dense, is_sparse, of_one_type, rounded
from ..arithmetic.precise import multiprecision
from ..ranks.rule import Margin, Tolerance, gap_rank, rounding_level, undecided
from ..runtime import memory
from ..runtime.errors import InputError, TooLargeError, UndecidedRankError
from ..runtime.options import choice, integer, nonnegative
from ..runtime.progress import Progress
from .by_blocks import ranks_by_blocks
from .coefficients import over_field
from .doubts import Bound
from .estimate import FAR, estimated_errors
from .hodge.inner_products import checked_products, with_inner_products
from .laplacian import laplacian_method
from .matrix_complex import ComplexLike, MatrixComplex, MatrixLike, as_complex, map_name
from .noise import ErrorBound, check_exact, given_bounds, not_a_complex, tolerances
from .orientation import orient
from .projection import Factors, largest_leak, separately, successive_projection
from .results import Decomposition, Homology
from .summands import by_summands, summands_of
from .thin import LEAST_THINNED, CompletedBases, extended, restricted, subspaces, thinned_sizes
from .unbounded import NumericalRanks, in_long_doubles, without_bound

Value = TypeVar("Value")

_THIN_FOR_BASES = 1000
"""Up to this dimension, the whole basis of a term is formed at once."""


@dataclass(frozen=True)
class Cutoffs:
    """A value for ``atol``: by degree, the size above which a singular value of a map is kept.

    It has no grey zone, and is for a caller who knows the homology and checks the result by it.
    """

    values: Mapping[int, float]


@dataclass
class _Options:
    """The checked options of ``svd_homology`` or ``svd_complex``, and the work that they steer."""

    method: str
    atol: ErrorBound | Cutoffs | None
    rtol: ErrorBound | None
    threshold: float | None
    second: ComplexLike | None
    precision: int | None
    ranks: str
    progress: Progress
    gives_bases: bool = False

    def __post_init__(self) -> None:
        choice(self.method, "method", ["projection", "laplacian"])
        choice(self.ranks, "ranks", ["auto", "svd", "exact"])
        self.precision = (
            None if self.precision is None else integer(self.precision, "precision", DOUBLE)
        )
        if (self.precision or 0) > multiprecision.BITS_LIMIT:
            raise TooLargeError(f"precision is over the limit of {multiprecision.BITS_LIMIT} bits")
        if self.threshold is not None:
            self.threshold = nonnegative(self.threshold, "threshold", 1)
            if self.has_bound:
                raise InputError("expected either threshold or an error bound, not both")

    @property
    def has_bound(self) -> bool:
        return any(option is not None for option in (self.atol, self.rtol, self.second))

    def is_exact(self, C: MatrixComplex) -> bool:
        """Whether the ranks of C are to be exact ones, and not those that a tolerance gives."""
        exact = C.field is not None and not self.has_bound and self.threshold is None
        if self.ranks == "exact" and not exact:
            raise InputError('ranks="exact" needs exact entries, and no error bound or threshold')
        return exact and self.ranks != "svd"

    def bits(self, C: MatrixComplex) -> int:
        """The working precision for C: the user's, or that of its entries, but at least doubles."""
        return self.precision or max(C.precision or DOUBLE, DOUBLE)

    def rounded(self, C: MatrixComplex) -> MatrixComplex:
        """The complex in the working precision, which must be able to honour ``rtol``."""
        bounds = self.rtol.values() if isinstance(self.rtol, Mapping) else [self.rtol or 0]
        needed = max(
            (multiprecision.bits_for(nonnegative(b, "rtol", 1)) for b in bounds), default=0
        )
        bits = self.bits(C)
        if needed > bits:
            raise InputError(
                f"rtol is below the rounding error of {bits} bits; expected a larger rtol, or a "
                f"precision of {needed + 20} bits"
            )
        if bits > DOUBLE and (with_all_digits := in_long_doubles(C)):
            return with_all_digits.rounded(bits)
        if self.precision and C.precision and needed > C.precision:
            # The user vouches for more digits than the type of the entries suggests.
            return C.with_maps(C.maps, bits)
        return C.rounded(bits)

    def numerical(self, given: MatrixComplex) -> NumericalRanks:
        """The result of floating point alone."""
        bits = self.bits(given)
        has_no_rule = not self.has_bound and self.threshold is None
        with multiprecision.working(bits):
            if has_no_rule and given.field is None:
                if bits > DOUBLE:
                    given = in_long_doubles(given) or given
                return without_bound(self.rounded(given), given, self)
            is_free_to_scale = has_no_rule and bits == DOUBLE and not self.gives_bases
            C = given.equilibrated() if is_free_to_scale else self.rounded(given)
            zones, words = self._zones(C, given)
            return replace(self.within(C, zones, self.gives_bases), assumed_error=words)

    def within(self, C: MatrixComplex, zones: Sequence[Tolerance], bases: bool) -> NumericalRanks:
        """The result for a complex in the working precision, with these grey zones."""
        bits = self.bits(C)
        is_plain = (self.method, self.threshold, bits) == ("projection", None, DOUBLE)
        if is_plain and not bases and is_mostly_sparse(C):
            C = C.with_maps(map(compressed, C.maps), C.precision)
            ranks, sparse_margins, _ = ranks_by_blocks(C, "svd", zones, self.progress)
            return NumericalRanks(ranks, sparse_margins)
        factors, margins = _decompose(C, self, zones, bits, None, bases)
        return NumericalRanks(factors.ranks, margins, factors)

    def ranks_with(self, C: MatrixComplex, bound: Bound) -> list[int]:
        """The ranks that the user would get by adding these options."""
        options = replace(self, atol=bound.get("atol"), rtol=bound.get("rtol"), gives_bases=False)
        return options.numerical(C).ranks

    def _zones(self, C: MatrixComplex, given: MatrixComplex) -> tuple[list[Tolerance], str | None]:
        """The grey zones of C, the ``given`` complex in the working precision, and their words."""
        if isinstance(self.atol, Cutoffs):
            cutoffs = [self.atol.values[i] for i in C.degrees[1:]]
            return [Tolerance(cutoff, cutoff) for cutoff in cutoffs], None
        if not self.has_bound:
            estimate = estimated_errors(C, given, max(FAR, self.threshold or 0))
            for k, defect in estimate.conflicts.items():
                raise not_a_complex(
                    C, k, defect, "noise explains; if a map is all noise, give atol"
                )
            if self.threshold is None:
                return estimate.zones, estimate.words
            return estimate.zones, f"whatever follows a drop by {self.threshold:g} in a spectrum"
        second = None if self.second is None else as_complex(self.second).rounded(self.bits(C))
        bounds = given_bounds(C, self.atol, self.rtol, second)
        named = [("atol", self.atol), ("rtol", self.rtol)]
        words = [f"{name} {_shown(bound)}" for name, bound in named if bound is not None]
        words += ["twice the distance to the second approximation"] * (second is not None)
        return tolerances(C, bounds), " and ".join(words)


def _shown(bound: ErrorBound) -> str:
    if isinstance(bound, Mapping):
        return "{" + ", ".join(f"{i}: {float(x):g}" for i, x in bound.items()) + "}"
    return f"{float(bound):g}"


def svd_homology(
    C: ComplexLike,
    method: str = "projection",
    atol: ErrorBound | Cutoffs | None = None,
    rtol: ErrorBound | None = None,
    threshold: float | None = None,
    *,
    second: ComplexLike | None = None,
    precision: int | None = None,
    ranks: str = "auto",
    field: Field | int | None = None,
    progress: bool = False,
) -> Homology:
    """The ranks and the dimensions of homology of a complex.

    >>> svd_homology([[[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]]).homology
    {0: 1, 1: 1}

    ``C`` is [A_1, ..., A_n], where A_i has shape (c_(i-1), c_i), or a dict {i: A_i}.
    ``method`` is "projection" or "laplacian".

    The spectral norm of the error in a map is at most ``atol + rtol * norm``; each may be a dict
    by degree. ``second`` is another approximation, of different precision, whose distance serves
    as the bound. With none of these the error is read from the digits of the entries and from the
    products of the maps; ``rtol=0`` says that the entries are meant as they stand.
    ``threshold`` selects the paper's rule instead. ``precision`` is the number of working bits.

    Exact input with no error bound gets exact answers, "proved" or "checked". ``ranks="exact"``
    insists on a proof, and ``ranks="svd"`` on floating point alone. ``progress`` shows the stages.
    ``field`` reduces integers and fractions to the finite field of that order:

    >>> svd_homology([[[6]]], field=3).homology
    {0: 1, 1: 1}

    Raises ``UndecidedRankError`` if a singular value lies in the grey zone, or if with no bound
    the data allow two answers. The error then gives each, with its option.

    In Sage::

        sage: from sage_svdcomplex import svd_homology
        sage: svd_homology(simplicial_complexes.Torus()).homology
        {0: 1, 1: 2, 2: 1}
    """
    with contextlib.closing(Progress(progress)) as display:
        options = _Options(method, atol, rtol, threshold, second, precision, ranks, display)
        C = as_complex(C) if field is None else over_field(as_complex(C), field)
        if options.is_exact(C):
            check_exact(C)
            return _homology(C, *ranks_by_blocks(C, options.ranks, progress=options.progress))
        result = options.numerical(C)
    return _homology(C, result.ranks, result.margins, "numerical", result.assumed_error)


def svd_complex(
    C: ComplexLike,
    method: str = "projection",
    atol: ErrorBound | Cutoffs | None = None,
    rtol: ErrorBound | None = None,
    threshold: float | None = None,
    *,
    second: ComplexLike | None = None,
    precision: int | None = None,
    ranks: str = "auto",
    special: bool = False,
    inner_products: Mapping[int, MatrixLike] | None = None,
    progress: bool = False,
) -> Decomposition:
    """The singular value decomposition of a complex. The options are those of ``svd_homology``.

    >>> import numpy as np
    >>> A = [np.array([[3.0, 4.0]]), np.array([[-8.0], [6.0]])]
    >>> r = svd_complex(A)
    >>> r.singular_values
    {1: array([5.]), 2: array([10.])}
    >>> np.allclose(r.U[1] @ r.normal_form.differential(2) @ r.U[2].T, A[1])
    True

    With ``special=True`` every U_i has determinant 1, or an error says why none can be chosen so.
    For exact input the working precision rises until every nonzero singular value shows.

    ``inner_products`` gives, for some degrees, a positive definite matrix or a vector of positive
    weights. The columns of U_i are then orthonormal for it. Error bounds stay Euclidean.

    In Sage::

        sage: from sage_svdcomplex import svd_complex
        sage: svd_complex([matrix(RDF, [[0, 2]])]).to_sage().differential(1)
        [2.0 0.0]
    """
    C = as_complex(C)
    if special and inner_products:
        raise InputError("inner products fix the size of det U_i; expected no special=True")
    with contextlib.closing(Progress(progress)) as display:
        options = _Options(
            method, atol, rtol, threshold, second, precision, ranks, display, gives_bases=True
        )
        products = checked_products(C, inner_products, options.bits(C))
        result = _svd_complex(C, options, special)
        return with_inner_products(result, products) if products else result


def _svd_complex(C: MatrixComplex, options: _Options, special: bool) -> Decomposition:
    if C.field and C.field.characteristic:
        raise InputError(
            f"a complex over {C.field} has no SVD; svd_homology and pseudoinverse take it"
        )
    _check_memory(C, _THIN_FOR_BASES)
    bits = options.bits(C)
    if options.is_exact(C):
        check_exact(C)
        known, _, status = ranks_by_blocks(C, options.ranks, progress=options.progress)
        factors, margins, bits = _until_visible(C, options, known)
        result = NumericalRanks(factors.ranks, margins, factors)
    else:
        status = "numerical"
        result = options.numerical(C)
    assert result.factors is not None
    U: Mapping[int, np.ndarray] = dict(
        list(zip(C.degrees, result.factors.U, strict=True))[:: -C.step]
    )
    if any(basis.shape[1] < len(basis) for basis in U.values()):
        U = CompletedBases(U)
    if special:
        whole = [U[i] for i in C.degrees]
        with multiprecision.working(bits):
            orient(whole, result.ranks, C.degrees)
        U = {i: whole[C.degrees.index(i)] for i in U}
    return Decomposition(
        C,
        _by_map(C, result.ranks),
        status,
        _by_map(C, result.margins),
        U,
        _by_map(C, result.factors.spectra),
        bits,
        assumed_error=result.assumed_error,
    )


def _by_map(C: MatrixComplex, values: Sequence[Value | None]) -> dict[int, Value]:
    """One value for each of ``C.maps``, as a dict by ascending degree. None is left out."""
    pairs = list(zip(C.degrees[1:], values, strict=True))[:: -C.step]
    return {i: value for i, value in pairs if value is not None}


def _homology(
    C: MatrixComplex,
    ranks: Sequence[int],
    margins: Sequence[Margin | None],
    status: str,
    assumed: str | None = None,
) -> Homology:
    return Homology(C, _by_map(C, ranks), status, _by_map(C, margins), assumed_error=assumed)


def is_mostly_sparse(C: MatrixComplex) -> bool:
    """Whether the largest map is sparse, since that one sets the cost."""
    largest = max(C.maps, key=lambda A: A.shape[0] * A.shape[1], default=None)
    return largest is not None and is_sparse(largest)


def _check_memory(C: MatrixComplex, least_thinned: int) -> None:
    sizes = [C.dimension(i) for i in C.degrees]
    widths = thinned_sizes(sizes, least_thinned)
    squares = [size * width for size, width in zip(sizes, widths, strict=True)]
    memory.require(
        16 * sum(squares) + 48 * max(squares, default=0), "the dense SVD of this complex"
    )


def _until_visible(
    C: MatrixComplex, options: _Options, known: list[int]
) -> tuple[Factors, list[Margin], int]:
    """The SVD of an exact complex of known ranks, at the first precision that agrees with them."""
    bits = wanted = options.bits(C)

    def decomposed_at(bits: int) -> tuple[Factors, list[Margin]]:
        with multiprecision.working(bits):
            B = C.rounded(bits)
            return _decompose(B, options, tolerances(B, [0] * len(known)), bits, known)

    while True:
        try:
            factors, margins = decomposed_at(bits)
            break
        except UndecidedRankError:
            bits *= 2
            if bits > multiprecision.BITS_LIMIT:
                raise
    if bits > wanted:
        # The smallest value may only just show; give it the digits that were asked for.
        factors, margins = decomposed_at(bits + wanted)
    if wanted == DOUBLE < bits:
        factors.U = [rounded(U, "a basis") for U in factors.U]
        factors.spectra = [s.astype(float) for s in factors.spectra]
        if any(r and s[r - 1] == 0 for r, s in zip(known, factors.spectra, strict=True)):
            raise InputError("a singular value is below the range of doubles; pass precision=")
    return factors, margins, wanted


def _decompose(
    C: MatrixComplex,
    options: _Options,
    zones: Sequence[Tolerance],
    bits: int,
    known: Sequence[int] | None,
    bases: bool = True,
) -> tuple[Factors, list[Margin]]:
    """The factors of a complex in the working precision, and the margin of each rank.

    ``zones`` has the grey zone of each map. If the ranks are ``known``, the spectra must show
    exactly those. Without ``bases`` the U_i are not formed.
    """
    if not C.maps:
        return Factors([], [], [np.eye(size) for size in C.dimensions.values()]), []
    least_thinned = _THIN_FOR_BASES if bases else LEAST_THINNED
    _check_memory(C, least_thinned)
    spaces = subspaces(C.maps, least_thinned) if bits == DOUBLE else {}
    maps = restricted(C.maps, spaces)
    by_projection = (options.method, options.threshold, bits) == ("projection", None, DOUBLE)
    summands = summands_of(maps) if bases and by_projection else []
    maps = maps if summands else _dense_maps(maps, bits)
    # The factorisations add rounding of their own.
    zones = [
        zone.widened(rounding_level(frobenius_norm(B), 4, bits))
        for zone, B in zip(zones, maps, strict=True)
    ]
    levels = [zone.noise for zone in zones]

    def decide(k: int, spectrum: np.ndarray) -> int:
        if options.threshold is not None:
            return gap_rank(spectrum, options.threshold)
        sure, possible = zones[k].counts(spectrum)
        if known is not None and sure == known[k]:
            return sure
        if known is None and (sure == possible or _leaves_no_room(maps, zones, k, sure)):
            return sure
        raise undecided(map_name(C.degrees[k + 1]), C.degrees[k + 1], spectrum, zones[k])

    def repaired(maps: Sequence[np.ndarray], factors: Factors) -> Factors:
        """The factors; or, if projecting cut off more than the error of a map, better ones."""
        if bases and options.threshold is None and largest_leak(maps, factors, levels) > 1:
            return separately(maps, factors.ranks, levels)
        return factors

    def of_summand(maps: Sequence[np.ndarray]) -> Factors:
        return repaired(maps, successive_projection(maps, lambda k, s: zones[k].counts(s)[0]))

    options.progress.stage("singular values")
    if summands:
        factors = by_summands(maps, summands, of_summand, options.progress)
        for k, spectrum in enumerate(factors.spectra):
            decide(k, spectrum)  # raises unless the values that are surely nonzero are all
    elif options.method == "laplacian":
        rule = decide if options.threshold is None else None
        factors = laplacian_method(maps, C.degrees[1:], rule, zones, options.threshold, bits)
    else:
        factors = successive_projection(maps, decide, bases)
    margins = list(map(Margin.at, factors.spectra, factors.ranks, zones))
    factors = factors if summands else repaired(maps, factors)
    if bases:
        factors.U = extended(factors.U, spaces)
    return factors, margins


def _dense_maps(stored: Sequence[Matrix], bits: int) -> list[np.ndarray]:
    maps = [dense(B) for B in stored]
    if bits <= DOUBLE:
        return of_one_type(maps)
    for B in maps:
        multiprecision.check_size(B.shape)
    return [multiprecision.convert(B) for B in maps]


def _leaves_no_room(
    maps: Sequence[np.ndarray], zones: Sequence[Tolerance], k: int, rank: int
) -> bool:
    """Whether r_k + r_(k+1) <= c_k rules out any rank above ``rank`` for map k."""
    if k + 1 == len(maps):
        return False
    return rank + zones[k + 1].counts(singular_values(dense(maps[k + 1])))[0] == maps[k].shape[1]
