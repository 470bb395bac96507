-- Three variables over the Segre ring of P^3 x P^4, through step 2.
S = ZZ/32003[v_0..v_19]
R = S/minors(2, genericMatrix(S,4,5))
ideal(v_0, v_1, v_4)
