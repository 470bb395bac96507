-- The exterior cube of the module of a Steiner bundle on P^5, with dense coefficients.
setRandomSeed 1
S = QQ[x_0..x_5]
form = () -> sum(gens S, v -> random(-9, 9) * v)
exteriorPower(3, cokernel matrix table(10, 4, (i, j) -> form()))
