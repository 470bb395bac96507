"""The exceptions. "Cannot decide" is a different error from "bad input"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np


class SVDComplexError(Exception):
    """The root of this package's errors.

    >>> from sage_svdcomplex import SVDComplexError, svd_homology
    >>> try:
    ...     svd_homology([[[1]], [[1]]])
    ... except SVDComplexError as error:
    ...     print(type(error).__name__)
    NotAComplexError
    """


class InputError(SVDComplexError, ValueError):
    """The input or an option is not of the expected form.

    >>> from sage_svdcomplex import svd_homology
    >>> svd_homology([[[1.0]]], method="guess")
    Traceback (most recent call last):
    sage_svdcomplex.runtime.errors.InputError: expected method to be one of projection, ...
    """


class NotAComplexError(InputError):
    """Consecutive matrices do not multiply to zero, even allowing for their error.

    >>> from sage_svdcomplex import svd_homology
    >>> svd_homology([[[1, 1]], [[1], [1]]])
    Traceback (most recent call last):
    sage_svdcomplex.runtime.errors.NotAComplexError: not a complex at degree 1: ...
    """


class NoPseudoinverseError(InputError):
    """A map over a finite field has no Moore-Penrose pseudoinverse.

    Over GF(2) the vector (1, 1) is orthogonal to itself:

    >>> from sage_svdcomplex import MatrixComplex, pseudoinverse
    >>> pseudoinverse(MatrixComplex([[[1, 1]]], field=2))
    Traceback (most recent call last):
    sage_svdcomplex.runtime.errors.NoPseudoinverseError: the map from degree 1 has no ...
    """


# MemoryError must come first, or its __new__ refuses the class, and Dask cannot unpickle the error.
class TooLargeError(MemoryError, SVDComplexError):
    """The job is past a size limit, or needs more memory than it may take.

    >>> from sage_svdcomplex import random_stanley_reisner
    >>> random_stanley_reisner(100, 5)
    Traceback (most recent call last):
    sage_svdcomplex.runtime.errors.TooLargeError: 100 vertices are over the limit of 22
    """


class UndecidedRankError(SVDComplexError, ArithmeticError):
    """A singular value is too large to be noise and too small to be trusted.

    ``place`` says which matrix in words, and ``degree`` is the degree of its source.
    ``singular_values`` is its spectrum, and ``grey_zone`` the interval that should be empty.

    >>> from sage_svdcomplex import UndecidedRankError, svd_homology
    >>> try:
    ...     svd_homology([[[1.0, 0.0], [0.0, 0.003]]], atol=0.001)
    ... except UndecidedRankError as error:
    ...     print(error.place, error.singular_values.round(6).tolist())
    the map from degree 1 [1.0, 0.003]
    """

    def __init__(
        self,
        message: str,
        place: str = "",
        degree: int | None = None,
        singular_values: Sequence[float] | np.ndarray = (),
        grey_zone: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        super().__init__(message)
        self.place = place
        self.degree = degree
        self.singular_values = singular_values
        self.grey_zone = grey_zone
