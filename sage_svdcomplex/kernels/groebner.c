/* A reduced Groebner basis of a graded module modulo a prime below 2^31, by Faugere's F4. See
 * `algebra/f4.py`; Macaulay2 is the plain version.
 *
 * A *task* is a monomial times a polynomial, and must reduce to zero: a given generator, or the
 * later half of an S-pair. Tasks are taken by degree, and those of one multidegree make one matrix.
 * Its columns are the terms that can occur, and a term that a lead term divides has a *reducer*.
 * What the reducers leave of the tasks is brought to echelon form, and joins the basis.
 *
 * A basis over QQ needs many primes. The first leaves a *trace*: its matrices, with only the tasks that
 * gave an element. The others *replay* that, which is arithmetic alone. */

#include "terms.h"

enum {
    ENDS, MONOMIALS, ROWS, VALUES, /* results: the given polynomials, and then the new ones */
    OUT_SIZES, OUT_LINES, OUT_EDGES, OUT_COLUMNS, /* results: matrices */
    ELEMENTS, LEADS, FIRST_IN_ROW, LAST_IN_ROW, SIBLINGS, MINIMAL, TASKS, FACTORS,
    TABLE, OLD_TABLE, TERMS, RANKED, PLACES, EDGES, SEEDS, FOUND_REDUCERS, REDUCERS, PIVOTS, SUMS, ACTIVE, LEFT,
    NEW_COLUMNS, NEW_VALUES
};
enum { WIDTH = 16, NONE = -1 };

/* A *step* is a test of divisibility. The other kinds of work are worth several. */
enum { STEPS_OF_A_TERM = 16, STEPS_OF_AN_EDGE = 2, STEPS_OF_A_COLUMN = 128, STEPS_OF_A_COLON = 8 };

/* Polynomial k has the terms from ends[k] to ends[k + 1]. The first `known` are a basis through the
 * degree `done`, each with its lead term first and monic. */
typedef struct {
    int64_t p, height, count, known;
    const int64_t *weights, *shifts, *ends;
    const uint64_t *variable_keys, *row_keys;
    const Word *monomials;
    const int32_t *rows, *values;
} Input;

/* The work goes on to the degree `top`. It ends after the degree in which `steps` passes `enough`,
 * and is given up at `limit`. Then `done` is the degree reached, or INT64_MAX for the whole basis. */
typedef struct { int64_t done, top, steps, enough, limit; } Course;

typedef struct { int32_t polynomial, next_in_row; } Element;
typedef struct { int64_t degree; uint64_t key; int32_t polynomial, element, factor; } Task;
/* A row of the matrix: its columns start at `edges` in EDGES, and its entries at `values` in VALUES. */
typedef struct { int64_t edges, values, length; } Line;
typedef struct { int64_t values[WIDTH]; } Sum;
typedef struct { int32_t column, values[WIDTH]; } Left;
typedef struct { const Word *term; int32_t words, number; } Ranked;

/* LEARN writes out the trace. LIST_PAIRS and LIST_GIVEN write out all the matrices instead of reducing
 * them, with and without the tasks of the pairs. */
typedef enum { COMPUTE, LEARN, REPLAY, LIST_PAIRS, LIST_GIVEN } Mode;

/* One matrix of a trace. It gives as many elements as it has seeds, and they have so many terms in all.
 * `steps` is about what a replay of it takes. */
typedef struct { int64_t width, seeds, edges, terms, steps; } Traced;

/* For each matrix in turn: its reducers and then its seeds, its edges, and its NEW_COLUMNS. */
typedef struct {
    int64_t count;
    const Traced *matrices;
    const Line *lines;
    const int32_t *edges, *columns;
} Trace;

typedef struct {
    Call *call;
    const Packing *packing;
    const Input *input;
    Course *course;
    Mode mode;
    Table table; /* the column of each term */
} Basis;

