from collections import Counter

from sage_svdcomplex.arithmetic import primes


def test_fresh_primes_use_up_a_range():
    assert sorted(primes.fresh_primes(8, 23)) == [11, 13, 17, 19]


def test_a_prime_after_a_long_gap_is_no_likelier():
    """Taking the next prime after a random number would give 127 seven times as often as 109."""
    counts = Counter(next(primes.fresh_primes(108, 128)) for _ in range(1500))
    assert counts.keys() == {109, 113, 127}
    assert min(counts.values()) > 370


def test_primes_get_longer_when_all_short_ones_are_ruled_out():
    assert primes.prime_avoiding([11, 26], 4).bit_length() == 22
