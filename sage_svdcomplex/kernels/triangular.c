/* A large triangular submatrix of a sparse matrix, found greedily; see `ranks/operators.py`.
 *
 * A column is *settled* once it has a pivot or is set aside. A row with one unsettled column gives
 * the next pivot. When there is none, the column that brings most rows near to that is set aside. */

#include "call.h"

enum { PIVOTS, UNSETTLED, SCORES, DEPTHS, READY, HEAP };
enum { SETTLED = -1 };

typedef struct {
    const int64_t *starts;
    const int32_t *indices;
} Pattern;

typedef struct { int64_t score, column; } Candidate;

/* What a row with so many unsettled columns adds to the score of each. */
static int32_t weight(int32_t count) { return count < 2 || count > 7 ? 0 : 1 << 2 * (7 - count); }

static int before(Candidate a, Candidate b) { return a.score != b.score ? a.score > b.score : a.column < b.column; }

static void push(Call *call, Candidate new) {
    APPEND(call, HEAP, Candidate, 1);
    Candidate *heap = ITEMS(call, HEAP, Candidate);
    int64_t k = COUNT(call, HEAP, Candidate) - 1;
    for (; k && before(new, heap[(k - 1) / 2]); k = (k - 1) / 2) heap[k] = heap[(k - 1) / 2];
    heap[k] = new;
}

static Candidate pop(Call *call) {
    int64_t count = COUNT(call, HEAP, Candidate) - 1, k = 0;
    Candidate *heap = RESIZE(call, HEAP, Candidate, count), top = heap[0], last = heap[count];
    for (int64_t child; (child = 2 * k + 1) < count; k = child) {
        child += child + 1 < count && before(heap[child + 1], heap[child]);
        if (!before(heap[child], last)) break;
        heap[k] = heap[child];
    }
    heap[k] = last;
    return top;
}

/* Records that a row now has `count` unsettled columns, where it had `old`. */
static void recount(Call *call, const Pattern *rows, int32_t row, int32_t old, int32_t count) {
    int64_t *scores = ITEMS(call, SCORES, int64_t), change = weight(count) - weight(old);
    ITEMS(call, UNSETTLED, int32_t)[row] = count;
    if (count == 1) *APPEND(call, READY, int32_t, 1) = row;
    for (int64_t t = rows->starts[row]; t < rows->starts[row + 1] && change; t++) {
        int32_t column = rows->indices[t];
        if (scores[column] == SETTLED) continue;
        scores[column] += change;
        if (change > 0 && old) push(call, (Candidate){scores[column], column});
    }
}

/* The result lists (row, column, depth) for each pivot. Its row meets the columns of other pivots
 * only if their depth is less. */
int triangular_pivots(Call *call, int64_t height, int64_t width, const Pattern *rows, const Pattern *columns) {
    BEGIN(call);
    int32_t *unsettled = RESIZE(call, UNSETTLED, int32_t, height);
    int64_t *scores = ZEROS(call, SCORES, int64_t, width);
    int32_t *depths = ZEROS(call, DEPTHS, int32_t, width);
    for (int64_t i = 0; i < height; i++) recount(call, rows, i, 0, rows->starts[i + 1] - rows->starts[i]);
    for (int64_t j = 0; j < width; j++) push(call, (Candidate){scores[j], j});
    for (int64_t next = 0, left = width; left;) {
        heed_stop(call);
        int32_t column;
        if (next < COUNT(call, READY, int32_t)) {
            int32_t row = ITEMS(call, READY, int32_t)[next++];
            if (!unsettled[row]) continue;
            int32_t depth = column = 0, *pivot = APPEND(call, PIVOTS, int32_t, 3);
            for (int64_t t = rows->starts[row]; t < rows->starts[row + 1]; t++) {
                if (scores[rows->indices[t]] != SETTLED) column = rows->indices[t];
                if (depths[rows->indices[t]] > depth) depth = depths[rows->indices[t]];
            }
            pivot[0] = row, pivot[1] = column, pivot[2] = depth, depths[column] = depth + 1;
        } else {
            /* The heap has every rise of a score, and learns of a fall here. */
            Candidate best = pop(call);
            int64_t score = scores[column = best.column];
            if (score != SETTLED && score < best.score) push(call, (Candidate){score, column});
            if (score != best.score) continue;
        }
        scores[column] = SETTLED, left--;
        for (int64_t t = columns->starts[column]; t < columns->starts[column + 1]; t++) {
            int32_t row = columns->indices[t];
            recount(call, rows, row, unsettled[row], unsettled[row] - 1);
        }
    }
    return DONE;
}
