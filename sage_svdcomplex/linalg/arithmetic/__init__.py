"""Numbers and single matrices. Start with ``matrices``, which lists the kinds of matrix.

fields, exact                   QQ and the finite fields, and sparse matrices over them
primes                          Random primes that the input cannot make unlucky
kernels                         The compiled inner loops
modular, flint_library          Dense elimination modulo a prime; FLINT for other exact work
factorizations, multiprecision  LAPACK on doubles; mpmath above 53 bits
mpfr, mantissas                 The faster numbers of gmpy2; how many bits of long numbers are right
inertia                         The rank of a sparse matrix that is too noisy for pivots
blocks, equilibration           Splitting a matrix along its pattern; scaling its rows and columns
"""
