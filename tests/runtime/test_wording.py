"""Messages name options as their reader writes them, and leave the reader's own text alone."""

import pytest
from helpers import COMMAND, run

from sage_svdcomplex.cli.arguments import parser
from sage_svdcomplex.cli.dialect import translator
from sage_svdcomplex.interop.macaulay2.dialect import DIALECT


def on_command_line(message, *words):
    return translator(parser().parse_args(words or ["betti", "I.m2"]))(message)


@pytest.mark.parametrize(
    ("message", "macaulay2", "command"),
    [
        ("give rtol=1e-08.", "give RelativeError => 1e-08.", "give --rtol 1e-08."),
        ("rtol=2.5e+03, or", "RelativeError => 2.5e03, or", "--rtol 2.5e+03, or"),
        ("; give length_limit", "; give LengthLimit", "; give --length-limit"),
        ("give degree_limit= for", "give ThroughDegree => ... for", "give --degree-limit for"),
        ('try method="auto"', 'try Strategy => "auto"', "try --method auto"),
        ("certify=True does", 'RankMethod => "exact" does', "--certify does"),
        ("degrees=[3, 4]", "Degrees => {3, 4} in the ring", "--degrees 3 4"),
        (
            "degrees=[(1, 0), (0, 1)]",
            "Degrees => {{1, 0}, {0, 1}} in the ring",
            "--degrees 1,0 0,1",
        ),
        ("rtol={1: 2e-9}", "RelativeError => hashTable {1 => 2e-9}", "rtol={1: 2e-9} in Python"),
        ("betti_table takes it", "svdBetti takes it", "svdcomplex betti takes it"),
        ("expected ranks to be one", "expected RankMethod to be one", "expected --ranks to be one"),
    ],
)
def test_options_are_renamed(message, macaulay2, command):
    assert DIALECT.translate(message) == macaulay2
    assert on_command_line(message) == command


@pytest.mark.parametrize(
    "message",
    [
        "the method finds the ranks in all degrees, for points of affine space",
        "cannot read runs/rtol=1e-8/length_limit.m2, or rtol.csv",
        "the map's column 'rtol' is \"rtol=3\"",
        "give --rtol or --length-limit",
    ],
)
def test_english_and_the_users_text_stay(message):
    assert DIALECT.translate(message) == on_command_line(message) == message


def test_a_file_may_be_called_like_an_option():
    message = on_command_line("atol: give rtol or atol=1", "svd", "atol")
    assert message == "atol: give --rtol or --atol 1"


@pytest.mark.macaulay2
def test_the_command_recommends_its_flag(tmp_path):
    (tmp_path / "length_limit.m2").write_text("R = QQ[x]/(x^2); coker vars R")
    done = run([*COMMAND, "betti", tmp_path / "length_limit.m2"])
    assert done.stderr.endswith("with --length-limit\n")
