/* Linear algebra modulo a small prime on panels of vectors. `ranks/methods/panels.py` has the plain
 * versions, and keeps all sums below 2^52, where doubles are exact. */

#include "call.h"

enum { IS_USED, PLACES, VALUES };
enum { LANES = 32 };

/* One coordinate of each vector of a panel. */
typedef struct { double at[LANES]; } Slot;

/* The targets gain `values` times the sources, of which there are at most LANES. */
typedef struct {
    int64_t source_count, target_count;
    const int64_t *sources, *targets;
    const double *values;
} Step;

/* The residue between -p/2 and p/2. The first quotient may be rounded the wrong way. */
INLINE double reduced(double x, double p) {
    x -= p * ROUNDED(x * (1 / p));
    return x - p * ROUNDED(x * (1 / p));
}

/* Whether any residue is left. */
INLINE int reduce(Slot *slot, double p) {
    int64_t nonzero = 0;
    for (int lane = 0; lane < LANES; lane++) nonzero += (slot->at[lane] = reduced(slot->at[lane], p)) != 0;
    return nonzero > 0;
}

/* The sum gains each value times its slot; with no `places`, the slots are the first ones. */
INLINE void add_multiples(Slot *sum, const Slot *slots, const int32_t *places, const double *values, int64_t count) {
    typedef double Part __attribute__((vector_size(32), aligned(8), may_alias));
    enum { PARTS = sizeof(Slot) / sizeof(Part) };
    Part parts[PARTS];
    for (int j = 0; j < PARTS; j++) parts[j] = ((Part *)sum)[j];
    for (int64_t k = 0; k < count; k++)
        for (int j = 0; j < PARTS; j++) parts[j] += values[k] * ((const Part *)(slots + (places ? places[k] : k)))[j];
    for (int j = 0; j < PARTS; j++) ((Part *)sum)[j] = parts[j];
}

INLINE void take_step_body(const Step *step, Slot *X, double p, int64_t *entries) {
    _Alignas(64) Slot sources[LANES];
    const int64_t count = step->source_count;
    int is_needed = 0;
    for (int64_t k = 0; k < count; k++) {
        is_needed |= reduce(X + step->sources[k], p);
        sources[k] = X[step->sources[k]];
    }
    if (!is_needed) return;
    for (int64_t t = 0; t < step->target_count; t++)
        add_multiples(X + step->targets[t], sources, NULL, step->values + t * count, count);
    *entries += count * step->target_count;
}
FOR_EACH_PROCESSOR(take_step, (const Step *step, Slot *X, double p, int64_t *entries), (step, X, p, entries))

/* Takes the steps in turn, and counts the entries of those whose sources are not zero. */
int panel_steps(Call *call, int64_t count, const Step *steps, Slot *X, int64_t p, int64_t *entries) {
    for (int64_t k = 0; k < count; k++) take_step(steps + k, X, p, entries);
    return call->status;
}

typedef struct {
    int64_t height, width;
    const int32_t *starts, *columns;
    const double *values;
} Compressed;

/* Many slots of X are zero. Their entries are sifted out of each row, into `places` and `values`. */
INLINE void add_product_body(const Compressed *A, const Slot *X, Slot *Y, char *is_used, int32_t *places,
                             double *values) {
    for (int64_t j = 0; j < A->width; j++) {
        int64_t nonzero = 0;
        for (int lane = 0; lane < LANES; lane++) nonzero += X[j].at[lane] != 0;
        is_used[j] = nonzero > 0;
    }
    for (int64_t i = 0; i < A->height; i++) {
        int64_t count = 0;
        for (int64_t k = A->starts[i], end = A->starts[i + 1]; k < end; k++) {
            const int32_t column = places[count] = A->columns[k];
            values[count] = A->values[k];
            count += is_used[column];
        }
        add_multiples(Y + i, X, places, values, count);
    }
}
FOR_EACH_PROCESSOR(add_product,
                   (const Compressed *A, const Slot *X, Slot *Y, char *is_used, int32_t *places, double *values),
                   (A, X, Y, is_used, places, values))

/* Y += A X over the integers. No row of A has two entries in one column. */
int panel_product(Call *call, const Compressed *A, const Slot *X, Slot *Y) {
    BEGIN(call);
    char *is_used = RESIZE(call, IS_USED, char, A->width);
    add_product(A, X, Y, is_used, RESIZE(call, PLACES, int32_t, A->width), RESIZE(call, VALUES, double, A->width));
    return DONE;
}

/* A slot after the operations on the lanes that the unit matrix `transform` has been through. */
INLINE Slot transformed(const Slot *slot, const Slot *transform, double p) {
    Slot result = {{0}};
    add_multiples(&result, transform, NULL, slot->at, LANES);
    reduce(&result, p);
    return result;
}

INLINE void echelon_body(int64_t count, Slot *X, int64_t *pivots, double p) {
    Slot *transform = X + count;
    for (int64_t k = 0; k < count; k++) reduce(X + k, p);
    for (int64_t k = 0, rank = 0; k < count && rank < LANES; k++) {
        Slot slot = transformed(X + k, transform, p);
        int lane = 0;
        while (lane < LANES && (pivots[lane] >= 0 || !slot.at[lane])) lane++;
        if (lane == LANES) continue;
        pivots[lane] = k;
        rank++;
        const double inverse = inverse_modulo(slot.at[lane], p);
        slot.at[lane] -= 1;
        for (int i = 0; i < LANES; i++) {
            const double factor = -reduced(inverse * transform[i].at[lane], p);
            add_multiples(transform + i, &slot, NULL, &factor, 1);
            reduce(transform + i, p);
        }
    }
    for (int64_t k = 0; k < count; k++) X[k] = transformed(X + k, transform, p);
}
FOR_EACH_PROCESSOR(echelon, (int64_t count, Slot *X, int64_t *pivots, double p), (count, X, pivots, p))

/* The vectors in the first `count` slots become a reduced echelon form. A unit matrix follows them,
 * and records the operations. `pivots` starts as -1, and gets the slot of each lane's pivot. */
int panel_echelon(Call *call, int64_t count, Slot *X, int64_t *pivots, int64_t p) {
    echelon(count, X, pivots, p);
    return call->status;
}
