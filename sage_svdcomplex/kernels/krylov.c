/* Steps of the block Lanczos process modulo a prime; `ranks/methods/krylov.py` explains the method. */

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "lanes.h"

enum { PARTIAL_SUMS, WORKERS };
enum { ALL = (1 << LANES) - 1, SPINS = 2000, PROBE_BLOCKS = 4 };

/* A product finds the `unknowns` first, and writes them after the `width` entries of its vector. They
 * come in stages, each with the row where it ends and whether threads may share it. */
typedef struct {
    Matrix outputs, unknowns;
    int64_t width, stage_count;
    const struct { int64_t end, is_shared; } *stages;
} Operator;

/* A step replaces the rows of a vector from `first` on; each is made from itself and from rows that stay. */
typedef struct {
    int64_t count;
    const struct { Matrix rows; int64_t first; } *steps;
} InPlace;

/* A symmetric matrix. It is diagonal if it has no shears, and otherwise their product. */
typedef struct {
    const Code *diagonal;
    InPlace shears;
} Mixer;

/* B is backward * inner * forward, and `outer` is the preconditioner. The block P of the recurrence
 * is `previous` times `factor`. The vectors of the test fill `probes` lanes, in blocks of `length`
 * rows; `unmixed` has room for one block. */
typedef struct {
    Operator forward, backward;
    Mixer inner, outer;
    Row *current, *previous, *image, *next, *unmixed, *probe, *solution;
    int64_t probes, length;
    Square factor;
    int64_t p, chosen, rank, finished;
} State;

typedef struct { Square gram[2 + PROBE_BLOCKS]; } Grams;

typedef struct {
    State *state;
    Grams *partial;
    int64_t threads, steps;
    atomic_int started, arrived, round;
} Team;

typedef struct {
    Team *team;
    int64_t number;
    pthread_t thread;
} Worker;

static void wait_for_all(Team *team) {
    if (team->threads == 1) return;
    int round = atomic_load(&team->round);
    if (atomic_fetch_add(&team->arrived, 1) == team->threads - 1) {
        atomic_store(&team->arrived, 0);
        atomic_fetch_add(&team->round, 1);
    }
    for (int spins = 0; atomic_load(&team->round) == round; spins++)
        if (spins > SPINS) sched_yield();
}

/* Where share k of n begins, among rows that are shared out by their entries. */
static int64_t share(const Matrix *A, int64_t k, int64_t n) {
    int64_t low = 0, high = A->rows, wanted = (A->starts[A->rows] + 8 * A->rows) * k / n;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (A->starts[middle] + 8 * middle < wanted) low = middle + 1;
        else high = middle;
    }
    return low;
}

static void substitute(Team *team, int64_t number, const Operator *A, Row *x, double p) {
    for (int64_t k = 0, start = 0; k < A->stage_count; start = A->stages[k++].end) {
        int64_t count = A->stages[k].end - start, parts = A->stages[k].is_shared ? team->threads : 1;
        if (number < parts)
            loops()->multiply(&A->unknowns, start + count * number / parts, start + count * (number + 1) / parts, x, x + A->width, p);
        wait_for_all(team);
    }
}

static void mix(Team *team, int64_t number, const InPlace *M, Row *x, double p) {
    for (int64_t k = 0; k < M->count; k++) {
        const Matrix *A = &M->steps[k].rows;
        loops()->multiply(A, A->rows * number / team->threads, A->rows * (number + 1) / team->threads, x, x + M->steps[k].first, p);
        wait_for_all(team);
    }
}

static int lanes_of_block(const State *S, int b) { return S->probes - b * LANES > HALF ? LANES : HALF; }

#define FOR_PROBE_BLOCKS(b, S) for (int b = 0; b * LANES < (S)->probes; b++)

