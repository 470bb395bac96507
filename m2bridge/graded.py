"""A graded module held by a Macaulay2 session, as users see it."""

from __future__ import annotations

import functools
import os
from typing import NamedTuple

from .backend import Backend
from .errors import InputError
from .literals import parse_rational
from .session import Session
from .sources import Source, Term, program


class Outline(NamedTuple):
    """What the Groebner basis says about the work ahead."""

    least_rank: float
    """A lower bound on the total rank of any resolution."""
    mean_terms: float
    """The mean number of terms in the basis."""
    reduces_freely: bool
    """Whether dropping the variables that occur in no lead term leaves a finite length."""


class GradedModule:
    """A graded module, built in Macaulay2 from code, a file or a ``Source``.

    >>> module = GradedModule("QQ[x,y, Degrees => {2,3}]; ideal(x^3 - y^2)")
    >>> module.weights, module.characteristic
    ((2, 3), 0)

    A multigraded ring is graded by its heft vector, as in Macaulay2's ``betti``. If the session
    loses its process, the module is built again.
    """

    def __init__(
        self, source: Source | str | os.PathLike[str], session: Session | None = None
    ) -> None:
        self.source = source if isinstance(source, Source) else program(source)
        self._backend = Backend(self.source, session)
        self.session, facts = self._backend.session, self._backend.facts()
        self.weights: tuple[int, ...] = tuple(facts["weights"])
        """The degrees of the variables."""
        self.degrees: tuple[int, ...] = tuple(facts["degrees"])
        """The degrees of the generators."""
        self.characteristic = int(facts["characteristic"])
        self.modulus: tuple[int, ...] = tuple(facts["modulus"]) if facts["modulus"][2:] else ()
        """The polynomial that defines GF(p^k), constant first; empty for a prime field or QQ."""
        self.is_exact: bool = facts["precision"] is None
        """False over RR and CC, where only ``columns`` is available."""

    def columns(self) -> list[list[Term]]:
        """The presentation, in the form that ``cokernel`` takes."""
        require_polynomial_ring(self._backend, "a list of columns")
        return self._backend.columns()

    @functools.cached_property
    def outline(self) -> Outline:
        require_polynomial_ring(self._backend, "an outline")
        facts = self._backend.ask("outline")
        numbers = (float(parse_rational(facts[name])) for name in ("least_rank", "mean_terms"))
        return Outline(next(numbers), next(numbers), facts["reduces_freely"])


def backend_of(module: GradedModule) -> Backend:
    return module._backend


def require_polynomial_ring(
    backend: Backend, what: str, over: str = "QQ or a finite field"
) -> None:
    facts = backend.facts()
    rings = {
        "an exterior algebra": facts["skew"],
        facts["kind_of_field"]: facts["has_parameters"],
        "a quotient ring": facts["is_quotient"],
    }
    if ring := next(filter(rings.get, rings), None):
        raise InputError(
            f"{what} needs a commutative polynomial ring over {over}, and this "
            f"module is over {ring}; betti_table takes it"
        )
