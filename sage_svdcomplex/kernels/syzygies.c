/* One map of a Schreyer resolution from the map before it; see `betti/schreyer/maps.py`.
 *
 * A new element is a monomial m and a parent j. Its syzygy records how m times the column of j
 * reduces to zero. A term that no lead term divides must cancel in the end, so it is never formed.
 * The others are the *nodes*: reducing one puts multiples of its value on smaller ones. Elements of
 * one multidegree share their nodes, so that graph is built once, and their values flow through it
 * side by side. */

#include "terms.h"

enum {
    TAIL_LENGTHS, TAIL_MONOMIALS, TAIL_ROWS, TAIL_VALUES, CONSTANTS, HAS_WRAPPED, /* results */
    TABLE, OLD_TABLE, FILTERS, CANDIDATES, REDUCERS, QUOTIENTS, USES, EDGES, EDGE_ENDS, INCOMING, ORDER, PLACES,
    SUMS, ACTIVE, MET
};
enum { WIDTH = 8, WAVE = 32, WAVE_TERMS = 512, SHORT_TAIL = 16, INTEGER_BOUND = 1 << 20, NO_NODE = -1 };
/* What the term of a node is wanted for. */
enum { IN_TAILS = 1, AS_CONSTANT = 2 };

/* The map before. The lead term of column k is leads[k] in a row c with first[c] <= k < first[c+1],
 * and its other terms are numbers starts[k] to ends[k] of the last three arrays. */
typedef struct {
    int64_t height;
    const int32_t *first, *parents;
    const Word *leads;
    const int64_t *starts, *ends;
    const Word *monomials;
    const int32_t *rows, *values;
} Map;

typedef struct { int32_t node, value; } Edge;
/* `lanes` has a bit for each value that is not zero. */
typedef struct { int32_t node, lanes, values[WIDTH]; } Met;
typedef struct { int64_t values[WIDTH]; } Sum;
typedef struct { int32_t row, column, value; } Constant;

typedef struct {
    Call *call;
    const Map *map;
    Table table; /* the node of each term that was looked up, or NO_NODE */
    Word guards;
    int64_t p, unpaid_steps, has_wrapped, *steps_left;
} Graph;

/* A *step* is a value that flows along one edge. Looking up a term is worth several. */
enum { STEPS_OF_A_TERM = 4, STEPS_PAID_AT_ONCE = 1 << 16 };

static void pay(Graph *graph) {
    if (__atomic_sub_fetch(graph->steps_left, graph->unpaid_steps, __ATOMIC_RELAXED) < 0)
        give_up(graph->call, OVER_BUDGET);
    graph->unpaid_steps = 0;
}

INLINE void count_steps(Graph *graph, int64_t steps) {
    if ((graph->unpaid_steps += steps) > STEPS_PAID_AT_ONCE) pay(graph);
}

/* A *filter* of a row has the field of some variable from each of its lead terms, so a monomial that
 * does not meet it is divisible by none. The lead term 1 has no variable, and puts in the guards. */
static void make_filters(Call *call, const Map *map, const Packing *packing) {
    const int64_t words = packing->words, bits = packing->bits;
    Word *filter = ZEROS(call, FILTERS, Word, map->height * words);
    for (int64_t row = 0; row < map->height; row++, filter += words)
        for (int64_t column = map->first[row]; column < map->first[row + 1]; column++) {
            const Word *lead = map->leads + column * words;
            int64_t k = 0;
            while (k < words && !lead[k]) k++;
            if (k == words) filter[0] |= packing->guards;
            else filter[k] |= (((Word)1 << (bits - 1)) - 1) << (uint32_t)__builtin_ctzll(lead[k]) / (uint32_t)bits * bits;
        }
}

/* The first column whose lead term divides a term; it is the one that Schreyer's order asks for. */
INLINE int32_t reducer_of(const Graph *graph, const Word *monomial, int32_t row, int64_t words) {
    const Map *map = graph->map;
    for (int32_t k = map->first[row]; k < map->first[row + 1]; k++)
        if (divides(map->leads + k * words, monomial, words, graph->guards)) return k;
    return NO_NODE;
}

