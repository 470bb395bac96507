"""The linear syzygies of an ideal, as Koszul cycles of its quadrics. Start with ``cycles``.

cycles     Finding them over a prime field, one variable at a time
exterior   Vectors in an exterior power times another space, and the maps between such spaces
quadrics   The quadrics of the ideal in echelon form, in a good order of the variables
rational   From many primes to QQ, with a proof
space      All the syzygies of one entry: the rank and the quadrics of each
"""
