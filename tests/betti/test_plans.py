"""One input has one plan and one status, whatever the clock and the history; and says why."""

import itertools
import json
import pickle
import time

import pytest
from helpers import COMMAND, INPUTS, run, succeed
from paths import no_basis_and_no_lifting

from m2bridge import GradedModule, gorenstein, k3_surface
from sage_svdcomplex import BettiTable, InputError, betti_table, equations, load, points, save
from sage_svdcomplex.betti.choice import choose
from sage_svdcomplex.betti.protocol import Estimate
from sage_svdcomplex.macaulay2.backend import Macaulay2Algebra
from sage_svdcomplex.runtime import cores, effort
from sage_svdcomplex.strands.assembly import Strands

TWISTED_CUBIC = "S = QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})"


def course(table):
    """All of the evidence but the primes, which are random."""
    words = str(table.evidence).split()
    return table.method, table.status, [w for w in words if not w.strip(",.;:").isdigit()]


@pytest.mark.parametrize("name", ["skew_lines", "jacobian_quartic", "canonical_genus11"])
def test_neither_a_clock_that_jumps_nor_the_cores_change_the_course(monkeypatch, name):
    module = GradedModule(INPUTS / "more" / f"{name}.m2")
    usual = course(betti_table(module))
    for jump, count in (1000, 1), (0, 8):
        ticks = itertools.count(1e6, jump)
        with monkeypatch.context() as patch:
            for clock in "perf_counter", "process_time", "thread_time", "time", "monotonic":
                patch.setattr(time, clock, ticks.__next__)
            patch.setattr(cores, "_cores_at", lambda _, count=count: count)
            assert course(betti_table(module)) == usual


@pytest.mark.macaulay2
def test_what_macaulay2_remembers_does_not_change_the_course(monkeypatch):
    monkeypatch.setattr("sage_svdcomplex.runtime.effort.PROOF_EFFORT", 0)
    module = GradedModule(gorenstein(9, 6))
    before = betti_table(module)
    assert (before.status, betti_table(module, certify=True).status) == ("checked", "proved")
    assert course(betti_table(module)) == course(before)


@pytest.mark.parametrize(
    ("M", "options", "method"),
    [
        ("QQ[x,y]; ideal(x^2, x*y)", {}, "monomial"),
        ("QQ[x,y]; ideal(x^2 + y^2, x*y)", {}, "complete intersection"),
        ("QQ[x,y]; ideal(x^2 + y^2, x*y)", {"method": "koszul"}, "koszul"),
        ("QQ[x,y]; ideal(x^200 + y^200, x*y^99)", {"method": "koszul"}, "complete intersection"),
        (TWISTED_CUBIC, {}, "schreyer"),
        ("R = QQ[x,y]/(x*y); ideal x", {"length_limit": 2}, "macaulay2"),
        (equations([{(2, 0): 1.5}, {(0, 3): 0.5}]), {}, "complete intersection"),
        (points([[1.5, 0], [0, 1], [1, 1]]), {}, "koszul"),
    ],
)
def test_the_method_is_the_route_that_ran(M, options, method):
    table = betti_table(M, **options)
    assert table.method == method and table.evidence.route.startswith(f"{method}: ")
    assert table.status == ("proved" if isinstance(M, str) else "numerical")


def test_the_evidence_says_what_is_missing(monkeypatch, tmp_path):
    no_basis_and_no_lifting(monkeypatch)
    table = betti_table(gorenstein(7, 5), "schreyer")
    flatness, ranks = table.evidence.unproved
    assert "Hilbert function" in flatness and "(i, degree) = (1, 3), (2, 3)" in ranks
    assert table.status == table.nonminimal.status == "checked"
    save(table, tmp_path / "table.json")
    for copy in load(tmp_path / "table.json"), pickle.loads(pickle.dumps(table)):
        assert copy.evidence == copy.nonminimal.evidence == table.evidence

    stored = json.loads((tmp_path / "table.json").read_text())
    (tmp_path / "table.json").write_text(json.dumps(stored | {"status": "proved"}))
    with pytest.raises(InputError, match="evidence does not give"):
        load(tmp_path / "table.json")


@pytest.mark.parametrize("status", ["proved", "checked", "numerical"])
def test_a_table_with_no_record_has_evidence_that_fits(status):
    assert BettiTable({(0, 0): 1}, status).evidence.status == status


def test_the_command_line_explains():
    command = [*COMMAND, "betti", "--k3", "3", "3"]
    assert "Shown: Reducing modulo" in succeed([*command, "--explain"])
    done = run([*command, "--json", "--explain"])
    assert json.loads(done.stdout)["evidence"]["unproved"] == []
    assert done.stderr.endswith("Status: proved\n")


def test_an_alarm_shows_in_the_evidence(monkeypatch):
    monkeypatch.setenv("SVDCOMPLEX_KERNELS", "none")
    monkeypatch.setattr(Macaulay2Algebra, "some_pairs", lambda *_: None)
    monkeypatch.setattr("sage_svdcomplex.betti.proofs.macaulay_matrices.DIGITS_LIMIT", -1)
    assert "alarm" in betti_table(k3_surface(3, 3)).evidence.unproved[0]


class Scripted:
    """A route that gives these answers in turn."""

    def __init__(self, name, *answers):
        self.name = name
        self.answers = list(answers)
        self.spent = 0

    def estimate(self, rival):
        return self.answers.pop(0)

    def strands(self, budget):
        return self.answers.pop(0) if self.answers else Strands.of_minimal({}, {}, [], [])

    def plan(self):
        return self.name


def test_the_chooser():
    dear_to_look_at = Scripted("a", Estimate(5, False), Estimate(1))
    assert choose([dear_to_look_at, Scripted("b", Estimate(2))]).plan == "b"
    assert dear_to_look_at.answers
    assert (
        choose([Scripted("a", Estimate(1, False), Estimate(1)), Scripted("b", Estimate(2))]).plan
        == "a"
    )
    overruns = Scripted("a", Estimate(1), effort.OverBudget(""))
    assert choose([overruns, Scripted("b", Estimate(2))]).plan == "b"
    overruns = Scripted("a", Estimate(1), effort.OverBudget(""))
    assert choose([overruns, Scripted("b", Estimate(2), effort.TooLarge(""))]).plan == "a"
    assert choose([Scripted("a", effort.Unable("no"))]).reason == "no"
    assert isinstance(choose([Scripted("a", Estimate(2))], most=1), effort.OverBudget)
