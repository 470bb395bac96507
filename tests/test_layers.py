import ast
import sys

import pytest
from helpers import ROOT, succeed

import m2bridge
import sage_svdcomplex

# From the bottom up. Names on one line may not import each other.
LAYERS = [
    ["m2bridge", "moved", "runtime"],
    ["linalg.arithmetic"],
    ["linalg.ranks"],
    ["linalg.complexes"],
    ["linalg"],
    ["syzygies"],
    ["syzygies.flatness", "syzygies.koszul", "syzygies.monomial", "syzygies.schreyer"],
    ["syzygies.inexact", "syzygies.quotients"],
    ["syzygies.choice"],
    ["syzygies.betti"],
    ["interop.sage", "interop.macaulay2", "interop.plots"],
    ["interop.files"],
    ["interop", "paper"],
    ["api"],
    ["cli"],
    ["__init__", "__main__"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
FORBIDDEN = {
    "m2bridge": {"sage", "scipy"},
    "runtime": {"sage", "scipy"},
    "linalg": {"m2bridge", "sage", "pexpect"},
    "syzygies": {"sage", "pexpect"},
}
SOURCES = sorted([*ROOT.glob("m2bridge/**/*.py"), *ROOT.glob("sage_svdcomplex/**/*.py")])
FOLDERS = sorted({path.parent for path in SOURCES})


def layer_of(parts):
    """The layer of a module of ours, or the top package of another's."""
    if parts[0] != "sage_svdcomplex":
        return parts[0]
    return next(name for name in (".".join(parts[1:3]), parts[1], "__init__") if name in HEIGHT)


def imports(node, package):
    """What is imported, outside the methods that are named to_sage... and _from_sage."""
    if isinstance(node, ast.Import):
        yield from (alias.name.split(".") for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = list(package[: len(package) + 1 - node.level]) if node.level else []
        yield from (
            [*base, *filter(None, (node.module or "").split(".")), alias.name]
            for alias in node.names
        )
    elif not (
        isinstance(node, ast.FunctionDef) and node.name.startswith(("to_sage", "_from_sage"))
    ):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, package)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_down(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    own = layer_of(parts)
    used = {layer_of(name) for name in imports(ast.parse(path.read_text()), parts[:-1])} - {own}
    assert {name for name in used if HEIGHT.get(name, -1) >= HEIGHT[own]} == set()
    assert not used & FORBIDDEN.get(own.partition(".")[0], set())


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: str(path.relative_to(ROOT)))
def test_folders_are_small_and_say_what_they_hold(folder):
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))
    assert len(list(folder.glob("[!_]*.py"))) <= 14


def test_importing_starts_and_loads_nothing_optional():
    code = """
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
