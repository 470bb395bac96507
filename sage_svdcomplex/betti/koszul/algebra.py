"""A graded module as multiplication tables: all that its Koszul complex needs."""

from __future__ import annotations

import functools
import hashlib
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.grading import Grading, own_part
from ...algebra.module import Module
from ...algebra.multiplication import MultiplicationTables
from ...arithmetic.exact import ExactMatrix, number_text
from ...arithmetic.fields import Field

_DEGREE_BITS = 24


@dataclass(frozen=True, eq=False)
class Algebra:
    """Variable k takes basis vector m to the ``values`` at the ``targets`` in slot k * size + m.

    Slot s occupies ``starts[s]:starts[s + 1]``. A key is a multidegree hashed additively into 64
    bits; a collision only merges two blocks. The basis is sorted by degree.

    In floating point ``field`` is None. Then ``errors[q]`` bounds the error of the tables from
    degree q, stacked and side by side, and ``twin_values`` come from disturbed data.
    """

    weights: np.ndarray
    variable_keys: np.ndarray
    degrees: np.ndarray
    keys: np.ndarray
    starts: np.ndarray
    targets: np.ndarray
    values: np.ndarray
    field: Field | None
    errors: tuple[tuple[float, float], ...] = ()
    twin_values: tuple[np.ndarray, ...] = ()
    own: Grading | None = None
    """The multidegrees of the variables and of the basis, if the ring is multigraded."""

    @classmethod
    def of_module(
        cls,
        module: Module,
        tables: MultiplicationTables,
        weights: tuple[int, ...],
        over: Field | None = None,
    ) -> Algebra:
        """The algebra of tables in ``grading_of`` the module, by default over its own field."""
        algebra = cls.exact(tables, weights, over or module.field)
        if module.multigrading is None:
            return algebra
        basis = tables.multidegrees[np.argsort(tables.degrees, kind="stable")]
        own = Grading(own_part(tables.variable_multidegrees, module), own_part(basis, module))
        return replace(algebra, own=own)

    @classmethod
    def exact(cls, tables: MultiplicationTables, weights: tuple[int, ...], over: Field) -> Algebra:
        size = len(tables.degrees)
        order = np.argsort(tables.degrees, kind="stable")
        place = np.argsort(order)
        none = [np.zeros(0, dtype=np.int64)]
        slots = np.concatenate(
            none + [k * size + place[X.columns] for k, X in enumerate(tables.products)]
        )
        targets = np.concatenate(none + [place[X.rows] for X in tables.products])
        values = np.concatenate(none + [X.values for X in tables.products])
        matrix = ExactMatrix((size, len(weights) * size), targets, slots, values, over)
        by_slot = np.argsort(matrix.columns, kind="stable")
        variables = np.array(weights, dtype=np.int64)
        bits = _degree_bits(variables, tables.degrees)
        return cls(
            variables,
            _keys(variables, tables.variable_multidegrees, bits),
            tables.degrees[order],
            _keys(tables.degrees, tables.multidegrees, bits)[order],
            np.searchsorted(matrix.columns[by_slot], np.arange(matrix.shape[1] + 1)),
            matrix.rows[by_slot],
            matrix.values[by_slot],
            over,
        )

    @classmethod
    def inexact(
        cls,
        variables: int,
        sizes: list[int],
        tables: list[np.ndarray],
        errors: list[tuple[float, float]],
    ) -> Algebra:
        """An algebra in floats: ``tables[q][t, k]`` is variable k on degree q, for twin t."""
        degrees = np.repeat(np.arange(len(sizes)), sizes)
        offsets = np.cumsum([0, *sizes])
        lengths = np.tile(np.repeat([*sizes[1:], 0], sizes), variables)
        targets = [
            np.tile(np.arange(offsets[q + 1], offsets[q + 2]), sizes[q]) for q in range(len(tables))
        ]
        columns = [
            T.swapaxes(2, 3).reshape(len(T), variables, T.shape[2] * T.shape[3]) for T in tables
        ]
        values = (
            np.concatenate(columns, axis=2).reshape(len(tables[0]), -1)
            if tables
            else np.zeros((1, 0))
        )
        ones = np.ones(variables, dtype=np.int64)
        return cls(
            *(ones, ones, degrees, degrees),
            np.r_[0, np.cumsum(lengths)].astype(int),
            np.tile(np.concatenate([degrees[:0], *targets]), variables),
            values[0],
            None,
            tuple(errors),
            tuple(values[1:]),
        )

    @functools.cached_property
    def signed_values(self) -> np.ndarray:
        """The values, followed by their negatives."""
        negated = -self.values if self.field is None else self.field._negated(self.values)
        return np.concatenate([self.values, negated])

    @property
    def density(self) -> float:
        """The mean number of terms in a nonzero product of a variable and a basis vector."""
        return len(self.values) / max(int(np.count_nonzero(np.diff(self.starts))), 1)

    def mean_terms(self, degree: int) -> float:
        """The mean number of terms in a variable times a basis vector of about this degree."""
        near = (self.degrees == degree) if (self.weights == 1).all() else (self.degrees <= degree)
        lengths = np.diff(self.starts).reshape(len(self.weights), len(self.degrees))[:, near]
        return float(lengths.mean()) if lengths.size else 0.0

    def dense_tables(self, degree: int) -> np.ndarray:
        """For each variable, all of weight 1, its matrix from this degree to the next."""
        low, middle, high = np.searchsorted(self.degrees, [degree, degree + 1, degree + 2])
        slots = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        variables, sources = np.divmod(slots, len(self.degrees))
        here = (low <= sources) & (sources < middle)
        tables = np.zeros((len(self.weights), high - middle, middle - low), dtype=np.int64)
        places = variables[here], self.targets[here] - middle, sources[here] - low
        tables[places] = self.values[here]
        return tables

    def coarsened(self) -> Algebra:
        """The algebra with the ring's own grading alone."""
        if self.own is None:
            return replace(self, variable_keys=self.weights, keys=self.degrees)
        bits = _degree_bits(self.weights, self.degrees)
        return replace(
            self,
            variable_keys=_keys(self.weights, self.own.variables, bits),
            keys=_keys(self.degrees, self.own.generators, bits),
        )

    def over(self, field: Field) -> Algebra:
        """The tables over QQ, modulo a prime that divides no denominator."""
        count = len(self.values)
        row = ExactMatrix((1, count), np.zeros(count), np.arange(count), self.values, field)
        return replace(self, values=row.toarray()[0], field=field)

    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr(("koszul", self.field, self.errors)).encode())
        for array in self.variable_keys, self.keys, self.starts, self.targets:
            digest.update(b"%d:" % len(array) + array.astype("<i8").tobytes())
        if self.field is None:
            digest.update(self.values.astype("<c16").tobytes())
        else:
            digest.update(" ".join(map(number_text, self.values.tolist())).encode())
        return digest.hexdigest()


def _degree_bits(weights: np.ndarray, degrees: np.ndarray) -> int:
    span = int(weights.sum() + np.ptp(degrees)) if len(degrees) else 0
    return max(_DEGREE_BITS, span.bit_length())


def _keys(degrees: np.ndarray, multidegrees: np.ndarray, bits: int) -> np.ndarray:
    """The total degree in the low ``bits``, so that no collision can mix two strands."""
    names = (b"%d" % k for k in range(multidegrees.shape[1]))
    factors = np.array(
        [int(hashlib.sha256(name).hexdigest()[:10], 16) for name in names], dtype=np.int64
    )
    return ((multidegrees @ factors) << bits) + degrees
