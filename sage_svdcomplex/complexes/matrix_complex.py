"""The complex type, in which every source of data ends."""

from __future__ import annotations

import copy
import itertools
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from ..arithmetic.blocks import component_labels, members
from ..arithmetic.equilibration import equilibrate_chain
from ..arithmetic.exact import ExactMatrix
from ..arithmetic.fields import QQ, Field
from ..arithmetic.longer import Longer, with_lost_digits
from ..arithmetic.matrices import (
    DOUBLE,
    Matrix,
    adjoint,
    as_matrix,
    count_nonzero,
    dense,
    rounded,
    submatrix,
)
from ..arithmetic.precise import multiprecision
from ..arithmetic.rounding import Rounding
from ..runtime import latex
from ..runtime.aliases import SageObject
from ..runtime.errors import InputError, TooLargeError
from ..runtime.optional import sage_side
from ..runtime.options import integer

LENGTH_LIMIT = 10_000


class Origin(Protocol):
    """The record of where a constant strand came from. A complex only carries it."""

    @property
    def degree(self) -> int: ...


@runtime_checkable
class Strand(Protocol):
    """What is read of a strand of a resolution: sparse exact maps, their terms and their field."""

    @property
    def maps(self) -> Mapping[int, Matrix]: ...
    @property
    def dimensions(self) -> Mapping[int, int]: ...
    @property
    def characteristic(self) -> int: ...
    @property
    def modulus(self) -> tuple[int, ...]: ...
    @property
    def cut_at(self) -> frozenset[int]: ...
    @property
    def origin(self) -> Origin | None: ...


MatrixLike = Any
"""A matrix as a user may give it: nested lists, or one of NumPy, SciPy, mpmath, Sage or ours."""

Shape = tuple[int, int]


