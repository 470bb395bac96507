S = ZZ/101[x,y]
ideal apply(5001, i -> x^i*y^(5000-i))
