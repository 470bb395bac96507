"""Every prime at which a Betti table differs from the table over QQ. Start at ``search``.

search     The entry point: from candidates to tables
given      What the user gave, its reductions, and what must not degenerate at a prime
integral   A presentation over ZZ, and its changes of coordinates
multiples  Integers that every such prime divides, and the proof of that
minors     The primes at which an integer matrix loses rank
factors    Factoring within a counted effort
result     What is returned
"""
