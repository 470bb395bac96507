"""The bounds of a ledger, against a search through all ranks that they allow."""

import itertools

import numpy as np
import pytest

from sage_svdcomplex.arithmetic.fields import QQ
from sage_svdcomplex.ranks.ledger import Ledger
from sage_svdcomplex.ranks.methods.costs import block_effort


@pytest.mark.parametrize("seed", range(40))
def test_one_tightening_draws_every_conclusion(seed):
    generator = np.random.default_rng(seed)
    ranks = np.r_[0, generator.integers(0, 3, 4), 0]
    homology = generator.integers(0, 3, 5) * generator.integers(0, 2, 5)
    sizes = ranks[:-1] + ranks[1:] + homology
    ledger = Ledger(dict(enumerate(sizes[:, None])), None, QQ, np.zeros(1))
    ledger.exact_at = {i for i in range(5) if not homology[i] and generator.random() < 0.7}
    for i, bounds in ledger.maps.items():
        bounds.lower[0] = generator.integers(0, ranks[i] + 1)

    def fits(candidate):
        left = sizes - [0, *candidate] - [*candidate, 0]
        return left.min() >= 0 and not any(left[i] for i in ledger.exact_at)

    maps = ledger.maps.values()
    candidates = itertools.product(*(range(one.lower[0], one.upper[0] + 1) for one in maps))
    possible = np.array(list(filter(fits, candidates)))
    ledger.tighten()
    assert [one.lower[0] for one in maps] == possible.min(axis=0).tolist()
    assert [one.upper[0] for one in maps] == possible.max(axis=0).tolist()


def test_the_effort_of_a_block_does_not_depend_on_its_company():
    rows, columns, per_row = np.random.default_rng(0).integers(0, 5, (3, 400)) * 7.0
    alone = list(map(block_effort, rows, columns, per_row))
    assert block_effort(rows, columns, per_row) == pytest.approx(alone, rel=1e-12, abs=0)
