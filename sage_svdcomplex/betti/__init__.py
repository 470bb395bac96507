"""Betti tables. Start with ``exact``, whose ``_table`` goes from a module to its table.

A *route* turns a module into *strands*: complexes of vector spaces, one for each degree, whose
homology is the Betti table.

betti          The entry points
exact          Over a polynomial ring: the plan, the ranks, the proofs and the evidence, in order
other_rings    Over quotient rings, and fields with parameters
module, job    The input as plain data, and the options
plan           The route that was chosen, with its cut and its primes
evidence       What was shown and what was not
table, window  The result, and the part of it that was asked for
question       What a result answers; ``recording`` makes that of each kind of input
algebra/       Groebner bases, and what is read off them
strands/       From strands to Betti numbers
routes/        The routes, and the choice among them
proofs/        From a table modulo a prime to one over QQ
"""
