"""The price of each kind of work: see ``effort``.

The prices choose between methods, size the tasks and bound the proofs. They are constants, so those
choices are the same on every machine. Each is a rough time, in seconds on one core of an AMD EPYC
(Zen 5). The function of its name in ``benchmarks/estimates.py`` measures that time, and
``benchmarks/figures.md`` has the two side by side.
"""

# Ranks modulo a prime in the compiled kernels.
SPARSE_ENTRY = 2e-9
"""Updating one entry in sparse elimination; on a dense matrix of side 400."""
SPARSE_SEARCH = 6e-8
"""Seeking blocks and a triangle in a large matrix, for each entry; on a dense one of side 1,500."""
DENSE_ENTRY = 1e-8
"""The cost of dense elimination for each entry, beside its products; on a side of 100."""
DENSE_PRODUCT = 2.8e-11
"""One multiplication and addition in dense elimination; on a side of 1,200."""
KRYLOV_ENTRY = 2.9e-10
"""The Krylov method, for each stored entry and each unit of rank; on 40 entries a row."""
KRYLOV_TILE_ENTRY = 8e-11
"""The same, where the matrix is made of a few dense tiles; on tiles of side 13."""
KRYLOV_ROW = 4.8e-9
"""The Krylov method, for each row and each unit of rank; on 2 entries a row."""

# Ranks in NumPy and FLINT.
PIVOT_ROUND = 5e-4
"""A round of sparse pivots on a tiny matrix."""
PIVOT_ENTRY = 1.5e-7
"""A round of sparse pivots, for each entry; on a million entries."""
BLAS_PIVOT = 2e-5
"""One pivot of dense elimination without the kernels, beside its products; on a side of 100."""
BLAS_BLOCK = 3.5e-4
"""Cutting one small block out of a sparse matrix, and eliminating it."""
SVD_PRODUCT = 1.5e-10
"""The singular values of a square matrix, for each unit of its side cubed; on a side of 1,000."""
BLAS_PRODUCT = 4e-11
"""One multiplication and addition in a product of matrices of doubles; on a side of 500."""
RATIONAL_ENTRY = 5.5e-7
"""Handing one entry to FLINT."""
RATIONAL_PRODUCT = 2.2e-9
"""A deficient rank over QQ, for each unit of the side cubed and each bit of an entry."""
LIFTING_ENTRY = 2e-7
"""A rank by p-adic lifting, for each nonzero entry, up to the pivots; on a side of 400."""
LIFTING_DIGIT = 1.5e-4
"""One digit of the probes of that lifting, beside its products; on a side of 6."""
PANEL_ENTRY = 1.5e-9
"""One entry of a factor, times a panel of vectors, in that lifting; on a side of 600."""
PANEL_SLOT = 1e-7
"""The rest of that product, for each row and column; on a sparse matrix of side 5,000."""
MACAULAY_ROW = 6e-5
"""The whole of such a rank, for each row of a Macaulay matrix; on five quartics in degree 10."""
SCALED_ENTRY = 5e-7
"""Scaling the rows of a matrix over QQ to coprime integers, for each nonzero entry."""
FRACTION_PRODUCT = 3e-6
"""One multiplication and addition of Python's fractions; on short ones."""
SAMPLE = 2.5e-3
"""The basis and the strands of a small family at one batch of values of its parameter."""
POLYNOMIAL_ENTRY = 1.4e-6
"""One new entry in an elimination over GF(p)[c], if it is short."""
POLYNOMIAL_COEFFICIENT = 2.4e-7
"""The same for each coefficient of a long entry; of degree 500."""
MINOR = 7e-11
"""A determinant over ZZ, for each unit of the side cubed and each word of its bound; side 200."""
CURVES = 5.2e-3
"""FLINT's search for factors of 24 bits, in a number of 512 bits."""
SIEVE = 0.3
"""FLINT's quadratic sieve, on two primes of 80 bits."""

