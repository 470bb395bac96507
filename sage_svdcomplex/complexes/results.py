"""What ``svd_homology`` and ``svd_complex`` return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arithmetic.factorizations import frobenius_norm, identity
from ..arithmetic.matrices import DOUBLE, Matrix, adjoint, dense, has_imaginary_part
from ..arithmetic.precise import multiprecision
from ..ranks.rule import Margin, narrowest
from ..runtime import latex
from ..runtime.aliases import SageObject
from ..runtime.optional import sage_side
from .matrix_complex import MatrixComplex
from .thin import first_columns


@dataclass(frozen=True, eq=False, repr=False)
class Homology:
    """The dimensions of homology and the ranks of the maps, as dicts by degree.

    A map is listed under the degree that it leaves. ``status`` is "proved", "checked" or
    "numerical". ``margins`` covers the maps on which floating point was used, and
    ``assumed_error`` says in words what error a numerical result allowed for.
    """

    complex: MatrixComplex
    ranks: dict[int, int]
    status: str
    margins: dict[int, Margin]
    assumed_error: str | None = field(default=None, kw_only=True)

    @property
    def homology(self) -> dict[int, int]:
        """The dimension in each degree, but for any at which a strand was cut."""
        step = self.complex.step
        return {
            i: size - self.ranks.get(i, 0) - self.ranks.get(i - step, 0)
            for i, size in self.complex.dimensions.items()
            if i not in self.complex._cut_at
        }

    @property
    def margin(self) -> float | None:
        """The least ratio of a kept singular value to what was taken for noise."""
        return narrowest(self.margins.values())

    def _table(self) -> list[list[str]]:
        degrees = self.complex.dimensions
        return [
            ["degree", *map(str, degrees)],
            ["dimension", *map(str, degrees.values())],
            ["rank", *(str(self.ranks.get(i, ".")) for i in degrees)],
            ["homology", *(str(self.homology.get(i, "?")) for i in degrees)],
        ]

    def __repr__(self) -> str:
        table = self._table()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [" ".join(map(str.rjust, row, widths)) for row in table]
        return "\n".join([*lines, self._verdict()])

    def _verdict(self) -> str:
        """The status, the field, and what floating point had to assume."""
        shown = self.status == "numerical" and self.margin is not None
        margin = f", margin {self.margin:.2g}" if shown else ""
        assumed = f"; assumed error: {self.assumed_error}" if self.assumed_error else ""
        return f"{self.status}{margin}{assumed}; over {self._field_name()}"

    def _notes(self) -> list[str]:
        """What must be known to read the numbers."""
        return [self._verdict(), *self.complex._notes()]

    def _field_name(self) -> str:
        if self.complex.field:
            return str(self.complex.field)
        return "CC" if any(map(has_imaginary_part, self.complex.maps)) else "RR"

    def _latex_(self) -> str:
        rows = [" & ".join([rf"\text{{{name}}}", *cells]) for name, *cells in self._table()]
        layout = "r|" + "r" * len(self.complex.degrees)
        body = rows[0] + r" \\ \hline " + r" \\ ".join(rows[1:])
        array = rf"\begin{{array}}{{{layout}}} {body} \end{{array}}"
        return latex.with_notes(array, self._notes())

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


@dataclass(frozen=True)
class Residuals:
    """The largest relative error of a map against its normal form, and of U* U against 1."""

    normal_form: float
    orthogonality: float


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Homology):
    """The SVD of a complex: U[i + step]* A_i U[i] is ``normal_form.differential(i)``.

    The columns of ``U[i]`` span, in this order, the complement of the kernel, the image, and the
    homology. ``spectra`` adds the dropped values to ``singular_values``. Above 53 bits of
    ``precision`` the arrays hold mpmath numbers. Beside a tall or a wide map, a large ``U[i]``
    is formed only when it is read.

    If degree i has the matrix M among the ``inner_products``, read U[i]* M for U[i]*. The
    ``margins`` are then still those of the Euclidean decomposition, which gave the ranks.
    """

    U: Mapping[int, np.ndarray]
    spectra: dict[int, np.ndarray]
    precision: int = DOUBLE
    inner_products: dict[int, Matrix] | None = None

    def _adjoint(self, degree: int, columns: np.ndarray) -> np.ndarray:
        """The rows that take inner products with these columns of a term."""
        M = (self.inner_products or {}).get(degree)
        return adjoint(columns if M is None else M @ columns)

    @property
    def singular_values(self) -> dict[int, np.ndarray]:
        """The nonzero singular values of each map, descending, by the degree that it leaves."""
        return {i: spectrum[: self.ranks[i]] for i, spectrum in self.spectra.items()}

    @cached_property
    def normal_form(self) -> MatrixComplex:
        """The complex in the bases ``U``, where each map is a shifted diagonal matrix."""
        C = self.complex
        maps = []
        for i in C.degrees[1:]:
            values = self.singular_values[i]
            offset = self.ranks.get(i + C.step, 0)
            matrix = np.zeros((C.dimension(i + C.step), C.dimension(i)), dtype=values.dtype)
            matrix[offset + np.arange(len(values)), np.arange(len(values))] = values
            maps.append(matrix)
        return C.with_maps(maps, self.precision)._having_ranks(self.ranks)

    def homology_basis(self, degree: int) -> np.ndarray:
        """Orthonormal columns that span the cycles orthogonal to the boundaries."""
        self.complex._require_whole_at(degree)
        U = self.U.get(degree, np.zeros((0, 0)))
        return U[:, len(U) - self.homology.get(degree, 0) :]

    def homology_projector(self, degree: int) -> np.ndarray:
        """The orthogonal projection of a term onto its homology."""
        basis = self.homology_basis(degree)
        with multiprecision.working(self.precision):
            return basis @ self._adjoint(degree, basis)

    def residuals(self) -> Residuals:
        """How well the decomposition holds, in Frobenius norms."""
        C = self.complex.rounded(self.precision)
        columns = {i: first_columns(self.U, i) for i in self.U}
        errors = [0.0]
        with multiprecision.working(self.precision):
            for i, A, normal in zip(C.degrees[1:], C.maps, self.normal_form.maps, strict=True):
                left = columns[i + C.step]
                right = columns[i]
                turned = self._adjoint(i + C.step, left) @ dense(A) @ right
                error = frobenius_norm(turned - normal[: len(turned), : turned.shape[1]])
                errors.append(float(error and error / frobenius_norm(turned)))
            defects = [
                frobenius_norm(self._adjoint(i, U) @ U - identity(U.shape[1], U))
                for i, U in columns.items()
            ]
        return Residuals(max(errors), float(max(defects, default=0)))

    def to_sage(self) -> SageObject:
        """The normal form as a Sage ``ChainComplex``."""
        return self.normal_form.to_sage()

    def to_sage_chain_map(self) -> SageObject:
        """The U_i as a Sage chain map, from the normal form to the complex."""
        return sage_side().chain_map(self)
