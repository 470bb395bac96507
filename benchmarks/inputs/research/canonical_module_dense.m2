-- The canonical module of the threefold that the maximal minors of a dense 3 x 8 matrix define: a symmetric power of its cokernel.
setRandomSeed 1
S = QQ[x_0..x_9]
form = () -> sum(gens S, v -> random(-9, 9) * v)
T = S[y_0..y_2]
products = basis(4, T) ** (vars T * matrix table(3, 8, (i, j) -> form()))
cokernel matrix applyTable(entries last coefficients(products, Monomials => basis(5, T)), f -> lift(f, S))
