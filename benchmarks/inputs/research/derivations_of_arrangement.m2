-- The logarithmic derivations of 12 planes in P^3, as the kernel of a matrix of their relations.
setRandomSeed 1
S = QQ[x_0..x_3]
A = id_(ZZ^4) | matrix table(4, 8, (i, j) -> random(-2, 2))
kernel(transpose(syz A) * diagonalMatrix(vars S * A))