/* A row of residues becomes that of row + factor * other, for any prime below 2^31. */
static void add_multiple(double *restrict row, double factor, const double *restrict other, double p) {
    const double high = ROUNDED(factor * 0x1p-16), low = factor - high * 0x1p16, inverse = 1 / p;
    for (int k = 0; k < LANES; k++) {
        double part = high * other[k];
        double sum = (part - p * ROUNDED(part * inverse)) * 0x1p16 + low * other[k] + row[k];
        row[k] = sum - p * ROUNDED(sum * inverse);
    }
}

/* The columns of sign * A B that are in the mask; the others are zero. */
static Square product(const Square *A, const Square *B, int sign, int64_t mask, int64_t p) {
    Square C = {0};
    for (int i = 0; i < LANES && mask & ALL; i++) {
        for (int k = 0; k < LANES; k++) add_multiple(C.at[i], sign * A->at[i][k], B->at[k], p);
        for (int j = 0; j < LANES; j++) C.at[i][j] *= mask >> j & 1;
    }
    return C;
}

static Square identity(void) {
    Square I = {0};
    for (int k = 0; k < LANES; k++) I.at[k][k] = 1;
    return I;
}

/* Gauss-Jordan elimination on the rows and columns in the mask, those in `early` first. Returns the
 * columns that have a pivot. If all have, `inverse` is that of the square on them. */
static int64_t invert(Square G, int64_t mask, int64_t early, Square *inverse, int64_t p) {
    Square X = identity();
    int64_t pivots = 0, unused = mask, row_of[LANES];
    for (int turn = 0; turn < 2 * LANES; turn++) {
        int j = turn % LANES, r = 0;
        if (!(mask >> j & 1) || (early >> j & 1) != (turn < LANES)) continue;
        while (r < LANES && !(unused >> r & 1 && G.at[r][j])) r++;
        if (r == LANES) continue;
        pivots |= 1 << j, unused ^= 1 << r, row_of[j] = r;
        double g[LANES] = {0}, x[LANES] = {0}, scale = inverse_modulo(G.at[r][j], p);
        add_multiple(g, scale, G.at[r], p), add_multiple(x, scale, X.at[r], p);
        for (int i = 0; i < LANES; i++) {
            double factor = (i == r) - G.at[i][j];
            add_multiple(G.at[i], factor, g, p), add_multiple(X.at[i], factor, x, p);
        }
    }
    for (int j = 0; j < LANES; j++)
        for (int k = 0; k < LANES; k++) inverse->at[j][k] = pivots >> j & 1 ? X.at[row_of[j]][k] : 0;
    return pivots;
}

/* What one step multiplies the blocks by. */
typedef struct {
    Square inverse, of_current, of_previous, of_previous_kept, of_solution[PROBE_BLOCKS];
    int64_t chosen;
} Step;

static Step plan_step(const Team *team, const State *S) {
    const int64_t p = S->p;
    Square G[2 + PROBE_BLOCKS] = {0};
    Step step;
    for (int g = 0; (g - 2) * LANES < S->probes; g++)
        for (int i = 0; i < LANES; i++)
            for (int j = 0; j < LANES; j++) {
                int mirrored = g < 2 && i >= HALF && j < HALF;
                for (int64_t k = 0; k < team->threads; k++) G[g].at[i][j] += team->partial[k].gram[g].at[mirrored ? j : i][mirrored ? i : j];
                G[g].at[i][j] -= p * ROUNDED(G[g].at[i][j] / p);
            }
    /* A symmetric matrix is invertible on any basis of its columns. */
    step.chosen = invert(G[0], ALL, ALL & ~S->chosen, &step.inverse, p);
    if (step.chosen != ALL) invert(G[0], step.chosen, 0, &step.inverse, p);

    Square unit = identity();
    for (int i = 0; i < LANES; i++)
        for (int j = 0; j < LANES; j++)
            if (!(step.chosen >> j & 1)) G[1].at[i][j] = G[0].at[i][j];
    step.of_current = product(&step.inverse, &G[1], -1, ALL, p);
    for (int j = 0; j < LANES; j++) step.of_current.at[j][j] += !(step.chosen >> j & 1);
    step.of_previous = product(&S->factor, &G[0], -1, step.chosen, p);
    step.of_previous_kept = product(&S->factor, &unit, 1, ~step.chosen, p);
    FOR_PROBE_BLOCKS(b, S) step.of_solution[b] = product(&step.inverse, &G[2 + b], -1, ALL, p);
    return step;
}