INLINE int32_t node_of(Graph *graph, const Word *monomial, int32_t row, int64_t words) {
    Word *entry = entry_of(&graph->table, monomial, row, words);
    if (__builtin_expect(!is_vacant(entry, words), 1)) return number_in(entry, words);
    Call *call = graph->call;
    const Map *map = graph->map;
    int32_t reducer = reducer_of(graph, monomial, row, words), node = NO_NODE;
    if (reducer != NO_NODE) {
        node = COUNT(call, REDUCERS, int32_t);
        *APPEND(call, REDUCERS, int32_t, 1) = reducer;
        Word *quotient = APPEND(call, QUOTIENTS, Word, words);
        for (int64_t k = 0; k < words; k++) quotient[k] = monomial[k] - map->leads[reducer * words + k];
    }
    fill_entry(&graph->table, entry, monomial, row, node, words);
    return node;
}

/* Appends to CANDIDATES the terms of factor times the tail of a column that meet their filters. Each has
 * words + 1 words: its monomial, and then its row above its value. A branch would be mispredicted. */
INLINE void list_candidates(Graph *graph, const Word *factor, int32_t column, int64_t words) {
    Call *call = graph->call;
    const Map *map = graph->map;
    const int64_t start = map->starts[column], length = map->ends[column] - start;
    const Word *monomials = map->monomials + start * words, *filters = ITEMS(call, FILTERS, Word), guards = graph->guards;
    const int32_t *rows = map->rows + start, *values = map->values + start;
    Word *restrict next = APPEND(call, CANDIDATES, Word, length * (words + 1));
    for (int64_t t = 0; t < length; t++) {
        Word shared = 0;
        for (int64_t k = 0; k < words; k++) {
            next[k] = factor[k] + monomials[t * words + k];
            shared |= (next[k] | guards) & filters[rows[t] * words + k];
        }
        next[words] = (Word)rows[t] << 32 | (uint32_t)values[t];
        next += (words + 1) & -(shared != 0);
    }
    RESIZE(call, CANDIDATES, Word, next - ITEMS(call, CANDIDATES, Word));
    count_steps(graph, STEPS_OF_A_TERM * (1 + length));
}

/* Makes the lists of edges for the first few of some multiples of columns, and returns their number.
 * The columns lie far apart in memory, so each stage is done for a whole *wave*, whose waits overlap. */
INLINE int64_t add_edges(Graph *graph, int64_t count, const Word *factors, const int32_t *columns, int with_leads,
                         int64_t words) {
    Call *call = graph->call;
    const Map *map = graph->map;
    int64_t size = 0, terms = 0, ends[WAVE];
    for (; size < count && size < WAVE && terms < WAVE_TERMS; size++) {
        const int64_t start = map->starts[columns[size]];
        __builtin_prefetch(map->monomials + start * words);
        __builtin_prefetch(map->rows + start);
        __builtin_prefetch(map->values + start);
        terms += map->ends[columns[size]] - start;
    }
    CLEAR(call, CANDIDATES);
    for (int64_t j = 0; j < size; j++) {
        if (with_leads) {
            Word *lead = APPEND(call, CANDIDATES, Word, words + 1);
            for (int64_t k = 0; k < words; k++) lead[k] = factors[j * words + k] + map->leads[columns[j] * words + k];
            lead[words] = (Word)map->parents[columns[j]] << 32 | 1;
        }
        list_candidates(graph, factors + j * words, columns[j], words);
        ends[j] = COUNT(call, CANDIDATES, Word);
    }
    const Word *candidates = ITEMS(call, CANDIDATES, Word), *term = candidates;
    if (terms < SHORT_TAIL * size) /* then many of the terms are new */
        for (int64_t c = words; c < ends[size - 1]; c += words + 1)
            __builtin_prefetch(map->leads + map->first[candidates[c] >> 32] * words);

    Edge *edge = APPEND(call, EDGES, Edge, terms + size);
    int64_t *edge_ends = APPEND(call, EDGE_ENDS, int64_t, size);
    for (int64_t j = 0; j < size; j++) {
        for (const Word *end = candidates + ends[j]; term < end; term += words + 1) {
            const int32_t node = node_of(graph, term, term[words] >> 32, words);
            *edge = (Edge){node, (int32_t)term[words]};
            edge += node != NO_NODE;
        }
        edge_ends[j] = edge - ITEMS(call, EDGES, Edge);
    }
    RESIZE(call, EDGES, Edge, edge_ends[size - 1]);
    heed_stop(call);
    return size;
}

