/* The loops that work on several residues at once, modulo a prime below 2^31.
 *
 * `loops.h` has their bodies, and is compiled once for each set of vector instructions. */

#ifndef LANES_H
#define LANES_H

#include "call.h"

/* Residues lie between -p/2 and p/2. Up to TERMS products of two add up exactly in a double. */
enum { LANES = 16, HALF = LANES / 2, TERMS = 127, BATCH = 32, NARROW_BOUND = 1 << 22 };

/* A residue is stored as a *code* of 32 bits. Below NARROW_BOUND that is the upper half of its
 * double, whose lower half is zero, so a mask or a shift decodes it. For a larger, *wide* prime it
 * is the integer itself. Lanes j and j + HALF of a row share word j, and lane j is its upper half. */
typedef uint32_t Code;
typedef struct { uint64_t words[HALF]; } Row;
typedef struct { double at[LANES][LANES]; } Square;

/* A matrix in compressed rows. If there are `tiles`, each entry stands for a dense tile of that
 * height and width, and its value is the number of the tile. Tiles are stored by columns. */
typedef struct {
    int64_t rows;
    const int64_t *starts;
    const int32_t *columns;
    const Code *values;
    int64_t tile_height, tile_width;
    const double *tiles;
} Matrix;

/* Dense elimination takes BATCH rows at a time, so that reducing them is a matrix product. */
typedef struct { double at[BATCH]; } Slice;

/* An echelon form of `rank` rows. Entry j of column c is basis[c * capacity + j]. The first `rank`
 * of `columns` have the pivots, and `batch[c]` is column c of the rows that come next. The first
 * `applied` rows of the basis have been taken off those already. */
typedef struct {
    int64_t width, rank, capacity, applied;
    int32_t *columns;
    double *basis;
    Slice *batch, *factors;
} Echelon;

enum { ECHELON_BUFFERS = 3 };

/* An echelon form of no rows yet, in so many buffers from the number `buffer` on. */
INLINE Echelon new_echelon(Call *call, int buffer, int64_t width, int64_t capacity) {
    int32_t *columns = RESIZE(call, buffer, int32_t, width);
    for (int64_t c = 0; c < width; c++) columns[c] = c;
    double *basis = RESIZE(call, buffer + 1, double, width * capacity);
    Slice *slices = aligned(RESIZE(call, buffer + 2, Slice, width + capacity + 1));
    return (Echelon){width, 0, capacity, 0, columns, basis, slices, slices + width};
}

typedef struct {
    /* Rows `first` to `last` of y = A x, where a row of tiles counts as one. */
    void (*multiply)(const Matrix *A, int64_t first, int64_t last, const Row *x, Row *y, double p);
    /* Z = diag(diagonal) X. */
    void (*scale)(Row *Z, const Row *X, const Code *diagonal, int64_t rows, double p);
    /* G += X' Y on the first `lanes` of Y, for at most TERMS rows. If the sum is `symmetric`, its
     * lower left quarter is left out. */
    void (*add_gram)(Square *G, const Row *X, const Row *Y, int lanes, int symmetric, int64_t rows,
                     double p);
    /* Z += X C + Y D, for at most TERMS rows. If Y is null, only the first `lanes` of Z matter. */
    void (*add_times)(Row *Z, const Row *X, const Square *C, const Row *Y, const Square *D,
                      int lanes, int64_t rows, double p);
    /* Takes off the batch its multiples of the basis. Nothing else is written, so threads may share the basis. */
    void (*reduce_batch)(const Echelon *E, double p);
    /* Adds the independent rows of the batch to the basis, and lists their numbers. The columns
     * without a pivot keep their order, and a row has its pivot in the first that it meets. */
    void (*absorb)(Echelon *E, int32_t *numbers, double p);
} Loops;

HIDDEN extern const Loops portable_loops, avx2_loops, avx512_loops;

INLINE const Loops *loops(void) {
#if defined(__x86_64__)
    if (instructions != PORTABLE) return instructions == AVX512 ? &avx512_loops : &avx2_loops;
#endif
    return &portable_loops;
}

#endif