INLINE void count_steps(Basis *B, int64_t steps) {
    if ((B->course->steps += steps) > B->course->limit) give_up(B->call, OVER_BUDGET);
    heed_stop(B->call);
}

INLINE int32_t residue(int64_t x, int64_t p, double inverse) { return x - p * (int64_t)ROUNDED(x * inverse); }

/* The pairs. */

/* The task for a polynomial times a monomial. For a generator, `element` is NONE. */
static void add_task(Basis *B, int32_t polynomial, int32_t element, const Word *factor) {
    Call *call = B->call;
    const Input *input = B->input;
    const int64_t words = B->packing->words, first = ITEMS(call, ENDS, int64_t)[polynomial];
    const int32_t row = ITEMS(call, ROWS, int32_t)[first];
    Task task = {input->shifts[row], input->row_keys[row], polynomial, element, COUNT(call, FACTORS, Word) / words};
    const Word *term = ITEMS(call, MONOMIALS, Word) + first * words;
    add_degrees(&task.degree, &task.key, term, B->packing, input->weights, input->variable_keys);
    add_degrees(&task.degree, &task.key, factor, B->packing, input->weights, input->variable_keys);
    if (task.degree <= B->course->done) return;
    copy_monomial(APPEND(call, FACTORS, Word, words), factor, words);
    *APPEND(call, TASKS, Task, 1) = task;
}

/* A polynomial joins the basis. Its pairs are those of Schreyer's frame. */
static void add_element(Basis *B, int32_t polynomial) {
    Call *call = B->call;
    const int64_t words = B->packing->words, first = ITEMS(call, ENDS, int64_t)[polynomial];
    const int32_t row = ITEMS(call, ROWS, int32_t)[first], number = COUNT(call, ELEMENTS, Element);
    int32_t *first_in_row = ITEMS(call, FIRST_IN_ROW, int32_t), *last_in_row = ITEMS(call, LAST_IN_ROW, int32_t);
    copy_monomial(APPEND(call, LEADS, Word, words), ITEMS(call, MONOMIALS, Word) + first * words, words);
    *APPEND(call, ELEMENTS, Element, 1) = (Element){polynomial, NONE};
    Element *elements = ITEMS(call, ELEMENTS, Element);
    *(first_in_row[row] == NONE ? &first_in_row[row] : &elements[last_in_row[row]].next_in_row) = number;
    last_in_row[row] = number;
    if (B->mode == LIST_GIVEN) return;

    Word *siblings = RESIZE(call, SIBLINGS, Word, (number + 1) * words);
    int64_t earlier = -1;
    for (int32_t k = first_in_row[row]; k != NONE; k = elements[k].next_in_row)
        copy_monomial(siblings + ++earlier * words, ITEMS(call, LEADS, Word) + k * words, words);
    Word *minimal = RESIZE(call, MINIMAL, Word, earlier * words);
    int64_t found = words == 1 ? colon_ideal(minimal, siblings, 0, earlier, B->packing, 1)
                               : colon_ideal(minimal, siblings, 0, earlier, B->packing, words);
    for (int64_t g = 0; g < found; g++) add_task(B, polynomial, number, minimal + g * words);
    count_steps(B, STEPS_OF_A_COLON * earlier);
}

INLINE int is_lcm(const Word *multiple, const Word *a, const Word *b, const Packing *packing, int64_t words) {
    for (int64_t k = 0; k < words; k++)
        if (b[k] + excess(a[k], b[k], packing) != multiple[k]) return 0;
    return 1;
}

