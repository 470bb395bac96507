"""What is read off a presentation or a Groebner basis. Start with ``bases``.

polynomials    Matrices of polynomials, as arrays of terms
module         A graded module as plain data; ``window`` is a part of its Betti table
unused         A module without the variables that do not occur in it
linear_forms   An ideal with its linear forms solved and substituted
backend        The exact algebra of a module, as a protocol; ``kernel_algebra`` is ours
chosen_primes  The primes of one attempt, which never change
bases          The Groebner bases of one module: modulo primes, and over its own field
modular_basis  A basis modulo a prime, by our kernel, which ``f4`` calls
rational_basis A basis over QQ: lifted from primes, and verified by exact ``reduction``
groebner       A basis by Macaulay2, within a counted effort
orders         An order of the variables that makes the basis small
series         Hilbert series; ``monomial_series`` finds their numerators
degrees        The degrees of generators that make a matrix homogeneous
presenting     From matrices as they were written to a module; with ``heft`` and ``inhomogeneous``
columns        Like terms, and homogeneous parts
spans          Whether two spans are equal, and the relations among generators
subquotient    A submodule of a cokernel, until it must be presented
annihilators   The ideal of some points, and the apolar ideal of a form
division       The constant quotients of a division by a basis
grading        The finest grading of a matrix
symmetry       The permutations of the variables that preserve an ideal
cuts           Linear forms that may be a regular sequence
frames         The shape of a Schreyer resolution, which the lead terms determine
multiplication A module as a vector space with a matrix for each variable
free_complex   A complex of graded free modules: its dual, tensor products and strands
"""
