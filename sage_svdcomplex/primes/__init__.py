"""Every prime at which a Betti table differs from the table over QQ. Start at ``search``.

search     The entry point: from candidates to tables
integral   The module over ZZ, its reductions, and its changes of coordinates
multiples  Integers that every such prime divides, and the proof of that
minors     The primes at which an integer matrix loses rank
factors    Factoring within a counted effort
result     What is returned
"""
