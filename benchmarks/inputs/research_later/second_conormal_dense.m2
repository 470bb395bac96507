-- The module I^2 / I^3 of the curve in P^5 that the minors of a dense 2 x 5 matrix define.
setRandomSeed 1
S = QQ[x_0..x_5]
form = () -> sum(gens S, v -> random(-9, 9) * v)
I = minors(2, matrix table(2, 5, (i, j) -> form()))
I^2 / I^3