/* Makes `next` the next block, and leaves in `current` what will be the previous one. */
static void recur(const State *S, const Step *step, int64_t first, int64_t rows) {
    Row *next = S->next + first, *current = S->current + first, *previous = S->previous + first;
    for (int j = 0; j < LANES; j++)
        for (int64_t i = 0; i < rows && !(step->chosen >> j & 1); i++)
            next[i].words[j % HALF] &= j < HALF ? 0xFFFFFFFFu : 0xFFFFFFFF00000000u;
    loops()->add_times(next, current, &step->of_current, previous, &step->of_previous, LANES, rows, S->p);
    FOR_PROBE_BLOCKS(b, S)
        loops()->add_times(S->solution + b * S->length + first, current, &step->of_solution[b], NULL, NULL, lanes_of_block(S, b), rows, S->p);
    if (step->chosen == ALL) return;
    Row kept[TERMS] = {0};
    loops()->add_times(kept, current, &step->inverse, previous, &step->of_previous_kept, LANES, rows, S->p);
    memcpy(current, kept, BYTES(Row, rows));
}

#define FOR_PIECES(start, end, first, last) \
    for (int64_t start = (first), end; end = start + TERMS < (last) ? start + TERMS : (last), start < (last); start = end)

/* Adds some rows to the products of blocks. `unmixed` has those rows of B times the current block. */
static void add_grams(const State *S, Grams *grams, const Row *unmixed, int64_t first, int64_t rows) {
    loops()->add_gram(&grams->gram[0], S->current + first, unmixed, LANES, 1, rows, S->p);
    loops()->add_gram(&grams->gram[1], unmixed, S->next + first, LANES, 1, rows, S->p);
    FOR_PROBE_BLOCKS(b, S)
        loops()->add_gram(&grams->gram[2 + b], S->current + first, S->probe + b * S->length + first, lanes_of_block(S, b), 0, rows, S->p);
}

/* Every thread keeps its own copy of the state, and works on its own rows of the blocks. */
static void work(Team *team, int64_t number) {
    State S = *team->state;
    const Matrix *A = &S.forward.outputs, *T = &S.backward.outputs;
    int64_t a0 = share(A, number, team->threads), a1 = share(A, number + 1, team->threads);
    int64_t t0 = share(T, number, team->threads), t1 = share(T, number + 1, team->threads);
    int64_t first = t0 * T->tile_height, last = t1 * T->tile_height;
    for (int64_t k = 0; k < team->steps && !S.finished; k++) {
        substitute(team, number, &S.forward, S.current, S.p);
        FOR_PIECES(start, end, a0, a1) {
            Row *image = S.image + start * A->tile_height;
            loops()->multiply(A, start, end, S.current, S.image, S.p);
            if (!S.inner.shears.count)
                loops()->scale(image, image, S.inner.diagonal + start * A->tile_height, (end - start) * A->tile_height, S.p);
        }
        wait_for_all(team);
        mix(team, number, &S.inner.shears, S.image, S.p);
        substitute(team, number, &S.backward, S.image, S.p);
        Grams grams = {0};
        FOR_PIECES(top, bottom, t0, t1) {
            loops()->multiply(T, top, bottom, S.image, S.next, S.p);
            FOR_PIECES(start, end, top * T->tile_height, bottom * T->tile_height) {
                Row unmixed[TERMS];
                memcpy(S.outer.shears.count ? S.unmixed + start : unmixed, S.next + start, BYTES(Row, end - start));
                if (S.outer.shears.count) continue;
                /* A diagonal needs no other rows, so these are finished while they are in the cache. */
                loops()->scale(S.next + start, unmixed, S.outer.diagonal + start, end - start, S.p);
                add_grams(&S, &grams, unmixed, start, end - start);
            }
        }
        if (S.outer.shears.count) {
            wait_for_all(team);
            mix(team, number, &S.outer.shears, S.next, S.p);
            FOR_PIECES(start, end, first, last) add_grams(&S, &grams, S.unmixed + start, start, end - start);
        }
        team->partial[number] = grams;
        wait_for_all(team);

        Step step = plan_step(team, &S);
        FOR_PIECES(start, end, first, last) recur(&S, &step, start, end - start);
        Row *spare = S.previous;
        S.previous = S.current, S.current = S.next, S.next = spare;
        S.factor = step.chosen == ALL ? step.inverse : identity();
        /* The recurrence holds only while no column is passed over twice running. */
        S.finished = (step.chosen | S.chosen) != ALL || !step.chosen;
        S.rank += __builtin_popcountll(step.chosen), S.chosen = step.chosen;
        wait_for_all(team);
    }
    if (number == 0) *team->state = S;
}

