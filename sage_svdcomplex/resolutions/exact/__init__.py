"""The minimal resolution of an exact module, from Schreyer's. Start with ``route``.

route        The course of one resolution, and its evidence
modular      The lemma modulo a prime
contraction  Its three maps, from an elimination in the constants
packed       Matrices of polynomials modulo a prime, and their product
rational     From many primes to QQ, with a proof
koszul       Complete intersections, which need none of this
"""