/* A list of edges for each of the new elements, and then one for each node. */
INLINE void build_graph(Graph *graph, int64_t count, const Word *monomials, const int32_t *parents,
                        int64_t words) {
    Call *call = graph->call;
    CLEAR(call, REDUCERS), CLEAR(call, QUOTIENTS), CLEAR(call, EDGES);
    ZEROS(call, EDGE_ENDS, int64_t, 1);
    clear_table(&graph->table, words);
    for (int64_t e = 0; e < count;) e += add_edges(graph, count - e, monomials + e * words, parents + e, 1, words);
    for (int64_t node = 0; node < COUNT(call, REDUCERS, int32_t);)
        node += add_edges(graph, COUNT(call, REDUCERS, int32_t) - node, ITEMS(call, QUOTIENTS, Word) + node * words,
                          ITEMS(call, REDUCERS, int32_t) + node, 0, words);
}

/* Notes what the term of each node is wanted for: as a constant, or in the tails for later maps. */
static void find_uses(Call *call, int64_t words, const Word *unneeded, const uint8_t *row_is_needed) {
    const int64_t nodes = COUNT(call, REDUCERS, int32_t);
    const int32_t *reducers = ITEMS(call, REDUCERS, int32_t);
    const Word *quotient = ITEMS(call, QUOTIENTS, Word);
    uint8_t *uses = RESIZE(call, USES, uint8_t, nodes);
    for (int64_t node = 0; node < nodes; node++, quotient += words) {
        Word variables = 0, useless = 0;
        for (int64_t k = 0; k < words; k++) variables |= quotient[k], useless |= quotient[k] & unneeded[k];
        uses[node] = AS_CONSTANT * !variables + IN_TAILS * (!useless & (row_is_needed[reducers[node]] != 0));
    }
}

/* Orders the nodes so that every edge points forward, and makes the edges name places in ORDER. */
static void sort_nodes(Call *call, int64_t elements) {
    int64_t nodes = COUNT(call, REDUCERS, int32_t), placed = 0;
    int32_t *incoming = ZEROS(call, INCOMING, int32_t, nodes);
    int32_t *order = RESIZE(call, ORDER, int32_t, nodes), *places = RESIZE(call, PLACES, int32_t, nodes);
    const int64_t *ends = ITEMS(call, EDGE_ENDS, int64_t) + elements;
    Edge *edges = ITEMS(call, EDGES, Edge);
    for (int64_t t = ends[0]; t < ends[nodes]; t++) incoming[edges[t].node]++;
    for (int64_t node = 0; node < nodes; node++)
        if (!incoming[node]) order[placed++] = node;
    for (int64_t k = 0; k < placed; k++) {
        places[order[k]] = k;
        for (int64_t t = ends[order[k]]; t < ends[order[k] + 1]; t++)
            if (!--incoming[edges[t].node]) order[placed++] = edges[t].node;
    }
    /* A cycle means that the lead terms do not come from a monomial order. */
    if (placed < nodes) give_up(call, BAD_INPUT); /* a cycle: the tails are not below the leads */
    for (int64_t t = 0; t < ends[nodes]; t++) edges[t].node = places[edges[t].node];
}

INLINE int may_overflow(int64_t nodes, int64_t p) { return (double)(nodes + 1) * p * p > 0x1p64; }

