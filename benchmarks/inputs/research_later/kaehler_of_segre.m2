-- The Kaehler differentials of the cone over P^1 x P^1 x P^2.
S = QQ[x_(0, 0, 0)..x_(1, 1, 2)]
I = trim(minors(2, matrix table(2, toList((0, 0)..(1, 2)), (i, p) -> x_(i, p#0, p#1))) + minors(2, genericMatrix(S, 3, 4)))
cokernel jacobian I ** (S^1 / I)
