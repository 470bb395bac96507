-- One variable modulo the edge ideal of a cycle on 24 vertices, through step 2.
S = ZZ/32003[v_0..v_23]
R = S/ideal apply(24, i -> v_i*v_((i+1)%24))
ideal v_0
