-- The third Veronese ring of the weighted projective space P(1, 1, 1, 2, 3), which has generators of two degrees.
T = QQ[a, b, c, d, e, Degrees => {1, 1, 1, 2, 3}]
images = flatten entries basis(3, T) | {d^3}
S = QQ[x_1..x_#images, Degrees => apply(images, m -> first degree m // 3)]
kernel map(T, S, images, DegreeMap => k -> 3 * k)
