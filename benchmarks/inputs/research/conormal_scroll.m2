-- The conormal module of the rational normal scroll S(4, 4) in P^9.
S = QQ[x_0..x_4, y_0..y_4]
I = minors(2, matrix table(2, 4, (i, j) -> x_(i + j)) | matrix table(2, 4, (i, j) -> y_(i + j)))
I / I^2
