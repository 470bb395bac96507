"""Minimal resolutions from floating-point data. Start with ``route``.

koszul       A nonminimal resolution, from the graded pieces that gave the Betti table
contraction  Its constant strands contracted by their SVD, in the form that the lemma takes
maps         The maps that come out: their scale, their errors and their terms
"""