/* The negatives of some sums: between -p/2 and p/2, or as they are if p is 0. */
INLINE void settle(Graph *graph, const Sum *sum, double inverse, Met *met) {
    const int64_t p = graph->p, bound = p ? p / 2 : INTEGER_BOUND;
    int64_t is_large = 0;
#pragma GCC unroll 1
    for (int64_t lane = 0; lane < WIDTH; lane++) {
        is_large |= (uint64_t)(sum->values[lane] + bound) > (uint64_t)(2 * bound);
        met->values[lane] = -sum->values[lane];
    }
    if (is_large) {
        if (!p) give_up(graph->call, INTEGERS_TOO_LARGE);
        graph->has_wrapped = 1;
#pragma GCC unroll 1
        for (int64_t lane = 0; lane < WIDTH; lane++) {
            int64_t value = p * (int64_t)ROUNDED(sum->values[lane] * inverse) - sum->values[lane];
            met->values[lane] = value + (value > bound ? -p : 0) + (value < -bound ? p : 0);
        }
    }
    static const int32_t bits[WIDTH] = {1, 2, 4, 8, 16, 32, 64, 128};
    int32_t lanes = 0;
#pragma GCC unroll 1
    for (int64_t lane = 0; lane < WIDTH; lane++) lanes |= bits[lane] & -(met->values[lane] != 0);
    met->lanes = lanes;
}

/* Lets the values of `width` elements flow through the graph, and lists in MET what passed each
 * node that has a use. The sums start and end as zero. */
INLINE void flow_body(Graph *graph, int64_t elements, int64_t first, int64_t width) {
    Call *call = graph->call;
    const int64_t nodes = COUNT(call, REDUCERS, int32_t), p = graph->p;
    const int64_t *ends = ITEMS(call, EDGE_ENDS, int64_t);
    const int64_t large = may_overflow(nodes, p) ? ((int64_t)1 << 62) / p * p : 0;
    const double inverse = p ? 1.0 / p : 0;
    const Edge *edges = ITEMS(call, EDGES, Edge);
    const int32_t *order = ITEMS(call, ORDER, int32_t);
    const uint8_t *uses = ITEMS(call, USES, uint8_t);
    Sum *sums = aligned(ITEMS(call, SUMS, Sum));
    uint64_t *active = ITEMS(call, ACTIVE, uint64_t);
    for (int64_t lane = 0; lane < width; lane++)
        for (int64_t t = ends[first + lane], end = ends[first + lane + 1]; t < end; t++) {
            const uint32_t target = edges[t].node;
            sums[target].values[lane] = edges[t].value;
            active[target / 64] |= (uint64_t)1 << target % 64;
        }
    Met *mets = RESIZE(call, MET, Met, nodes);
    int64_t count = 0;
    for (int64_t word = 0; word <= nodes / 64; word++)
        while (active[word]) {
            const int64_t place = 64 * word + __builtin_ctzll(active[word]);
            active[word] &= active[word] - 1;
            Met met = {order[place], 0, {0}};
            settle(graph, sums + place, inverse, &met);
            sums[place] = (Sum){0};
            if (!met.lanes) continue;
            mets[count] = met;
            count += uses[met.node] != 0;
            const Edge *edge = edges + ends[elements + met.node], *end = edges + ends[elements + met.node + 1];
            count_steps(graph, 1 + (end - edge));
            for (; edge < end; edge++) {
                const uint32_t target = edge->node;
                accumulate(sums[target].values, met.values, edge->value, large, WIDTH);
                active[target / 64] |= (uint64_t)1 << target % 64;
            }
        }
    RESIZE(call, MET, Met, count);
}
FOR_EACH_PROCESSOR(flow, (Graph *graph, int64_t elements, int64_t first, int64_t width),
                   (graph, elements, first, width))

/* For each lane, how many of the terms in MET have a use. */
INLINE void count_uses(Call *call, int use, int64_t *counts) {
    const uint8_t *uses = ITEMS(call, USES, uint8_t);
    const Met *met = ITEMS(call, MET, Met), *end = met + COUNT(call, MET, Met);
    int32_t sums[WIDTH] = {0};
    for (; met < end; met++) {
        const int32_t has_use = (uses[met->node] & use) != 0;
#pragma GCC unroll 1
        for (int64_t lane = 0; lane < WIDTH; lane++) sums[lane] += has_use & (met->values[lane] != 0);
    }
    for (int64_t lane = 0; lane < WIDTH; lane++) counts[lane] = sums[lane];
}

/* Writes out the syzygies in the lanes, one after the other: their constants, and the terms that
 * later maps will need. `names` has the numbers of their columns. */
