/* Exact reduction over QQ in integers of 128 bits, along the matrices that `groebner.c` hands out.
 * `algebra/reduction.py` is the plain version, and takes over where these integers are too short. */

#include "call.h"

enum { VERDICTS, SUMS, ACTIVE };
enum { DOES_NOT_VANISH, VANISHES, UNDECIDED };
enum { STEPS_OF_A_PRODUCT = 4, STEPS_OF_A_COLUMN = 60 };

/* A coefficient that does not fit is given as this. */
#define TOO_LONG INT64_MIN

typedef __int128 Wide;
typedef struct { int64_t width, standard, seeds, edges; } Sizes;
typedef struct { int64_t edges, values, length; } Line;
typedef struct { int64_t done, top, steps, enough, limit; } Course;

typedef struct {
    int64_t width, steps;
    const Line *reducers;
    const int32_t *edges;
    const int64_t *values;
    Wide *sums;
    uint64_t *active; /* a bit for each column whose sum may be nonzero */
} Matrix;

INLINE int bit_length(Wide x) {
    const unsigned __int128 size = x < 0 ? -x : x;
    return size >> 64 ? 128 - __builtin_clzll(size >> 64) : 64 - __builtin_clzll((uint64_t)size | 1);
}

/* Sums and products stay below 2^125, so adding two cannot overflow. */
INLINE int fits(Wide x) { return bit_length(x) <= 125; }
INLINE int product_fits(Wide x, int64_t y) { return y != TOO_LONG && bit_length(x) + bit_length(y) <= 125; }

/* Each of these returns 0 if an integer grows too long. */

static int add_line(Matrix *A, Line line, Wide factor) {
    for (int64_t t = 0; t < line.length; t++) {
        const int32_t column = A->edges[line.edges + t];
        const int64_t value = A->values[line.values + t];
        if (!product_fits(factor, value) || !fits(A->sums[column] += factor * value)) return 0;
        A->active[column / 64] |= (uint64_t)1 << column % 64;
    }
    A->steps += STEPS_OF_A_COLUMN + STEPS_OF_A_PRODUCT * line.length;
    return 1;
}

static int scale_sums(Matrix *A, int64_t first_word, int64_t factor) {
    for (int64_t word = first_word; word <= A->width / 64; word++, A->steps++)
        for (uint64_t bits = A->active[word]; bits; bits &= bits - 1, A->steps += STEPS_OF_A_PRODUCT) {
            Wide *sum = A->sums + 64 * word + __builtin_ctzll(bits);
            if (!product_fits(*sum, factor)) return 0;
            *sum *= factor;
        }
    return 1;
}

/* The greatest common divisor of a number and a positive one. */
static int64_t gcd(Wide x, int64_t b) {
    for (int64_t a = llabs((int64_t)(x % b)); a;) {
        const int64_t rest = b % a;
        b = a;
        a = rest;
    }
    return b;
}

/* A multiple of the seed is reduced, so there are no fractions. If it vanishes, so do all sums. */
static int verdict_on(Matrix *A, Line seed) {
    if (!add_line(A, seed, 1)) return UNDECIDED;
    for (int64_t word = 0; word <= A->width / 64; word++, A->steps++)
        while (A->active[word]) {
            const int64_t column = 64 * word + __builtin_ctzll(A->active[word]);
            Wide sum = A->sums[column];
            A->active[word] &= A->active[word] - 1;
            A->sums[column] = 0;
            if (!sum) continue;
            const Line line = A->reducers[column];
            if (line.length < 0) return DOES_NOT_VANISH;
            const int64_t lead = A->values[line.values - 1];
            if (lead <= 0) return UNDECIDED;
            const int64_t common = lead == 1 ? 1 : gcd(sum, lead);
            if (common != lead && !scale_sums(A, word, lead / common)) return UNDECIDED;
            if (common != 1) sum /= common;
            if (!add_line(A, line, -sum)) return UNDECIDED;
        }
    return VANISHES;
}

static void judge(Call *call, int64_t count, const Sizes *sizes, Matrix A, Course *course) {
    int32_t *verdicts = RESIZE(call, VERDICTS, int32_t, count);
    for (int64_t k = 0; k < count; k++) {
        A.width = sizes[k].width;
        A.sums = ZEROS(call, SUMS, Wide, A.width);
        A.active = ZEROS(call, ACTIVE, uint64_t, A.width / 64 + 1);
        verdicts[k] = VANISHES;
        for (int64_t seed = 0; seed < sizes[k].seeds && verdicts[k] == VANISHES; seed++) {
            verdicts[k] = verdict_on(&A, A.reducers[A.width + seed]);
            if ((course->steps = A.steps) > course->limit) give_up(call, OVER_BUDGET);
            heed_stop(call);
        }
        A.reducers += A.width + sizes[k].seeds;
        A.edges += sizes[k].edges;
    }
}

/* For each matrix, whether all its seeds reduce to zero. */
int seeds_vanish(Call *call, int64_t count, const Sizes *sizes, const Line *lines, const int32_t *edges,
                 const int64_t *values, Course *course) {
    BEGIN(call);
    judge(call, count, sizes, (Matrix){0, 0, lines, edges, values, NULL, NULL}, course);
    return DONE;
}
