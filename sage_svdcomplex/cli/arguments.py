"""The commands and their options."""

from __future__ import annotations

import argparse
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..version import __version__
from .reading import add_reading_flags


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working once a later option shared it.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-[0-9.][0-9./e,-]*$")


def rational(text: str) -> Fraction:
    if not re.fullmatch(r"[-+]?[0-9.]+(/0*[1-9][0-9]*)?", text):
        raise ValueError(text)
    return Fraction(text)


def multidegree(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split(",")))


def destination(text: str) -> Path:
    return Path("/dev/stdout" if text == "-" else text)


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="svdcomplex",
        description="Betti tables, and the singular value decomposition of complexes.",
        epilog="Exit codes: 0 done, 1 failed, 2 bad input, 3 undecided.",
    )
    top.add_argument("--version", action="version", version=__version__, help="print the version")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    _betti(command("betti", "the minimal Betti table of an ideal, a module or a set of points"))
    _resolve(command("resolve", "the minimal resolution of such a module, with its maps"))
    _primes(command("primes", "every prime at which the Betti table of a module changes"))
    _primes(command("values", "every value of a parameter at which such a table changes"))
    cohomology = _derived(command("cohomology", "the cohomology of the sheaf of a module"))
    cohomology.add_argument("--local", action="store_true", help="the local cohomology instead")
    for name in "Ext", "Tor":
        summary = f"{name} of the pair (M, N) that ends a program, or of one module with itself"
        functor = _derived(command(name.lower(), summary))
        functor.add_argument("--length-limit", type=int, metavar="I", help="the last i")
    _svd(command("svd", "the homology, SVD or pseudoinverse of a complex"))
    paper = command("paper", "recompute the paper's examples, and fail on a mismatch")
    paper.add_argument("--full", action="store_true", help="add the long experiments")
    command("doctor", "report which Macaulay2 and which optional parts were found")
    package = command(
        "m2", 'print the code that loads our Macaulay2 package: value get "!svdcomplex m2"'
    )
    package.add_argument("--path", action="store_true", help="print only the package's file")
    return top


def _module(parser: argparse.ArgumentParser) -> None:
    source = parser.add_argument_group("input (one of)").add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", type=Path, metavar="FILE.m2", help="a Macaulay2 program, which is run"
    )
    source.add_argument(
        "--points",
        type=Path,
        metavar="FILE",
        help="a table with one point a row, a point cloud, or the output of Bertini, PHCpack or "
        "HomotopyContinuation.jl",
    )
    source.add_argument(
        "--samples", type=Path, metavar="FILE", help="the same, for the variety that they lie on"
    )
    source.add_argument(
        "--facets", type=Path, metavar="FILE", help="a simplicial complex, for its face ring"
    )
    source.add_argument(
        "--k3",
        nargs="+",
        type=rational,
        metavar="N",
        help="X_e(a,b): A B [E1 E2]; by default e = (2, -1), and the K3 carpet is e = (2, 1)",
    )
    source.add_argument(
        "--gorenstein",
        nargs="+",
        type=int,
        metavar="N",
        help="a random power sum: SUMMANDS [VARIABLES [DEGREE]]",
    )
    source.add_argument(
        "--veronese", nargs=2, type=int, metavar=("N", "D"), help="P^N by the forms of degree D"
    )
    source.add_argument(
        "--stanley-reisner", nargs="+", metavar="FACET", help="facets such as 1,2,3"
    )
    parser.add_argument(
        "--affine",
        action=argparse.BooleanOptionalAction,
        help="whether the points are affine; a solver's and a mesh's are, and a table's are not",
    )
    parser.add_argument(
        "--characteristic", type=int, default=0, metavar="P", help="of a built-in family"
    )
    parser.add_argument(
        "--degrees",
        nargs="+",
        type=multidegree,
        metavar="D",
        help="grade the variables otherwise: 3 4 5, or 1,0 1,0 0,1",
    )
    parser.add_argument("--seed", type=int, default=0, help="of --gorenstein")
    parser.add_argument(
        "--explain",
        action="store_true",
        help="say which route ran, and what was and was not proved",
    )


def _ways(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--engine",
        choices=["auto", "macaulay2"],
        default="auto",
        help="macaulay2 takes its own nonminimal resolution, as the paper does",
    )
    parser.add_argument("--rtol", type=float, help="the relative error of inexact data")


def _limits(large: argparse._ActionsContainer) -> None:
    large.add_argument(
        "--memory-limit", type=float, metavar="GB", help="refuse a job that needs more"
    )
    large.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="for each call to Macaulay2"
    )


def _no_cluster(address: str) -> None:
    raise argparse.ArgumentTypeError(
        "resolve runs on one machine; leave this out, or use betti, which takes a cluster, if the "
        "table is enough"
    )


