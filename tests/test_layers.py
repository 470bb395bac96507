import ast
import sys

import pytest
from helpers import ROOT, succeed

import m2bridge
import sage_svdcomplex

# From the bottom up.
LAYERS = [
    "m2bridge",
    "linalg",
    "syzygies",
    "interop",
    "paper",
    "api",
    "cli",
    "__init__",
    "__main__",
]
FORBIDDEN = {
    "m2bridge": {"sage", "scipy"},
    "linalg": {"m2bridge", "sage", "pexpect"},
    "syzygies": {"sage", "pexpect"},
}
SOURCES = sorted([*ROOT.glob("m2bridge/*.py"), *ROOT.glob("sage_svdcomplex/**/*.py")])


def layer_of(parts):
    return parts[1].removesuffix(".py") if parts[0] == "sage_svdcomplex" and parts[1:] else parts[0]


def imports(node, package):
    """What is imported, outside the methods that are named to_sage..."""
    if isinstance(node, ast.Import):
        yield from (alias.name.split(".") for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = list(package[: len(package) + 1 - node.level]) if node.level else []
        yield from (
            [*base, *filter(None, (node.module or "").split(".")), alias.name]
            for alias in node.names
        )
    elif not (isinstance(node, ast.FunctionDef) and node.name.startswith("to_sage")):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, package)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_down(path):
    parts = path.relative_to(ROOT).parts
    own = layer_of(parts)
    used = {layer_of(name) for name in imports(ast.parse(path.read_text()), parts[:-1])}
    assert not used & ({*LAYERS[LAYERS.index(own) + 1 :]} | FORBIDDEN.get(own, set()))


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
    manual = "".join(path.read_text() for path in ROOT.glob("docs/*.md"))
    assert [
        name for name in package.__all__ if not getattr(package, name).__doc__ or name not in manual
    ] == []
