"""The Betti table of an exact module over a polynomial ring. Start with ``exact``.

A *route* turns a module into *strands*: complexes of vector spaces, one for each degree, whose
homology is the Betti table.

exact                  The course of one table: the plan, the ranks, the proofs and the evidence
job, plan              The options; the route that was chosen, with its cut and its primes
variable_change        A better order of the variables, with some set to zero
protocol, choice       What a route offers, and which is taken
schreyer/, koszul/     The two general routes
monomial/              For relations that are monomials
complete_intersection  For generators that are a regular sequence
tensor_factors         For an ideal that is a sum of independent ones
subquotients           For a submodule of a cokernel, with no presentation over QQ
proofs/                From a table modulo a prime to one over QQ
table, question        The result, and what it is the answer to
invariants             Dimension, degree and depth, from the table
"""