# A block of which only the shape is known, as the Koszul and Schreyer routes make them.
BLOCK_SIDE = 8e-7
"""Building a sparse block and taking its pivots, for each row and column; on genus 13."""
PLANNED_CELL = 1.5e-5
"""Choosing the next ranks and drawing their conclusions, for each cell that may be nonzero."""

# Symmetries.
SYMMETRY_TRIAL = 3e-3
"""Testing whether one permutation preserves an ideal; on the minors of a 4 x 5 matrix."""
GROUP_ELEMENT = 1.2e-5
"""Listing one element of a group of permutations; on those of the same matrix."""
ORBIT_ELEMENT = 8e-7
"""Finding the orbits of the multidegrees, for each element of a resolution; on the same minors."""

# The routes.
SYZYGY_ELEMENT = 1.1e-6
"""One element of the compiled Schreyer resolution; on the 2 x 2 minors of a 4 x 5 matrix."""
SYZYGY_PAIR = 1.3e-8
"""The rest of it, for each pair of elements in one block; on 10 dense quadrics in 9 variables."""
SYZYGY_STEP = 4e-9
"""One step, as the kernel for that resolution counts them; on the same quadrics."""
LIFTED_TERM = 3e-7
"""Lifting a resolution to QQ, for each term and each prime; on 12 fourth powers in 6 variables."""
PRIME_OF_A_MAP = 1.5e-3
"""Lifting a tiny minimal resolution to QQ, for each map and each prime; on four quadrics."""
BASIS_ELEMENT = 1.2e-4
"""A Groebner basis modulo a prime, for each element; on four binomials of high degree."""
BASIS_TERM = 4e-6
"""The same for each term, if it is dense; on five octics in four variables."""
BASIS_STEP = 1e-9
"""One step, as our kernel for such a basis counts them; on the same octics."""
TRIAL = 5.5e-4
"""Trying another order of the variables, beside the steps of its basis; on adjacent minors."""
LIFTING_ROUND = 4e-4
"""Python's share of one round of primes for a basis over QQ; on one quadric."""
REDUCTION_STEP = 1.8e-6
"""A step of a long reduction in Macaulay2, for each word of a coefficient; x^60 modulo a plane."""
EXACT_VECTOR = 4.5e-6
"""One column of our exact reduction by a basis; on a chain of binomials."""
EXACT_TERM = 1.2e-7
"""One product of short integers in that reduction; on the K3 surface of genus 11, made dense."""
EXACT_WORD = 1.3e-9
"""The rest of a product, for each pair of words to the power 0.85; on integers of 3,200 bits."""
PAIR = 4e-5
"""One pair of Macaulay2's default algorithm for a basis; on the symmetric 3 x 3 minors."""
PAIR_BIT = 1e-9
"""The rest of it, for each bit of the elements that reduce it; on nine lines in P^5."""
SIMPLICIAL_BLOCK = 1.7e-6
"""The homology of one multidegree of a monomial ideal; on an edge ideal with 20 vertices."""
JOIN = 7e-9
"""One exponent of a least common multiple, with the search for repeats; on 21 variables."""
IMAGE = 2.2e-9
"""One image of a multidegree under a symmetry; on the short cycles of a complete graph."""
KOSZUL_ENTRY = 1.6e-7
"""Building one entry of a Koszul block; on the K3 surface of genus 17."""
PIECE_VECTOR = 2.2e-4
"""Graded pieces modulo a prime, for each basis vector; on seven dense cubics in six variables."""
NORMAL_FORM = 1.8e-5
"""A product or a term in the tables over QQ; on the 3 x 3 minors of a 5 x 5 matrix."""
ENGINE_ELEMENT = 5e-5
"""One element of Macaulay2's nonminimal resolution, with its export; on the K3 of genus 11."""
ENGINE_PAIR = 3e-8
"""The rest of that resolution, for each pair of elements in one entry of its table; on genus 15."""
INTERPRETED_PAIR = 2.7e-6
"""A resolution through Macaulay2's public interface, for each pair of its elements; on genus 9."""
