"""What a release offered still works, and what it stored still opens.

Each folder of ``data/released`` was written by that release, and must never be made again by later
code. The names that are held are those that the manual of the last release shows.
"""

import functools
import importlib
import inspect
import io
import itertools
import json
import pickle
import re
import shutil
import sys
from concurrent.futures import Executor
from fractions import Fraction

import numpy as np
import pytest
from helpers import COMMAND, DATA, ROOT, faults_of, run, run_sage, succeed

import m2bridge
import sage_svdcomplex
from m2bridge import k3_surface, stanley_reisner
from sage_svdcomplex import (
    MatrixComplex,
    UndecidedRankError,
    betti_table,
    equations,
    exceptional_primes,
    load,
    penrose_residual,
    save,
    svd_homology,
)
from sage_svdcomplex.algebra.grading import MANY_SUMMANDS
from sage_svdcomplex.linalg import Field

RELEASED = DATA / "released"
RELEASES = ["0.1.0", "0.2.0", "0.3.0"]
INTERFACE = json.loads((RELEASED / RELEASES[-1] / "interface.json").read_text())

K3_GENUS_7 = {(0, 0): 1, (1, 2): 10, (2, 3): 16, (3, 5): 16, (4, 6): 10, (5, 8): 1}
TWO_QUADRICS = {(0, 0): 1, (1, 2): 2, (2, 4): 1}
ON_CONIC = {(0, 0): 1, (1, 2): 1, (1, 3): 1, (2, 5): 1}
ONES = {0: 1, 1: 1, 2: 1, 3: 1}

each_release = pytest.mark.parametrize("release", RELEASES)
since_the_second = pytest.mark.parametrize("release", RELEASES[1:])
each_way = pytest.mark.parametrize("suffix", ["json", "pickle"])


def unpickled(release, name):
    return pickle.loads((RELEASED / release / f"{name}.pickle").read_bytes())


def loaded(release, name):
    return load(RELEASED / release / f"{name}.json")


def opened(release, name, suffix):
    return {"json": loaded, "pickle": unpickled}[suffix](release, name)


def homology_of(strands):
    results = {d: svd_homology(C) for d, C in strands.items()}
    return {(i, d): h for d, r in results.items() for i, h in r.homology.items() if h}


@pytest.mark.parametrize("name", INTERFACE["names"])
def test_every_released_name_takes_its_options(name):
    module, path = name.split(":")
    package = importlib.import_module(module)
    assert path.split(".")[0] in package.__all__
    value = functools.reduce(getattr, path.split("."), package)
    if options := INTERFACE["names"][name]:
        assert set(options) <= set(inspect.signature(value).parameters)


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_every_released_flag_is_still_offered(command):
    flags = re.findall(r"--[a-z0-9-]+", succeed([*COMMAND, command, "--help"]))
    assert set(INTERFACE["flags"][command]) <= set(flags)


@pytest.mark.macaulay2
def test_the_macaulay2_package_exports_what_it_did(oracle):
    then = json.loads((RELEASED / RELEASES[-1] / "SVDBetti.json").read_text())
    oracle.evaluate(succeed([*COMMAND, "m2"]))

    def words(code):
        return set(re.findall(r"\w+", oracle.evaluate(code)))

    assert set(then["exports"]) <= words('SVDBetti#"exported symbols"')
    for function, options in then["options"].items():
        assert set(options) <= words(f"keys options {function}")


@each_release
def test_tables(release):
    table = loaded(release, "table")
    assert table == unpickled(release, "table")
    for stored in table, unpickled(release, "table"):
        assert (stored.entries, stored.status) == (K3_GENUS_7, "proved")
        assert stored.nonminimal.totals == [1, 10, 25, 28, 15, 3]


def test_partial_tables():
    partial = unpickled("0.1.0", "partial_table")
    assert (partial.totals, str(partial.window)) == ([1, 10, 16], "i <= 2")
    for release, suffix in itertools.product(RELEASES[1:], ["json", "pickle"]):
        partial = opened(release, "partial_table", suffix)
        assert (partial.totals, str(partial.window)) == ([1, 3, 6, 12, 24], "i <= 4")


@since_the_second
@each_way
def test_multigraded_and_numerical_tables(release, suffix):
    places = [(0, (0, 0)), (1, (1, 1)), (1, (2, 0)), (2, (3, 1))]
    assert opened(release, "multigraded_table", suffix).multigraded == dict.fromkeys(places, 1)
    table = opened(release, "numerical_table", suffix)
    assert (table.entries, table.status) == (ON_CONIC, "numerical")
    assert table.hilbert_function[:4] == [1, 3, 5, 6]
    assert table.margin > 1e6
    assert table.assumed_error == "rtol 1e-12"


