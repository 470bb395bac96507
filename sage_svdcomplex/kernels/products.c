/* The product A X of two matrices of polynomials modulo p; see `resolutions/packed.py`.
 *
 * A *place* is a row and a monomial. Columns of X that have one multidegree use the same places, so
 * they form a *group*: each place is looked up once, and has a value for each column of the group. */

#include "monomials.h"

enum {
    ROWS, COLUMNS, MONOMIALS, VALUES, /* results */
    FACTOR_SLOTS, FACTOR_PLACES, FACTORS, SUM_SLOTS, SUM_PLACES, SUMS, RANKED
};

/* Terms, sorted by column. */
typedef struct {
    int64_t count;
    const int32_t *rows, *columns;
    const Word *monomials;
    const int32_t *values;
} Terms;

/* A hash table in three consecutive buffers: its slots; its places, each a monomial and then a row;
 * and `width` values for each place. */
typedef struct {
    Call *call;
    int first_buffer;
    int64_t words, width, slots, count;
} Table;

static void set_slots(Table *table, int64_t slots) {
    if (slots > 1 << 30) give_up(table->call, OUT_OF_MEMORY);
    int32_t *numbers = ZEROS(table->call, table->first_buffer, int32_t, slots);
    const Word *place = ITEMS(table->call, table->first_buffer + 1, Word);
    for (int64_t k = 0; k < table->count; k++, place += table->words + 1) {
        uint64_t slot = slot_of_term(place, place[table->words], table->words);
        while (numbers[slot & (slots - 1)]) slot++;
        numbers[slot & (slots - 1)] = k + 1;
    }
    table->slots = slots;
}

static Table new_table(Call *call, int first_buffer, int64_t words, int64_t width) {
    Table table = {call, first_buffer, words, width, 0, 0};
    CLEAR(call, first_buffer + 1), CLEAR(call, first_buffer + 2);
    set_slots(&table, 64);
    return table;
}

/* The values at a place. Those of a new place are zero. */
INLINE int64_t *values_at(Table *table, const Word *monomial, int32_t row, int64_t words) {
    Call *call = table->call;
    const int buffer = table->first_buffer;
    int32_t *numbers = ITEMS(call, buffer, int32_t);
    uint64_t mask = table->slots - 1, slot = slot_of_term(monomial, row, words) & mask;
    for (; numbers[slot]; slot = (slot + 1) & mask) {
        const Word *place = ITEMS(call, buffer + 1, Word) + (numbers[slot] - 1) * (words + 1);
        Word difference = place[words] ^ row;
        for (int64_t k = 0; k < words; k++) difference |= place[k] ^ monomial[k];
        if (!difference) return ITEMS(call, buffer + 2, int64_t) + (numbers[slot] - 1) * table->width;
    }
    Word *place = APPEND(call, buffer + 1, Word, words + 1);
    copy_monomial(place, monomial, words);
    place[words] = row;
    numbers[slot] = ++table->count;
    if (3 * table->count > table->slots) set_slots(table, 4 * table->slots);
    return memset(APPEND(call, buffer + 2, int64_t, table->width), 0, BYTES(int64_t, table->width));
}

INLINE void add_products(Table *sums, const Table *factors, const Terms *A, const int64_t *starts,
                         int64_t p, int64_t words) {
    Call *call = sums->call;
    const int64_t width = sums->width;
    const int64_t large = (double)factors->count * p * p > 0x1p64 ? ((int64_t)1 << 62) / p * p : 0;
    Word monomial[words];
    int32_t factor[width];
    for (int64_t f = 0; f < factors->count; f++) {
        const Word *place = ITEMS(call, FACTOR_PLACES, Word) + f * (words + 1);
        for (int64_t lane = 0; lane < width; lane++)
            factor[lane] = centred(ITEMS(call, FACTORS, int64_t)[f * width + lane], p);
        for (int64_t t = starts[place[words]]; t < starts[place[words] + 1]; t++) {
            for (int64_t k = 0; k < words; k++) monomial[k] = place[k] + A->monomials[t * words + k];
            accumulate(values_at(sums, monomial, A->rows[t], words), factor, A->values[t], large, width);
        }
        heed_stop(call);
    }
}

INLINE void multiply_body(Table *sums, const Table *factors, const Terms *A, const int64_t *starts, int64_t p) {
    if (sums->words == 1) add_products(sums, factors, A, starts, p, 1);
    else if (sums->words == 2) add_products(sums, factors, A, starts, p, 2);
    else add_products(sums, factors, A, starts, p, sums->words);
}
FOR_EACH_PROCESSOR(multiply, (Table *sums, const Table *factors, const Terms *A, const int64_t *starts, int64_t p),
                   (sums, factors, A, starts, p))

typedef struct {
    const Word *place;
    int32_t words, number;
} Ranked;

static int by_row_and_monomial(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    for (int64_t k = a->words; k >= 0; k--)
        if (a->place[k] != b->place[k]) return a->place[k] < b->place[k] ? -1 : 1;
    return 0;
}

static void write_out(const Table *sums, int64_t first_column, int64_t p) {
    Call *call = sums->call;
    const int64_t words = sums->words;
    Ranked *ranked = RESIZE(call, RANKED, Ranked, sums->count);
    for (int64_t k = 0; k < sums->count; k++)
        ranked[k] = (Ranked){ITEMS(call, SUM_PLACES, Word) + k * (words + 1), words, k};
    qsort(ranked, sums->count, sizeof(Ranked), by_row_and_monomial);
    for (int64_t lane = 0; lane < sums->width; lane++)
        for (int64_t k = 0; k < sums->count; k++) {
            int64_t value = ITEMS(call, SUMS, int64_t)[ranked[k].number * sums->width + lane];
            if (!value || !(value = centred(value, p))) continue;
            *APPEND(call, ROWS, int32_t, 1) = ranked[k].place[words];
            *APPEND(call, COLUMNS, int32_t, 1) = first_column + lane;
            copy_monomial(APPEND(call, MONOMIALS, Word, words), ranked[k].place, words);
            *APPEND(call, VALUES, int32_t, 1) = value;
        }
}

/* Column j of A has the terms from starts[j] to starts[j + 1]. The group of column j of X ends before
 * column group_ends[j]. X may have like terms. Values lie between -p/2 and p/2. */
int product(Call *call, int64_t words, int64_t p, const Terms *A, const int64_t *starts, const Terms *X,
            const int64_t *group_ends) {
    BEGIN(call);
    for (int64_t t = 0; t < X->count;) {
        const int64_t first = X->columns[t], width = group_ends[first] - first;
        if (width < 1 || width > 1 << 10) return BAD_INPUT;
        Table factors = new_table(call, FACTOR_SLOTS, words, width);
        Table sums = new_table(call, SUM_SLOTS, words, width);
        for (; t < X->count && X->columns[t] < first + width; t++)
            if (starts[X->rows[t]] < starts[X->rows[t] + 1])
                values_at(&factors, X->monomials + t * words, X->rows[t], words)[X->columns[t] - first] += X->values[t];
        multiply(&sums, &factors, A, starts, p);
        write_out(&sums, first, p);
    }
    return DONE;
}
