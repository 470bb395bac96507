/* The Hilbert numerator of a monomial module, by Bigatti's pivots. `algebra/monomial_series.py`
 * states the algorithm, and has the plain version.
 *
 * Ideals and polynomials live on two stacks. A function takes the ideal on top of GENERATORS, which
 * it knows by its first generator, and leaves its numerator on top of TERMS. */

#include "call.h"

enum { TERMS, MERGED, GENERATORS, SUPPORTS, LABELS, COUNTS, EXPONENTS };

/* The terms of a polynomial go by rising degree, and none is zero. */
typedef struct { int64_t degree, coefficient; } Term;

typedef struct {
    Call *call;
    int64_t variables;
    const int64_t *weights;
} Ring;

/* Polynomials. */

static void push_term(Call *call, int64_t degree, int64_t coefficient) {
    *APPEND(call, TERMS, Term, 1) = (Term){degree, coefficient};
}

/* Leaves in MERGED the terms from a to a_end, plus `factor` times those from b to b_end. */
static void merge(Call *call, int64_t a, int64_t a_end, Term factor, int64_t b, int64_t b_end) {
    Term *merged = RESIZE(call, MERGED, Term, a_end - a + b_end - b);
    const Term *terms = ITEMS(call, TERMS, Term);
    int64_t count = 0;
    for (; b < b_end; b++) {
        Term term = {terms[b].degree + factor.degree, 0};
        int overflows = __builtin_mul_overflow(terms[b].coefficient, factor.coefficient, &term.coefficient);
        while (a < a_end && terms[a].degree < term.degree) merged[count++] = terms[a++];
        if (a < a_end && terms[a].degree == term.degree)
            overflows |= __builtin_add_overflow(term.coefficient, terms[a++].coefficient, &term.coefficient);
        if (overflows) give_up(call, INTEGERS_TOO_LARGE);
        if (term.coefficient) merged[count++] = term;
    }
    while (a < a_end) merged[count++] = terms[a++];
    RESIZE(call, MERGED, Term, count);
    heed_stop(call);
}

/* MERGED replaces the top of the stack, from `start` on. */
static void keep_merged(Call *call, int64_t start) {
    const int64_t count = COUNT(call, MERGED, Term);
    memcpy(RESIZE(call, TERMS, Term, start + count) + start, ITEMS(call, MERGED, Term), BYTES(Term, count));
}

/* The top two polynomials start at a and b. They become a + t^shift b. */
static void add_top(Call *call, int64_t a, int64_t b, int64_t shift) {
    merge(call, a, b, (Term){shift, 1}, b, COUNT(call, TERMS, Term));
    keep_merged(call, a);
}

/* The top two polynomials start at a and b. They become their product. */
static void multiply_top(Call *call, int64_t a, int64_t b) {
    const int64_t product = COUNT(call, TERMS, Term);
    CLEAR(call, MERGED);
    for (int64_t k = b; k < product; k++) {
        merge(call, product, COUNT(call, TERMS, Term), ITEMS(call, TERMS, Term)[k], a, b);
        keep_merged(call, product);
    }
    keep_merged(call, a);
}

/* Ideals. A generator is a row of exponents. */

INLINE int32_t *generator(const Ring *R, int64_t k) { return ITEMS(R->call, GENERATORS, int32_t) + k * R->variables; }
INLINE int64_t stack_height(const Ring *R) { return COUNT(R->call, GENERATORS, int32_t) / R->variables; }
INLINE void cut_stack(const Ring *R, int64_t height) { RESIZE(R->call, GENERATORS, int32_t, height * R->variables); }

INLINE void copy_generator(const Ring *R, int64_t to, int64_t from) {
    if (to != from) memcpy(generator(R, to), generator(R, from), BYTES(int32_t, R->variables));
}

INLINE void push_copy(const Ring *R, int64_t k) {
    const int64_t height = stack_height(R);
    cut_stack(R, height + 1);
    copy_generator(R, height, k);
}

/* A bit for each variable that occurs. Variables 64 apart share one. */
INLINE uint64_t support(const Ring *R, int64_t k) {
    const int32_t *exponents = generator(R, k);
    uint64_t bits = 0;
    for (int64_t j = 0; j < R->variables; j++) bits |= (uint64_t)(exponents[j] > 0) << j % 64;
    return bits;
}

