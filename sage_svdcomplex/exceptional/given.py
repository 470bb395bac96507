"""What the user gave: how it is reduced modulo a prime, and what must not degenerate there.

Each kind of input has a *model*, a presentation over ZZ of the module over QQ. Only for a cokernel
is the model what the user wrote. Otherwise its relations are a choice of ours, so only its
saturated module counts (see ``multiples``). That module, reduced modulo p, is the module of the
reduced input if p passes these tests:

- *Points.* In each degree the ideal is the kernel of the matrix that evaluates the monomials at the
  points, and this matrix must keep its rank. Once the points are independent they stay so.
- *A form.* The same holds of the catalecticant matrices.
- *Generators h modulo relations f.* They span the kernel of the map from the cokernel of f onto
  that of (h f). If both cokernels keep their Hilbert functions, neither has p-torsion. Then the
  kernel has none either, and the sequence stays exact modulo p.
- *Inhomogeneous columns.* Over QQ their homogeneous parts are combinations of the columns. If p
  divides no denominator of those, columns and parts have the same span modulo p too.
"""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from m2bridge import families, sources
from m2bridge.session import Session
from m2bridge.sources import Source, Subquotient, Term

from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.spans import FreeModule
from ..arithmetic.fields import Field
from ..arithmetic.flint_library import flint
from ..arithmetic.sparse import SparseMatrix
from ..macaulay2.arrays import graded_source, groebner_basis
from ..macaulay2.modules import Macaulay2Backend, module_of
from ..runtime import memory
from .integral import Presented
from .multiples import Kept

Columns = Sequence[Sequence[Term]]

_ENTRY_BYTES = 100


@dataclass(frozen=True)
class Given:
    """An input over QQ or ZZ. ``modulo`` reduces it as the user wrote it.

    Its table modulo p is that over QQ if the ``model`` keeps what is to be ``kept``, the
    ``cokernels`` keep their Hilbert functions, the integer ``matrices`` keep their ranks, which
    stand beside them, and p does not divide ``denominator``. The ``contents`` are the factors that
    were taken out of whole columns.
    """

    model: Presented
    kept: Kept
    modulo: Callable[[int], Source]
    cokernels: Sequence[Presented] = ()
    matrices: Sequence[tuple[SparseMatrix, int]] = ()
    denominator: int = 1
    contents: set[int] = field(default_factory=set)


def given_of(
    module: Module, backend: Macaulay2Backend, last_degree: int | None, session: Session | None
) -> Given:
    """The input behind a module over QQ, which matters through ``last_degree`` or else whole."""
    source = backend.source
    if points := families.points_behind(source):
        matrices = _evaluations(points)
    elif form := families.form_behind(source):
        matrices = _catalecticants(form)
    else:
        return _from_columns(backend, session)
    # The matrices begin in degree 1, and no variable has a lower degree than that.
    needed = itertools.islice(matrices, None if last_degree is None else max(last_degree, 0))
    modulo = functools.partial(families.in_characteristic, source)
    return Given(Presented.of(module, backend), Kept.SATURATED_TABLE, modulo, matrices=list(needed))


def _evaluations(points: Sequence[Sequence[int]]) -> Iterator[tuple[SparseMatrix, int]]:
    """The values of the monomials of each degree, until the points are independent."""
    for degree in itertools.count(1):
        monomials = _monomials(len(points[0]), degree, len(points))
        values = [[math.prod(map(pow, point, e)) for e in monomials] for point in points]
        matrix, rank = _with_rank(values)
        yield matrix, rank
        if rank == len(points):
            return