def column_sums(table):
    columns = range(1 + max(i for i, _ in table))
    return [sum(n for (i, _), n in table.items() if i == column) for column in columns]


BY_ROUTE = json.loads((RELEASED / "0.2.0" / "tables_by_route.json").read_text())


@pytest.mark.parametrize("name", BY_ROUTE)
def test_the_table_of_each_route(name, tmp_path):
    """Nothing had been read from these when they were pickled."""
    table = unpickled("0.2.0", "tables_by_route")[name]
    save(table, tmp_path / "table.json")
    for t in table, pickle.loads(pickle.dumps(table)), load(tmp_path / "table.json"):
        assert BY_ROUTE[name] == {
            "betti": [[i, d, n] for (i, d), n in t.entries.items()],
            "status": t.status,
            "method": t.method,
            "partial": t.is_partial,
            "multigraded": [[i, list(d), n] for (i, d), n in t.multigraded.items()],
            "nonminimal": t.nonminimal and column_sums(t.nonminimal),
        }
        assert "total:" in repr(t)


@each_release
def test_complexes(release):
    status = "numerical" if release == "0.1.0" else "proved"
    exact = loaded(release, "exact_complex")
    assert exact == unpickled(release, "exact_complex")
    assert svd_homology(exact).homology == ONES
    assert svd_homology(unpickled(release, "float_complex"), rtol=1e-8).homology == ONES
    decomposition = unpickled(release, "decomposition")
    assert (decomposition.homology, decomposition.status) == (ONES, status)
    assert decomposition.residuals().normal_form < 1e-8
    assert status == "proved" or decomposition.margin > 1e7


@each_release
def test_strands(release):
    assert homology_of(loaded(release, "strands")) == K3_GENUS_7


@each_release
def test_other_objects(release):
    stored = unpickled(release, "other_objects")
    assert betti_table(stored["points"]) == stored["numerical_table"]
    for name in "apolar", "equations", "presentation":
        assert betti_table(stored[name]).entries == TWO_QUADRICS
    assert betti_table(stored["source"]).entries == K3_GENUS_7
    homology = {0: 1, 1: 1, 2: 1} if release == "0.1.0" else {0: 1, 1: 1}
    assert stored["homology"].homology == homology
    assert "homology" in repr(stored["homology"])
    assert 0 < stored["nearest"].distance <= stored["projected"].distance < 1e-3
    assert stored["residuals"].orthogonality < 1e-12
    assert isinstance(stored["error"], UndecidedRankError)
    assert stored["strands"][4].dimensions == {2: 9, 3: 9}
    assert stored["strands"][4].maps[3].shape == (9, 9)
    assert np.bincount(stored["tables"].degrees).tolist() == [1, 5, 5, 1]
    if "outline" in stored:
        assert stored["outline"].reduces_freely is False and stored["outline"].mean_terms > 2


@since_the_second
def test_inputs(release):
    stored = unpickled(release, "other_objects")
    for name in "exact points", "points from a file", "long points":
        assert betti_table(stored[name]).entries == ON_CONIC
    assert betti_table(stored["points from a file"]).assumed_error == "rounding to 8 decimal places"
    assert betti_table(stored["samples"]).totals == [1, 3, 2]
    assert betti_table(stored["program"]).entries == TWO_QUADRICS
    for forms in stored["computed forms"], unpickled(release, "vanishing_forms"):
        assert betti_table(equations(forms)).entries == {(0, 0): 1, (1, 2): 1}


@since_the_second
def test_results(release):
    stored = unpickled(release, "other_objects")
    for strands in stored["constant strands"], unpickled(release, "strands"):
        assert homology_of(strands) == K3_GENUS_7
    basis = unpickled(release, "harmonic_basis")
    assert (basis.shape, basis.homology.homology) == ((5, 1), ONES)
    assert max(basis.residuals().cycle, stored["hodge"].residuals().cycle) < 1e-12
    assert stored["hodge"].harmonic == pytest.approx([1, 1 if release == "0.2.0" else -1, 1])
    precise = stored["precise complex"]
    assert (precise.precision, svd_homology(precise).homology) == (100, ONES)
    assert penrose_residual(precise, stored["pseudoinverse"]) < 1e-12
    assert stored["finite complex"] == MatrixComplex([[[5, 7], [0, 1]]], field=9)
    assert stored["field"] == Field.of_order(9)
    assert stored["matrix"].tolist() == [[1, Fraction(1, 2)]]
    assert stored["error"].grey_zone == pytest.approx((1e-8, 1e-7))
    assert isinstance(stored["bridge error"], m2bridge.InputError)
    for name, error in stored["errors"].items():
        assert type(error) is getattr(sage_svdcomplex, name)


