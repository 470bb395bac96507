/* The bodies of the loops in `lanes.h`. The file that includes this defines LOOPS, their name;
 * TARGET, their instructions; and WIDTH, the number of doubles in a vector.
 *
 * For a wide prime one factor of each product is split in halves, and each half has a sum of its
 * own. Every loop is compiled for both kinds of prime, with `wide` a constant. */

#include "lanes.h"

/* PARTS vectors make half a row. REGISTERS sums fit in registers beside their operands. */
enum { PARTS = HALF / WIDTH, REGISTERS = WIDTH == 8 ? 16 : 8, TILE_ROWS = REGISTERS / 2 };

/* A large sparse matrix and its vectors outgrow the cache, the sooner if processes share that. So the
 * row of x for an entry is fetched AHEAD entries early, and the entries FAR_AHEAD, a LINE at a time. */
enum { AHEAD = 64, FAR_AHEAD = 512, LINE = 16 };

typedef double Vector __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef uint64_t Words __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef struct { Vector low, high; } Sum;
typedef struct {
    double p, inverse;
    int wide;
} Modulus;

#define STEP TARGET INLINE
#define ALL_OF(x) ((x) - (Vector){0})
#define AT(doubles) (*(Vector *)(doubles))
#define UNPACKED(...) __VA_ARGS__

/* Defines `name`, whose last parameter is a prime, from `name_with`, whose last is a Modulus. */
#define FOR_EACH_PRIME(name, parameters, arguments)                                    \
    TARGET static void name(UNPACKED parameters, double p) {                           \
        if (p < NARROW_BOUND) name##_with(UNPACKED arguments, (Modulus){p, 1 / p, 0}); \
        else name##_with(UNPACKED arguments, (Modulus){p, 1 / p, 1});                  \
    }

/* The residues whose codes are the upper (side 0) or the lower (side 1) halves of some words. */
STEP Vector decoded(Words words, int side, Modulus m) {
    if (!m.wide && side) return (Vector)(words << 32);
    if (!m.wide) return (Vector)(words & 0xFFFFFFFF00000000u);
    if (side) words &= 0xFFFFFFFFu;
    else words >>= 32;
    /* In the last bits of 2^52, an integer shows as it is. */
    return (Vector)(words ^ 0x4330000080000000u) - (0x1p52 + 0x1p31);
}

/* Lanes `lane` to lane + WIDTH of a row. */
STEP Vector load(const Row *row, int lane, Modulus m) {
    return decoded(*(const Words *)(row->words + lane % HALF), lane >= HALF, m);
}

STEP Vector spread(Code code, Modulus m) {
    typedef Code Codes __attribute__((vector_size(8 * WIDTH)));
    return decoded((Words)(code - (Codes){0}), 0, m);
}

/* The lanes from `lane` on, and those from lane + HALF on. */
STEP void store(Row *row, int lane, Vector first, Vector second, Modulus m) {
    Words *words = (Words *)(row->words + lane);
    if (!m.wide) *words = (Words)first | (Words)second >> 32;
    else *words = (Words)(first + 0x1.8p52) << 32 | ((Words)(second + 0x1.8p52) & 0xFFFFFFFFu);
}

STEP void add_product(Sum *sum, Vector factor, Vector x, Modulus m) {
    if (m.wide) {
        Vector high = ROUNDED(factor * 0x1p-16);
        sum->high += high * x;
        factor -= high * 0x1p16;
    }
    sum->low += factor * x;
}

/* The residue of a sum, which then has room for TERMS more products. */
STEP Vector reduce(Sum *sum, Modulus m) {
    sum->low -= m.p * ROUNDED(sum->low * m.inverse);
    if (m.wide) {
        sum->low += (sum->high - m.p * ROUNDED(sum->high * m.inverse)) * 0x1p16;
        sum->low -= m.p * ROUNDED(sum->low * m.inverse);
        sum->high = (Vector){0};
    }
    return sum->low;
}

