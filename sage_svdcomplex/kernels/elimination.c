/* Sparse elimination modulo a prime p below 2^31; `ranks/methods/pivots.py` is the plain version.
 *
 * Each connected part of the matrix is taken alone. Pivots of least Markowitz cost are taken while
 * they save more time than they take, and dense elimination does the rest. A large part is handed
 * back untouched. With p = 0 the work is over the integers: the pivots are 1 or -1, they are taken
 * while the entries stay small and the time allowed lasts, and the rest is handed back. */

#include "lanes.h"

enum {
    PIVOTS, REMAINDER, /* results */
    GIVEN, ROOTS, NEXT_ROW, FIRST_ROW, ROWS, LIVE, POOL, OLD_POOL, COLUMNS, LINKS, PIVOT_ROW, COSTS,
    DENSE_NAMES, ECHELON
};
enum { INTEGER_BOUND = 1 << 15 };
/* A round of pivots lists and moves each entry, which takes as long as so many updates. */
enum { UPDATES_OF_A_ROUND = 4 };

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
    Entry *pool; /* the entries of the rows: as they were given, or in POOL from the first round on */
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

INLINE Entry *entries_of(const Part *A, int32_t row) { return A->pool + A->rows[row].start; }

INLINE void forget_entry(Part *A, int32_t column) {
    A->width -= !--A->columns[column].count;
    A->entries--;
}

static void record_pivot(Part *A, int32_t row, int32_t column) {
    int32_t *pivot = APPEND(A->call, PIVOTS, int32_t, 2);
    pivot[0] = row, pivot[1] = column;
    A->room--;
}

/* Moves the rows to a pool without gaps, in which they may grow, and lists the rows of each column. */
static void begin_round(Part *A) {
    Call *call = A->call;
    if (A->entries >= 1 << 28) give_up(call, OUT_OF_MEMORY);
    swap_buffers(call, POOL, OLD_POOL);
    Entry *pool = RESIZE(call, POOL, Entry, A->entries + A->entries / 4);
    Link *links = RESIZE(call, LINKS, Link, 1 + A->entries);
    for (int64_t k = 0; k < A->height; k++)
        for (int64_t t = 0; t < A->rows[A->live[k]].length; t++) A->columns[entries_of(A, A->live[k])[t].column].link = 0;
    for (int64_t k = 0, start = 0, link = 1; k < A->height; k++) {
        Span *row = &A->rows[A->live[k]];
        const Entry *from = entries_of(A, A->live[k]);
        for (int64_t t = 0, length = row->length; t < length; t++, link++) {
            pool[start + t] = from[t];
            links[link] = (Link){A->live[k], A->columns[from[t].column].link};
            A->columns[from[t].column].link = link;
        }
        row->start = start, row->capacity = row->length + row->length / 4;
        start += row->capacity;
    }
    A->pool = pool;
}

static void drop_empty_rows(Part *A, int64_t listed) {
    for (int64_t k = 0, kept = 0; k < listed; k++)
        if (A->rows[A->live[k]].length) A->live[kept++] = A->live[k];
}

/* The Markowitz cost of a row: the most entries that a pivot in its shortest column can add. */
INLINE int64_t best_entry(const Part *A, int32_t row, int64_t *best) {
    const Entry *entries = entries_of(A, row);
    int64_t least = INT64_MAX; /* the count of a column, above the place of its entry */
    for (int64_t t = 0; t < A->rows[row].length; t++)
        if (A->p || abs(entries[t].value) == 1) {
            const int64_t key = (int64_t)A->columns[entries[t].column].count << 32 | t;
            least = key < least ? key : least;
        }
    if (least == INT64_MAX) return INT64_MAX >> 2;
    *best = (int32_t)least;
    return ((least >> 32) - 1) * (A->rows[row].length - 1);
}

/* Adds a multiple of the pivot row, whose columns are marked with their places, to another row.
 * `met` notes the last row that had an entry at each place, and has room for two lists behind it. The
 * entries that are shared, that vanish and that are new go into lists, since branches would be mispredicted. */
