-- The canonical module of the ring of 2 x 2 minors of a 3 x 6 matrix: a power of the ideal of a column.
S = QQ[x_0..x_17]
X = genericMatrix(S, 3, 6)
I = minors(2, X)
((ideal X_{0})^3 + I) / I