@each_way
def test_exact_resolutions(suffix, oracle):
    F = opened("0.3.0", "resolution", suffix)
    assert (F.betti.entries, F.status, F.generators) == (K3_GENUS_7, "proved", (0,))
    assert faults_of(oracle, "cokernel F.dd_1", F) == []


def test_partial_and_modular_resolutions():
    stored = unpickled("0.3.0", "other_objects")
    for F in stored["partial resolution"], loaded("0.3.0", "partial_resolution"):
        assert (F.degrees(2), str(F.betti.window)) == (16 * [3], "i <= 2")
    assert "S^1 <- S^2 <- S^1" in repr(stored["modular resolution"])
    assert stored["modular homology"].homology == {0: 1, 1: 1}


@each_way
def test_numerical_resolutions(suffix):
    F = opened("0.3.0", "float_resolution", suffix)
    assert (F.betti.entries, F.status, F.degrees(1)) == (ON_CONIC, "numerical", [2, 3])
    assert F.residuals[1] < 1e-14 and F.error_bounds[2] < 1e-9
    assert len(F.terms(1).coefficients) == 16


@each_way
def test_primes(suffix):
    found = opened("0.3.0", "primes", suffix)
    assert (found.generic.totals, found.unsettled, found.status) == (GENUS_9, 1, "proved")
    assert {p: table[4, 5] for p, table in found.tables.items()} == {2: 24, 3: 6}
    assert "Modulo 3" in repr(found)


@each_release
def test_a_pickle_of_today_names_no_private_module(release):
    stored = [unpickled(release, path.stem) for path in pickles_without_sage(release)]
    for objects in stored:
        if isinstance(objects, dict):
            objects.pop("outline", None)
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    Noting(io.BytesIO(pickle.dumps(stored))).load()
    ours = {name for name in named if name.startswith(("sage_svdcomplex", "m2bridge"))}
    stable = {"sage_svdcomplex", "sage_svdcomplex.linalg", "sage_svdcomplex.pickled"}
    in_the_manual = {"m2bridge.sources", "m2bridge.errors", "sage_svdcomplex.runtime.errors"}
    assert stable <= ours <= stable | in_the_manual


def pickles_without_sage(release):
    return [path for path in (RELEASED / release).glob("*.pickle") if "sage" not in path.stem]


@pytest.mark.parametrize("name", ["strands", "resolution", "other_objects"])
def test_a_pickle_opens_in_a_new_process(name):
    code = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    succeed([sys.executable, "-c", code, RELEASED / "0.3.0" / f"{name}.pickle"])


@pytest.mark.parametrize(
    "code",
    [
        "import sage_svdcomplex.syzygies.table",
        "from sage_svdcomplex.linalg.errors import InputError",
        "import importlib; importlib.import_module('m2bridge.polynomials')",
    ],
)
def test_only_a_pickle_finds_a_module_that_has_moved(code):
    assert "ModuleNotFoundError" in run([sys.executable, "-c", code]).stderr


def test_sage_pickles(tmp_path):
    script = ROOT / "tests" / "interop" / "sage" / "released.sage"
    folders = [RELEASED / release for release in RELEASES]
    assert run_sage(script, tmp_path, *folders).endswith("all passed\n")


class BlockComputedError(Exception):
    pass


class NoWorkers(Executor):
    def submit(self, *_, **__):
        raise BlockComputedError


