-- The paper's surface X_e(7, 7), with e = (c, 1).
a = 7; K = frac(QQ[c]); S = K[x_0..x_a, y_0..y_a]
scroll = v -> minors(2, matrix table(2, a, (i,j) -> S_(v+i+j)))
scroll 0 + scroll(a+1) + ideal flatten table(a-1, a-1, (i,j) -> x_(i+2)*y_j - c*x_(i+1)*y_(j+1) + x_i*y_(j+2))
