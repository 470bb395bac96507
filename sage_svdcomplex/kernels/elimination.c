/* Sparse elimination modulo a prime p below 2^31; `ranks/pivots.py` is the plain version.
 *
 * Each connected part of the matrix is taken alone. Pivots of least Markowitz cost are taken while
 * they save more time than they take, and dense elimination does the rest. A large part is handed
 * back untouched. With p = 0 the work is over the integers: the pivots are 1 or -1, they are taken
 * while the entries stay small and the time allowed lasts, and the rest is handed back. */

#include "lanes.h"

enum {
    PIVOTS, REMAINDER, /* results */
    ROOTS, NEXT_ROW, FIRST_ROW, ROWS, LIVE, POOL, OLD_POOL, COLUMNS, LINKS, PIVOT_ROW, COSTS,
    DENSE_NAMES, DENSE_ORDER, BASIS, SLICES
};
enum { INTEGER_BOUND = 1 << 15 };

/* The seconds that `runtime/estimates.py` gives each kind of work. */
typedef struct {
    double sparse_entry, dense_entry, dense_product, large_side, allowed;
} Prices;

typedef struct { int32_t column, value; } Entry;
typedef struct { int64_t start; int32_t length, capacity; } Span;
typedef struct { int32_t row, next; } Link;
/* `link` starts a list of the rows that have had an entry here; `place` is scratch space. */
typedef struct { int32_t count, link, place; } Column;

typedef struct {
    Call *call;
    const Prices *prices;
    Span *rows;
    Column *columns;
    int32_t *live;
    int64_t p, height, width, entries, room;
    double inverse, spent;
    int too_large;
} Part;

/* Integers below INTEGER_BOUND stay within 32 bits through one more pivot. */
INLINE int32_t residue(Part *A, int64_t x) {
    if (!A->p) A->too_large |= llabs(x) >= INTEGER_BOUND;
    return x - A->p * (int64_t)ROUNDED(x * A->inverse);
}

INLINE Entry *entries_of(const Part *A, int32_t row) {
    return ITEMS(A->call, POOL, Entry) + A->rows[row].start;
}

INLINE void note_entry(Part *A, int32_t row, int32_t column) {
    *APPEND(A->call, LINKS, Link, 1) = (Link){row, A->columns[column].link};
    A->columns[column].link = COUNT(A->call, LINKS, Link) - 1;
    A->width += !A->columns[column].count++;
    A->entries++;
}

INLINE void forget_entry(Part *A, int32_t column) {
    A->width -= !--A->columns[column].count;
    A->entries--;
}

static void record_pivot(Part *A, int32_t row, int32_t column) {
    int32_t *pivot = APPEND(A->call, PIVOTS, int32_t, 2);
    pivot[0] = row, pivot[1] = column;
    A->room--;
}

/* Drops the empty rows, closes the gaps in the pool, and lists the rows of each column anew. */
static void tidy(Part *A, int64_t listed) {
    Call *call = A->call;
    Buffer old = call->buffers[POOL];
    call->buffers[POOL] = call->buffers[OLD_POOL], call->buffers[OLD_POOL] = old;
    CLEAR(call, POOL);
    RESIZE(call, LINKS, Link, 1);
    A->height = A->width = A->entries = 0;
    for (int64_t k = 0; k < listed; k++) {
        Span *row = &A->rows[A->live[k]];
        if (!row->length) continue;
        const Entry *from = (Entry *)old.data + row->start;
        row->start = COUNT(call, POOL, Entry), row->capacity = row->length + row->length / 4;
        memcpy(APPEND(call, POOL, Entry, row->capacity), from, BYTES(Entry, row->length));
        for (int64_t t = 0; t < row->length; t++) A->columns[from[t].column] = (Column){0};
        A->live[A->height++] = A->live[k];
    }
    for (int64_t k = 0; k < A->height; k++)
        for (int64_t t = 0; t < A->rows[A->live[k]].length; t++)
            note_entry(A, A->live[k], entries_of(A, A->live[k])[t].column);
    if (A->entries >= 1 << 28) give_up(call, OUT_OF_MEMORY);
}

/* The Markowitz cost of a row: the most entries that a pivot in its shortest column can add. */
INLINE int64_t best_entry(const Part *A, int32_t row, int64_t *best) {
    const Entry *entries = entries_of(A, row);
    int64_t least = INT32_MAX;
    for (int64_t t = 0; t < A->rows[row].length; t++)
        if (A->columns[entries[t].column].count < least && (A->p || abs(entries[t].value) == 1))
            least = A->columns[entries[t].column].count, *best = t;
    if (least == INT32_MAX) return INT64_MAX >> 2;
    return (least - 1) * (A->rows[row].length - 1);
}

