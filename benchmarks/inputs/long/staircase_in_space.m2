S = QQ[x,y,z]
ideal apply(2001, i -> x^(2*i)*y^(3*(2000-i))*z^(i % 2))
