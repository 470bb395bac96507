/* Linear algebra modulo a small prime on panels of vectors. `ranks/methods/panels.py` has the plain
 * versions, and keeps all sums below 2^52, where doubles are exact. */

#include "call.h"

enum { IS_USED, ENTRIES };
enum { LANES = 32, SUMS_AT_ONCE = 4 };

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

/* Multiples of `count` slots, for one sum or more. Term k takes the entry e = entries[k], or k if there are no
 * `entries`. Its slot is slots[places[e]], or slots[e] if there are no `places`. Its factor in sum j is
 * values[e * entry_stride + j * sum_stride]. */
typedef struct {
    int64_t count;
    const Slot *slots;
    const double *values;
    int64_t entry_stride, sum_stride;
    const int32_t *entries, *places;
} Multiples;

/* Defines a function that adds the multiples to some sums, which it keeps in registers of so many bytes. */
#define DEFINE_ADDING(name, bytes)                                                                  \
    INLINE void name(Slot *const *sums, const int sum_count, Multiples terms) {                     \
        typedef double Part __attribute__((vector_size(bytes), aligned(8), may_alias));             \
        enum { PARTS = sizeof(Slot) / sizeof(Part) };                                               \
        Part parts[SUMS_AT_ONCE][PARTS];                                                            \
        for (int j = 0; j < sum_count; j++)                                                         \
            for (int i = 0; i < PARTS; i++) parts[j][i] = ((Part *)sums[j])[i];                     \
        for (int64_t k = 0; k < terms.count; k++) {                                                 \
            const int64_t e = terms.entries ? terms.entries[k] : k;                                 \
            const Part *slot = (const Part *)(terms.slots + (terms.places ? terms.places[e] : e));  \
            for (int j = 0; j < sum_count; j++)                                                     \
                for (int i = 0; i < PARTS; i++)                                                     \
                    parts[j][i] += terms.values[e * terms.entry_stride + j * terms.sum_stride] * slot[i]; \
        }                                                                                           \
        for (int j = 0; j < sum_count; j++)                                                         \
            for (int i = 0; i < PARTS; i++) ((Part *)sums[j])[i] = parts[j][i];                     \
    }
DEFINE_ADDING(add_in_narrow_registers, 32)
DEFINE_ADDING(add_in_wide_registers, 64)

/* Only AVX-512 has the registers for several sums, which then share each load of a slot. */
INLINE void add_to_sums(Slot *const *sums, int64_t count, Multiples terms) {
    if (instructions != AVX512)
        for (int64_t j = 0; j < count; j++, terms.values += terms.sum_stride) add_in_narrow_registers(sums + j, 1, terms);
    else if (count == 4) add_in_wide_registers(sums, 4, terms);
    else if (count == 3) add_in_wide_registers(sums, 3, terms);
    else if (count == 2) add_in_wide_registers(sums, 2, terms);
    else add_in_wide_registers(sums, 1, terms);
}

/* The sum gains each value times its slot. */
INLINE void add_multiples(Slot *sum, const Slot *slots, const double *values, int64_t count) {
    add_in_narrow_registers(&sum, 1, (Multiples){count, slots, values, 1, 0, NULL, NULL});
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
    for (int64_t t = 0; t < step->target_count; t += SUMS_AT_ONCE) {
        Slot *sums[SUMS_AT_ONCE] = {0};
        int64_t j = 0;
        for (; j < SUMS_AT_ONCE && t + j < step->target_count; j++) sums[j] = X + step->targets[t + j];
        add_to_sums(sums, j, (Multiples){count, sources, step->values + t * count, 1, count, NULL, NULL});
    }
    *entries += count * step->target_count;
}
FOR_EACH_PROCESSOR(take_step, (const Step *step, Slot *X, double p, int64_t *entries), (step, X, p, entries))

/* Takes the steps in turn, and counts the entries of those whose sources are not zero. */
int panel_steps(Call *call, int64_t count, const Step *steps, Slot *X, int64_t p, int64_t *entries) {
    for (int64_t k = 0; k < count; k++) take_step(steps + k, X, p, entries);
    return call->status;
}

/* A sparse matrix by rows. Each entry is an integer with `length` digits. */
typedef struct {
    int64_t height, width, length;
    const int32_t *starts, *columns;
    const double *digits;
} Compressed;

/* Many slots of X are zero. The `entries` of a row that meet the others are sifted out first. */
INLINE void add_product_body(const Compressed *A, const Slot *X, Slot *Y, char *is_used, int32_t *entries) {
    for (int64_t j = 0; j < A->width; j++) {
        int64_t nonzero = 0;
        for (int lane = 0; lane < LANES; lane++) nonzero += X[j].at[lane] != 0;
        is_used[j] = nonzero > 0;
    }
    for (int64_t i = 0; i < A->height; i++) {
        int64_t count = 0;
        for (int32_t e = A->starts[i], end = A->starts[i + 1]; e < end; e++) {
            entries[count] = e;
            count += is_used[A->columns[e]];
        }
        for (int64_t d = 0; d < A->length; d += SUMS_AT_ONCE) {
            Slot *sums[SUMS_AT_ONCE] = {0};
            int64_t j = 0;
            for (; j < SUMS_AT_ONCE && d + j < A->length; j++) sums[j] = Y + (d + j) * A->height + i;
            add_to_sums(sums, j, (Multiples){count, X, A->digits + d, A->length, 1, entries, A->columns});
        }
    }
}
FOR_EACH_PROCESSOR(add_product, (const Compressed *A, const Slot *X, Slot *Y, char *is_used, int32_t *entries),
                   (A, X, Y, is_used, entries))

/* Y has a panel for each digit of A, and that gains the digit times X. No row of A has two entries in one column. */
int panel_product(Call *call, const Compressed *A, const Slot *X, Slot *Y) {
    BEGIN(call);
    char *is_used = RESIZE(call, IS_USED, char, A->width);
    add_product(A, X, Y, is_used, RESIZE(call, ENTRIES, int32_t, A->width));
    return DONE;
}

/* A slot after the operations on the lanes that the unit matrix `transform` has been through. */
INLINE Slot transformed(const Slot *slot, const Slot *transform, double p) {
    Slot result = {{0}};
    add_multiples(&result, transform, slot->at, LANES);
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
            add_multiples(transform + i, &slot, &factor, 1);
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
