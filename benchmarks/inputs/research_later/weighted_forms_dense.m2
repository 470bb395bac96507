-- Ten dense forms of degree 4 on the weighted projective space P(1, 1, 1, 1, 2, 2, 3).
setRandomSeed 1
S = QQ[x_0..x_6, Degrees => {1, 1, 1, 1, 2, 2, 3}]
ideal apply(10, i -> sum(flatten entries basis(4, S), m -> random(-9, 9) * m))
