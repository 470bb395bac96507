"""The minimal free resolution of an exact module, with its maps. Start with ``route``.

route        The course of one resolution, and its evidence
nonminimal   The ring and the multidegrees of Schreyer's resolution
lemma        From a nonminimal resolution to the minimal one, in any arithmetic
modular      The lemma modulo a prime
contraction  Its three maps, from an elimination in the constants
pivots       Over QQ, the pivots that give the shortest fractions
packed       Matrices of polynomials modulo a prime, and their product
rational     From many primes to QQ, with a proof
scaling      Integers for fractions, where they are no longer
direct       Over QQ with no primes, for a small frame with long coefficients
koszul       Complete intersections, which need none of this
linear/      The linear syzygies of one entry, which need no resolution
rows         The first rows of a resolution that Macaulay2 has found whole
result       What the user gets; ``evaluation`` gives its maps at a point
display      Its maps in LaTeX, for a notebook
"""