STEP void sparse_rows(const Matrix *matrix, int64_t first, int64_t last, const Row *x, Row *y, Modulus m) {
    const Matrix A = *matrix;
    const int64_t fetchable = A.starts[A.rows] - AHEAD;
    for (int64_t row = first; row < last; row++) {
        Sum sums[2 * PARTS] = {0};
        for (int64_t t = A.starts[row] + FAR_AHEAD; t < A.starts[row + 1] + FAR_AHEAD && t < fetchable; t += LINE) {
            __builtin_prefetch(A.columns + t);
            __builtin_prefetch(A.values + t);
        }
        for (int64_t t = A.starts[row], stop = A.starts[row + 1]; t < stop;) {
            int64_t end = t + TERMS < stop ? t + TERMS : stop;
            for (const int32_t *ahead = A.columns + (end < fetchable ? AHEAD : 0); t < end; t++) {
                __builtin_prefetch(x + ahead[t]);
                Vector value = spread(A.values[t], m);
                for (int k = 0; k < 2 * PARTS; k++) add_product(&sums[k], value, load(x + A.columns[t], k * WIDTH, m), m);
            }
            for (int k = 0; k < 2 * PARTS; k++) reduce(&sums[k], m);
        }
        for (int k = 0; k < PARTS; k++) store(y + row, k * WIDTH, sums[k].low, sums[k + PARTS].low, m);
    }
}

/* Rows `top` to top + count of a row of tiles. The count is a constant, so the sums stay in registers. */
STEP void tile_rows(const Matrix *A, int64_t row, int64_t top, int count, int lane, const Row *x, Row *y,
                    Modulus m) {
    const int64_t height = A->tile_height, width = A->tile_width;
    Sum sums[TILE_ROWS][2] = {0};
    for (int64_t t = A->starts[row], room = TERMS; t < A->starts[row + 1]; t++) {
        const double *tile = A->tiles + A->values[t] * height * width + top;
        const Row *input = x + A->columns[t] * width, *last = input + width;
        while (input < last) {
            const Row *end = last - input > room ? input + room : last;
            for (room -= end - input; input < end; input++, tile += height) {
                Words words = *(const Words *)(input->words + lane);
                for (int i = 0; i < count; i++)
                    for (int side = 0; side < 2; side++) add_product(&sums[i][side], ALL_OF(tile[i]), decoded(words, side, m), m);
            }
            if (room) continue;
            for (int i = 0; i < count; i++) reduce(&sums[i][0], m), reduce(&sums[i][1], m);
            room = TERMS;
        }
    }
    for (int i = 0; i < count; i++) store(y + row * height + top + i, lane, reduce(&sums[i][0], m), reduce(&sums[i][1], m), m);
}

STEP void multiply_with(const Matrix *A, int64_t first, int64_t last, const Row *x, Row *y, Modulus m) {
    if (!A->tiles) {
        sparse_rows(A, first, last, x, y, m);
        return;
    }
    const int64_t height = A->tile_height, passes = (height + TILE_ROWS - 1) / TILE_ROWS;
    for (int64_t row = first; row < last; row++)
        for (int64_t pass = 0, top = 0; pass < passes; pass++) {
            int64_t count = (uint32_t)(height - top) / (uint32_t)(passes - pass);
#define CASE(rows) case rows: if (rows <= TILE_ROWS) tile_rows(A, row, top, rows, lane, x, y, m); break
            for (int lane = 0; lane < HALF; lane += WIDTH) switch (count) {
                CASE(1); CASE(2); CASE(3); CASE(4); CASE(5); CASE(6); CASE(7); CASE(8);
            }
            top += count;
        }
}
FOR_EACH_PRIME(multiply, (const Matrix *A, int64_t first, int64_t last, const Row *x, Row *y),
               (A, first, last, x, y))

