-- The conormal module of a surface in P^7 that is defined by the minors of a dense 2 x 6 matrix.
setRandomSeed 1
S = QQ[x_0..x_7]
form = () -> sum(gens S, v -> random(-9, 9) * v)
I = minors(2, matrix table(2, 6, (i, j) -> form()))
I / I^2
