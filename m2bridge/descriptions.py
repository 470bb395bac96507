"""A source in words, for the record that a result keeps of its input."""

from __future__ import annotations

from .families import is_made_of_quadrics
from .literals import literal
from .sources import Source
from .written import written_out


def description(source: Source) -> str:
    """The code of a program, or the name of a family with all its arguments.

    A matrix that is written out is only named, since a result keeps its terms.

    >>> from m2bridge import k3_surface, program
    >>> description(program("QQ[x]; ideal x")), description(k3_surface(3, 4))
    ('QQ[x]; ideal x', 'X_(2,-1)(3,4): {0,3,4,2,-1}')
    """
    if source._handler == "program":
        code, _, name = source._arguments
        return str(code if name is None else f"{code}\n{name}")
    written = None if is_made_of_quadrics(source) else written_out(source)
    is_cokernel = written is not None and written.generators is None
    return source.label if is_cokernel else f"{source.label}: {literal(source._arguments)}"
