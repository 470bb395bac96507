"""A graded module held by a Macaulay2 session, as users see it."""

from __future__ import annotations

import os

from .errors import InputError
from .handle import Handle
from .session import Session
from .sources import Source, Term, program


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
        self._handle = Handle(self.source, session)
        self.session = self._handle.session
        facts = self._handle.facts()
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
        require_polynomial_ring(self._handle, "a list of columns")
        return self._handle.columns()


def handle_of(module: GradedModule) -> Handle:
    return module._handle


def require_polynomial_ring(handle: Handle, what: str, over: str = "QQ or a finite field") -> None:
    facts = handle.facts()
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
