-- The logarithmic derivations of the union of two dense quadrics in P^4: the syzygies of its partial derivatives.
setRandomSeed 1
S = QQ[x_0..x_4]
f = product(2, i -> sum(flatten entries basis(2, S), m -> random(-9, 9) * m))
kernel transpose jacobian ideal f
