-- The exterior square of the second syzygies of the residue field in nine variables.
S = QQ[x_0..x_8]
exteriorPower(2, cokernel koszul(3, vars S))