/* Buchberger's criteria: the lead terms are coprime, or the pair is a chain of two of lower degree. */
INLINE int is_needless(Basis *B, const Task *task, int64_t words) {
    if (task->element == NONE) return 0;
    Call *call = B->call;
    const Element *elements = ITEMS(call, ELEMENTS, Element);
    const Word *leads = ITEMS(call, LEADS, Word), *own = leads + task->element * words, *partner = NULL;
    const Word *factor = ITEMS(call, FACTORS, Word) + task->factor * words;
    int32_t row = ITEMS(call, ROWS, int32_t)[ITEMS(call, ENDS, int64_t)[task->polynomial]];
    Word multiple[words];
    for (int64_t k = 0; k < words; k++) multiple[k] = own[k] + factor[k];
    for (int32_t e = ITEMS(call, FIRST_IN_ROW, int32_t)[row]; e != NONE; e = elements[e].next_in_row) {
        const Word *lead = leads + e * words;
        B->course->steps++;
        if (!divides(lead, multiple, words, B->packing->guards)) continue;
        if (!partner) partner = lead;
        if (B->input->height == 1 && e < task->element && !compare_monomials(lead, factor, words)) return 1;
        if (e > task->element && !is_lcm(multiple, lead, own, B->packing, words) &&
            !is_lcm(multiple, lead, partner, B->packing, words))
            return 1;
    }
    return 0;
}

/* The matrix. TERMS has words + 1 words for each column: its monomial, and then its row. */

INLINE int32_t column_of(Basis *B, const Word *term, int64_t words) {
    Word *entry = entry_of(&B->table, term, term[words], words);
    if (__builtin_expect(!is_vacant(entry, words), 1)) return number_in(entry, words);
    for (int64_t k = 0; k < words; k++)
        if (term[k] & B->packing->guards) give_up(B->call, INTEGERS_TOO_LARGE);
    copy_monomial(APPEND(B->call, TERMS, Word, words + 1), term, words + 1);
    const int32_t column = B->table.count;
    fill_entry(&B->table, entry, term, term[words], column, words);
    return column;
}

/* A monomial times a polynomial, without so many of its first terms. */
INLINE Line multiple_of(Basis *B, const Word *factor, int32_t polynomial, int64_t skipped, int64_t words) {
    Call *call = B->call;
    const int64_t *ends = ITEMS(call, ENDS, int64_t) + polynomial, first = ends[0] + skipped;
    Line line = {COUNT(call, EDGES, int32_t), first, ends[1] - first};
    const Word *monomials = ITEMS(call, MONOMIALS, Word) + first * words;
    const int32_t *rows = ITEMS(call, ROWS, int32_t) + first;
    int32_t *edges = APPEND(call, EDGES, int32_t, line.length);
    Word term[words + 1];
    for (int64_t t = 0; t < line.length; t++) {
        for (int64_t k = 0; k < words; k++) term[k] = factor[k] + monomials[t * words + k];
        term[words] = rows[t];
        edges[t] = column_of(B, term, words);
    }
    count_steps(B, STEPS_OF_A_TERM * line.length);
    return line;
}

/* Lists the tasks that are needed in SEEDS, and a reducer or a length of NONE for each column. */
INLINE void list_lines(Basis *B, int64_t first, int64_t last, int64_t words) {
    Call *call = B->call;
    const Element *elements = ITEMS(call, ELEMENTS, Element);
    const Word *leads = ITEMS(call, LEADS, Word), guards = B->packing->guards;
    CLEAR(call, TERMS), CLEAR(call, EDGES), CLEAR(call, SEEDS), CLEAR(call, FOUND_REDUCERS);
    clear_table(&B->table, words);
    for (const Task *task = ITEMS(call, TASKS, Task) + first; first++ < last; task++) {
        if (is_needless(B, task, words)) continue;
        Line line = multiple_of(B, ITEMS(call, FACTORS, Word) + task->factor * words, task->polynomial, 0, words);
        *APPEND(call, SEEDS, Line, 1) = line;
    }
    for (int64_t column = 0; column < B->table.count; column++) {
        Word term[words + 1];
        copy_monomial(term, ITEMS(call, TERMS, Word) + column * (words + 1), words + 1);
        int64_t steps = STEPS_OF_A_COLUMN, e = ITEMS(call, FIRST_IN_ROW, int32_t)[term[words]];
        for (; e != NONE && !divides(leads + e * words, term, words, guards); steps++) e = elements[e].next_in_row;
        count_steps(B, steps);
        Line line = {0, 0, NONE};
        if (e != NONE) {
            for (int64_t k = 0; k < words; k++) term[k] -= leads[e * words + k];
            line = multiple_of(B, term, elements[e].polynomial, 1, words);
        }
        *APPEND(call, FOUND_REDUCERS, Line, 1) = line;
    }
}

