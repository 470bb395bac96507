"""Our results as the bodies of JSON documents, and back. ``docs/formats.md`` defines them.

tables        Betti tables with their evidence and their question, and lists of primes
values        Lists of exceptional values
derived       Tables of cohomology, Ext and Tor
evidence      The facts and the sentences of a result
complexes     Complexes and their homology
resolutions   The maps of a minimal resolution
syzygies      Linear syzygies, and a source such as their ideal
surveys       Lists and dicts of results
polynomials   One matrix of polynomials
"""