def _resolve(parser: argparse.ArgumentParser) -> None:
    _module(parser)
    _ways(parser)
    parser.add_argument("--length-limit", type=int, metavar="I")
    parser.add_argument("--row-limit", type=int, metavar="R", help="only the rows up to this one")
    _limits(parser)
    add_reading_flags(parser)
    parser.add_argument("--scheduler", type=_no_cluster, help=argparse.SUPPRESS)
    _output(parser, "the resolution", required=True)
    parser.set_defaults(plot=None)


def _betti(parser: argparse.ArgumentParser) -> None:
    _module(parser)
    _ways(parser)
    parser.add_argument(
        "--method", choices=["auto", "koszul", "schreyer", "monomial"], default="auto"
    )
    parser.add_argument("--ranks", choices=["auto", "svd", "exact"], default="auto")
    parser.add_argument(
        "--certify", action="store_true", help="do what it takes to prove the table"
    )
    parser.add_argument(
        "--nonminimal", action="store_true", help="the table of the Schreyer resolution"
    )
    _parts_and_large_runs(parser)
    _files(parser).add_argument(
        "--cancelled", action="store_true", help="show in the picture what cancelled"
    )


def _primes(parser: argparse.ArgumentParser) -> None:
    _module(parser)
    _parts_and_large_runs(parser)
    add_reading_flags(parser)
    parser.add_argument("--json", action="store_true", help="print what --output saves")
    _output(parser, "the result")
    parser.set_defaults(plot=None)


def _derived(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    _module(parser)
    parser.add_argument(
        "--twists", nargs=2, type=int, required=True, metavar=("LO", "HI"), help="both included"
    )
    parser.add_argument(
        "--certify", action="store_true", help="do what it takes to prove the table"
    )
    _large_runs(parser)
    _files(parser)
    return parser


def _parts_and_large_runs(parser: argparse.ArgumentParser) -> None:
    part = parser.add_argument_group("a part of the table")
    part.add_argument("--length-limit", type=int, metavar="I")
    part.add_argument("--degree-limit", type=int, metavar="DEGREE", help="internal degree, not row")
    part.add_argument("--row", type=int)
    part.add_argument("--entry", nargs=2, type=int, metavar=("I", "DEGREE"))
    _large_runs(parser)


def _large_runs(parser: argparse.ArgumentParser) -> None:
    large = parser.add_argument_group("large runs")
    large.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    large.add_argument(
        "--checkpoint", type=Path, metavar="DIR", help="keep finished blocks, and resume"
    )
    _limits(large)


def _svd(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="a complex, or one map in each: A_1, A_2, ...",
    )
    parser.add_argument(
        "--facets",
        action=argparse.BooleanOptionalAction,
        help="whether the rows are the facets of a simplicial complex, and not a matrix",
    )
    parser.add_argument(
        "--characteristic", type=int, metavar="P", help="read exact entries modulo this prime"
    )
    parser.add_argument("--method", choices=["projection", "laplacian"], default="projection")
    parser.add_argument("--ranks", choices=["auto", "svd", "exact"])
    parser.add_argument("--atol", type=float, help="the absolute error of each map")
    parser.add_argument("--rtol", type=float, help="the relative error of each map")
    parser.add_argument("--threshold", type=float, help="use the paper's gap rule")
    parser.add_argument("--precision", type=int, metavar="BITS")
    parser.add_argument(
        "--strand", type=int, metavar="DEGREE", help="which strand of a file of strands"
    )
    what = parser.add_mutually_exclusive_group()
    what.add_argument(
        "--homology", action="store_true", help="only ranks and homology, which is faster"
    )
    what.add_argument("--pseudoinverse", action="store_true")
    parser.add_argument(
        "--integral", action="store_true", help="the homology over ZZ, with its torsion"
    )
    _files(parser, of_points=False)


def _output(writing: argparse._ActionsContainer, what: str, required: bool = False) -> None:
    writing.add_argument(
        "-o",
        "--output",
        type=destination,
        metavar="FILE",
        required=required,
        help=f"save {what}: for Macaulay2 in .m2, for LaTeX in .tex, and otherwise as JSON",
    )
    writing.add_argument(
        "--force", action="store_true", help="replace even an input, or a file that is not ours"
    )


def _files(parser: argparse.ArgumentParser, of_points: bool = True) -> argparse._ArgumentGroup:
    """Add the options for reading and writing, and return the group of the latter."""
    add_reading_flags(parser, of_points)
    writing = parser.add_argument_group("writing")
    style = writing.add_mutually_exclusive_group()
    style.add_argument("--format", choices=["text", "json", "m2", "latex"], default="text")
    style.add_argument(
        "--json", dest="format", action="store_const", const="json", help="same as --format json"
    )
    _output(writing, "the table or the resulting complex")
    writing.add_argument("--plot", type=Path, metavar="FILE", help="also draw a picture")
    return writing
