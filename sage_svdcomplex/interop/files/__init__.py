"""Files. Start with ``readers``.

readers                   Matrices, complexes and points from other programs
delimited, entry_lists    A matrix in text: as a table, or an entry a line
solvers                   The solutions that Bertini, PHCpack and HomotopyContinuation.jl write
facets                    Simplicial complexes and triangle meshes
decimals                  The numbers in text, and the rounding that their digits show
point_errors              Points with the error that their digits or their solver show
storage                   Our own format
"""
