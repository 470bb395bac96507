/* The echelon form of a dense matrix modulo a prime below 2^31; `arithmetic/modular.py` has the plain version. */

#include <pthread.h>

#include "lanes.h"

enum { PIVOT_ROWS, PIVOT_COLUMNS, REDUCED, /* results */ SLICES, FORWARD, BACKWARD = FORWARD + ECHELON_BUFFERS };
/* A thread is started only for so many products. */
enum { MOST_THREADS = 8, PRODUCTS_OF_A_THREAD = 1 << 22 };

/* `count` rows of the matrix, and a view of the echelon form whose batch is theirs. */
typedef struct {
    Echelon E;
    const double *rows;
    int64_t count;
    double p;
    pthread_t thread;
    int has_thread;
} Batch;

/* Reads the rows, and reduces them by the basis. That is most of the work, and it cannot fail. */
static void *prepare(void *argument) {
    const Batch *batch = argument;
    const Echelon *E = &batch->E;
    const double p = batch->p, inverse = 1 / p;
    if (batch->count < BATCH) memset(E->batch, 0, BYTES(Slice, E->width));
    for (int64_t c = 0; c < E->width; c++)
        for (int64_t k = 0; k < batch->count; k++) {
            const double x = batch->rows[k * E->width + c];
            E->batch[c].at[k] = x - p * ROUNDED(x * inverse);
        }
    loops()->reduce_batch(E, p);
    return NULL;
}

static void prepare_all(Batch *batches, int64_t count) {
    for (int64_t k = 1; k < count; k++) batches[k].has_thread = !pthread_create(&batches[k].thread, NULL, prepare, batches + k);
    for (int64_t k = 0; k < count; k++)
        if (batches[k].has_thread) pthread_join(batches[k].thread, NULL);
        else prepare(batches + k);
}

/* The rows in turn: each that is independent of those before has its pivot in its first nonzero column.
 * Several batches are prepared at once, which changes nothing in the result. */
static void eliminate_forward(Call *call, Echelon *E, const double *A, int64_t height, double p, int64_t threads) {
    const int64_t slices = E->width + E->capacity;
    Slice *others = aligned(RESIZE(call, SLICES, Slice, (threads - 1) * slices + 1));
    for (int64_t first = 0; first < height && E->rank < E->capacity;) {
        heed_stop(call);
        const int64_t most = BATCH * E->rank * (E->width - E->rank / 2) < PRODUCTS_OF_A_THREAD ? 1 : threads;
        Batch batches[MOST_THREADS];
        int64_t count = 0;
        for (int64_t row = first; count < most && row < height; count++, row += BATCH) {
            Batch *batch = batches + count;
            *batch = (Batch){.E = *E, .rows = A + row * E->width, .count = height - row < BATCH ? height - row : BATCH, .p = p};
            if (count) batch->E.batch = others + (count - 1) * slices, batch->E.factors = batch->E.batch + E->width;
        }
        prepare_all(batches, count);
        for (Batch *batch = batches; batch < batches + count; batch++, first += BATCH) {
            int32_t numbers[BATCH];
            batch->E.applied = batch->E.rank;
            batch->E.rank = E->rank;
            loops()->absorb(&batch->E, numbers, p);
            for (const int32_t *number = numbers; E->rank < batch->E.rank; E->rank++) {
                *APPEND(call, PIVOT_ROWS, int64_t, 1) = first + *number++;
                *APPEND(call, PIVOT_COLUMNS, int64_t, 1) = E->columns[E->rank];
            }
        }
    }
}

/* Eliminating the rows of an echelon form from the last to the first clears the entries above its pivots. */
static void eliminate_backward(Call *call, const Echelon *E, double p) {
    const int64_t rank = E->rank, width = E->width;
    Echelon F = new_echelon(call, BACKWARD, width, rank);
    int32_t numbers[BATCH];
    for (int64_t k = 0; k < width; k++) F.columns[k] = E->columns[k < rank ? rank - 1 - k : k];
    for (int64_t last = rank - 1; last >= 0; last -= BATCH) {
        heed_stop(call);
        for (int64_t k = 0; k < width; k++)
            for (int64_t lane = 0, j = last; lane < BATCH; lane++, j--)
                F.batch[E->columns[k]].at[lane] = j < 0 ? 0 : j < k ? E->basis[E->columns[k] * E->capacity + j] : j == k;
        loops()->absorb(&F, numbers, p);
    }
    double *reduced = ZEROS(call, REDUCED, double, rank * width);
    for (int64_t j = 0; j < rank; j++) {
        reduced[j * width + E->columns[j]] = 1;
        for (int64_t k = rank; k < width; k++) reduced[j * width + F.columns[k]] = F.basis[(F.columns[k] + 1) * rank - 1 - j];
    }
}

/* The pivots of a matrix of integers, which is stored by rows; and its reduced echelon form, if that is wanted. */
int echelon(Call *call, const double *A, int64_t height, int64_t width, int64_t p, int64_t wants_reduced, int64_t threads) {
    BEGIN(call);
    Echelon E = new_echelon(call, FORWARD, width, height < width ? height : width);
    eliminate_forward(call, &E, A, height, p, threads < MOST_THREADS ? threads : MOST_THREADS);
    if (wants_reduced) eliminate_backward(call, &E, p);
    return DONE;
}
