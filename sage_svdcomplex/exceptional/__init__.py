"""Every prime, or value of a parameter, at which a Betti table changes. Start at ``search``.

search         From candidates to tables, over ZZ or over k[c]
multiples      Numbers that every exceptional prime divides, and the proof of that
integral       A presentation over ZZ, and changes of coordinates over either ring
result         What is returned

primes         The entry point for ZZ
given          What the user gave, its reductions, and what must not degenerate at a prime
minors         The primes at which an integer matrix loses rank
factors        Factoring within a counted effort

values         The entry point for k[c]
family         What the user gave, and its fibres
polynomials    Polynomials in c that every exceptional one divides: modulo a prime, and over QQ
samples        The basis and the constant strands at some values of c
division       Dividing by that basis, and its resolution without the kernels
interpolation  Rational functions from such values
ranks          The values at which a matrix over GF(p)[c] loses rank
series         The same for large matrices, by power series
univariate     Polynomials in c as tuples, and their factors
"""