/* Adds a multiple of the pivot row, whose columns are marked with their places, to another row. */
INLINE void update_row(Part *A, int32_t target, int32_t column, const Entry *source, int64_t count,
                       int32_t *met) {
    Span *row = &A->rows[target];
    Entry *entries = entries_of(A, target);
    int64_t t = 0, length = row->length, shared = 0;
    while (t < length && entries[t].column != column) t++;
    if (t == length) return;
    int64_t factor = entries[t].value;
    entries[t] = entries[--length];
    forget_entry(A, column);
    for (t = length - 1; t >= 0; t--) {
        int32_t place = A->columns[entries[t].column].place;
        if (!place) continue;
        met[place - 1] = target, shared++;
        entries[t].value = residue(A, entries[t].value + factor * source[place - 1].value);
        if (!entries[t].value) forget_entry(A, entries[t].column), entries[t] = entries[--length];
    }
    if (length + count - shared > row->capacity) {
        int64_t start = COUNT(A->call, POOL, Entry);
        row->capacity = (length + count - shared) * 3 / 2;
        entries = APPEND(A->call, POOL, Entry, row->capacity);
        memcpy(entries, entries_of(A, target), BYTES(Entry, length));
        row->start = start;
    }
    for (t = 0; t < count; t++)
        if (met[t] != target) {
            entries[length++] = (Entry){source[t].column, residue(A, factor * source[t].value)};
            note_entry(A, target, source[t].column);
        }
    row->length = length;
    A->height -= !length;
}

static void pivot(Part *A, int32_t row, int64_t place) {
    Entry *entries = entries_of(A, row), chosen = entries[place];
    int64_t count = A->rows[row].length - 1, value = chosen.value;
    int64_t scale = llabs(value) == 1 ? -value : -inverse_modulo(value, A->p);
    Entry *source = RESIZE(A->call, PIVOT_ROW, Entry, 2 * count);
    int32_t *met = (int32_t *)(source + count);
    entries[place] = entries[count];
    for (int64_t t = 0; t < count; t++) {
        source[t] = (Entry){entries[t].column, residue(A, scale * entries[t].value)};
        A->columns[source[t].column].place = t + 1, met[t] = -1;
    }
    A->rows[row].length = 0, A->height--;
    for (int32_t k = A->columns[chosen.column].link; k; k = ITEMS(A->call, LINKS, Link)[k].next)
        update_row(A, ITEMS(A->call, LINKS, Link)[k].row, chosen.column, source, count, met);
    forget_entry(A, chosen.column);
    for (int64_t t = 0; t < count; t++)
        forget_entry(A, source[t].column), A->columns[source[t].column].place = 0;
    record_pivot(A, row, chosen.column);
}

INLINE double least(double a, double b) { return a < b ? a : b; }

static double dense_seconds(const Prices *prices, double m, double n) {
    double rank = least(m, n);
    return prices->dense_entry * m * n + prices->dense_product * rank * (m * n - rank * (m + n) / 2 + rank * rank / 3);
}

static int pivot_pays(Part *A, int64_t length, int64_t cost) {
    if (!A->p) return !A->too_large && cost < INT32_MAX && (A->spent += 3 * cost * A->prices->sparse_entry) <= A->prices->allowed;
    if (cost == 0) return 1;
    double m = A->height, n = A->width, others = (double)cost / (length - 1);
    double saved = dense_seconds(A->prices, m, n) - dense_seconds(A->prices, m - 1, n - 1);
    return saved > A->prices->sparse_entry * (cost + others * A->entries / m);
}

/* The cost below which about a fifth of the rows lie, to within a quarter. */
static int64_t threshold(Part *A) {
    int64_t counts[256] = {0}, place, *costs = RESIZE(A->call, COSTS, int64_t, A->height);
    for (int64_t k = 0; k < A->height; k++) {
        int64_t cost = costs[k] = best_entry(A, A->live[k], &place);
        int shift = cost < 8 ? 0 : 61 - __builtin_clzll(cost);
        counts[4 * shift + (cost >> shift)]++;
    }
    int64_t bin = 0;
    for (int64_t seen = counts[0]; 5 * seen < A->height; seen += counts[bin]) bin++;
    return bin >= 4 * 40 ? INT32_MAX : bin < 8 ? bin : ((bin % 4 + 5) << (bin / 4 - 1)) - 1;
}

static int is_large(const Part *A) {
    return A->p && least(A->height, A->width) > A->prices->large_side;
}

static void take_sparse_pivots(Part *A) {
    while (A->height && A->room && !is_large(A)) {
        int64_t listed = A->height, entries = A->entries, limit = threshold(A), taken = 0, place = 0;
        for (int64_t k = 0; k < listed && A->room && COUNT(A->call, LINKS, Link) < 3 * entries + 999; k++) {
            int32_t row = A->live[k], length = A->rows[row].length;
            if (!length || ITEMS(A->call, COSTS, int64_t)[k] > 2 * limit) continue;
            int64_t cost = best_entry(A, row, &place);
            if (cost > limit || !pivot_pays(A, length, cost)) continue;
            heed_stop(A->call);
            pivot(A, row, place), taken++;
        }
        if (!taken) return;
        tidy(A, listed);
        if (A->p && taken < listed / 200) return;
    }
}

