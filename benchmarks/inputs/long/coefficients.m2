S = QQ[x,y,z]
ideal(x^2 - (10^2000+1)*y*z, x*y - 7^2000*z^2, y^2 - 3*x*z, x*z - y*z)
