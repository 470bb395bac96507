"""The Schreyer route, which is the paper's. Start with ``route``.

route         Betti numbers from the constant strands of a nonminimal resolution
resolution    What such a resolution offers, and lifting it from primes to QQ
by_kernel     The resolution by our compiled kernel; ``maps`` calls that
linear_part   The linear entries of the minimal resolution, for proofs
"""
