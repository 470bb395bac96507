"""Facts keep their data in files and pickles, and stored sentences still open."""

import json
import pickle

import pytest
from helpers import DATA

from m2bridge import gorenstein
from sage_svdcomplex import betti_table, exceptional_primes, load, save
from sage_svdcomplex.interop.files.stored.evidence import decode_evidence, encode_evidence
from sage_svdcomplex.strands.evidence import Evidence
from sage_svdcomplex.strands.facts import Fact, Kind


def test_the_data_of_a_proof():
    flat, ranks = betti_table(gorenstein(7, 5), "schreyer").evidence.facts
    assert flat.data["prime"].bit_length() == 21
    assert ranks.kind is Kind.RANKS_AT_THE_CORNERS
    assert (2, 3) in ranks.data["cells"] and (2, 3) in ranks.data["corners"]


def test_nested_facts_and_long_numbers_are_stored_whole():
    doubt = Fact(Kind.KRYLOV_RANKS, cells=tuple((i, i + 1) for i in range(20)))
    facts = [
        Fact(Kind.TABLE_IN_DOUBT, prime=2**89 - 1, doubt=doubt),
        Fact(Kind.NOT_EXAMINED, numbers=(3, 10**5000 + 1), reason="{braces} stay text"),
    ]
    evidence = Evidence.of("a route", facts)
    assert evidence.unproved[1].endswith("3, a number of 5001 digits, since {braces} stay text.")
    stored = json.loads(json.dumps(encode_evidence(evidence)))
    assert decode_evidence(stored, "checked") == pickle.loads(pickle.dumps(evidence)) == evidence


@pytest.mark.parametrize("facts", [[{"kind": "of_a_later_release"}], [{"kind": "exact_ranks"}], 7])
def test_facts_that_do_not_give_the_sentences_are_passed_over(facts):
    stored = {"route": "r", "shown": [], "unproved": ["Something is open."], "facts": facts}
    assert decode_evidence(stored, "checked").unproved == ("Something is open.",)


@pytest.mark.parametrize("name", ["table", "numerical_table", "primes"])
def test_released_sentences_print_as_they_were_stored(name):
    folder = DATA / "released" / "0.3.0"
    stored = json.loads((folder / f"{name}.json").read_text())["evidence"]
    evidence = load(folder / f"{name}.json").evidence
    assert (list(evidence.shown), list(evidence.unproved)) == (stored["shown"], stored["unproved"])
    pickled = (folder / f"{name}.pickle").read_bytes()
    evidence = pickle.loads(pickled).evidence
    assert type(evidence) is Evidence and evidence.facts
    assert all(str(fact).encode() in pickled for fact in evidence.facts)


def test_a_list_of_primes_with_only_sentences_prints_its_notes(tmp_path):
    path = tmp_path / "primes.json"
    found = exceptional_primes("QQ[x,y]; ideal(6*x + 6*y, x + 7*y)")
    save(found, path)
    stored = json.loads(path.read_text())
    del stored["evidence"]["facts"]
    stored["evidence"]["unproved"] = ["Not examined: 5, a number of 70 digits, since it is hard."]
    path.write_text(json.dumps(stored | {"status": "checked"}))
    assert repr(load(path)).splitlines()[-2:] == [
        "Not examined: 5, a number of 70 digits, since it is hard.",
        "Scaling each relation to coprime integers took out 6; over ZZ it would stay.",
    ]
