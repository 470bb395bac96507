-- The residue field modulo the edge ideal of a cycle on 20 vertices, through step 3.
S = ZZ/32003[v_0..v_19]
R = S/ideal apply(20, i -> v_i*v_((i+1)%20))
coker vars R
