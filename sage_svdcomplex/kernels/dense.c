/* Products, differences and echelon forms of dense matrices of codes; see `ranks/methods/polynomial_matrices.py`. */

#include "lanes.h"

enum { FACTOR, PANELS };
enum { PANEL_COUNT = 8 };

INLINE double value_of(Code code, int64_t p) {
    union { uint64_t bits; double value; } narrow = {(uint64_t)code << 32};
    return p < NARROW_BOUND ? narrow.value : (int32_t)code;
}

INLINE Code code_of(double value, int64_t p) {
    union { double value; uint64_t bits; } narrow = {value};
    return p < NARROW_BOUND ? (Code)(narrow.bits >> 32) : (Code)(int32_t)value;
}

INLINE double reduced(double x, double p) { return x - p * ROUNDED(x * (1 / p)); }

INLINE void subtract_body(Code *X, const Code *Y, int64_t count, int64_t p) {
    if (p < NARROW_BOUND)
        for (int64_t k = 0; k < count; k++) X[k] = code_of(reduced(value_of(X[k], 0) - value_of(Y[k], 0), p), 0);
    else
        for (int64_t k = 0; k < count; k++) X[k] = (int32_t)reduced(value_of(X[k], p) - value_of(Y[k], p), p);
}
FOR_EACH_PROCESSOR(subtract, (Code *X, const Code *Y, int64_t count, int64_t p), (X, Y, count, p))

/* X -= Y. */
int dense_difference(Call *call, Code *X, const Code *Y, int64_t count, int64_t p) {
    subtract(X, Y, count, p);
    return call->status;
}

/* Y = M X, for `count` pairs. M has the given height and width, and a row of X has `length` Rows. */
int dense_products(Call *call, int64_t count, int64_t height, int64_t width, int64_t length,
                   const Code *all_M, const Code *all_X, Code *all_Y, int64_t p) {
    BEGIN(call);
    double *tile = RESIZE(call, FACTOR, double, height * width + 1);
    Row *room = RESIZE(call, PANELS, Row, PANEL_COUNT * (width + height) + 1);
    Row *x = (Row *)(((uintptr_t)room + 63) & ~(uintptr_t)63), *y = x + PANEL_COUNT * width;
    const int64_t starts[] = {0, 1}, stride = length * LANES;
    const Matrix A = {1, starts, (int32_t[]){0}, (Code[]){0}, height, width, tile};
    for (int64_t pair = 0; pair < count; pair++) {
        const Code *M = all_M + pair * height * width, *X = all_X + pair * width * stride;
        Code *Y = all_Y + pair * height * stride;
        for (int64_t j = 0; j < width; j++)
            for (int64_t i = 0; i < height; i++) tile[j * height + i] = value_of(M[i * width + j], p);
        for (int64_t first = 0; first < length; first += PANEL_COUNT) {
            const int64_t panels = length - first < PANEL_COUNT ? length - first : PANEL_COUNT;
            heed_stop(call);
            for (int64_t j = 0; j < width; j++)
                for (int64_t k = 0; k < panels; k++)
                    memcpy(x + k * width + j, X + j * stride + (first + k) * LANES, sizeof(Row));
            for (int64_t k = 0; k < panels; k++) loops()->multiply(&A, 0, 1, x + k * width, y + k * height, p);
            for (int64_t i = 0; i < height; i++)
                for (int64_t k = 0; k < panels; k++)
                    memcpy(Y + i * stride + (first + k) * LANES, y + k * height + i, sizeof(Row));
        }
    }
    return DONE;
}

/* A number that is congruent to a b and below 2^48, for residues modulo any prime below 2^31. */
INLINE double short_product(double a, double b, double p) {
    const double high = ROUNDED(a * 0x1p-16);
    return reduced(high * b, p) * 0x1p16 + (a - high * 0x1p16) * b;
}

INLINE void gauss_jordan_body(double *A, int64_t height, int64_t width, int64_t *pivots, double p) {
    /* An entry gains one product for each pivot. While their sum is exact, it needs no reduction. */
    const int is_lazy = height * p * p < 0x1p54;
    for (int64_t j = 0, rank = 0; j < width && rank < height; j++) {
        int64_t found = rank;
        while (found < height && !reduced(A[found * width + j], p)) found++;
        if (found == height) continue;
        double *pivot = A + rank * width, *other = A + found * width;
        const double scale = reduced(inverse_modulo(reduced(other[j], p), p), p);
        for (int64_t k = j; k < width; k++) {
            double entry = reduced(other[k], p);
            other[k] = pivot[k];
            pivot[k] = reduced(short_product(scale, entry, p), p);
        }
        for (int64_t i = 0; i < height; i++) {
            double *row = A + i * width;
            const double factor = -reduced(row[j], p);
            if (i == rank || !factor) continue;
            if (is_lazy)
                for (int64_t k = j; k < width; k++) row[k] += factor * pivot[k];
            else
                for (int64_t k = j; k < width; k++) row[k] = reduced(row[k] + short_product(factor, pivot[k], p), p);
        }
        pivots[rank++] = j;
    }
    for (int64_t k = 0; k < height * width; k++) A[k] = reduced(A[k], p);
}
FOR_EACH_PROCESSOR(gauss_jordan, (double *A, int64_t height, int64_t width, int64_t *pivots, double p),
                   (A, height, width, pivots, p))

/* A becomes its reduced echelon form, and `pivots` gets the column of each row that is not zero. */
int dense_echelon(Call *call, int64_t height, int64_t width, Code *A, int64_t *pivots, int64_t p) {
    BEGIN(call);
    double *values = RESIZE(call, FACTOR, double, height * width + 1);
    for (int64_t k = 0; k < height * width; k++) values[k] = value_of(A[k], p);
    gauss_jordan(values, height, width, pivots, p);
    for (int64_t k = 0; k < height * width; k++) A[k] = code_of(values[k], p);
    return DONE;
}