INLINE void record(Call *call, int64_t width, const int64_t *names, const uint8_t *tail_is_needed, int64_t words) {
    int64_t terms[WIDTH], constants[WIDTH];
    count_uses(call, IN_TAILS, terms);
    count_uses(call, AS_CONSTANT, constants);
    int64_t term_count = COUNT(call, TAIL_ROWS, int32_t), constant_count = COUNT(call, CONSTANTS, Constant);
    int32_t with_tails = 0;
    for (int64_t lane = 0; lane < width; lane++) { /* the counts become the places at which the lanes start */
        const int64_t length = tail_is_needed[lane] ? terms[lane] : 0, own_constants = constants[lane];
        *APPEND(call, TAIL_LENGTHS, int64_t, 1) = length;
        with_tails |= (length > 0) << lane;
        terms[lane] = term_count, term_count += length;
        constants[lane] = constant_count, constant_count += own_constants;
    }
    Word *monomials = RESIZE(call, TAIL_MONOMIALS, Word, term_count * words);
    int32_t *rows = RESIZE(call, TAIL_ROWS, int32_t, term_count), *values = RESIZE(call, TAIL_VALUES, int32_t, term_count);
    Constant *found = RESIZE(call, CONSTANTS, Constant, constant_count);
    for (const Met *met = ITEMS(call, MET, Met), *end = met + COUNT(call, MET, Met); met < end; met++) {
        const Word *quotient = ITEMS(call, QUOTIENTS, Word) + met->node * words;
        const int32_t row = ITEMS(call, REDUCERS, int32_t)[met->node], uses = ITEMS(call, USES, uint8_t)[met->node];
        for (int32_t lanes = uses & AS_CONSTANT ? met->lanes : 0; lanes; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            found[constants[lane]++] = (Constant){row, names[lane], met->values[lane]};
        }
        for (int32_t lanes = uses & IN_TAILS ? met->lanes & with_tails : 0; lanes; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            const int64_t place = terms[lane]++;
            copy_monomial(monomials + place * words, quotient, words);
            rows[place] = row;
            values[place] = met->values[lane];
        }
    }
}

/* The syzygies of new elements, which come in `groups` of one multidegree, modulo p. For p = 0 they
 * are over the integers, and so they are for any p unless a value HAS_WRAPPED around it.
 * The work is deducted from `steps_left`, which threads may share. */
int syzygies(Call *call, const Packing *packing, const Map *map, int64_t p, int64_t groups,
             const int64_t *group_ends, const int64_t *names, const Word *monomials, const int32_t *parents,
             const uint8_t *tail_is_needed, const Word *unneeded, const uint8_t *row_is_needed,
             int64_t *steps_left) {
    BEGIN(call);
    const int64_t words = packing->words;
    Graph graph = {call, map, {.call = call, .buffer = TABLE}, packing->guards, p, 0, 0, steps_left};
    make_filters(call, map, packing);
    for (int64_t group = 0, start = 0; group < groups; start = group_ends[group++]) {
        int64_t count = group_ends[group] - start;
        const Word *own = monomials + start * words;
        if (words == 1) build_graph(&graph, count, own, parents + start, 1);
        else if (words == 2) build_graph(&graph, count, own, parents + start, 2);
        else build_graph(&graph, count, own, parents + start, words);
        sort_nodes(call, count);
        find_uses(call, words, unneeded, row_is_needed);

        int64_t nodes = COUNT(call, REDUCERS, int32_t);
        if (!p && nodes >= 1 << 22) return INTEGERS_TOO_LARGE;
        graph.has_wrapped |= may_overflow(nodes, p);
        ZEROS(call, SUMS, Sum, nodes + 1);
        ZEROS(call, ACTIVE, uint64_t, nodes / 64 + 1);
        for (int64_t first = 0; first < count; first += WIDTH) {
            int64_t width = count - first < WIDTH ? count - first : WIDTH;
            heed_stop(call);
            flow(&graph, count, first, width);
            const int64_t e = start + first;
            if (words == 1) record(call, width, names + e, tail_is_needed + e, 1);
            else record(call, width, names + e, tail_is_needed + e, words);
        }
    }
    pay(&graph);
    *APPEND(call, HAS_WRAPPED, uint8_t, 1) = graph.has_wrapped;
    return DONE;
}
