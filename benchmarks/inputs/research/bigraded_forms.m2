-- Twelve dense forms of bidegree (1, 2) on P^4 x P^2.
setRandomSeed 1
S = QQ[x_0..x_4, y_0..y_2, Degrees => {5:{1, 0}, 3:{0, 1}}]
ideal apply(12, i -> sum(flatten entries basis({1, 2}, S), m -> random(-9, 9) * m))
