-- The bilinear and trilinear equations of the multiview variety of six cameras, in (P^2)^6.
setRandomSeed 1
S = QQ[x_0..x_17, Degrees => flatten apply(entries id_(ZZ^6), d -> {d, d, d})]
cameras = apply(6, i -> matrix table(3, 4, (j, k) -> random(-9, 9)) ** S)
joint = views -> matrix apply(views, i -> {cameras#i}) | directSum apply(views, i -> genericMatrix(S, x_(3 * i), 3, 1))
trim sum(subsets(6, 2) | subsets(6, 3), views -> minors(4 + #views, matrix entries joint views))
