"""The route for monomial ideals, which needs no resolution. Start with ``route``.

route       Which multidegrees can have Betti numbers, as blocks for the planner
simplicial  The Betti numbers of one multidegree, as the homology of a simplicial complex
"""