STEP void scale_with(Row *Z, const Row *X, const Code *diagonal, int64_t rows, Modulus m) {
    for (int64_t i = 0; i < rows; i++)
        for (int part = 0; part < PARTS; part++) {
            Sum sums[2] = {0};
            for (int side = 0; side < 2; side++)
                add_product(&sums[side], spread(diagonal[i], m), load(X + i, part * WIDTH + side * HALF, m), m);
            store(Z + i, part * WIDTH, reduce(&sums[0], m), reduce(&sums[1], m), m);
        }
}
FOR_EACH_PRIME(scale, (Row *Z, const Row *X, const Code *diagonal, int64_t rows), (Z, X, diagonal, rows))

STEP void to_doubles(double (*to)[LANES], const Row *X, int64_t rows, Modulus m) {
    for (int64_t i = 0; i < rows; i++)
        for (int lane = 0; lane < LANES; lane += WIDTH) AT(to[i] + lane) = load(X + i, lane, m);
}

STEP void add_gram_with(Square *G, const Row *X, const Row *Y, int lanes, int symmetric, int64_t rows,
                        Modulus m) {
    _Alignas(64) double x[TERMS][LANES], y[TERMS][LANES];
    to_doubles(x, X, rows, m), to_doubles(y, Y, rows, m);
    for (int lane = 0; lane < lanes; lane += WIDTH)
        for (int top = 0; top < (symmetric && lane < HALF ? HALF : LANES); top += HALF) {
            Sum sums[HALF];
            for (int k = 0; k < HALF; k++) sums[k] = (Sum){AT(G->at[top + k] + lane), {0}};
            for (int64_t i = 0; i < rows; i++)
                for (int k = 0; k < HALF; k++) add_product(&sums[k], ALL_OF(x[i][top + k]), AT(y[i] + lane), m);
            for (int k = 0; k < HALF; k++) AT(G->at[top + k] + lane) = reduce(&sums[k], m);
        }
}
FOR_EACH_PRIME(add_gram, (Square *G, const Row *X, const Row *Y, int lanes, int symmetric, int64_t rows),
               (G, X, Y, lanes, symmetric, rows))

/* Adds `count` rows of x C to the sums, on the first `sides` halves. */
STEP void add_rows(Sum (*sums)[2], double (*x)[LANES], const Square *C, int count, int lane, int sides, Modulus m) {
    for (int k = 0; k < LANES; k++)
        for (int i = 0; i < count; i++)
            for (int side = 0; side < sides; side++)
                add_product(&sums[i][side], ALL_OF(x[i][k]), AT(C->at[k] + lane + side * HALF), m);
}

STEP void add_times_with(Row *Z, const Row *X, const Square *C, const Row *Y, const Square *D,
                         int lanes, int64_t rows, Modulus m) {
    enum { HEIGHT = REGISTERS / 2 };
    _Alignas(64) double x[TERMS + HEIGHT][LANES], y[TERMS + HEIGHT][LANES];
    to_doubles(x, X, rows, m), to_doubles(y, Y, Y ? rows : 0, m);
    memset(x + rows, 0, HEIGHT * sizeof x[0]), memset(y + rows, 0, HEIGHT * sizeof y[0]);
    for (int64_t top = 0; top < rows; top += HEIGHT)
        for (int lane = 0; lane < HALF; lane += WIDTH) {
            Sum sums[HEIGHT][2] = {0};
            if (Y) add_rows(sums, x + top, C, HEIGHT, lane, 2, m), add_rows(sums, y + top, D, HEIGHT, lane, 2, m);
            else if (lanes > HALF) add_rows(sums, x + top, C, HEIGHT, lane, 2, m);
            else add_rows(sums, x + top, C, HEIGHT, lane, 1, m);
            for (int i = 0; i < HEIGHT; i++) {
                if (top + i >= rows) continue;
                Words words = *(Words *)(Z[top + i].words + lane);
                sums[i][0].low += decoded(words, 0, m), sums[i][1].low += decoded(words, 1, m);
                store(Z + top + i, lane, reduce(&sums[i][0], m), lanes > HALF ? reduce(&sums[i][1], m) : (Vector){0}, m);
            }
        }
}
FOR_EACH_PRIME(add_times, (Row *Z, const Row *X, const Square *C, const Row *Y, const Square *D, int lanes, int64_t rows),
               (Z, X, C, Y, D, lanes, rows))