static void *helper(void *argument) {
    Worker *worker = argument;
    while (!atomic_load(&worker->team->started)) sched_yield();
    work(worker->team, worker->number);
    return NULL;
}

/* Takes at least one step, on as many of `threads` as the system grants. */
int krylov_steps(Call *call, State *state, int64_t steps, int64_t threads) {
    BEGIN(call);
    heed_stop(call);
    if (state->probes > PROBE_BLOCKS * LANES) give_up(call, BAD_INPUT);
    Team team = {state, RESIZE(call, PARTIAL_SUMS, Grams, threads), 1, steps, 0, 0, 0};
    Worker *workers = RESIZE(call, WORKERS, Worker, threads);
    int64_t count = 1;
    for (; count < threads; count++) {
        workers[count].team = &team, workers[count].number = count;
        if (pthread_create(&workers[count].thread, NULL, helper, &workers[count])) break;
    }
    team.threads = count;
    atomic_store(&team.started, 1);
    work(&team, 0);
    while (--count) pthread_join(workers[count].thread, NULL);
    return DONE;
}

/* y = M A x, where a null M stands for the identity. */
int apply_operator(Call *call, const Operator *A, const Mixer *M, Row *x, Row *y, int64_t p) {
    Team alone = {.threads = 1};
    substitute(&alone, 0, A, x, p);
    loops()->multiply(&A->outputs, 0, A->outputs.rows, x, y, p);
    if (M && M->shears.count) mix(&alone, 0, &M->shears, y, p);
    else if (M) loops()->scale(y, y, M->diagonal, A->outputs.rows * A->outputs.tile_height, p);
    return call->status;
}

/* Steps of one sequence of `ranks/methods/wiedemann.py`: x goes through A, the shears and P. The last
 * `observed` outputs of P are the term of each step. The first `probed` steps also get the products of
 * A x with the `probes`, which fill that many lanes of blocks as long as A x. */
int sequence_steps(Call *call, const Operator *A, const InPlace *shears, const Operator *P, Row *x,
                   Row *image, int64_t steps, Code *terms, int64_t observed, int64_t probed,
                   const Row *probe, int64_t probes, Square *products, int64_t p) {
    BEGIN(call);
    Team alone = {.threads = 1};
    const int64_t blocks = (probes + LANES - 1) / LANES;
    for (int64_t k = 0; k < steps; k++) {
        heed_stop(call);
        apply_operator(call, A, NULL, x, image, p);
        for (int64_t b = 0; k < probed && b < blocks; b++)
            FOR_PIECES(start, end, 0, P->width)
                loops()->add_gram(products + k * blocks + b, image + start, probe + b * P->width + start,
                                  probes - b * LANES > HALF ? LANES : HALF, 0, end - start, p);
        mix(&alone, 0, shears, image, p);
        apply_operator(call, P, NULL, image, x, p);
        memcpy(terms + k * observed * LANES, x + A->width, BYTES(Row, observed));
    }
    return DONE;
}