INLINE int divides(const Ring *R, int64_t a, int64_t b) {
    const int32_t *divisor = generator(R, a), *multiple = generator(R, b);
    for (int64_t j = 0; j < R->variables; j++)
        if (divisor[j] > multiple[j]) return 0;
    return 1;
}

INLINE int32_t root(int32_t *labels, int32_t j) {
    while (labels[j] != j) j = labels[j] = labels[labels[j]];
    return j;
}

/* The first variable of a generator; the number of variables for a constant. */
INLINE int64_t first_variable(const Ring *R, int64_t k) {
    const int32_t *exponents = generator(R, k);
    int64_t j = 0;
    while (j < R->variables && !exponents[j]) j++;
    return j;
}

/* Joins in LABELS the variables that share a generator, and counts in COUNTS the generators of each
 * that are no pure power. Returns 0 if a generator is constant. */
static int survey(const Ring *R, int64_t first) {
    const int64_t n = R->variables, end = stack_height(R);
    int32_t *labels = RESIZE(R->call, LABELS, int32_t, n), *counts = ZEROS(R->call, COUNTS, int32_t, n);
    for (int32_t j = 0; j < n; j++) labels[j] = j;
    for (int64_t k = first; k < end; k++) {
        const int32_t *exponents = generator(R, k);
        const int64_t start = first_variable(R, k);
        if (start == n) return 0;
        int is_mixed = 0;
        for (int64_t j = start + 1; j < n; j++)
            if (exponents[j]) {
                const int32_t label = root(labels, start);
                labels[root(labels, j)] = label;
                counts[j]++;
                is_mixed = 1;
            }
        counts[start] += is_mixed;
    }
    return 1;
}

/* Moves to the top the generators that are joined to the last one, and returns the first of them. */
static int64_t lift_component(const Ring *R, int64_t first) {
    int32_t *labels = ITEMS(R->call, LABELS, int32_t);
    int64_t start = stack_height(R) - 1;
    const int32_t label = root(labels, first_variable(R, start));
    for (int64_t k = start - 1; k >= first; k--) {
        if (root(labels, first_variable(R, k)) != label || k == --start) continue;
        int32_t *a = generator(R, k), *b = generator(R, start);
        for (int64_t j = 0; j < R->variables; j++) {
            const int32_t exponent = a[j];
            a[j] = b[j];
            b[j] = exponent;
        }
    }
    return start;
}

/* The middle one of the variables with the highest count, which halves a path; -1 if all are 0. */
static int64_t pivot_variable(const Ring *R) {
    const int32_t *counts = ITEMS(R->call, COUNTS, int32_t);
    int64_t most = 0, ties = 0, j = -1;
    for (int64_t k = 0; k < R->variables; k++) most = counts[k] > most ? counts[k] : most;
    for (int64_t k = 0; most && k < R->variables; k++) ties += counts[k] == most;
    for (int64_t left = (ties + 1) / 2; left; left -= counts[j] == most) j++;
    return j;
}

static int ascending(const void *a, const void *b) { return *(const int32_t *)a - *(const int32_t *)b; }

/* The median exponent of a variable in the generators that have it and another. */
static int32_t pivot_exponent(const Ring *R, int64_t first, int64_t variable) {
    CLEAR(R->call, EXPONENTS);
    for (int64_t k = first, end = stack_height(R); k < end; k++) {
        const int32_t *exponents = generator(R, k);
        int64_t occurring = 0;
        for (int64_t j = 0; exponents[variable] && j < R->variables; j++) occurring += exponents[j] > 0;
        if (occurring > 1) *APPEND(R->call, EXPONENTS, int32_t, 1) = exponents[variable];
    }
    const int64_t count = COUNT(R->call, EXPONENTS, int32_t);
    qsort(ITEMS(R->call, EXPONENTS, int32_t), count, sizeof(int32_t), ascending);
    return ITEMS(R->call, EXPONENTS, int32_t)[count / 2];
}

/* Pushes the colon of the top ideal by a power of a variable. Only a generator that loses the
 * variable can newly divide another, and that other is then without the variable too. */