static int greatest_term_first(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    int order = compare_monomials(a->term, b->term, a->words);
    return order ? order : a->term[a->words] > b->term[a->words] ? -1 : 1;
}

/* Numbers the columns from the greatest term down, and returns how many have no reducer. */
static int64_t sort_columns(Call *call, int64_t words) {
    int64_t width = COUNT(call, FOUND_REDUCERS, Line), standard = 0;
    Ranked *ranked = RESIZE(call, RANKED, Ranked, width);
    int32_t *places = RESIZE(call, PLACES, int32_t, width), *edges = ITEMS(call, EDGES, int32_t);
    Line *reducers = RESIZE(call, REDUCERS, Line, width);
    for (int64_t c = 0; c < width; c++) ranked[c] = (Ranked){ITEMS(call, TERMS, Word) + c * (words + 1), words, c};
    qsort(ranked, width, sizeof(Ranked), greatest_term_first);
    for (int64_t c = 0; c < width; c++) {
        places[ranked[c].number] = c, reducers[c] = ITEMS(call, FOUND_REDUCERS, Line)[ranked[c].number];
        standard += reducers[c].length == NONE;
    }
    for (int64_t t = 0; t < COUNT(call, EDGES, int32_t); t++) edges[t] = places[edges[t]];
    return standard;
}

/* Its echelon form. */

/* Reduces up to WIDTH lines side by side, and lists in LEFT the columns that are left. */
INLINE void reduce_body(Basis *B, const Line *lines, int64_t count) {
    Call *call = B->call;
    const int64_t width = COUNT(call, REDUCERS, Line), p = B->input->p, large = ((int64_t)1 << 62) / p * p;
    const int may_overflow = (double)(width + 1) * p * p > 0x1p63;
    const double inverse = 1.0 / p;
    const int32_t *edges = ITEMS(call, EDGES, int32_t), *values = ITEMS(call, VALUES, int32_t);
    Sum *sums = aligned(ITEMS(call, SUMS, Sum));
    uint64_t *active = ITEMS(call, ACTIVE, uint64_t);
    for (int64_t lane = 0; lane < count; lane++)
        for (int64_t t = 0; t < lines[lane].length; t++) {
            uint32_t column = edges[lines[lane].edges + t];
            sums[column].values[lane] = values[lines[lane].values + t];
            active[column / 64] |= (uint64_t)1 << column % 64;
        }
    CLEAR(call, LEFT);
    for (int64_t word = 0; word <= width / 64; word++)
        while (active[word]) {
            Left here = {64 * word + __builtin_ctzll(active[word]), {0}};
            int32_t any = 0;
            active[word] &= active[word] - 1;
#pragma GCC unroll 1
            for (int64_t lane = 0; lane < WIDTH; lane++)
                any |= here.values[lane] = residue(sums[here.column].values[lane], p, inverse);
            sums[here.column] = (Sum){0};
            if (!any) continue;
            const Line line = ITEMS(call, REDUCERS, Line)[here.column];
            if (line.length == NONE) *APPEND(call, LEFT, Left, 1) = here;
            for (int64_t t = 0; t < line.length; t++) {
                uint32_t target = edges[line.edges + t];
                accumulate(sums[target].values, here.values, -values[line.values + t], may_overflow ? large : 0, WIDTH);
                active[target / 64] |= (uint64_t)1 << target % 64;
            }
            count_steps(B, STEPS_OF_AN_EDGE * (WIDTH + line.length));
        }
}
FOR_EACH_PROCESSOR(reduce, (Basis *B, const Line *lines, int64_t count), (B, lines, count))

