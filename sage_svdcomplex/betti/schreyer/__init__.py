"""The Schreyer route, which is the paper's. Start with ``route``.

route         Betti numbers from the constant strands of a nonminimal resolution
resolution    What such a resolution offers, and lifting it from primes to QQ
by_kernel     The resolution by our compiled kernel; ``maps`` calls that
by_division   The same maps over QQ with no primes, for a small frame with long coefficients
linear_part   The linear entries of the minimal resolution, for proofs
"""
