"""Betti tables. Start with ``betti``, which has the entry points.

A *route* turns a module into *strands*: complexes of vector spaces, one for each degree, whose
homology is the Betti table. Each route has a sub-package; ``quotients`` is for the rings over which
resolutions do not end.

table, window  The result, and the part of it that was asked for
planner, bulk  From strands to a table: with few ranks, or for very many degrees at once
job            The options of one computation
fibres         A module over QQ, and its reductions modulo primes
flatness       Proofs that a prime has kept the Hilbert function
beside         Work in a second Macaulay2, while the first is busy
frames         The shape of a Schreyer resolution, which several routes use
choice         Which route an exact module takes
"""
