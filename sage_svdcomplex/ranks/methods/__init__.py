"""The rank of one matrix. Start with ``exact_ranks`` or ``numerical_ranks``.

pivots             Sparse elimination, with which both begin
krylov, operators  Ranks by products with vectors, of matrices that are never formed
wiedemann          The same in independent sequences, whose rank comes from
order_basis        the degrees of an order basis, and that from products of
polynomial_matrices
padic              The rank of an integer matrix, within a counted effort, by lifting with
panels             a sparse factorization that solves for many vectors at once
refinement         Looking below the rounding error of an exact matrix
costs              The effort of each method
block_ranks        The answer that they all give
"""