/* Eliminates among the lanes of LEFT. Each that does not vanish becomes the reducer of its lead.
 * Lane 0 has the seed with the number `seed`. */
INLINE void take_pivots_body(Basis *B, int64_t seed) {
    Call *call = B->call;
    const int64_t count = COUNT(call, LEFT, Left), p = B->input->p;
    const double inverse = 1.0 / p;
    Left *left = ITEMS(call, LEFT, Left);
    for (int64_t first = 0; first < count; first++) {
        int64_t lane = 0;
        while (lane < WIDTH && !left[first].values[lane]) lane++;
        if (lane == WIDTH) continue;
        const Left factors = left[first];
        const int64_t scale = centred(inverse_modulo(factors.values[lane], p), p);
        Line line = {COUNT(call, EDGES, int32_t), COUNT(call, VALUES, int32_t), 0};
        for (Left *next = left + first + 1; next < left + count; next++) {
            if (!next->values[lane]) continue;
            int64_t value = residue(scale * next->values[lane], p, inverse);
#pragma GCC unroll 1
            for (int64_t other = 0; other < WIDTH; other++)
                next->values[other] = residue(next->values[other] - value * factors.values[other], p, inverse);
            *APPEND(call, EDGES, int32_t, 1) = next->column, *APPEND(call, VALUES, int32_t, 1) = value;
            line.length++;
        }
        ITEMS(call, REDUCERS, Line)[factors.column] = line;
        *APPEND(call, PIVOTS, int32_t, 1) = factors.column;
        if (B->mode == LEARN) *APPEND(call, OUT_LINES, Line, 1) = ITEMS(call, SEEDS, Line)[seed + lane];
        count_steps(B, STEPS_OF_A_TERM * line.length);
    }
}
FOR_EACH_PROCESSOR(take_pivots, (Basis *B, int64_t seed), (B, seed))

static void append_bytes(Call *call, int to, const void *data, int64_t size) {
    if (size) memcpy(APPEND(call, to, char, size), data, size);
}

static void append_all(Call *call, int to, int from) { append_bytes(call, to, ITEMS(call, from, char), COUNT(call, from, char)); }

static int least_term_first(const void *a, const void *b) { return *(const int32_t *)b - *(const int32_t *)a; }

/* Finds the PIVOTS of the seeds, of which there are at most so many. Returns the number of batches. */
static int64_t find_pivots(Basis *B, int64_t most) {
    Call *call = B->call;
    const int64_t width = COUNT(call, REDUCERS, Line), seeds = COUNT(call, SEEDS, Line);
    if (COUNT(call, SUMS, Sum) <= width) ZEROS(call, SUMS, Sum, width + 1); /* each reduction leaves them zero */
    ZEROS(call, ACTIVE, uint64_t, width / 64 + 1);
    CLEAR(call, PIVOTS);
    int64_t k = 0;
    for (; k < seeds && COUNT(call, PIVOTS, int32_t) < most; k += WIDTH) {
        reduce(B, ITEMS(call, SEEDS, Line) + k, seeds - k < WIDTH ? seeds - k : WIDTH);
        take_pivots(B, k);
    }
    /* The order in which the pivots come depends on the tasks that a replay leaves out. */
    if (B->mode != COMPUTE) qsort(ITEMS(call, PIVOTS, int32_t), COUNT(call, PIVOTS, int32_t), 4, least_term_first);
    return k / WIDTH;
}

/* Reduces the new reducers by each other. Their terms go to NEW_COLUMNS, where a lead term is marked by
 * its complement, and their values to VALUES after the first `known`. */
