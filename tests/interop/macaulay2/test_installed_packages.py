"""The tests and examples of Macaulay2's own packages, run with and without ``svdTakeOver``.

They are read from the installation. With the switch we take even the smallest modules. Each
program must end as it does without us, and each example must print the same numbers, truth
values, Betti tables and ranks; matrices may differ, since they depend on the bases.
"""

import re
from pathlib import Path

import pytest
from helpers import run_macaulay2

from m2bridge.literals import literal
from sage_svdcomplex.interop.macaulay2.source import package_loader

pytestmark = [pytest.mark.macaulay2, pytest.mark.slow]

PACKAGES = [
    "BoijSoederberg",
    "Bruns",
    "ChainComplexOperations",
    "Complexes",
    "Depth",
    "LexIdeals",
    "ResLengthThree",
    "SimplicialComplexes",
    "Varieties",
]
MOST_OF_A_KIND = 14
"""The number of tests that are run of one package, and the number of its examples."""
SECONDS = 15
"""A program is stopped after this time, and is then not compared."""

CALL = re.compile(
    r"\b(res|resolution|freeResolution|minimalBetti|regularity|pdim|depth|Ext|Tor|HH)(\b|_)"
)
INPUT = re.compile(r"^(i\d+ : )(.*\n(?: +.*\n)*)", re.MULTILINE)
OUTPUT = re.compile(
    r"^(o\d+) : (BettiTally|Complex)$|^(o\d+) = (?:-?\d+|true|false)$", re.MULTILINE
)
NAMES_A_BASIS = re.compile(r"assert ?\( ?e_\d ?\* ?[ef]_\d ==")
"""Two tests of ResLengthThree type out a multiplication table in the bases of Macaulay2's res."""
MARK = "\n<<next>>\n"

RUNNER = """
package' = needsPackage {package}
if {switch} then svdTakeOver(true, Threshold => 0)
for name in {files} do (
    setRandomSeed 0;
    result := try (
        alarm {seconds};
        capture(get name, PackageExports => package', UserMode => false))
    else (true, "alarm occurred");
    alarm 0;
    gbTrace = 0;
    << result#1 << endl << (if result#0 then "failed" else "passed") << {mark})
print sum values svdTakeOver()
"""


def spread(programs):
    """Some of the programs that call a function that we take over, from all over the package."""
    calling = [program for program in programs if CALL.search(program)]
    return calling[:: -(-len(calling) // MOST_OF_A_KIND) or 1]


def programs_of(package, folder):
    (folder / "read.m2").write_text(
        f"""for test in tests {literal(package)} do << test#"code" << {literal(MARK)}
        outputs = replace("PKG", {literal(package)}, currentLayout#"packageexampleoutput")
        << prefixDirectory | outputs
        """
    )
    *tests, outputs = run_macaulay2(folder / "read.m2").split(MARK)
    examples = [
        "".join(text for _, text in INPUT.findall(path.read_text()))
        for path in sorted(Path(outputs.strip()).glob("*.out"))
    ]
    return spread(test for test in tests if "no-check-flag" not in test) + spread(examples)


def transcripts(package, files, switch, folder):
    """What each program prints, then "passed" or "failed"; and the number of our answers."""
    runner = RUNNER.format(
        package=literal(package),
        switch=literal(switch),
        files=literal([str(path) for path in files]),
        seconds=SECONDS,
        mark=literal(MARK),
    )
    (folder / "run.m2").write_text(f"{package_loader()}\n{runner}")
    output = run_macaulay2(folder / "run.m2", cwd=folder)
    (folder / f"with-switch-{switch}.txt").write_text(output)
    *texts, answers = output.split(MARK)
    return texts, int(answers)


def invariants(transcript):
    """Whether the program failed, and those of its results that depend on no basis."""
    labels = {first or second for first, _, second in OUTPUT.findall(transcript)}
    results = [
        paragraph
        for paragraph in transcript.split("\n\n")
        if labels.intersection(re.findall(r"^(o\d+) = ", paragraph, re.MULTILINE))
    ]
    return transcript.splitlines()[-1], results


@pytest.mark.parametrize("package", PACKAGES)
def test_the_switch_changes_no_result(package, tmp_path):
    files = []
    for number, program in enumerate(programs_of(package, tmp_path)):
        files.append(tmp_path / f"program-{number}.m2")
        files[-1].write_text(program)
    plain, none = transcripts(package, files, False, tmp_path)
    taken, answers = transcripts(package, files, True, tmp_path)
    ended = {
        path: (invariants(theirs), invariants(ours))
        for path, theirs, ours in zip(files, plain, taken, strict=True)
        if "alarm occurred" not in theirs + ours
    }
    passed = sum(theirs[0] == "passed" for theirs, _ in ended.values())
    print(f"{package}: {len(files)} programs, {len(ended)} ended, {passed} pass, {answers} answers")
    for path, (theirs, ours) in ended.items():
        assert ours == theirs or NAMES_A_BASIS.search(path.read_text()), path.read_text()
    assert none == 0 < answers
    assert passed >= len(files) / 2
