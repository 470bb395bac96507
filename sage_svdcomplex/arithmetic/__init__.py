"""Numbers and single matrices. Start with ``matrices``, which lists the kinds of matrix.

fields, exact          QQ and the finite fields, and sparse matrices over them
primes, lifting        Random primes that the input cannot make unlucky; from residues to fractions
kernels/               The compiled inner loops
modular                Dense elimination modulo a prime; ``flint_library`` for other exact work
factorizations         LAPACK on doubles; ``precise/`` above 53 bits
inertia                The rank of a sparse matrix that is too noisy for pivots
rounding               The rounding that the digits of numbers show
blocks, equilibration  Splitting a matrix along its pattern; scaling its rows and columns
"""
