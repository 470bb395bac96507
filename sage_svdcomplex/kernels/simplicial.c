/* The Betti numbers of a monomial ideal in given multidegrees; `betti/monomial/simplicial.py`
 * explains the method, and has the plain version. Sets of vertices are bit masks. */

#include "monomials.h"

enum { SETS, SPARE, CELLS, SORTED, TABLE, OWNERS, COLUMNS, WORK, MERGED };
enum { VERTICES = 64, ENTRY_BOUND = 1 << 30 };

typedef uint64_t Set;
typedef struct { int32_t cell, value; } Entry;
typedef struct { int64_t start, length; } Column;

/* The complex whose minimal nonfaces are `sets`. The Betti numbers that were asked for are its own,
 * moved `shift` columns to the right. */
typedef struct {
    Set vertices, *sets;
    int64_t count, shift;
} Complex;

#define ONE(v) ((Set)1 << (v))
#define SIZE(set) __builtin_popcountll(set)
#define FOR_VERTEX(v, set) \
    for (Set rest_##v = (set), v; rest_##v && (v = __builtin_ctzll(rest_##v), 1); rest_##v &= rest_##v - 1)

INLINE void keep_minimal_sets(Complex *K) {
    int64_t kept = 0;
    for (int64_t g = 0; g < K->count; g++) {
        Set set = K->sets[g];
        int64_t redundant = 0;
        for (int64_t h = 0; h < kept; h++) redundant |= !(K->sets[h] & ~set);
        for (int64_t h = g + 1; h < K->count; h++) redundant |= !(K->sets[h] & ~set) & (K->sets[h] != set);
        if (!redundant) K->sets[kept++] = set;
    }
    K->count = kept;
}

/* Passes to the subcomplex without these vertices. */
INLINE void delete_vertices(Complex *K, Set gone) {
    int64_t kept = 0;
    for (int64_t g = 0; g < K->count; g++) K->sets[kept] = K->sets[g], kept += !(K->sets[g] & gone);
    K->count = kept, K->vertices &= ~gone, K->shift += SIZE(gone);
}

/* Makes the complex smaller without changing the answer. Returns 0 if it is acyclic. */
INLINE int simplify(Complex *K) {
    for (;;) {
        /* For each vertex: what its nonfaces share, its partners in nonfaces of two vertices, and
         * whether it has larger nonfaces. */
        Set shared[VERTICES], partners[VERTICES], covered = 0, alone = 0, in_larger = 0, dropped = 0;
        FOR_VERTEX(v, K->vertices) shared[v] = K->vertices, partners[v] = 0;
        for (int64_t g = 0; g < K->count; g++) {
            Set set = K->sets[g];
            if (!set) return 0;
            covered |= set;
            if (SIZE(set) == 1) alone |= set;
            if (SIZE(set) > 2) in_larger |= set;
            FOR_VERTEX(v, set) shared[v] &= set, partners[v] |= SIZE(set) == 2 ? set ^ ONE(v) : 0;
        }
        if (covered != K->vertices) return 0; /* a cone */
        if (alone) {
            delete_vertices(K, alone);
            continue;
        }
        /* If every nonface with v has u too, then u changes no union of nonfaces. */
        FOR_VERTEX(v, K->vertices) if (!(dropped & ONE(v))) dropped |= shared[v] ^ ONE(v);
        if (dropped) {
            K->vertices &= ~dropped;
            for (int64_t g = 0; g < K->count; g++) K->sets[g] &= ~dropped;
            keep_minimal_sets(K);
            continue;
        }
        /* If every partner of u is one of v, then the link of v is a cone over u. */
        FOR_VERTEX(u, K->vertices & ~in_larger) {
            Set folded = K->vertices ^ ONE(u);
            FOR_VERTEX(w, partners[u]) folded &= partners[w];
            if ((dropped = folded)) break;
        }
        if (!dropped) return 1;
        delete_vertices(K, dropped);
    }
}

/* Exchanges vertices and nonfaces, which keeps the Betti numbers. */
INLINE void transpose(Complex *K) {
    Set incidences[VERTICES] = {0};
    for (int64_t g = 0; g < K->count; g++) FOR_VERTEX(v, K->sets[g]) incidences[v] |= ONE(g);
    Set old = K->vertices;
    K->vertices = ONE(K->count) - 1, K->count = 0;
    FOR_VERTEX(v, old) K->sets[K->count++] = incidences[v];
}

/* Lists `face` with each subset of `optional` that has none of the `count` sets in `forbidden`.
 * The space after those is free for the deeper calls. */
static void list_cells(Call *call, Set face, Set optional, Set *forbidden, int64_t count) {
    Set *relevant = forbidden + count;
    int64_t kept = 0;
    for (int64_t g = 0; g < count; g++) {
        Set missing = forbidden[g] & ~face;
        if (!missing) return;
        optional &= missing & (missing - 1) ? ~(Set)0 : ~missing;
    }
    for (int64_t g = 0; g < count; g++) {
        relevant[kept] = forbidden[g];
        kept += !(forbidden[g] & ~(face | optional));
    }
    *APPEND(call, CELLS, Set, 1) = face;
    heed_stop(call);
    FOR_VERTEX(v, optional) list_cells(call, face | ONE(v), optional &= ~ONE(v), relevant, kept);
}

/* The faces outside the star of one vertex. The star is a cone, so these have the same homology. */
INLINE void cells_outside_a_star(Call *call, const Complex *K) {
    double weights[VERTICES] = {0};
    int64_t apex = __builtin_ctzll(K->vertices), count = 0;
    for (int64_t g = 0; g < K->count; g++)
        FOR_VERTEX(v, K->sets[g]) weights[v] += 1.0 / ONE(SIZE(K->sets[g]) - 1);
    FOR_VERTEX(v, K->vertices) if (weights[v] < weights[apex]) apex = v;

    Set *forbidden = RESIZE(call, SPARE, Set, (VERTICES + 2) * (K->count + 1));
    CLEAR(call, CELLS);
    for (int64_t g = 0; g < K->count; g++)
        if (!(K->sets[g] & ONE(apex))) forbidden[count++] = K->sets[g];
    for (int64_t g = 0; g < K->count; g++)
        if (K->sets[g] & ONE(apex)) {
            Set base = K->sets[g] ^ ONE(apex);
            list_cells(call, base, K->vertices & ~K->sets[g], forbidden, count);
            forbidden[count++] = base;
        }
}

INLINE uint64_t slot_of(Set cell, int shift) { return cell * 0x9E3779B97F4A7C15u >> shift; }

/* b times the column in WORK less a times another, where a and b are their last entries.
 * Returns 0 if an integer grew too large. */
INLINE int cancel_last_entry(Call *call, Column other, int64_t p) {
    int64_t m = COUNT(call, WORK, Entry), n = other.length, i = 0, j = 0, length = 0;
    Entry *merged = RESIZE(call, MERGED, Entry, m + n);
    const Entry *x = ITEMS(call, WORK, Entry), *y = ITEMS(call, COLUMNS, Entry) + other.start;
    int64_t a = x[m - 1].value, b = y[n - 1].value;
    if (a % b == 0) a /= b, b = 1;
    while (i < m && j < n) {
        int32_t cell = x[i].cell < y[j].cell ? x[i].cell : y[j].cell;
        int64_t value = x[i].cell == cell ? b * x[i++].value : 0;
        if (y[j].cell == cell) value -= a * y[j++].value;
        if (p && llabs(value) > p / 2) value = centred(value, p);
        if (llabs(value) > ENTRY_BOUND) return 0;
        if (value) merged[length++] = (Entry){cell, value};
    }
    memcpy(RESIZE(call, WORK, Entry, length), merged, BYTES(Entry, length));
    return 1;
}

/* The homology of the listed cells, by size. Columns are reduced from the largest cells down, and a
 * cell that ends a reduced column is a boundary, so its own column is skipped. */
INLINE int homology(Call *call, int64_t p, int64_t *dimensions) {
    int64_t count = COUNT(call, CELLS, Set), ends[VERTICES + 2] = {0};
    if (count >= 1 << 29) give_up(call, OUT_OF_MEMORY);
    int shift = __builtin_clzll(2 * count + 1);
    uint64_t mask = ~(uint64_t)0 >> shift;
    const Set *listed = ITEMS(call, CELLS, Set);
    Set *cells = RESIZE(call, SORTED, Set, count);
    int32_t *table = ZEROS(call, TABLE, int32_t, mask + 1);
    Column *owners = ZEROS(call, OWNERS, Column, count);
    for (int64_t k = 0; k < count; k++) ends[SIZE(listed[k]) + 1]++;
    for (int size = 0; size <= VERTICES; size++) ends[size + 1] += ends[size];
    for (int64_t k = 0; k < count; k++) {
        uint64_t place = ends[SIZE(listed[k])]++, slot = slot_of(listed[k], shift);
        while (table[slot]) slot = (slot + 1) & mask;
        cells[place] = listed[k], table[slot] = place + 1;
    }
    for (int size = count ? SIZE(cells[count - 1]) : -1; size >= 0; size--) {
        CLEAR(call, COLUMNS);
        for (int64_t k = size ? ends[size - 1] : 0; k < ends[size]; k++) {
            if (owners[k].length) continue;
            heed_stop(call);
            Entry *work = RESIZE(call, WORK, Entry, size);
            int64_t length = 0, sign = 1;
            FOR_VERTEX(v, cells[k]) {
                uint64_t facet = cells[k] ^ ONE(v), slot = slot_of(facet, shift);
                while (table[slot] && cells[table[slot] - 1] != facet) slot = (slot + 1) & mask;
                sign = -sign;
                if (!table[slot]) continue;
                int64_t place = length++;
                for (; place && work[place - 1].cell >= table[slot]; place--) work[place] = work[place - 1];
                work[place] = (Entry){table[slot] - 1, sign};
            }
            work = RESIZE(call, WORK, Entry, length);
            while (length && owners[work[length - 1].cell].length) {
                if (!cancel_last_entry(call, owners[work[length - 1].cell], p)) return 0;
                work = ITEMS(call, WORK, Entry), length = COUNT(call, WORK, Entry);
            }
            dimensions[size] += !length;
            if (length) owners[work[length - 1].cell] = (Column){COUNT(call, COLUMNS, Entry), length};
            memcpy(APPEND(call, COLUMNS, Entry, length), work, BYTES(Entry, length));
        }
    }
    return 1;
}

/* Returns 0 if the multidegree is beyond this kernel. */
INLINE int one_multidegree(Call *call, const Packing *packing, int64_t p, const Word *generators,
                           int64_t count, const Word *degree, int64_t columns, int64_t *betti) {
    const int64_t words = packing->words;
    const Word guards = packing->guards, ones = guards >> (packing->bits - 1);
    Word support[words];
    uint8_t vertex_at[words][64];
    int64_t vertices = 0, dimensions[VERTICES + 1] = {0};
    for (int64_t k = 0; k < words; k++) {
        support[k] = at_least(degree[k], ones, guards);
        FOR_VERTEX(bit, support[k]) vertex_at[k][bit] = vertices++;
    }
    if (vertices >= VERTICES) return 0;

    Complex K = {ONE(vertices) - 1, RESIZE(call, SETS, Set, count + VERTICES), 0, 0};
    for (const Word *g = generators; g < generators + count * words; g += words) {
        if (!divides(g, degree, words, guards)) continue;
        Set set = 0;
        for (int64_t k = 0; k < words; k++)
            FOR_VERTEX(bit, at_least(g[k], degree[k], guards) & support[k]) set |= ONE(vertex_at[k][bit]);
        K.sets[K.count++] = set;
    }
    /* In a squarefree degree the sets are the generators themselves. */
    Word higher = 0;
    for (int64_t k = 0; k < words; k++) higher |= degree[k] & ~ones;
    if (higher) keep_minimal_sets(&K);
    if (!simplify(&K)) return 1;
    if (K.count < SIZE(K.vertices)) transpose(&K);
    if (!K.vertices) dimensions[0] = 1;
    else if (cells_outside_a_star(call, &K), !homology(call, p, dimensions)) return 0;
    for (int64_t size = 0, i = K.shift + SIZE(K.vertices); size <= SIZE(K.vertices); size++, i--)
        if (i < columns) betti[i] = dimensions[size];
    return 1;
}

INLINE void all_multidegrees_body(Call *call, const Packing *packing, int64_t p, const Word *generators,
                                  const int32_t *first, int64_t count, const Word *degrees,
                                  const int32_t *rows, int64_t columns, int64_t *betti) {
    for (int64_t b = 0, words = packing->words; b < count; b++, betti += columns) {
        heed_stop(call);
        if (!one_multidegree(call, packing, p, generators + first[rows[b]] * words,
                             first[rows[b] + 1] - first[rows[b]], degrees + b * words, columns, betti))
            betti[0] = -1;
    }
}
#define PARAMETERS                                                                                \
    (Call *call, const Packing *packing, int64_t p, const Word *generators, const int32_t *first, \
     int64_t count, const Word *degrees, const int32_t *rows, int64_t columns, int64_t *betti)
#define ARGUMENTS (call, packing, p, generators, first, count, degrees, rows, columns, betti)
FOR_EACH_PROCESSOR(all_multidegrees, PARAMETERS, ARGUMENTS)

/* Fills a row of `betti` for each multidegree, or puts -1 first in it. The ideal of row r has the
 * minimal generators first[r] to first[r + 1]. With p = 0 the work is over the integers. */
int monomial_betti_numbers PARAMETERS {
    BEGIN(call);
    all_multidegrees ARGUMENTS;
    return DONE;
}
