-- The logarithmic derivations of the graphic arrangement of the complete bipartite graph K(4, 5).
S = QQ[x_0..x_8]
A = lift(jacobian matrix {flatten table(4, 5, (i, j) -> x_i - x_(4 + j))}, QQ)
kernel(transpose(syz A) * diagonalMatrix(vars S * A))
