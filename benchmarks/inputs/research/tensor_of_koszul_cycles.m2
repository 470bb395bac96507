-- The tensor product of two modules of Koszul cycles in eight variables.
S = QQ[x_0..x_7]
cokernel koszul(3, vars S) ** cokernel koszul(4, vars S)