static void finish_densely(Part *A) {
    Call *call = A->call;
    Echelon E = {A->width, 0, least(least(A->height, A->width), A->room), 0, 0, 0, 0};
    int32_t *names = RESIZE(call, DENSE_NAMES, int32_t, E.width), numbers[BATCH], named = 0;
    E.columns = RESIZE(call, DENSE_ORDER, int32_t, E.width);
    E.basis = RESIZE(call, BASIS, double, E.width * E.capacity);
    E.batch = (Slice *)(((uintptr_t)RESIZE(call, SLICES, Slice, E.width + E.capacity + 1) + 63) & ~(uintptr_t)63);
    E.factors = E.batch + E.width;
    for (int64_t c = 0; c < E.width; c++) E.columns[c] = c;
    for (int64_t first = 0; first < A->height && E.rank < E.capacity; first += BATCH) {
        heed_stop(call);
        memset(E.batch, 0, BYTES(Slice, E.width));
        for (int64_t k = first; k < first + BATCH && k < A->height; k++)
            for (int64_t t = 0; t < A->rows[A->live[k]].length; t++) {
                Entry entry = entries_of(A, A->live[k])[t];
                Column *column = &A->columns[entry.column];
                if (!column->place) names[named] = entry.column, column->place = ++named;
                E.batch[column->place - 1].at[k - first] = entry.value;
            }
        int64_t before = E.rank;
        loops()->absorb(&E, numbers, A->p);
        for (int64_t j = before; j < E.rank; j++)
            record_pivot(A, A->live[first + numbers[j - before]], names[E.columns[j]]);
    }
}

static void finish(Part *A) {
    if (!A->height || !A->room) return;
    if (A->p && !is_large(A)) {
        finish_densely(A);
        return;
    }
    for (int64_t k = 0; k < A->height; k++)
        for (int64_t t = 0; t < A->rows[A->live[k]].length; t++) {
            Entry entry = entries_of(A, A->live[k])[t];
            int32_t *triple = APPEND(A->call, REMAINDER, int32_t, 3);
            triple[0] = A->live[k], triple[1] = entry.column, triple[2] = entry.value;
        }
}

static int32_t root_of(int32_t *roots, int32_t k) {
    while (roots[k] != k) k = roots[k] = roots[roots[k]];
    return k;
}

/* The matrix is in compressed rows, with no zero entry and none past 31 bits. Column j lies in block blocks[j], whose rank
 * is at most room[blocks[j]]; the pivots that are found are taken off that. */
int eliminate(Call *call, const Prices *prices, int64_t p, int64_t height, int64_t width,
              const int64_t *starts, const int32_t *columns, const int64_t *values,
              const int64_t *blocks, int64_t *room) {
    BEGIN(call);
    int32_t *roots = RESIZE(call, ROOTS, int32_t, width), *next = RESIZE(call, NEXT_ROW, int32_t, height);
    int32_t *first = RESIZE(call, FIRST_ROW, int32_t, width);
    for (int64_t j = 0; j < width; j++) roots[j] = j, first[j] = -1;
    for (int64_t i = 0; i < height; i++)
        for (int64_t t = starts[i] + 1; t < starts[i + 1]; t++)
            roots[root_of(roots, columns[t])] = root_of(roots, columns[starts[i]]);
    for (int64_t i = height - 1; i >= 0; i--)
        if (starts[i] < starts[i + 1]) {
            int32_t root = root_of(roots, columns[starts[i]]);
            next[i] = first[root], first[root] = i;
        }

    Part A = {call, prices, RESIZE(call, ROWS, Span, height), RESIZE(call, COLUMNS, Column, width),
              RESIZE(call, LIVE, int32_t, height), p, 0, 0, 0, 0, p ? 1.0 / p : 0, 0, 0};
    for (int64_t j = 0; j < width; j++) {
        if (first[j] < 0 || room[blocks[j]] <= 0) continue;
        int64_t listed = 0;
        CLEAR(call, POOL), A.too_large = 0;
        for (int32_t i = first[j]; i >= 0; i = next[i]) {
            A.live[listed++] = i;
            A.rows[i] = (Span){COUNT(call, POOL, Entry), starts[i + 1] - starts[i], 0};
            Entry *entry = APPEND(call, POOL, Entry, A.rows[i].length);
            for (int64_t t = starts[i]; t < starts[i + 1]; t++) *entry++ = (Entry){columns[t], residue(&A, values[t])};
        }
        A.room = room[blocks[j]];
        tidy(&A, listed);
        take_sparse_pivots(&A);
        finish(&A);
        room[blocks[j]] = A.room;
    }
    return DONE;
}
