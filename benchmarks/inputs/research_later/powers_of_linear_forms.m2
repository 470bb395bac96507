-- The cubes of nine dense linear forms in seven variables.
setRandomSeed 1
S = QQ[x_0..x_6]
form = () -> sum(gens S, v -> random(-9, 9) * v)
ideal apply(9, i -> (form())^3)
