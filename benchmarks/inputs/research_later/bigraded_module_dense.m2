-- The cokernel of a dense 3 x 10 matrix of bilinear forms on P^3 x P^2.
setRandomSeed 1
S = QQ[x_0..x_3, y_0..y_2, Degrees => {4:{1, 0}, 3:{0, 1}}]
form = () -> sum(flatten entries basis({1, 1}, S), m -> random(-9, 9) * m)
cokernel matrix table(3, 10, (i, j) -> form())
