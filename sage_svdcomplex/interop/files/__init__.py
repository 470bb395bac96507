"""Files. Start with ``readers``.

readers                   Complexes, points and facets from the files of other programs
formats                   Which format a file has, and those that are refused
options                   What the user has said about a file, and the errors that ask for more
tables, cells, totals     Plain tables: their layout, their cells, and rows or columns that add up
facets, meshes            Simplicial complexes; polygon meshes and point clouds
entry_lists               Matrix Market and SMS
arrays, sections, lists   NumPy and MATLAB; Octave and polymake; JSON and other brackets
variables                 The choice among several values in one file
solvers                   The solutions that Bertini, PHCpack and HomotopyContinuation.jl write
decimals                  The numbers in text, with all their digits
points                    Points with their names, and the error that their file shows
storage, stored           Saving and loading; the bodies of our own documents
"""
