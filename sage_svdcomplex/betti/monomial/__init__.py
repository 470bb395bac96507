"""The route for monomial ideals, which needs no resolution. Start with ``route``.

route       Which multidegrees can have Betti numbers, as blocks for the planner
orbits      The same for a symmetric ideal, one of each orbit
listed      The Betti numbers in a list of multidegrees, with no frame
simplicial  The Betti numbers of one multidegree, as the homology of a simplicial complex
"""