def _catalecticants(form: dict[tuple[int, ...], int]) -> Iterator[tuple[SparseMatrix, int]]:
    """The catalecticants up to the middle degree. The others are their transposes."""
    first = next(iter(form))
    # Differentiating by x^e takes c x^e to c e!.
    moments = {e: c * math.prod(map(math.factorial, e)) for e, c in form.items()}
    for degree in range(1, sum(first) // 2 + 1):
        rows = _monomials(len(first), degree, 1)
        columns = _monomials(len(first), sum(first) - degree, len(rows))
        yield _with_rank(
            [[moments.get(tuple(map(operator.add, e, f)), 0) for f in columns] for e in rows]
        )


def _monomials(variables: int, degree: int, rows: int) -> list[tuple[int, ...]]:
    """The exponents of one degree, if there is room for so many rows with an entry for each."""
    count = math.comb(variables + degree - 1, degree)
    memory.require(_ENTRY_BYTES * rows * count, f"the conditions on forms of degree {degree}")
    products = itertools.combinations_with_replacement(range(variables), degree)
    return [tuple(map(factors.count, range(variables))) for factors in products]


def _with_rank(entries: list[list[int]]) -> tuple[SparseMatrix, int]:
    dense = np.array(entries, dtype=object)
    rows, columns = np.nonzero(dense)
    matrix = SparseMatrix((len(entries), len(entries[0])), rows, columns, dense[rows, columns])
    return matrix, int(flint().fmpz_mat(entries).rank())


def _from_columns(backend: Macaulay2Backend, session: Session | None) -> Given:
    """An ideal, a cokernel, a submodule or a subquotient."""
    written, contents = _as_written(backend)
    parts = written._replace(
        relations=_homogeneous_parts(written.relations, written),
        generators=written.generators and _homogeneous_parts(written.generators, written),
    )
    denominator = 1 if parts == written else _denominator_of_parts(written, backend)

    def cokernel(columns: Columns) -> Presented:
        matrix = parts._replace(relations=columns, generators=None)
        return Presented.as_it_stands(_over_qq(matrix, session), backend)

    if parts.generators is None:
        model = cokernel(parts.relations)
        kept = Kept.TABLE
        cokernels = []
    else:
        model = Presented.of(_over_qq(parts, session), backend)
        kept = Kept.SATURATED_TABLE
        spans = parts.relations, [*parts.generators, *parts.relations]
        cokernels = [cokernel(columns) for columns in spans if columns]
    return Given(model, kept, written.in_characteristic, cokernels, (), denominator, contents)


def _as_written(backend: Macaulay2Backend) -> tuple[Subquotient, set[int]]:
    """The user's columns in integers, and the contents that were taken out of them.

    Over QQ a column matters only up to a factor, so it is scaled to coprime integers. Over ZZ it
    keeps its content, and so it does in ``cokernel``, which reads it in any characteristic.
    """
    source = backend.source
    if own := graded_source(backend):
        relations = own.relations
        generators = own.generators
        grading = own.variables.tolist(), own.heft.tolist(), own.rows.tolist()
    else:
        first, second, variables, heft, rows = backend.ask("as given")
        relations = backend.parse_matrix(first, len(rows))
        generators = None if second is None else backend.parse_matrix(second, len(rows))
        grading = variables, heft, rows
    keeps_contents = (
        (not own and backend.facts().get("is_over_integers"))
        or sources.is_over_integers(source)
        or sources.is_bare_cokernel(source)
    )
    contents = set()

    def in_integers(matrix: Polynomials) -> Columns:
        columns = []
        for column in filter(None, matrix.to_columns()):
            content = 1 if keeps_contents else math.gcd(*(c.numerator for _, _, c in column))
            common = math.lcm(*(c.denominator for _, _, c in column))
            columns.append([(i, e, int(c * common) // content) for i, e, c in column])
            contents.add(content)
        return columns

    spanning = None if generators is None else in_integers(generators)
    are_imposed = sources.is_regraded(source)
    written = Subquotient(*grading, in_integers(relations), spanning, are_imposed)
    return written, contents - {1}


def _denominator_of_parts(written: Subquotient, backend: Macaulay2Backend) -> int:
    """A number outside whose primes the columns span their own homogeneous parts."""
    weights, degrees = (
        tuple(sum(map(operator.mul, d, written.heft)) for d in multidegrees)
        for multidegrees in (written.variables, written.rows)
    )
    free = FreeModule(
        Field(0), weights, degrees, functools.partial(groebner_basis, backend.session)
    )
    denominator = 1
    for own, others in (written.relations, []), (written.generators or [], written.relations):
        if len(_homogeneous_parts(own, written)) > len(own):
            matrix = Polynomials.from_columns([*own, *others], len(degrees), len(weights))
            denominator = math.lcm(denominator, free.dividing_denominator(matrix))
    return denominator


def _homogeneous_parts(columns: Columns, grading: Subquotient) -> Columns:
    variables = np.array(grading.variables)
    parts: list[list[Term]] = []
    for column in columns:
        by_degree: dict[tuple[int, ...], list[Term]] = {}
        for i, e, c in column:
            degree = np.array(e) @ variables + grading.rows[i]
            by_degree.setdefault(tuple(degree.tolist()), []).append((i, e, c))
        parts += by_degree.values()
    return parts


def _over_qq(homogeneous: Subquotient, session: Session | None) -> Module:
    module = module_of(Macaulay2Backend.of(homogeneous.in_characteristic(0), session))
    assert module is not None
    return module
