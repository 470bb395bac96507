S = QQ[x,y,z,w]
ideal(x^2 - (10^20000+1)*y*z, x*y - z*w/7^9000, y^2 - 3*x*w, x*z - y*w)
