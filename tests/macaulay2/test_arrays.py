"""The modules that we make from arrays, against those that Macaulay2 makes of the same sources."""

import hashlib
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import m2bridge
from m2bridge.sources import Ring, graded_by
from sage_svdcomplex import InputError, betti_table
from sage_svdcomplex.algebra.heft import heft_vector
from sage_svdcomplex.betti.exact import exact_table
from sage_svdcomplex.entry.tables import job_of
from sage_svdcomplex.macaulay2.arrays import module_from_arrays
from sage_svdcomplex.macaulay2.errors import our_errors
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend, module_in_macaulay2


@pytest.mark.parametrize(
    ("source", "digest"),
    [
        (m2bridge.k3_surface(4, 5, (Fraction(2, 3), -1)), "b2fb8b84249222e7"),
        (m2bridge.k3_surface(3, 3, (0, 4), characteristic=7), "72219441407d119f"),
        (m2bridge.veronese(2, 3), "c2907b966bcafea0"),
        (m2bridge.veronese(3, 2, characteristic=2), "6afccb5340abd0f2"),
    ],
)
def test_the_quadrics_of_a_family_are_those_of_release_0_3_0(source, digest):
    """Checkpoints know a module by its terms in their order. The digests are from that release."""
    columns = module_from_arrays(Macaulay2Backend.of(source)).presentation.to_columns()
    assert hashlib.sha256(repr(columns).encode()).hexdigest()[:16] == digest


@pytest.mark.macaulay2
@pytest.mark.parametrize("p", [0, 7, 32003, 2**31 - 1])
def test_points_and_forms_have_the_generators_that_macaulay2_finds(p):
    generator = random.Random(p)
    general = [[1, *(generator.randint(-5, 5) for _ in range(3))] for _ in range(12)]
    on_a_conic = [[1, t, t * t, 0] for t in range(9)]
    forms = {(2, 0, 0): 1, (0, 1, 1): Fraction(1, 2)}, {(3, 0, 0): 1, (0, 3, 0): 5}, {(0, 0): 3}
    for source in [
        *(m2bridge.points_ideal(X, characteristic=p) for X in (general, on_a_conic, [[3]])),
        *(m2bridge.apolar_ideal(form, characteristic=p) for form in forms),
        m2bridge.gorenstein(5, 4, 3, characteristic=p),
    ]:
        ours = module_from_arrays(Macaulay2Backend.of(source))
        assert ours.fingerprint() == module_in_macaulay2(Macaulay2Backend.of(source)).fingerprint()


def test_the_heft_vector_is_the_sum_of_the_normals(oracle):
    generator = random.Random(1)
    outcomes = Counter()
    for _ in range(60):
        rank = generator.randint(2, 4)
        degrees = [[generator.randint(-1, 3) for _ in range(rank)] for _ in range(rank + 3)]
        if np.linalg.matrix_rank(degrees) < rank:
            continue
        listed = str(degrees).replace("[", "{").replace("]", "}")
        ring = f"QQ(monoid [Variables => {rank + 3}, Degrees => {listed}])"
        theirs = oracle.evaluate(f"toString heft({ring})")
        outcomes[theirs == "null"] += 1
        if theirs == "null":
            with pytest.raises(InputError, match="degree 0"):
                heft_vector(degrees)
        else:
            assert str(heft_vector(degrees))[1:-1] == theirs[1:-1]
    assert min(outcomes[True], outcomes[False]) > 5


def test_degrees_that_span_less_than_their_space():
    degrees = np.array([[3, 2, 1, -1], [-1, 3, 2, -1]])
    assert (degrees @ heft_vector(degrees.tolist())).tolist() == [1, 1]


def untidy_source(seed):
    """A cokernel or a subquotient with like terms, sums of columns, shifts and stray terms."""
    generator = random.Random(seed)
    p = generator.choice([0, 0, 2, 101])
    variables = generator.choice(
        [[[1], [1], [1]], [[1], [2], [1]], [[1, 0], [0, 1], [0, 1]], [[1, 0], [-1, 1], [0, 1]]]
    )
    shifts = [generator.choice([0, 0, 1]) for _ in range(generator.choice([1, 1, 2, 3]))]
    weights = np.dot(variables, heft_vector(variables))
    monomials = list(np.ndindex(4, 4, 4))

    def column():
        degree = generator.randint(1, 3)
        places = [
            (row, e)
            for row, shift in enumerate(shifts)
            for e in monomials
            if weights @ e + shift == degree
        ]
        chosen = generator.choices(places, k=generator.randint(1, 3)) if places else []
        return [(row, e, generator.choice([1, 1, 2, 3]) % (p or 4)) for row, e in chosen]

    columns = [column() for _ in range(generator.randint(2, 4))]
    if generator.random() < 0.5:
        columns[0] = columns[0] + (columns[1] if generator.random() < 0.6 else column())
    columns[-1] = columns[-1] + [(0, (1, 0, 0), 0)] * 2
    is_stated = len(variables[0]) == 1 and generator.random() < 0.3
    rows = [[shift] if is_stated else None for shift in shifts]
    count = generator.choice([None, generator.randint(1, len(columns))])
    if generator.random() < 0.2 and not is_stated:
        return graded_by(Ring([[1]] * 3, p).presentation(columns, rows, count), variables)
    return Ring(variables, p).presentation(columns, rows, count)


def outcome(read, source):
    """The table of what was read and how it is graded, or else the start of the refusal."""
    backend = Macaulay2Backend.of(source)
    try:
        with our_errors():
            module = read(backend)
    except InputError as error:
        return str(error).split(",")[0].split(":")[0]
    job = job_of((), "auto", False, None, None, None).for_module(module)
    table = exact_table(module, backend, job)
    return table.entries, module.weights, module.multigrading, module.generator_numbers


@pytest.mark.macaulay2
def test_untidy_matrices_are_read_as_macaulay2_reads_them():
    kinds = Counter()
    for seed in range(40):
        ours = outcome(module_from_arrays, untidy_source(seed))
        theirs = outcome(module_in_macaulay2, untidy_source(seed))
        if isinstance(ours, str) and ours.startswith("this matrix is homogeneous if"):
            # In Macaulay2 a matrix has a target, whose degrees choose between the two readings.
            assert not isinstance(theirs, str), seed
        else:
            assert ours == theirs, seed
        kinds["refused" if isinstance(ours, str) else ours[3] is None] += 1
    assert len(kinds) == 3 and min(kinds.values()) > 2


@pytest.mark.parametrize(
    ("columns", "degrees", "message"),
    [
        (
            [[(0, (1, 1), 1)], [(0, (3, 0), 1), (0, (0, 2), -1)]],
            [0],
            r"generator 2 has terms of degrees 3 and 2; .* \(give degrees=\[2, 3\]\)",
        ),
        ([[(0, (2, 0), 1), (0, (1, 0), 1)]], [0], "generator 1 has terms of degrees 2 and 1$"),
        (
            [[(0, (2, 0), 1), (1, (0, 1), 1)]],
            [0, 0],
            r"\{0, 0\} that its rows were given: column 1 has terms of the degrees \{2, 1\}",
        ),
    ],
)
def test_a_refusal_names_its_cause(columns, degrees, message):
    with pytest.raises(InputError, match=message):
        betti_table(m2bridge.cokernel(columns, [1, 1], degrees))