static void finish_pivots(Basis *B, int64_t known) {
    Call *call = B->call;
    const int64_t count = COUNT(call, PIVOTS, int32_t);
    const int32_t *pivots = ITEMS(call, PIVOTS, int32_t), p = B->input->p, half = p / 2;
    CLEAR(call, NEW_COLUMNS), CLEAR(call, NEW_VALUES);
    for (int64_t first = 0; first < count; first += WIDTH) {
        Line lines[WIDTH];
        int64_t lanes = count - first < WIDTH ? count - first : WIDTH;
        for (int64_t lane = 0; lane < lanes; lane++) lines[lane] = ITEMS(call, REDUCERS, Line)[pivots[first + lane]];
        reduce(B, lines, lanes);
        for (int64_t lane = 0; lane < lanes; lane++) {
            *APPEND(call, NEW_COLUMNS, int32_t, 1) = ~pivots[first + lane];
            *APPEND(call, NEW_VALUES, int32_t, 1) = 1;
            for (const Left *left = ITEMS(call, LEFT, Left), *end = left + COUNT(call, LEFT, Left); left < end; left++) {
                const int32_t value = left->values[lane];
                if (!value) continue;
                *APPEND(call, NEW_COLUMNS, int32_t, 1) = left->column;
                *APPEND(call, NEW_VALUES, int32_t, 1) = value > half ? value - p : value < -half ? value + p : value;
            }
        }
    }
    RESIZE(call, VALUES, int32_t, known);
    append_all(call, VALUES, NEW_VALUES);
}

/* Appends the terms in NEW_COLUMNS to the polynomials. */
static void write_terms(Call *call, int64_t words) {
    const int64_t count = COUNT(call, NEW_COLUMNS, int32_t);
    const int32_t *columns = ITEMS(call, NEW_COLUMNS, int32_t);
    for (int64_t t = 0; t < count; t++) {
        const Word *term = ITEMS(call, RANKED, Ranked)[columns[t] < 0 ? ~columns[t] : columns[t]].term;
        copy_monomial(APPEND(call, MONOMIALS, Word, words), term, words);
        *APPEND(call, ROWS, int32_t, 1) = term[words];
        if (t + 1 == count || columns[t + 1] < 0) *APPEND(call, ENDS, int64_t, 1) = COUNT(call, ROWS, int32_t);
    }
}

/* The four outputs get its sizes, its reducers and then its seeds, its edges, and its terms. */
static void write_matrix(Basis *B, int64_t standard) {
    Call *call = B->call;
    const int64_t width = COUNT(call, REDUCERS, Line), words = B->packing->words;
    const int64_t sizes[] = {width, standard, COUNT(call, SEEDS, Line), COUNT(call, EDGES, int32_t)};
    append_bytes(call, OUT_SIZES, sizes, sizeof sizes);
    append_all(call, OUT_LINES, REDUCERS);
    append_all(call, OUT_LINES, SEEDS);
    append_all(call, OUT_EDGES, EDGES);
    for (int64_t c = 0; B->mode == LIST_GIVEN && c < width; c++)
        copy_monomial(APPEND(call, OUT_COLUMNS, Word, words + 1), ITEMS(call, RANKED, Ranked)[c].term, words + 1);
}

/* Reduces the matrix, and adds it to the trace if it gives an element. */
static void learn_matrix(Basis *B, int64_t standard) {
    Call *call = B->call;
    const int64_t lines = COUNT(call, OUT_LINES, Line), start = B->course->steps;
    Traced matrix = {.width = COUNT(call, REDUCERS, Line), .edges = COUNT(call, EDGES, int32_t)};
    append_all(call, OUT_LINES, REDUCERS);
    const int64_t batches = find_pivots(B, standard), middle = B->course->steps;
    finish_pivots(B, COUNT(call, ROWS, int32_t));
    matrix.seeds = COUNT(call, PIVOTS, int32_t);
    if (!matrix.seeds) {
        RESIZE(call, OUT_LINES, Line, lines);
        return;
    }
    matrix.terms = COUNT(call, NEW_COLUMNS, int32_t);
    const int64_t of_pivots = STEPS_OF_A_TERM * (COUNT(call, EDGES, int32_t) - matrix.edges);
    const int64_t of_a_batch = (middle - start - of_pivots) / batches;
    matrix.steps = STEPS_OF_A_COLUMN + matrix.width + matrix.edges / 4 + of_a_batch * ((matrix.seeds + WIDTH - 1) / WIDTH) +
                   of_pivots + (B->course->steps - middle);
    *APPEND(call, OUT_SIZES, Traced, 1) = matrix;
    append_bytes(call, OUT_EDGES, ITEMS(call, EDGES, int32_t), BYTES(int32_t, matrix.edges));
    append_all(call, OUT_COLUMNS, NEW_COLUMNS);
}

