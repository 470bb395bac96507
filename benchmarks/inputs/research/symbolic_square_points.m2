-- The symbolic square of the ideal of 12 points of P^8: the cubics and quartics that are singular at them all.
setRandomSeed 1
S = QQ[x_0..x_8]
points = entries id_(ZZ^9) | table(3, 9, (i, j) -> random(1, 9))
singular = B -> B * syz matrix apply(points, p -> {sub(jacobian B, matrix(QQ, {p}))})
trim ideal(singular basis(3, S) | singular basis(4, S))