GENUS_7, GENUS_9 = [1, 10, 16, 16, 10, 1], [1, 21, 64, 70, 70, 64, 21, 1]
DENSE = RELEASED / "0.2.0" / "dense_quadrics.m2", [1, 8, 42, 126, 153, 118, 70, 14]
PRIME_FIELD = k3_surface(3, 3, characteristic=32003), GENUS_7
PLANE = stanley_reisner(
    [list(map(int, str(f))) for f in (123, 134, 145, 156, 126, 235, 346, 245, 356, 246)]
)
KOSZUL, SCHREYER = {"method": "koszul"}, {"method": "schreyer"}
CHECKPOINTS = {
    "0.1.0/checkpoint_k3_4_4": (k3_surface(4, 4), GENUS_9, KOSZUL),
    "0.1.0/checkpoint_k3_3_3_schreyer": (k3_surface(3, 3), GENUS_7, SCHREYER),
    "0.1.0/checkpoint_quartic_koszul": (
        "S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})",
        [1, 4, 4, 1],
        KOSZUL,
    ),
    "0.1.0/checkpoint_minors_koszul": (
        "S = QQ[x_1..x_12]; minors(2, genericMatrix(S, 3, 4))",
        [1, 18, 52, 60, 34, 12, 3],
        KOSZUL,
    ),
    "0.2.0/checkpoint_k3_4_4_koszul": (k3_surface(4, 4), GENUS_9, KOSZUL),
    "0.2.0/checkpoint_k3_4_4_schreyer": (k3_surface(4, 4), GENUS_9, SCHREYER),
    "0.2.0/checkpoint_monomial": (PLANE, [1, 10, 15, 6], {"method": "monomial"}),
    "0.2.0/checkpoint_prime_field_koszul": (*PRIME_FIELD, KOSZUL),
    "0.2.0/checkpoint_prime_field_schreyer": (*PRIME_FIELD, SCHREYER),
    "0.2.0/checkpoint_field_of_9": (
        "S = (GF 9)[w,x,y,z]; monomialCurveIdeal(S, {1,3,4})",
        [1, 4, 4, 1],
        KOSZUL,
    ),
    "0.2.0/checkpoint_partial": (k3_surface(4, 4), GENUS_9[:4], KOSZUL | {"length_limit": 3}),
    "0.2.0/checkpoint_svd": (k3_surface(3, 3), GENUS_7, KOSZUL | {"ranks": "svd"}),
    "0.2.0/checkpoint_dense_koszul": (*DENSE, KOSZUL),
    # Macaulay2 1.21 and 1.26 led to different fingerprints here, so the folder has both.
    "0.2.0/checkpoint_dense_schreyer": (*DENSE, SCHREYER),
    "0.3.0/checkpoint_k3_4_4_koszul": (k3_surface(4, 4), GENUS_9, KOSZUL),
    "0.3.0/checkpoint_k3_4_4_schreyer": (k3_surface(4, 4), GENUS_9, SCHREYER),
    "0.3.0/checkpoint_monomial": (PLANE, [1, 10, 15, 6], {"method": "monomial"}),
    "0.3.0/checkpoint_prime_field_schreyer": (*PRIME_FIELD, SCHREYER),
    "0.3.0/checkpoint_partial": (k3_surface(4, 4), GENUS_9[:4], KOSZUL | {"length_limit": 3}),
    "0.3.0/checkpoint_svd": (k3_surface(3, 3), GENUS_7, KOSZUL | {"ranks": "svd"}),
    "0.3.0/checkpoint_dense_koszul": (*DENSE, KOSZUL),
    "0.3.0/checkpoint_dense_schreyer": (*DENSE, SCHREYER),
}


@pytest.mark.macaulay2
@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_checkpoint_spares_all_its_work(name, tmp_path):
    source, totals, options = CHECKPOINTS[name]
    options = options | {"checkpoint": tmp_path, "executor": NoWorkers()}
    with pytest.raises(BlockComputedError):
        betti_table(source, **options)
    shutil.copytree(RELEASED / name, tmp_path, dirs_exist_ok=True)
    assert betti_table(source, **options).totals == totals


@pytest.mark.macaulay2
def test_a_checkpoint_of_primes_spares_all_its_work(tmp_path):
    carpet = k3_surface(4, 4, e=(2, 1))
    options = {"checkpoint": tmp_path, "executor": NoWorkers()}
    with pytest.raises(BlockComputedError):
        exceptional_primes(carpet, **options)
    shutil.copytree(RELEASED / "0.3.0/checkpoint_k3_4_4_primes", tmp_path, dirs_exist_ok=True)
    assert sorted(exceptional_primes(carpet, **options).tables) == [2, 3]


@pytest.mark.macaulay2
@pytest.mark.parametrize("method", ["koszul", "schreyer"])
def test_a_checkpoint_of_many_summands(method, tmp_path, request):
    """They share one coordinate of the grading, which they did not when it was written."""
    request.addfinalizer(functools.partial(MANY_SUMMANDS.reset, MANY_SUMMANDS.set(2)))
    source = "S = QQ[a..d]; cokernel(matrix {{a*c-b^2, a^2*d-b*c^2, b*d^2-c^3+a^3}} ** S^3)"
    options = {"method": method, "checkpoint": tmp_path, "executor": NoWorkers()}
    with pytest.raises(BlockComputedError):
        betti_table(source, **options)
    shutil.copytree(RELEASED / f"0.2.0/checkpoint_summands_{method}", tmp_path, dirs_exist_ok=True)
    assert betti_table(source, **options).totals == [3, 9, 9, 3]


def test_the_version_has_one_source(oracle):
    version = sage_svdcomplex.__version__
    oracle.evaluate(succeed([*COMMAND, "m2"]))
    assert re.fullmatch(r"\d+\.\d+\.\d+", version) and version not in RELEASES
    assert succeed([*COMMAND, "--version"]).strip() == version
    assert oracle.evaluate("(options SVDBetti).Version") == version
