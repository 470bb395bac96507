"""Numbers and single matrices. Start with ``matrices``, which lists the kinds of matrix.

fields, exact          QQ and the finite fields, and sparse matrices over them
sparse                 A bare list of exact entries
primes, lifting        Random primes that the input cannot make unlucky; from residues to fractions
modular                Dense elimination modulo a prime; ``flint_library`` for other exact work
euclid, smith          Diagonal forms over ZZ: sparse steps, and dense blocks
null_spaces            Null spaces and row spaces over QQ and prime fields
factorizations         LAPACK on doubles; ``precise/`` above 53 bits
inertia                The rank of a sparse matrix that is too noisy for pivots
rounding               The rounding that the digits of numbers show
blocks, equilibration  Splitting a matrix along its pattern; scaling its rows and columns
"""