/* Does the tasks from `first` to `last`, which have one multidegree. */
static void one_matrix(Basis *B, int64_t first, int64_t last) {
    Call *call = B->call;
    const int64_t words = B->packing->words;
    if (words == 1) list_lines(B, first, last, 1);
    else if (words == 2) list_lines(B, first, last, 2);
    else list_lines(B, first, last, words);
    const int64_t standard = sort_columns(call, words);
    if (!standard) return; /* every term has a reducer, so every task reduces to zero */
    if (B->mode == LIST_PAIRS || B->mode == LIST_GIVEN) {
        write_matrix(B, standard);
        return;
    }
    if (B->mode == LEARN) learn_matrix(B, standard);
    else find_pivots(B, standard), finish_pivots(B, COUNT(call, ROWS, int32_t));
    write_terms(call, words);
}

static int in_task_order(const void *left, const void *right) {
    const Task *a = left, *b = right;
    return a->key != b->key ? (a->key < b->key ? -1 : 1) : a->factor - b->factor;
}

static int64_t lowest_degree(Call *call) {
    int64_t lowest = INT64_MAX;
    for (int64_t k = 0; k < COUNT(call, TASKS, Task); k++)
        if (ITEMS(call, TASKS, Task)[k].degree < lowest) lowest = ITEMS(call, TASKS, Task)[k].degree;
    return lowest;
}

static void one_degree(Basis *B, int64_t degree) {
    Call *call = B->call;
    Task *tasks = ITEMS(call, TASKS, Task);
    int64_t count = COUNT(call, TASKS, Task), later = 0, polynomial = COUNT(call, ENDS, int64_t) - 1;
    for (int64_t k = 0; k < count; k++)
        if (tasks[k].degree != degree) {
            Task task = tasks[k];
            tasks[k] = tasks[later], tasks[later++] = task;
        }
    qsort(tasks + later, count - later, sizeof(Task), in_task_order);
    for (int64_t first = later, last = later; first < count; first = last) {
        while (last < count && tasks[last].key == tasks[first].key) last++;
        one_matrix(B, first, last);
    }
    RESIZE(call, TASKS, Task, later);
    count_steps(B, count);
    while (polynomial < COUNT(call, ENDS, int64_t) - 1) add_element(B, polynomial++);
}

/* Takes in the given polynomials, and does their tasks as far as the course goes. */
static void run(Call *call, const Packing *packing, const Input *input, Course *course, Mode mode) {
    Basis B = {call, packing, input, course, mode, {.call = call, .buffer = TABLE}};
    CLEAR(call, ELEMENTS), CLEAR(call, LEADS), CLEAR(call, TASKS), CLEAR(call, FACTORS);
    const int64_t words = packing->words, terms = input->ends[input->count];
    memcpy(RESIZE(call, ENDS, int64_t, input->count + 1), input->ends, BYTES(int64_t, input->count + 1));
    memcpy(RESIZE(call, MONOMIALS, Word, terms * words), input->monomials, BYTES(Word, terms * words));
    memcpy(RESIZE(call, ROWS, int32_t, terms), input->rows, BYTES(int32_t, terms));
    memcpy(RESIZE(call, VALUES, int32_t, terms), input->values, BYTES(int32_t, terms));
    memset(RESIZE(call, FIRST_IN_ROW, int32_t, input->height), NONE, BYTES(int32_t, input->height));
    RESIZE(call, LAST_IN_ROW, int32_t, input->height);
    Word one[words];
    memset(one, 0, sizeof one);
    for (int32_t k = 0; k < input->count; k++) k < input->known ? add_element(&B, k) : add_task(&B, k, NONE, one);

    const int64_t enough = mode == LEARN ? INT64_MAX : course->enough;
    int64_t degree = lowest_degree(call);
    for (; degree < INT64_MAX && degree <= course->top && course->steps <= enough; degree = lowest_degree(call))
        one_degree(&B, degree);
    course->done = degree == INT64_MAX ? degree : degree - 1;
}