static void push_colon(const Ring *R, int64_t first, int64_t variable, int32_t power) {
    const int64_t end = stack_height(R);
    uint64_t *supports = RESIZE(R->call, SUPPORTS, uint64_t, end - first);
    int64_t divisors = 0;
    for (int pass = 0; pass < 2; pass++)
        for (int64_t k = first; k < end; k++) {
            const int32_t exponent = generator(R, k)[variable];
            const int loses = 0 < exponent && exponent <= power;
            if (loses == pass) continue;
            const int64_t new = stack_height(R);
            push_copy(R, k);
            generator(R, new)[variable] = exponent > power ? exponent - power : 0;
            if (exponent > power) continue;
            const uint64_t bits = support(R, new);
            int64_t d = divisors - 1, kept = 0;
            while (d >= 0 && (supports[d] & ~bits || !divides(R, end + d, new))) d--;
            heed_stop(R->call);
            if (d >= 0) cut_stack(R, new);
            if (d >= 0 || !loses) continue;
            for (d = 0; d < divisors; d++)
                if (bits & ~supports[d] || !divides(R, new, end + d)) {
                    copy_generator(R, end + kept, end + d);
                    supports[kept++] = supports[d];
                }
            copy_generator(R, end + kept, new);
            supports[kept] = bits;
            divisors = kept + 1;
            cut_stack(R, end + divisors);
        }
}

/* Adds a power of a variable to the top ideal. Some generator must be a multiple of it. */
static void add_power(const Ring *R, int64_t first, int64_t variable, int32_t power) {
    int64_t kept = first;
    for (int64_t k = first, end = stack_height(R); k < end; k++)
        if (generator(R, k)[variable] < power) copy_generator(R, kept++, k);
    memset(generator(R, kept), 0, BYTES(int32_t, R->variables));
    generator(R, kept)[variable] = power;
    cut_stack(R, kept + 1);
}

/* The top ideal is one monomial, or some powers of one variable. */
static void principal(const Ring *R, int64_t first) {
    int64_t least = INT64_MAX;
    for (int64_t k = first; k < stack_height(R); k++) {
        int64_t degree = 0;
        for (int64_t j = 0; j < R->variables; j++) degree += generator(R, k)[j] * R->weights[j];
        least = degree < least ? degree : least;
    }
    push_term(R->call, 0, 1);
    push_term(R->call, least, -1);
    cut_stack(R, first);
}

static void numerator(const Ring *R, int64_t first);

/* The top ideal has one component, and has been surveyed. */
static void connected(const Ring *R, int64_t first) {
    Call *call = R->call;
    const int64_t end = stack_height(R), variable = end - first > 1 ? pivot_variable(R) : -1;
    if (variable < 0) {
        principal(R, first);
        return;
    }
    const int32_t power = pivot_exponent(R, first, variable);
    const int64_t of_colon = COUNT(call, TERMS, Term);
    push_colon(R, first, variable, power);
    numerator(R, end);
    const int64_t of_sum = COUNT(call, TERMS, Term);
    add_power(R, first, variable, power);
    numerator(R, first);
    merge(call, of_sum, COUNT(call, TERMS, Term), (Term){power * R->weights[variable], 1}, of_colon, of_sum);
    keep_merged(call, of_colon);
}

static void numerator(const Ring *R, int64_t first) {
    Call *call = R->call;
    const int64_t product = COUNT(call, TERMS, Term), end = stack_height(R);
    int is_surveyed = survey(R, first);
    if (!is_surveyed) {
        cut_stack(R, first);
        return;
    }
    push_term(call, 0, 1);
    while (stack_height(R) > first) {
        if (!is_surveyed) survey(R, first);
        const int64_t start = lift_component(R, first), factor = COUNT(call, TERMS, Term);
        is_surveyed = stack_height(R) - start == 1; /* a single generator leaves LABELS as they are */
        if (!is_surveyed && (start > first || end > stack_height(R))) survey(R, start);
        connected(R, start);
        multiply_top(call, product, factor);
    }
}

/* Row i has the degree shifts[i], and the generators from ends[i] to ends[i + 1]. There must be a
 * variable, and all degrees must fit. INTEGERS_TOO_LARGE if a coefficient does not. */
int hilbert_numerator(Call *call, int64_t variables, const int64_t *weights, int64_t height, const int64_t *shifts,
                      const int64_t *ends, const int32_t *exponents) {
    BEGIN(call);
    const Ring R = {call, variables, weights};
    for (int64_t i = 0; i < height; i++) {
        const int64_t size = (ends[i + 1] - ends[i]) * variables, of_row = COUNT(call, TERMS, Term);
        memcpy(RESIZE(call, GENERATORS, int32_t, size), exponents + ends[i] * variables, BYTES(int32_t, size));
        numerator(&R, 0);
        add_top(call, 0, of_row, shifts[i]);
    }
    return DONE;
}
