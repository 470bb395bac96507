-- The fourth exterior power of the ideal of P^2 x P^2 in P^8.
S = QQ[x_0..x_8]
exteriorPower(4, cokernel syz gens minors(2, genericMatrix(S, 3, 3)))
