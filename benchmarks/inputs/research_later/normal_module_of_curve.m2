-- The normal module of the monomial curve with exponents 1, 2, 3, 5, 6, 8, 9, 11 in P^8.
S = QQ[x_0..x_8]
I = monomialCurveIdeal(S, {1, 2, 3, 5, 6, 8, 9, 11})
Hom(I, S^1 / I)
