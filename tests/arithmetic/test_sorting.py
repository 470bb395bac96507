"""Our sorts give exactly the orders of NumPy's."""

import numpy as np
import pytest

from sage_svdcomplex.arithmetic.blocks import lexical_order, stable_order, unique_rows

EXTREME = np.iinfo(np.int64)


def keys_of_each_kind(size):
    generator = np.random.default_rng(size)
    hashes = generator.integers(EXTREME.min, EXTREME.max, 40)
    near = generator.integers(0, 9, size)
    return [
        generator.integers(-3, 4, size),
        generator.integers(-128, 128, size).astype(np.int8),
        generator.choice([0, 128, 255], size),
        generator.choice([0, 255, 256], size),
        generator.choice(hashes, size),
        generator.choice([EXTREME.min, EXTREME.max - 9, 1 << 55], size) + near,
        near + (1 << 62),
        near << 27,
        np.zeros(size, dtype=np.int32),
    ]


@pytest.mark.parametrize("size", [0, 7, 1024, 2500])
def test_stable_order(size):
    for keys in keys_of_each_kind(size):
        assert np.array_equal(stable_order(keys), np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("seed", range(30))
def test_lexical_order_and_unique_rows(seed):
    kinds = keys_of_each_kind(1500)
    columns = [kinds[k] for k in np.random.default_rng(seed).integers(0, len(kinds), 1 + seed % 6)]
    assert np.array_equal(lexical_order(columns), np.lexsort(columns))
    rows = np.column_stack(columns)
    distinct, which = unique_rows(rows)
    assert distinct.tolist() == sorted(map(list, set(map(tuple, rows.tolist()))))
    assert np.array_equal(distinct[which], rows)
