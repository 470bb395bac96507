"""The Koszul route: Betti numbers as the homology of a Koszul complex. Start with ``route``.

route     Choosing a cut, and the effort that follows from it
section   The module modulo one cut: verifying it, and its multiplication tables
pieces    Its graded pieces modulo a prime, by linear algebra
algebra   A module as multiplication tables
strands   Which strands are needed, and the sizes of their blocks
counting  The blocks of the Koszul complex, counted without listing their bases
blocks    Its matrices
"""