class MatrixComplex:
    """An immutable sequence of matrices whose shapes compose.

    >>> C = MatrixComplex([[[1, 1]], [[1], [-1]]])
    >>> C
    Complex over QQ: 1 <- 2 <- 1 in degrees 0 to 2
    >>> C.differential(2).tolist()
    [[1], [-1]]

    ``maps`` is a list [A_1, ..., A_n] or a dict {i: A_i}, where A_i leaves degree i and has a
    column for each basis vector there. It goes to degree ``i + step``. ``dimensions`` gives terms
    that no map touches, by degree. Integers and fractions are exact; ``field`` reads them in the
    finite field of that order. ``precision`` says how many bits of inexact entries are right.
    A strand of a resolution may be given too, and so may Sage's matrices and fields::

        sage: from sage_svdcomplex import MatrixComplex
        sage: MatrixComplex([matrix(ZZ, [[1, 7]])], field=GF(5)).to_sage().differential(1)
        [1 2]

    That the maps multiply to zero is checked by the functions that need it, and to the accuracy
    that they are told.
    """

    _is_checked = False  # whether the exact maps have been seen to multiply to zero

    _cut_at: frozenset[int] = frozenset()
    """The degrees of a strand beside which a map was not computed. Their homology is not known."""

    _origin: Origin | None = None
    """For a constant strand, or a floating-point version of one, the resolution that it is from."""

    _roundings: Mapping[int, Rounding] = {}
    """By degree, the rounding that the text of a map showed."""

    _longer: Mapping[int, Longer] = {}
    """By degree, the maps that were given with more digits than the complex holds, as given."""

    def __init__(
        self,
        maps: Sequence[MatrixLike] | Mapping[int, MatrixLike] | np.ndarray | Strand,
        *,
        step: int = -1,
        dimensions: Mapping[int, int] | None = None,
        field: Field | int | None = None,
        precision: int | None = None,
    ) -> None:
        self.step = integer(step, "step")
        if abs(self.step) != 1:
            raise InputError(f"expected step to be -1 or 1, not {step}")
        if not isinstance(maps, (Mapping, list)) and isinstance(maps, Strand):
            strand_field = Field(maps.characteristic, maps.modulus)
            if isinstance(field, Field) and field == strand_field:
                strand_field = field  # It may know the Sage field that results go back to.
            self._cut_at = maps.cut_at
            self._origin = maps.origin
            dimensions = dimensions or maps.dimensions
            field = field or strand_field
            maps = {
                i: ExactMatrix(A.shape, A.rows, A.columns, A.values, strand_field)
                for i, A in maps.maps.items()
            }
        is_precision_stated = precision is not None
        if "sage" in sys.modules:
            maps, field, precision = sage_side().complex_arguments(maps, field, precision)
        given = _by_degree(maps, self.step)
        converted = {i: as_matrix(A, map_name(i)) for i, A in given.items()}
        # An empty list has no rows, and cannot show how many columns it has.
        shapes = {i: A.shape for i, (A, _) in converted.items() if not _is_empty_list(given[i])}
        sizes = _dimensions(given, shapes, self.step, dimensions or {})

        self.degrees: tuple[int, ...] = tuple(sorted(sizes, reverse=self.step == 1))
        """The degrees of the terms, from the last target to the first source."""
        self._sizes = sizes
        self.precision = _common_precision(converted.values())
        """The bits of the entries; None if they are exact."""
        if precision is not None:
            self.precision = integer(precision, "precision", 2)
        self.field = None if self.precision else _common_field(converted.values(), field)
        """The field of exact entries; None for floating point."""
        if self.precision and field is not None:
            raise InputError("expected exact entries for a complex over a given field")
        self.maps: tuple[Matrix, ...] = tuple(
            self._uniform(converted[i][0] if i in shapes else None, i) for i in self.degrees[1:]
        )
        """The differentials in the order of ``degrees``: each is applied after the next."""
        self._known_ranks: dict[int, int] | None = None
        if self.precision and not is_precision_stated:
            lost = {i: with_lost_digits(given[i], *converted[i], self.precision) for i in shapes}
            self._longer = {i: longer for i, longer in lost.items() if longer}

    def with_roundings(self, roundings: Mapping[int, Rounding | None]) -> MatrixComplex:
        """The same complex, which knows by degree how the text of its maps was rounded."""
        marked = copy.copy(self)
        marked._roundings = {i: rounding for i, rounding in roundings.items() if rounding}
        return marked

    def _having_ranks(self, ranks: Mapping[int, int]) -> MatrixComplex:
        """Record the ranks of a complex that was built to have them; rounding may hide them."""
        self._known_ranks = dict(ranks)
        return self

    def _being_cut_at(self, degrees: Iterable[int]) -> MatrixComplex:
        """Record where a complex that is being built is only a part of a longer one."""
        self._cut_at = frozenset(degrees).intersection(self.degrees)
        return self

    def _require_whole_at(self, degree: int) -> None:
        if degree in self._cut_at:
            raise InputError(
                f"this strand was cut at degree {degree}, so its homology there is not known; "
                "expected a limit that goes one step further"
            )

    def _uniform(self, matrix: Matrix | None, degree: int) -> Matrix:
        """The map from this degree, in the field or precision of the complex. None means zero."""
        if matrix is None:
            matrix = ExactMatrix(
                (self.dimension(degree + self.step), self.dimension(degree)), [], [], []
            )
        if self.field is not None:
            return matrix if matrix.field == self.field else matrix.over(self.field)
        if self.precision and self.precision > DOUBLE:
            with multiprecision.working(self.precision):
                matrix = multiprecision.convert(dense(matrix))
        else:
            matrix = rounded(matrix, map_name(degree))
        (matrix if isinstance(matrix, np.ndarray) else matrix.data).flags.writeable = False
        return matrix

    @property
    def dimensions(self) -> dict[int, int]:
        """The dimension of each term, by degree."""
        return dict(sorted(self._sizes.items()))

    def dimension(self, degree: int) -> int:
        return self._sizes.get(int(degree), 0)

    def differential(self, degree: int) -> Matrix:
        """The map that leaves this degree: an array, a SciPy matrix or an ``ExactMatrix``."""
        degree = integer(degree, "the degree")
        if degree in self.degrees[1:]:
            return self.maps[self.degrees.index(degree) - 1]
        return self._uniform(None, degree)

    def with_maps(self, maps: Iterable[Matrix], precision: int | None = None) -> MatrixComplex:
        """A complex with the same terms and other maps, in the order of ``maps``."""
        given = dict(zip(self.degrees[1:], maps, strict=True))
        field = self.field if not given and precision is None else None
        C = MatrixComplex(
            given, step=self.step, dimensions=self._sizes, field=field, precision=precision
        )
        # Other exact maps are another complex, but floats may stand for these.
        C._origin = self._origin if C.precision or not given else None
        return C._being_cut_at(self._cut_at)

    def with_reversed_maps(
        self, maps: Iterable[Matrix], precision: int | None = None
    ) -> MatrixComplex:
        """A complex with the same terms, and maps that go the other way."""
        given = dict(zip(self.degrees[:-1], maps, strict=True))
        field = self.field if not given and precision is None else None
        return MatrixComplex(
            given, step=-self.step, dimensions=self._sizes, field=field, precision=precision
        )._being_cut_at(self._cut_at)

    def dual(self) -> MatrixComplex:
        """The conjugate transposes, between the same degrees."""
        return self.with_reversed_maps(map(adjoint, self.maps), self.precision)

    def rounded(self, precision: int = DOUBLE) -> MatrixComplex:
        """The complex in floating point. Rounding to more bits does not make entries better."""
        if self.field is not None and self.field.characteristic:
            raise InputError(f"a complex over {self.field} has no floating-point version")
        bits = min(integer(precision, "precision", DOUBLE), self.precision or int(precision))
        return self if bits == self.precision else self.with_maps(self.maps, bits)

    def equilibrated(self) -> MatrixComplex:
        """An isomorphic complex of doubles, with basis vectors scaled to even out the entries.

        Exact entries may lie far beyond the range of doubles.
        """
        if self.field not in (QQ, None):
            raise InputError(f"a complex over {self.field} has no floating-point version")
        maps = self.maps if self.field else self.rounded().maps
        return self.with_maps(equilibrate_chain(maps), min(self.precision or DOUBLE, DOUBLE))

    def blocks(self) -> list[MatrixComplex]:
        """The direct summands that the pattern of nonzero entries shows."""
        count, labels = component_labels(self.maps, [self._sizes[i] for i in self.degrees])
        summands = []
        for indices in zip(*(members(term, count) for term in labels), strict=True):
            pieces = zip(self.degrees[1:], self.maps, itertools.pairwise(indices), strict=True)
            summands.append(
                MatrixComplex(
                    {i: submatrix(A, rows, columns) for i, A, (rows, columns) in pieces},
                    step=self.step,
                    dimensions=dict(zip(self.degrees, map(len, indices), strict=True)),
                    field=self.field,
                    precision=self.precision,
                )._being_cut_at(self._cut_at)
            )
        return summands

    def to_sage(self, ring: SageObject | None = None) -> SageObject:
        """A Sage ``ChainComplex``, over ``ring`` or else the ring that the entries lie in."""
        return sage_side().chain_complex(self, ring)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MatrixComplex):
            return NotImplemented
        if (self.step, self._sizes, self.field) != (other.step, other._sizes, other.field):
            return False
        return all(map(_equal, self.maps, other.maps))

    def __repr__(self) -> str:
        over = self.field or f"{self.precision}-bit floats"
        if not self.degrees:
            return f"Zero complex over {over}"
        terms = (" <- " if self.step == -1 else " -> ").join(map(str, self.dimensions.values()))
        span = f"in degrees {min(self.degrees)} to {max(self.degrees)}"
        return ", ".join([f"Complex over {over}: {terms} {span}", *self._notes()])

    def _notes(self) -> list[str]:
        """What must be known to read the complex."""
        return [f"cut at degree {degree}" for degree in sorted(self._cut_at)]

    def _latex_(self) -> str:
        arrow = r" \leftarrow " if self.step == -1 else r" \rightarrow "
        terms = [rf"\underset{{{i}}}{{k^{{{c}}}}}" for i, c in self.dimensions.items()]
        notes = [f"over {self.field or f'{self.precision}-bit floats'}", *self._notes()]
        return latex.with_notes(arrow.join(["0", *terms, "0"]), [", ".join(notes)])

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


