"""Fields, modules and ideals as source for plain Macaulay2."""

from __future__ import annotations

from dataclasses import replace

from m2bridge.literals import literal

from ...algebra.free_complex import Ring
from ...algebra.polynomials import Polynomials
from ...arithmetic.exact import number_text
from ...arithmetic.fields import Field
from ...betti.question import Question
from ...runtime.aliases import Coefficient
from .resolutions import monoid_text, symbols_for

_LONGEST_SUM = 100
"""More terms are written as a list, since Macaulay2's parser recurses once for each plus sign."""


def module_expression(question: Question) -> str:
    """An expression that sets no variable. Its value is I for a module S/I, or else the module."""
    value = "ideal relations" if is_of_an_ideal(question) else module_from_relations(question)
    return "(() -> (\n" + "\n".join([*presenting(question), value]) + "))()"


def is_of_an_ideal(question: Question) -> bool:
    return not question.spanning and question.generator_degrees == ((0,) * len(question.heft),)


def module_from_relations(question: Question) -> str:
    """The module, as an expression in the matrix that ``presenting`` makes."""
    if not question.spanning:
        return "cokernel relations"
    first = f"toList(0 ..< {question.spanning})"
    return f"subquotient(submatrix(relations, , {first}), submatrix'(relations, , {first}))"


def presenting(question: Question) -> list[str]:
    """Statements for the body of a function, which make the matrix ``relations`` of a module."""
    assert question.relations is not None and question.generator_degrees is not None
    field = Field(question.characteristic, question.modulus)
    ring = Ring(field, question.variables, question.variable_degrees, question.heft)
    naming, symbols = symbols_for(ring.names)
    lines = [
        naming.strip(),
        f"kk := {field_expression(field)};",
        f"S := kk({monoid_text(replace(ring, skew=question.skew), symbols)});",
        "x := generators S;",
    ]
    if question.ring_relations is not None:
        lines.append(f"S = S / ideal {_matrix(question.ring_relations, 'S^1', field)};")
        lines.append("x = generators S;")
    generators = f"S^(-{literal(question.generator_degrees)})"
    lines.append(f"relations := {_matrix(question.relations, generators, field)};")
    return lines


def field_expression(field: Field) -> str:
    """Macaulay2 source for QQ or a finite field."""
    if not field.characteristic:
        return "QQ"
    if not field.modulus:
        return f"ZZ/{field.characteristic}"
    polynomial = " + ".join(f"{c}*P_0^{j}" for j, c in enumerate(field.modulus))
    return f'(P -> GF(P/({polynomial}))) ((ZZ/{field.characteristic})(monoid [getSymbol "a"]))'


def element_text(x: Coefficient, field: Field) -> str:
    if not field.modulus:
        return number_text(x)
    return " + ".join(
        f"{c}*(promote((ambient kk)_0, kk))^{j}" for j, c in enumerate(field.digits(x))
    )


def _matrix(A: Polynomials, target: str, field: Field) -> str:
    """A homogeneous matrix in the variables ``x``, of which only the nonzero entries are listed."""
    entries: dict[tuple[int, int], list[str]] = {}
    for j, column in enumerate(A.to_columns()):
        for i, exponents, coefficient in column:
            factors = [f"x_{k}^{e}" if e > 1 else f"x_{k}" for k, e in enumerate(exponents) if e]
            if coefficient != 1 or not factors:
                factors.insert(0, f"({element_text(coefficient, field)})")
            entries.setdefault((i, j), []).append("*".join(factors))
    if not entries:
        return f"map({target}, S^0, 0)"
    listed = ",\n".join(f"({i}, {j}) => {_sum(terms)}" for (i, j), terms in entries.items())
    return f"map({target}, , entries map(S^{A.shape[0]}, S^{A.shape[1]}, {{\n{listed}}}))"


def _sum(terms: list[str]) -> str:
    return " + ".join(terms) if len(terms) <= _LONGEST_SUM else f"sum {{{', '.join(terms)}}}"
