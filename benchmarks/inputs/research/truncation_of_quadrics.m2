-- The truncation in degree 3 of the ring of a complete intersection of three dense quadrics in P^9.
setRandomSeed 1
S = QQ[x_0..x_9]
I = ideal apply(3, i -> sum(flatten entries basis(2, S), m -> random(-9, 9) * m))
truncate(3, S^1 / I)