INLINE void update_row(Part *A, int32_t target, int32_t column, const Entry *source, int64_t count,
                       int32_t *met) {
    Span *row = &A->rows[target];
    Entry *entries = entries_of(A, target);
    Column *columns = A->columns;
    int64_t t = 0, length = row->length, shared = 0, zeros = 0;
    while (t < length && entries[t].column != column) t++;
    if (t == length) return;
    const int64_t factor = entries[t].value;
    entries[t] = entries[--length];
    forget_entry(A, column);
    int32_t *places = met + count + 1, *vanished = places + count + 1, *missing = places;
    for (t = 0; t < length; t++) {
        places[shared] = t;
        shared += columns[entries[t].column].place != 0;
    }
    for (int64_t k = 0; k < shared; k++) {
        Entry *entry = entries + places[k];
        const int32_t place = columns[entry->column].place;
        met[place] = target;
        entry->value = residue(A, entry->value + factor * source[place].value);
        vanished[zeros] = places[k];
        zeros += !entry->value;
    }
    while (zeros--) forget_entry(A, entries[vanished[zeros]].column), entries[vanished[zeros]] = entries[--length];

    int64_t added = 0;
    for (t = 1; added < count - shared; t++) {
        missing[added] = t;
        added += met[t] != target;
    }
    if (length + added > row->capacity) {
        int64_t start = COUNT(A->call, POOL, Entry);
        row->capacity = (length + added) * 3 / 2;
        entries = APPEND(A->call, POOL, Entry, row->capacity);
        A->pool = ITEMS(A->call, POOL, Entry);
        memcpy(entries, entries_of(A, target), BYTES(Entry, length));
        row->start = start;
    }
    const int64_t link = COUNT(A->call, LINKS, Link);
    Link *links = APPEND(A->call, LINKS, Link, added);
    for (int64_t k = 0; k < added; k++) {
        const Entry entry = source[missing[k]];
        entries[length++] = (Entry){entry.column, residue(A, factor * entry.value)};
        links[k] = (Link){target, columns[entry.column].link};
        columns[entry.column].link = link + k;
        columns[entry.column].count++; /* the pivot row is still counted, so the column is not new */
    }
    A->entries += added;
    row->length = length;
    A->height -= !length;
}

static void pivot(Part *A, int32_t row, int64_t place) {
    Entry *entries = entries_of(A, row), chosen = entries[place];
    int64_t count = A->rows[row].length - 1, value = chosen.value;
    int64_t scale = llabs(value) == 1 ? -value : -inverse_modulo(value, A->p);
    Entry *source = RESIZE(A->call, PIVOT_ROW, Entry, 3 * (count + 1));
    int32_t *met = (int32_t *)(source + count + 1);
    entries[place] = entries[count];
    for (int64_t t = 1; t <= count; t++) {
        source[t] = (Entry){entries[t - 1].column, residue(A, scale * entries[t - 1].value)};
        A->columns[source[t].column].place = t, met[t] = -1;
    }
    A->rows[row].length = 0, A->height--;
    for (int32_t k = A->columns[chosen.column].link; k; k = ITEMS(A->call, LINKS, Link)[k].next)
        update_row(A, ITEMS(A->call, LINKS, Link)[k].row, chosen.column, source, count, met);
    forget_entry(A, chosen.column);
    for (int64_t t = 1; t <= count; t++)
        forget_entry(A, source[t].column), A->columns[source[t].column].place = 0;
    record_pivot(A, row, chosen.column);
}

INLINE double least(double a, double b) { return a < b ? a : b; }

static double dense_seconds(const Prices *prices, double m, double n) {
    double rank = least(m, n);
    return prices->dense_entry * m * n + prices->dense_product * rank * (m * n - rank * (m + n) / 2 + rank * rank / 3);
}

/* The time that a sparse pivot saves over a dense one. */
static double saving(const Part *A, int64_t length, int64_t cost) {
    double m = A->height, n = A->width, others = cost ? (double)cost / (length - 1) : 0;
    double saved = dense_seconds(A->prices, m, n) - dense_seconds(A->prices, m - 1, n - 1);
    return saved - A->prices->sparse_entry * (cost + others * A->entries / m);
}

static int pivot_pays(Part *A, int64_t length, int64_t cost) {
    if (!A->p) return !A->too_large && cost < INT32_MAX && (A->spent += 3 * cost * A->prices->sparse_entry) <= A->prices->allowed;
    return cost == 0 || saving(A, length, cost) > 0;
}

/* Whether the pivots that cost up to a limit may save more than a round takes. */
static int round_pays(const Part *A, int64_t limit) {
    if (!A->p) return 1;
    const int64_t *costs = ITEMS(A->call, COSTS, int64_t);
    double rest = UPDATES_OF_A_ROUND * A->prices->sparse_entry * A->entries;
    for (int64_t k = 0; k < A->height && rest > 0; k++)
        if (costs[k] <= limit) rest += least(0, -saving(A, A->rows[A->live[k]].length, costs[k]));
    return rest <= 0;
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
        if (!round_pays(A, limit)) return;
        begin_round(A);
        for (int64_t k = 0; k < listed && A->room && COUNT(A->call, LINKS, Link) < 3 * entries + 999; k++) {
            int32_t row = A->live[k], length = A->rows[row].length;
            if (!length || ITEMS(A->call, COSTS, int64_t)[k] > 2 * limit) continue;
            int64_t cost = best_entry(A, row, &place);
            if (cost > limit || !pivot_pays(A, length, cost)) continue;
            heed_stop(A->call);
            pivot(A, row, place), taken++;
        }
        if (!taken) return;
        drop_empty_rows(A, listed);
        if (A->p && taken < listed / 200) return;
    }
}

