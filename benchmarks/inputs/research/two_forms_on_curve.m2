-- The Kaehler 2-forms on the cone over the rational normal curve of degree 8.
S = QQ[x_0..x_8]
I = minors(2, matrix table(2, 8, (i, j) -> x_(i + j)))
exteriorPower(2, cokernel jacobian I) ** (S^1 / I)
