"""Every public function and class has an example in its docstring, and the examples run.

Pytest collects the doctests of each module too, but it passes over whatever names another module
as its own, as our classes do for the sake of pickles. So the public ones are run here, by name.
"""

import doctest
import re
import sys
import textwrap
from pathlib import Path

import pytest
from helpers import ROOT, run_sage

import m2bridge
import sage_svdcomplex
from sage_svdcomplex import linalg, pickled

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
SAGE_EXAMPLE = re.compile(r"(?m)^ +sage: .*\n(?: +[^ \n\"].*\n)*")

# These take or return an object of Sage's, so their examples are for its prompt.
ONLY_IN_SAGE = {"graded_matrix", "nonminimal_resolution"}

PUBLIC = [
    pytest.param(package, name, id=f"{package.__name__}.{name}")
    for package in (sage_svdcomplex, linalg, m2bridge)
    for name in package.__all__
    if name not in ONLY_IN_SAGE
]


def sage_examples():
    sources = (path.read_text() for path in sorted(ROOT.glob("sage_svdcomplex/**/*.py")))
    return [textwrap.dedent(example) for example in SAGE_EXAMPLE.findall("".join(sources))]


@pytest.mark.parametrize(("package", "name"), PUBLIC)
def test_a_public_name_has_an_example_that_runs(package, name):
    """The example sees only the names of the package, as it would if a user pasted it."""
    names = {other: getattr(package, other) for other in package.__all__}
    test = doctest.DocTestParser().get_doctest(names[name].__doc__, names, name, None, 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted > 0, f"{name} has no example"
    assert result.failed == 0


@pytest.mark.parametrize("name", sorted(ONLY_IN_SAGE))
def test_a_name_for_sage_has_an_example_among_those_that_sage_runs(name):
    own = SAGE_EXAMPLE.findall(getattr(sage_svdcomplex, name).__doc__)
    assert any(f"{name}(" in example for example in own)
    assert set(map(textwrap.dedent, own)) <= set(sage_examples())


def test_sage_examples_in_docstrings(tmp_path):
    examples = sage_examples()
    (tmp_path / "page.txt").write_text("\n".join(examples))
    output = run_sage(ROOT / "tests/support/run_session.sage", tmp_path, "page.txt")
    assert len(examples) > 20 and "failed=0" in output, output


@pytest.mark.parametrize("namespace", [linalg, pickled])
def test_examples_of_the_classes_that_name_a_public_module(namespace):
    """The search for examples in a module passes over these, since they seem to be another's."""
    tests = [
        test
        for name, value in vars(namespace).items()
        if isinstance(value, type)
        for module in list(sys.modules.values())
        if f"class {name}" in source_of(module) and getattr(module, name, None) is value
        for test in doctest.DocTestFinder().find(value, name, module=False, globs=vars(module))
    ]
    results = [doctest.DocTestRunner(optionflags=FLAGS).run(test) for test in tests]
    assert sum(r.attempted for r in results) > 5 and not any(r.failed for r in results)


def source_of(module):
    is_ours = getattr(module, "__name__", "").startswith("sage_svdcomplex.")
    return Path(module.__file__).read_text() if is_ours and hasattr(module, "__file__") else ""