ComplexLike = MatrixComplex | Sequence[MatrixLike] | Mapping[int, MatrixLike] | np.ndarray | Strand
"""A complex as a user may give it. The functions of the top package also take Sage's."""


def as_complex(C: ComplexLike) -> MatrixComplex:
    """A list or dict of matrices, or a strand of a resolution, as a ``MatrixComplex``.

    >>> as_complex({3: [[1, 1]], 4: [[1], [-1]]})
    Complex over QQ: 1 <- 2 <- 1 in degrees 2 to 4

    In Sage::

        sage: from sage_svdcomplex import as_complex
        sage: as_complex(simplicial_complexes.Sphere(1))
        Complex over QQ: 3 <- 3 in degrees 0 to 1
    """
    return C if isinstance(C, MatrixComplex) else MatrixComplex(C)


def with_strands_converted(value: Any) -> Any:
    """A strand as a complex, and likewise a dict of strands. Anything else passes unchanged."""
    if isinstance(value, Mapping) and any(isinstance(C, Strand) for C in value.values()):
        return {d: with_strands_converted(C) for d, C in value.items()}
    return MatrixComplex(value) if isinstance(value, Strand) else value


def map_name(degree: int) -> str:
    return f"the map from degree {degree}"


def _equal(A: Matrix, B: Matrix) -> bool:
    if isinstance(A, ExactMatrix):
        return bool(A == B)
    if sparse.issparse(A) and sparse.issparse(B):
        return count_nonzero(A != B) == 0
    return bool(np.array_equal(dense(A), dense(B)))