/* Puts the values of the new polynomials after the given VALUES. Says whether they have the terms of the trace. */
static int replay(Basis *B, Trace rest) {
    Call *call = B->call;
    for (const Traced *matrix = rest.matrices; matrix < rest.matrices + rest.count; matrix++) {
        const int64_t known = COUNT(call, VALUES, int32_t);
        CLEAR(call, REDUCERS), CLEAR(call, SEEDS), CLEAR(call, EDGES);
        append_bytes(call, REDUCERS, rest.lines, BYTES(Line, matrix->width));
        append_bytes(call, SEEDS, rest.lines + matrix->width, BYTES(Line, matrix->seeds));
        append_bytes(call, EDGES, rest.edges, BYTES(int32_t, matrix->edges));
        find_pivots(B, matrix->seeds);
        finish_pivots(B, known);
        if (COUNT(call, NEW_COLUMNS, int32_t) != matrix->terms) return 0;
        if (memcmp(ITEMS(call, NEW_COLUMNS, int32_t), rest.columns, BYTES(int32_t, matrix->terms))) return 0;
        rest.lines += matrix->width + matrix->seeds;
        rest.edges += matrix->edges;
        rest.columns += matrix->terms;
    }
    return 1;
}

/* The values of the new polynomials modulo one prime after the other, from the `given` values for each. The
 * work ends before a prime at which they have other terms. Its steps are not counted: the trace has them. */
int replay_trace(Call *call, const Trace *trace, int64_t count, const int64_t *primes, int64_t given, const int32_t *values) {
    BEGIN(call);
    for (int64_t k = 0; k < count; k++) {
        Input input = {.p = primes[k]};
        Course course = {.limit = INT64_MAX};
        Basis B = {.call = call, .input = &input, .course = &course, .mode = REPLAY};
        CLEAR(call, VALUES);
        append_bytes(call, VALUES, values + k * given, BYTES(int32_t, given));
        if (!replay(&B, *trace)) break;
        append_bytes(call, OUT_COLUMNS, ITEMS(call, VALUES, int32_t) + given, COUNT(call, VALUES, char) - BYTES(int32_t, given));
    }
    swap_buffers(call, 0, OUT_COLUMNS);
    return DONE;
}

/* Each of these kernels gives INTEGERS_TOO_LARGE if an exponent outgrows the packing. Each given
 * polynomial must have a term. */

int groebner_basis(Call *call, const Packing *packing, const Input *input, Course *course) {
    BEGIN(call);
    run(call, packing, input, course, COMPUTE);
    return DONE;
}

/* The same with its trace, and with no pause. */
int traced_basis(Call *call, const Packing *packing, const Input *input, Course *course) {
    BEGIN(call);
    run(call, packing, input, course, LEARN);
    return DONE;
}

/* The matrices in which the known polynomials reduce the others, and their own pairs if so asked. A
 * matrix in which every column has a reducer is left out. The values play no part. */
int reduction_matrices(Call *call, const Packing *packing, const Input *input, Course *course, int64_t with_pairs) {
    BEGIN(call);
    run(call, packing, input, course, with_pairs ? LIST_PAIRS : LIST_GIVEN);
    for (int part = 0; part < 4; part++) swap_buffers(call, part, OUT_SIZES + part);
    return DONE;
}