/* Four vectors of each of COLUMNS columns make a block of sums that fits the registers. */
enum { GROUP = 4, COLUMNS = REGISTERS / GROUP };

/* Adds rows `first` to `last` of the basis, times their factors, to `count` columns of the batch. */
STEP void add_basis(const Echelon *E, const int32_t *columns, int count, int64_t first, int64_t last, Modulus m) {
    const double *entries[COLUMNS];
    for (int c = 0; c < count; c++) entries[c] = E->basis + columns[c] * E->capacity;
    for (int lane = 0; lane < BATCH; lane += GROUP * WIDTH) {
        Sum sums[COLUMNS][GROUP];
#define EACH for (int c = 0; c < count; c++) for (int g = 0; g < GROUP; g++)
        EACH sums[c][g] = (Sum){AT(E->batch[columns[c]].at + lane + g * WIDTH), {0}};
        for (int64_t start = first; start < last; start += TERMS) {
            for (int64_t j = start, end = start + TERMS < last ? start + TERMS : last; j < end; j++)
                EACH add_product(&sums[c][g], ALL_OF(entries[c][j]), AT(E->factors[j].at + lane + g * WIDTH), m);
            EACH reduce(&sums[c][g], m);
        }
        EACH AT(E->batch[columns[c]].at + lane + g * WIDTH) = sums[c][g].low;
    }
}

/* The column of pivot k meets only the rows before k. */
STEP void reduce_batch_with(const Echelon *E, Modulus m) {
    for (int64_t k = E->applied; k < E->width; k += COLUMNS) {
        int64_t shared = k + COLUMNS > E->width ? E->applied : k < E->rank ? k : E->rank;
        if (shared > E->applied) add_basis(E, E->columns + k, COLUMNS, E->applied, shared, m);
        for (int64_t j = k; j < k + COLUMNS && j < E->width; j++) {
            int64_t last = j < E->rank ? j : E->rank;
            if (shared < last) add_basis(E, E->columns + j, 1, shared, last, m);
            for (int lane = 0; lane < BATCH && j < E->rank; lane += WIDTH)
                AT(E->factors[j].at + lane) = -AT(E->batch[E->columns[j]].at + lane);
        }
    }
}
FOR_EACH_PRIME(reduce_batch, (const Echelon *E), (E))

STEP void absorb_with(Echelon *E, int32_t *numbers, Modulus m) {
    const int64_t p = m.p;
    reduce_batch(E, m.p);
    for (int row = 0; row < BATCH && E->rank < E->capacity; row++) {
        int64_t k = E->rank;
        while (k < E->width && E->batch[E->columns[k]].at[row] == 0) k++;
        if (k == E->width) continue;
        int32_t pivot = E->columns[k];
        memmove(E->columns + E->rank + 1, E->columns + E->rank, BYTES(int32_t, k - E->rank));
        E->columns[E->rank] = pivot;

        /* The row joins the basis with pivot 1, and is taken off the later rows of the batch. */
        int64_t inverse = centred(inverse_modulo(E->batch[pivot].at[row], p), p);
        for (k = E->rank + 1; k < E->width; k++) {
            double *column = E->batch[E->columns[k]].at;
            int64_t product = (int64_t)column[row] * inverse;
            double entry = product - p * (int64_t)ROUNDED(product * m.inverse);
            E->basis[E->columns[k] * E->capacity + E->rank] = entry;
            for (int lane = (row + 1) / WIDTH * WIDTH; lane < BATCH; lane += WIDTH) {
                Sum sum = {AT(column + lane), {0}};
                add_product(&sum, ALL_OF(-entry), AT(E->batch[pivot].at + lane), m);
                AT(column + lane) = reduce(&sum, m);
            }
        }
        E->rank++;
        *numbers++ = row;
    }
}
FOR_EACH_PRIME(absorb, (Echelon *E, int32_t *numbers), (E, numbers))

const Loops LOOPS = {multiply, scale, add_gram, add_times, reduce_batch, absorb};