def _is_empty_list(entries: MatrixLike) -> bool:
    return isinstance(entries, (list, tuple)) and not entries


def _by_degree(maps: object, step: int) -> dict[int, MatrixLike]:
    if isinstance(maps, Mapping):
        return {integer(i, "a degree"): A for i, A in maps.items()}
    if isinstance(maps, (list, tuple)) or (isinstance(maps, np.ndarray) and maps.ndim == 3):
        return dict(enumerate(maps, start=1 if step == -1 else 0))
    raise InputError(
        f"expected a list or a dict of matrices, not {type(maps).__name__}; "
        "write [A] for a single map"
    )


def _dimensions(
    given: Mapping[int, MatrixLike], shapes: dict[int, Shape], step: int, stated: Mapping[int, int]
) -> dict[int, int]:
    """The dimension of every term from the lowest degree to the highest."""
    sizes = {i + step: 0 for i in given if i not in shapes}
    for i, (rows, _) in shapes.items():
        sizes[i + step] = rows
    for i, (_, columns) in shapes.items():
        if sizes.setdefault(i, columns) != columns:
            raise InputError(
                f"the shapes do not compose in degree {i}: the map from it has {columns} columns, "
                f"and the map to it has {sizes[i]} rows{_suggestion(shapes, step)}"
            )
    for i, size in stated.items():
        if sizes.setdefault(integer(i, "a degree"), integer(size, "a dimension", 0)) != size:
            raise InputError(f"the maps give degree {i} dimension {sizes[i]}, not {size}")
    degrees = [*sizes, *given]
    if degrees and max(degrees) - min(degrees) > LENGTH_LIMIT:
        raise TooLargeError(f"the complex is longer than the limit of {LENGTH_LIMIT} degrees")
    return {
        i: sizes.get(i, 0) for i in range(min(degrees, default=0), max(degrees, default=-1) + 1)
    }


def _suggestion(shapes: dict[int, Shape], step: int) -> str:
    """A hint for an error message, if the shapes follow the opposite convention to ours."""
    pairs = [(shape, shapes[i - step]) for i, shape in shapes.items() if i - step in shapes]
    if pairs and all(earlier[0] == later[1] for earlier, later in pairs):
        return "; they would fit with each matrix transposed, or in the reversed order"
    return ""


def _common_precision(converted: Iterable[tuple[Matrix, int | None]]) -> int | None:
    """The bits of the least precise of these matrices; None if all are exact."""
    inexact = [(bits, A.dtype == object) for A, bits in converted if bits is not None]
    # An mpmath matrix of short numbers is as precise as its neighbours.
    longest = max((bits for bits, is_mpmath in inexact if is_mpmath), default=0)
    return min((longest if is_mpmath else bits for bits, is_mpmath in inexact), default=None)


def _common_field(
    converted: Iterable[tuple[Matrix, int | None]], stated: Field | int | None
) -> Field:
    fields = {A.field for A, _ in converted} - {QQ}
    if stated is not None:
        fields.add(stated if isinstance(stated, Field) else Field.of_order(stated))
    if len(fields) > 1:
        raise InputError(f"expected one field, not {' and '.join(sorted(map(str, fields)))}")
    return fields.pop() if fields else QQ
