"""The linear syzygies of one entry of a table, and what each of them involves."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.null_spaces import null_space, row_space
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from ...strands.evidence import Evidence
from ...strands.facts import Fact, Kind
from ..evaluation import exact_scalar
from .cycles import cycles_of
from .exterior import Tensors, faces
from .quadrics import Quadrics
from .rational import lifted_cycles

_ROUTE = "koszul: the cycles of the quadrics, found one variable at a time."


@dataclass(frozen=True, eq=False)
class SyzygySpace:
    """A ``basis`` of the entry (i, i + 1), in sets of i - 1 variables times some ``quadrics``."""

    i: int
    quadrics: Quadrics
    basis: Tensors

    def __len__(self) -> int:
        return self.basis.matrix.shape[1]

    def combination(self, coefficients: Iterable[object]) -> Tensors:
        """The syzygy with these coefficients in the basis."""
        field = self.basis.matrix.field
        try:
            listed = list(coefficients)
        except TypeError:
            raise InputError(f"expected a list of coefficients, not {coefficients!r:.40}") from None
        if len(listed) != len(self):
            raise InputError(
                f"expected {len(self)} coefficients, one for each syzygy of the basis; "
                f"not {len(listed)}"
            )
        column = np.array([exact_scalar(x, field) for x in listed], dtype=object).reshape(-1, 1)
        return self.basis.combined(ExactMatrix.from_dense(column, field))

    def rank(self, syzygy: Tensors) -> int:
        """The least dimension of a space of linear forms in whose exterior power a syzygy lies."""
        if self.i == 1:
            raise InputError(
                "for i = 1 a syzygy is a quadric, and has no linear forms to count; expected i >= 2"
            )
        n = len(self.quadrics.order)
        A = syzygy.matrix
        found = faces(syzygy.sets[A.rows], self.i - 1, n)
        places = found.rests * len(self.quadrics) + syzygy.factors[A.rows][found.sources]
        forms = _matrix_of(places, found.variables, found.signs * A.values[found.sources], n, A)
        return n - len(null_space(forms, "the linear forms of a syzygy").free)

    def quadrics_of(self, syzygies: Tensors) -> Polynomials:
        """A basis of the least space of quadrics that still has these syzygies."""
        A = syzygies.matrix
        sets = np.unique(syzygies.sets, return_inverse=True)[1]
        places = A.columns * len(sets) + sets[A.rows]
        involved = _matrix_of(places, syzygies.factors[A.rows], A.values, len(self.quadrics), A)
        return self.quadrics.polynomials(row_space(involved, "the quadrics of a syzygy"))


def _matrix_of(
    places: np.ndarray, columns: np.ndarray, values: np.ndarray, width: int, like: ExactMatrix
) -> ExactMatrix:
    """The matrix with a row for each distinct place, over the field of another."""
    distinct, rows = np.unique(places, return_inverse=True)
    return ExactMatrix((len(distinct), width), rows, columns, values, like.field)


def syzygy_space(module: Module, i: int, progress: Progress) -> tuple[SyzygySpace, Evidence]:
    """The linear syzygies of S/I in column i, with the evidence that they are a basis."""
    _require_an_ideal(module)
    progress.stage("the quadrics")
    quadrics = Quadrics.of(module.presentation, module.field, i)
    if module.characteristic:
        basis = cycles_of(quadrics, i, progress).basis
        fact = Fact(Kind.MAPS_IN_OWN_FIELD)
    else:
        basis, count = lifted_cycles(quadrics, i, progress)
        fact = Fact(Kind.SYZYGIES_LIFT, count=count)
    return SyzygySpace(i, quadrics, basis), Evidence.of(_ROUTE, [fact])


def _require_an_ideal(module: Module) -> None:
    """Refuse a module whose entries (i, i + 1) are not the syzygies of some quadrics."""
    otherwise = "minimal_resolution with a row_limit gives the first rows of any module"
    if module.is_over_quotient or module.has_parameters or module.field.modulus:
        raise InputError(
            f"linear syzygies need a polynomial ring over QQ or a prime field; {otherwise}"
        )
    if set(module.weights) != {1}:
        raise InputError(f"linear syzygies need variables of degree 1; {otherwise}")
    if not module.degrees or (module.degrees == (0,) and 0 in module.column_degrees):
        raise InputError("this is the unit ideal, or the zero module, which has no syzygy scheme")
    if module.degrees != (0,):
        raise InputError(
            "a syzygy scheme is cut out by quadrics of an ideal, and this module is no S/I with "
            f"its generator in degree 0; {otherwise}"
        )
    if 1 in module.column_degrees:
        raise InputError(
            "the ideal has a linear form, so its quadrics are generators only modulo that form; "
            "eliminate a variable with each linear form, and give the ideal in the others"
        )
