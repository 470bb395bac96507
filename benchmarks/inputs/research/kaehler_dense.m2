-- The Kaehler differentials of a complete intersection of four dense quadrics in P^7.
setRandomSeed 1
S = QQ[x_0..x_7]
I = ideal apply(4, i -> sum(flatten entries basis(2, S), m -> random(-9, 9) * m))
cokernel jacobian I ** (S^1 / I)
