-- The first Koszul homology of the 2 x 2 minors of a symmetric 4 x 4 matrix.
S = QQ[x_0..x_9]
f = mingens minors(2, genericSymmetricMatrix(S, 4))
kernel f / image koszul(2, f)
