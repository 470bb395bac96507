"""Sheaf cohomology, Ext and Tor: the homology of F (x) N and Hom(F, N). Start with ``route``.

functors   Each table, in terms of that homology
route      The course of one computation: ranks modulo a prime, and then the proofs
planner    The strands of a complex as one ledger with a block for each degree
resolving  Minimal resolutions modulo a prime, and over QQ within an effort
fibres     The complex over one field, and its ranks: by matrices, or by Hilbert series
duality    Exact ranks for the top cohomology, by Serre duality on the variety
counting   The coefficients of a Hilbert series in any degrees, however far
result     The table that users get
"""
