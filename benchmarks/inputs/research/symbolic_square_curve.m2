-- The symbolic square of the ideal of the rational normal curve of degree 9.
S = QQ[x_0..x_9]
hankel = rows -> matrix table(rows, 11 - rows, (i, j) -> x_(i + j))
trim((minors(2, hankel 2))^2 + minors(3, hankel 3))
