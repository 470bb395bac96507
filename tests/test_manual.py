"""Every example in the README, the manual and examples/ runs, and prints what it shows."""

import doctest
import re
import sys
from pathlib import Path

import pytest
from helpers import ROOT, run_macaulay2, run_sage, slow, succeed

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("pycon")
def test_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


@pages_with("console")
def test_shell(page, tmp_path):
    for command, expected in re.findall(
        r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.MULTILINE
    ):
        output = succeed(["sh", "-c", f"({command}) 2>&1"], cwd=tmp_path)
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), output


@pages_with("sage")
def test_sage(page, tmp_path):
    text = re.sub("sage: from passagemath.*\n", "", "\n".join(blocks(page, "sage")))
    (tmp_path / "page.txt").write_text(text)
    assert "failed=0" in run_sage(ROOT / "tests/support/run_session.sage", tmp_path, "page.txt")


@pytest.mark.parametrize("page", ["README.md", "docs/first-session.md"])
def test_first_sessions_as_typed_into_the_installed_sage(page, tmp_path):
    typed = re.findall(r"(?m)^sage: (.*\n)", blocks(ROOT / page, "sage")[0])
    (tmp_path / "typed").write_text("".join(typed))
    output = succeed(["sh", "-c", "sage <typed"], cwd=tmp_path, env={"DOT_SAGE": str(tmp_path)})
    assert "'proved'" in output and "Error" not in output, output


@pytest.mark.macaulay2
@pages_with("macaulay2")
def test_macaulay2(page, tmp_path):
    """A block of Macaulay2 is followed by a block of text with what it prints."""
    pairs = re.findall(
        r"^```macaulay2\n(.*?)^```\s*^```text\n(.*?)^```",
        page.read_text(),
        re.MULTILINE | re.DOTALL,
    )
    assert len(pairs) == len(blocks(page, "macaulay2"))
    (tmp_path / "page.m2").write_text("".join(code for code, _ in pairs))
    assert run_macaulay2(tmp_path / "page.m2").split() == "".join(text for _, text in pairs).split()


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text())
    ]

    def leads_somewhere(page, link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        titles = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else []
        anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
        return anchor in anchors if anchor else target.exists()

    assert links
    assert [link for page, link in links if not leads_somewhere(page, link)] == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("svd_example.py", "5978/490373"),
        ("paper_pipeline.py", "homology {3: 70}"),
        ("gorenstein.py", "2: . 10  63 288 420 288  63 10 ."),
        ("green_conjecture.py", "genus 13: natural (proved)"),
        ("carpet_primes.py", "genus 11: 140 modulo 2, 14 modulo 3 (proved)"),
        *slow(("prym_green.py", "genus 8, level 2, proved: extra syzygies")),
        ("syzygy_to_scroll.py", "The scheme is the scroll: True"),
        ("veronese.py", "the second row begins with 55 in column 10"),
        ("special_position.py", "undecided"),
        ("hilbert_burch.py", "The minors vanish on the points: True"),
    ],
)
def test_python_examples(name, expected, tmp_path):
    assert expected in succeed([sys.executable, str(ROOT / "examples" / name)], cwd=tmp_path)


def test_sage_example(tmp_path):
    assert "{0: 1, 1: 1}" in run_sage(ROOT / "examples/session.sage", tmp_path)


@pytest.mark.macaulay2
def test_macaulay2_example():
    assert "regularity 3" in run_macaulay2(ROOT / "examples/pipeline.m2")


@pytest.mark.parametrize("name", ["tour", pytest.param("gorenstein", marks=pytest.mark.slow)])
def test_notebook(name, monkeypatch, tmp_path):
    """The modular Sage has no kernel of its own, so its notebook needs no preparser."""
    import nbclient
    import nbformat

    monkeypatch.setenv("JUPYTER_PATH", str(Path(sys.prefix, "share", "jupyter")))
    notebook = nbformat.read(ROOT / "examples" / f"{name}.ipynb", as_version=4)
    nbclient.NotebookClient(
        notebook, timeout=120, kernel_name="python3", resources={"metadata": {"path": tmp_path}}
    ).execute()
    shown = {
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    }
    assert {"text/latex", "image/png"} <= shown
