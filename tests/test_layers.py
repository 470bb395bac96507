import ast
import graphlib
import re
import sys

import pytest
from helpers import ROOT, succeed

import m2bridge
import sage_svdcomplex

# From the bottom up; a file is in the layer of its longest prefix. Layers on one line may not
# import each other. The `__init__` of each top package is a front that nothing of ours imports.
LAYERS = [
    ["version"],
    ["m2bridge", "runtime", "migrations", "migrations.pickles"],
    ["kernels"],
    ["arithmetic"],
    ["ranks.rule"],
    ["ranks.methods"],
    ["ranks"],
    ["complexes"],
    ["linalg"],
    ["algebra"],
    ["strands"],
    ["betti.question", "betti.invariants"],
    ["betti.table"],
    ["betti.job"],
    ["betti.plan"],
    ["betti.protocol"],
    ["betti.koszul", "betti.monomial", "betti.schreyer", "betti.complete_intersection"],
    ["betti.choice"],
    ["betti.proofs"],
    ["betti"],
    ["resolutions"],
    ["numerical", "derived"],
    ["macaulay2"],
    ["migrations.checkpoints", "migrations.evidence"],
    ["entry"],
    ["exceptional", "interop.names", "interop.surveys", "interop.figures"],
    ["interop.sage", "interop.macaulay2", "interop.plots", "pickled"],
    ["interop.files"],
    ["interop", "paper"],
    ["api"],
    ["cli"],
    ["__init__", "__main__"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
_NO_OTHER_SYSTEM = {"m2bridge", "sage", "pexpect"}
_NO_CLOCK = {"time", "datetime", "timeit", "threading", "signal"}
FORBIDDEN = {
    "m2bridge": {"sage", "scipy"},
    "runtime": {"scipy"},
    **dict.fromkeys(["kernels", "arithmetic", "ranks", "complexes", "linalg"], _NO_OTHER_SYSTEM),
    **dict.fromkeys(
        ["algebra", "strands", "betti", "resolutions", "derived", "numerical"],
        _NO_OTHER_SYSTEM | _NO_CLOCK,
    ),
}
SOURCES = sorted([*ROOT.glob("m2bridge/**/*.py"), *ROOT.glob("sage_svdcomplex/**/*.py")])
FOLDERS = sorted({path.parent for path in SOURCES})
TREES = {
    path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text()) for path in SOURCES
}
EVERY_FILE = pytest.mark.parametrize("file", TREES, ids="/".join)


def layer_of(file):
    """The layer of a file of ours, or the top package of another's."""
    if file == ("m2bridge", "__init__"):
        return "__init__"
    if file[0] != "sage_svdcomplex":
        return file[0]
    prefixes = (".".join(file[1:end]) for end in range(len(file), 1, -1))
    return next(name for name in prefixes if name in HEIGHT)


def names_imported(file):
    """In full, wherever the import stands: in a function, or as a string for `import_module`."""
    package = list(file[:-1])
    for node in ast.walk(TREES[file]):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            base += filter(None, (node.module or "").split("."))
            yield from ((*base, alias.name) for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            name = getattr(node.args[0], "value", None)
            if isinstance(name, str):
                yield (*package * name.startswith("."), *name.strip(".").split("."))


def files_imported(file):
    for name in names_imported(file):
        candidates = name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__")
        yield next((other for other in candidates if other in TREES), name)


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


@EVERY_FILE
def test_imports_point_down(file):
    own = layer_of(file)
    used = {layer_of(other) for other in files_imported(file)} - {own}
    assert {name for name in used if HEIGHT.get(name, -1) >= HEIGHT[own]} == set()
    assert not used & FORBIDDEN.get(own.partition(".")[0], set())


def test_few_files_know_the_bridge():
    at_the_border = {"macaulay2", "interop", "cli", "paper", "migrations"}
    inside = [
        file for file in TREES if file[0] == "sage_svdcomplex" and file[1] not in at_the_border
    ]
    naming = [file for file in inside if "m2bridge" in ast.unparse(TREES[file])]
    assert 0 < len(naming) <= 13, naming


def test_there_is_no_cycle():
    graph = {file: set(files_imported(file)) & TREES.keys() for file in TREES}
    lazy = ("sage_svdcomplex", "api"), ("sage_svdcomplex", "macaulay2", "pipeline")
    assert (
        lazy[0] in graph["sage_svdcomplex", "__init__"] and lazy[1] in graph["m2bridge", "__init__"]
    )
    graphlib.TopologicalSorter(graph).prepare()


def private_attributes(package):
    """Those that the classes of a package define."""
    found = set()
    for node in (node for file in TREES if file[0] == package for node in ast.walk(TREES[file])):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            found.add(node.attr)
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            targets = [member, getattr(member, "target", None), *getattr(member, "targets", [])]
            found |= {getattr(one, "name", getattr(one, "id", "")) for one in targets}
    return set(filter(is_private, found))


BRIDGES_OWN = private_attributes("m2bridge")


@EVERY_FILE
def test_no_private_name_is_used_from_outside(file):
    assert [name for name in names_imported(file) if any(map(is_private, name))] == []
    assert {"_call", "_handler", "_handle"} <= BRIDGES_OWN
    used = {
        ast.unparse(node)
        for node in ast.walk(TREES[file])
        if isinstance(node, ast.Attribute) and node.attr in BRIDGES_OWN and file[0] != "m2bridge"
    }
    # Our fields and data have a `_home` too, and a resolution of Sage's has `_degrees`.
    allowed = r"self\.\w+|.*(field|data)\._home|resolution\._degrees"
    assert {name for name in used if not re.fullmatch(allowed, name)} == set()


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: str(path.relative_to(ROOT)))
def test_folders_say_what_they_hold(folder):
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))


def test_importing_starts_and_loads_nothing_optional():
    code = """
import re
import sys
sys.addaudithook(lambda event, _: event in ("subprocess.Popen", "os.fork") and print(event))
from sage_svdcomplex import *
from m2bridge import *
print(sorted({"sage", "matplotlib", "dask", "distributed", "flint", "mpmath"} & set(sys.modules)))
"""
    assert succeed([sys.executable, "-c", code]) == "[]\n"


@pytest.mark.parametrize("package", [m2bridge, sage_svdcomplex])
def test_public_names_are_documented(package):
    manual = (ROOT / "docs" / "names.md").read_text()
    assert [
        name
        for name in package.__all__
        if not getattr(package, name).__doc__ or f"`{name}`" not in manual
    ] == []
