-- The tensor product of the cokernels of two dense 3 x 6 matrices of linear forms on P^7.
setRandomSeed 1
S = QQ[x_0..x_7]
form = () -> sum(gens S, v -> random(-9, 9) * v)
cokernel matrix table(3, 6, (i, j) -> form()) ** cokernel matrix table(3, 6, (i, j) -> form())
