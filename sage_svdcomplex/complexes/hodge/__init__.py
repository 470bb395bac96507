"""Hodge theory: each term is the sum of boundaries, harmonic cycles and coboundaries.

harmonic        ``harmonic_basis`` and ``hodge_decomposition``. Start here
inner_products  The user's inner products, and the SVD of a complex with respect to them
projections     Taking the boundaries and coboundaries off a vector, with sparse matrices
iteration       The same by conjugate gradients, where sparse factors would fill in
precise_bases   The same in high precision
"""
