"""Macaulay2 as a user of this package; ``m2bridge`` is the other direction.

source       Our results as Macaulay2 source, and the line that loads our package
saved        A saved .m2 file: its results, their modules, and the check of their tables
modules      A module or an ideal as Macaulay2 source
syzygies     The reply to ``svdSyzygyScheme``
matrices     Macaulay2's matrices as our complexes
SVDBetti.m2  The package that a Macaulay2 session loads; it lists its files in SVDBetti/
printed      A module from the text that the engine prints for its presentation
server       The Python process behind such a session, and the protocol between them
calls        What that process computes for each function of the package
derived      The same for cohomology, Ext and Tor
console      Its progress and warnings
dialect      Our options and functions, as the package names them in messages
"""
