-- The square of the ideal of submaximal Pfaffians of a dense skew 7 x 7 matrix in seven variables.
setRandomSeed 1
S = QQ[x_0..x_6]
form = () -> sum(gens S, v -> random(-9, 9) * v)
A = matrix table(7, 7, (i, j) -> if i < j then form() else 0)
(pfaffians(6, A - transpose A))^2
