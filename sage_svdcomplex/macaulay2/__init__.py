"""The paper's pipeline, and all else that only Macaulay2 can do. Start with ``pipeline``.

pipeline     ``NonminimalResolution`` and ``Reduction``, which ``m2bridge`` exports
schreyer     Macaulay2's own nonminimal resolution, for a route; ``resolver`` asks for its strands
modules      From a source to a ``Module``, and its backend; ``arrays`` needs no Macaulay2 for that
subquotients A submodule of a cokernel, read without presenting it
backend      Groebner bases and normal forms; ``replies`` reads Macaulay2's text
other_rings  Number fields, parameters and quotient rings; ``quotients/`` resolves over the last
maps         The maps of minimal resolutions over those rings, and over GF(p^k)
given        The table of a resolution that the user already has
account      Macaulay2's part in a job's account of memory
errors       The errors of the bridge as ours, and back
"""
