S = QQ[x,y,z]
cokernel matrix {{x, 3^3000*y, z, 0, y}, {y/5^2000, z, 0, x + 11^1000*z, x - y}}