static void finish_densely(Part *A) {
    Call *call = A->call;
    Echelon E = new_echelon(call, ECHELON, A->width, least(least(A->height, A->width), A->room));
    int32_t *names = RESIZE(call, DENSE_NAMES, int32_t, E.width), numbers[BATCH], named = 0;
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

/* Sorts the entries into GIVEN by their rows. */
static void sort_by_rows(Part *A, int64_t height, int64_t count, const int64_t *rows, const int64_t *columns,
                         const int64_t *values) {
    Entry *given = RESIZE(A->call, GIVEN, Entry, count);
    for (int64_t t = 0; t < count; t++) A->rows[rows[t]].capacity++;
    for (int64_t i = 1; i < height; i++) A->rows[i].start = A->rows[i - 1].start + A->rows[i - 1].capacity;
    for (int64_t t = 0; t < count; t++) {
        Span *row = &A->rows[rows[t]];
        given[row->start + row->length++] = (Entry){columns[t], values[t]};
    }
    A->pool = given;
}

/* Lists the rows of each connected part, from FIRST_ROW at one of its columns on through NEXT_ROW. */
static void find_parts(const Part *A, int64_t height, int64_t width) {
    int32_t *roots = RESIZE(A->call, ROOTS, int32_t, width), *next = RESIZE(A->call, NEXT_ROW, int32_t, height);
    int32_t *first = RESIZE(A->call, FIRST_ROW, int32_t, width);
    for (int64_t j = 0; j < width; j++) roots[j] = j, first[j] = -1;
    for (int64_t i = 0; i < height; i++) {
        const Entry *entries = entries_of(A, i);
        const int32_t length = A->rows[i].length, root = length ? root_of(roots, entries->column) : 0;
        for (int64_t t = 1; t < length; t++)
            if (roots[entries[t].column] != root) roots[root_of(roots, entries[t].column)] = root;
    }
    for (int64_t i = height - 1; i >= 0; i--)
        if (A->rows[i].length) {
            int32_t root = root_of(roots, entries_of(A, i)->column);
            next[i] = first[root], first[root] = i;
        }
}

/* Makes the part with this first row the current one. */
static void load_part(Part *A, int32_t row) {
    int64_t width = 0;
    A->pool = ITEMS(A->call, GIVEN, Entry);
    A->height = A->entries = A->too_large = 0;
    for (; row >= 0; row = ITEMS(A->call, NEXT_ROW, int32_t)[row]) {
        A->live[A->height++] = row;
        A->entries += A->rows[row].length;
        for (Entry *entry = entries_of(A, row), *end = entry + A->rows[row].length; entry < end; entry++) {
            entry->value = residue(A, entry->value);
            width += !A->columns[entry->column].count++;
        }
    }
    A->width = width;
}

/* The matrix has `count` entries in distinct places, none zero and none past 31 bits. Column j lies in block
 * blocks[j], whose rank is at most room[blocks[j]]; the pivots that are found are taken off that. */
int eliminate(Call *call, const Prices *prices, int64_t p, int64_t height, int64_t width, int64_t count,
              const int64_t *rows, const int64_t *columns, const int64_t *values, const int64_t *blocks, int64_t *room) {
    BEGIN(call);
    Part A = {.call = call, .prices = prices, .rows = ZEROS(call, ROWS, Span, height), .p = p, .inverse = p ? 1.0 / p : 0,
              .columns = ZEROS(call, COLUMNS, Column, width), .live = RESIZE(call, LIVE, int32_t, height)};
    sort_by_rows(&A, height, count, rows, columns, values);
    find_parts(&A, height, width);
    for (int64_t j = 0; j < width; j++) {
        const int32_t first = ITEMS(call, FIRST_ROW, int32_t)[j];
        if (first < 0 || room[blocks[j]] <= 0) continue;
        load_part(&A, first);
        A.room = room[blocks[j]];
        take_sparse_pivots(&A);
        finish(&A);
        room[blocks[j]] = A.room;
    }
    return DONE;
}
