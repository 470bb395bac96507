-- The third symmetric power of the cokernel of a dense 5 x 8 matrix of linear forms in seven variables.
setRandomSeed 1
S = QQ[x_0..x_6]
form = () -> sum(gens S, v -> random(-9, 9) * v)
T = S[y_0..y_4]
relationsOfAlgebra = vars T * matrix table(5, 8, (i, j) -> form())
products = basis(2, T) ** relationsOfAlgebra
cokernel matrix applyTable(entries last coefficients(products, Monomials => basis(3, T)), f -> lift(f, S))
