# Run with: sage session.sage
from sage_svdcomplex import betti_table, constant_strands, svd_complex

S.<x, y, z> = QQ[]
I = S.ideal([x^2 - y*z, x*y - z^2, y^3])
print(betti_table(I))

# The homology of a strand is a diagonal of the table.
strand = constant_strands(I)[4].to_sage()
print(ascii_art(strand))
print(strand.betti())

# Sage alone finds no homology in this complex over RDF.
A = matrix(RDF, 3, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
print(svd_complex([A]).to_sage().betti())
