/* One map of a Schreyer resolution from the map before it; see `betti/schreyer/maps.py`.
 *
 * A new element is a monomial m and a parent j. Its syzygy records how m times the column of j
 * reduces to zero. A term that no lead term divides must cancel in the end, so it is never formed.
 * The others are the *nodes*: reducing one puts multiples of its value on smaller ones. Elements of
 * one multidegree share their nodes, so that graph is built once, and their values flow through it
 * side by side. */

#include "monomials.h"

enum {
    TAIL_LENGTHS, TAIL_MONOMIALS, TAIL_ROWS, TAIL_VALUES, CONSTANTS, HAS_WRAPPED, /* results */
    TABLE, SEEN, REDUCERS, QUOTIENTS, EDGES, EDGE_ENDS, INCOMING, ORDER, PLACES, SUMS, ACTIVE, MET
};
enum { WIDTH = 8, FEW_DIVISORS = 6, INTEGER_BOUND = 1 << 20, NO_NODE = -1 };

/* The map before. The lead term of column k is leads[k] in a row c with first[c] <= k < first[c+1],
 * and its other terms are numbers starts[k] to ends[k] of the last three arrays. */
typedef struct {
    const int32_t *first, *parents;
    const Word *leads;
    const int64_t *starts, *ends;
    const Word *monomials;
    const int32_t *rows, *values;
} Map;

typedef struct { int32_t node, value; } Edge;
typedef struct { int32_t node, values[WIDTH]; } Met;
typedef struct { int64_t values[WIDTH]; } Sum;

typedef struct {
    Call *call;
    const Map *map;
    Word guards;
    int64_t p, slots, unpaid_steps, has_wrapped, *steps_left;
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

/* SEEN has words + 1 words for each term looked up: its monomial, then its row and its node. */
static void rebuild_table(Graph *graph, int64_t slots, int64_t words) {
    int32_t *table = ZEROS(graph->call, TABLE, int32_t, slots);
    const Word *seen = ITEMS(graph->call, SEEN, Word);
    int64_t count = COUNT(graph->call, SEEN, Word) / (words + 1);
    if (slots > 1 << 30) give_up(graph->call, OUT_OF_MEMORY);
    for (int64_t k = 0; k < count; k++, seen += words + 1) {
        uint64_t slot = slot_of_term(seen, seen[words] >> 32, words);
        while (table[slot & (slots - 1)]) slot++;
        table[slot & (slots - 1)] = k + 1;
    }
    graph->slots = slots;
}

/* The first column whose lead term divides a term; it is the one that Schreyer's order asks for. */
INLINE int32_t reducer_of(const Graph *graph, const Word *monomial, int32_t row, int64_t words) {
    const Map *map = graph->map;
    for (int32_t k = map->first[row]; k < map->first[row + 1]; k++)
        if (divides(map->leads + k * words, monomial, words, graph->guards)) return k;
    return NO_NODE;
}

INLINE int32_t node_of(Graph *graph, const Word *monomial, int32_t row, int64_t words) {
    Call *call = graph->call;
    const Map *map = graph->map;
    int few = map->first[row + 1] - map->first[row] <= FEW_DIVISORS;
    int32_t reducer = few ? reducer_of(graph, monomial, row, words) : 0, node = NO_NODE;
    if (reducer == NO_NODE) return NO_NODE;

    int32_t *table = ITEMS(call, TABLE, int32_t);
    uint64_t mask = graph->slots - 1, slot = slot_of_term(monomial, row, words) & mask;
    for (; table[slot]; slot = (slot + 1) & mask) {
        const Word *seen = ITEMS(call, SEEN, Word) + (table[slot] - 1) * (words + 1);
        Word difference = (seen[words] >> 32) ^ row;
        for (int64_t k = 0; k < words; k++) difference |= seen[k] ^ monomial[k];
        if (!difference) return (int32_t)seen[words];
    }
    if (!few) reducer = reducer_of(graph, monomial, row, words);
    if (reducer != NO_NODE) {
        node = COUNT(call, REDUCERS, int32_t);
        *APPEND(call, REDUCERS, int32_t, 1) = reducer;
        Word *quotient = APPEND(call, QUOTIENTS, Word, words);
        for (int64_t k = 0; k < words; k++) quotient[k] = monomial[k] - map->leads[reducer * words + k];
    }
    Word *seen = APPEND(call, SEEN, Word, words + 1);
    copy_monomial(seen, monomial, words);
    seen[words] = (Word)row << 32 | (uint32_t)node;
    table[slot] = COUNT(call, SEEN, Word) / (words + 1);
    if (3 * (int64_t)table[slot] > graph->slots) rebuild_table(graph, 4 * graph->slots, words);
    return node;
}

/* Ends a list of edges with the nodes among the terms of factor times the tail of a column. */
INLINE void add_edges(Graph *graph, const Word *factor, int32_t column, int64_t words) {
    const Map *map = graph->map;
    Word product[words];
    for (int64_t t = map->starts[column]; t < map->ends[column]; t++) {
        for (int64_t k = 0; k < words; k++) product[k] = factor[k] + map->monomials[t * words + k];
        int32_t node = node_of(graph, product, map->rows[t], words);
        if (node != NO_NODE) *APPEND(graph->call, EDGES, Edge, 1) = (Edge){node, map->values[t]};
    }
    *APPEND(graph->call, EDGE_ENDS, int64_t, 1) = COUNT(graph->call, EDGES, Edge);
    count_steps(graph, STEPS_OF_A_TERM * (1 + map->ends[column] - map->starts[column]));
    heed_stop(graph->call);
}

/* A list of edges for each of the new elements, and then one for each node. */
INLINE void build_graph(Graph *graph, int64_t count, const Word *monomials, const int32_t *parents,
                        int64_t words) {
    Call *call = graph->call;
    const Map *map = graph->map;
    Word term[words];
    CLEAR(call, SEEN), CLEAR(call, REDUCERS), CLEAR(call, QUOTIENTS), CLEAR(call, EDGES);
    ZEROS(call, EDGE_ENDS, int64_t, 1);
    rebuild_table(graph, 64, words);
    for (int64_t e = 0; e < count; e++) {
        const Word *lead = map->leads + parents[e] * words;
        for (int64_t k = 0; k < words; k++) term[k] = monomials[e * words + k] + lead[k];
        int32_t node = node_of(graph, term, map->parents[parents[e]], words);
        *APPEND(call, EDGES, Edge, 1) = (Edge){node, 1};
        add_edges(graph, monomials + e * words, parents[e], words);
    }
    for (int64_t node = 0; node < COUNT(call, REDUCERS, int32_t); node++) {
        copy_monomial(term, ITEMS(call, QUOTIENTS, Word) + node * words, words);
        add_edges(graph, term, ITEMS(call, REDUCERS, int32_t)[node], words);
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

/* Lets the values of `width` elements flow through the graph, and lists in MET what passed each
 * node. */
INLINE void flow_body(Graph *graph, int64_t elements, int64_t first, int64_t width) {
    Call *call = graph->call;
    const int64_t nodes = COUNT(call, REDUCERS, int32_t), p = graph->p;
    const int64_t *ends = ITEMS(call, EDGE_ENDS, int64_t), large = p ? ((int64_t)1 << 62) / p * p : 0;
    const int64_t bound = may_overflow(nodes, p) ? large : 0;
    const Edge *edges = ITEMS(call, EDGES, Edge);
    Sum *sums = ITEMS(call, SUMS, Sum);
    uint64_t *active = ITEMS(call, ACTIVE, uint64_t);
    for (int64_t lane = 0; lane < width; lane++)
        for (int64_t t = ends[first + lane]; t < ends[first + lane + 1]; t++) {
            sums[edges[t].node].values[lane] = edges[t].value;
            active[edges[t].node / 64] |= (uint64_t)1 << edges[t].node % 64;
        }
    CLEAR(call, MET);
    for (int64_t word = 0; word <= nodes / 64; word++)
        while (active[word]) {
            int64_t place = 64 * word + __builtin_ctzll(active[word]), any = 0;
            active[word] &= active[word] - 1;
            Met met = {ITEMS(call, ORDER, int32_t)[place], {0}};
            for (int64_t lane = 0; lane < width; lane++) {
                int64_t value = -sums[place].values[lane];
                if (p && llabs(value) > p / 2) value = centred(value, p), graph->has_wrapped = 1;
                if (!p && llabs(value) > INTEGER_BOUND) give_up(call, INTEGERS_TOO_LARGE);
                any |= met.values[lane] = value;
            }
            sums[place] = (Sum){0};
            if (!any) continue;
            *APPEND(call, MET, Met, 1) = met;
            const Edge *end = edges + ends[elements + met.node + 1];
            count_steps(graph, 1 + ends[elements + met.node + 1] - ends[elements + met.node]);
            for (const Edge *edge = edges + ends[elements + met.node]; edge < end; edge++) {
                uint32_t target = edge->node;
                accumulate(sums[target].values, met.values, edge->value, bound, WIDTH);
                active[target / 64] |= (uint64_t)1 << target % 64;
            }
        }
}
FOR_EACH_PROCESSOR(flow, (Graph *graph, int64_t elements, int64_t first, int64_t width),
                   (graph, elements, first, width))

/* Writes out the syzygy in one lane: its constants, and the terms that later maps will need. */
static void record(Call *call, int64_t words, int64_t lane, int64_t element, const Word *unneeded,
                   const uint8_t *row_is_needed) {
    int64_t length = 0, count = COUNT(call, MET, Met);
    for (const Met *met = ITEMS(call, MET, Met); count--; met++) {
        if (!met->values[lane]) continue;
        const Word *quotient = ITEMS(call, QUOTIENTS, Word) + met->node * words;
        int32_t row = ITEMS(call, REDUCERS, int32_t)[met->node];
        Word variables = 0, useless = 0;
        for (int64_t k = 0; k < words; k++) variables |= quotient[k], useless |= quotient[k] & unneeded[k];
        if (!variables) {
            int32_t *constant = APPEND(call, CONSTANTS, int32_t, 3);
            constant[0] = row, constant[1] = element, constant[2] = met->values[lane];
        }
        if (useless || !row_is_needed || !row_is_needed[row]) continue;
        copy_monomial(APPEND(call, TAIL_MONOMIALS, Word, words), quotient, words);
        *APPEND(call, TAIL_ROWS, int32_t, 1) = row;
        *APPEND(call, TAIL_VALUES, int32_t, 1) = met->values[lane];
        length++;
    }
    *APPEND(call, TAIL_LENGTHS, int64_t, 1) = length;
}

/* The syzygies of new elements, which come in `groups` of one multidegree, modulo p. For p = 0 they
 * are over the integers, and so they are for any p unless a value HAS_WRAPPED around it.
 * The work is deducted from `steps_left`, which threads may share. */
int syzygies(Call *call, const Packing *packing, const Map *map, int64_t p, int64_t groups,
             const int64_t *group_ends, const Word *monomials, const int32_t *parents,
             const uint8_t *tail_is_needed, const Word *unneeded, const uint8_t *row_is_needed,
             int64_t *steps_left) {
    BEGIN(call);
    const int64_t words = packing->words;
    Graph graph = {call, map, packing->guards, p, 0, 0, 0, steps_left};
    for (int64_t group = 0, start = 0; group < groups; start = group_ends[group++]) {
        int64_t count = group_ends[group] - start;
        const Word *own = monomials + start * words;
        if (words == 1) build_graph(&graph, count, own, parents + start, 1);
        else if (words == 2) build_graph(&graph, count, own, parents + start, 2);
        else build_graph(&graph, count, own, parents + start, words);
        sort_nodes(call, count);

        int64_t nodes = COUNT(call, REDUCERS, int32_t);
        if (!p && nodes >= 1 << 22) return INTEGERS_TOO_LARGE;
        graph.has_wrapped |= may_overflow(nodes, p);
        ZEROS(call, SUMS, Sum, nodes);
        ZEROS(call, ACTIVE, uint64_t, nodes / 64 + 1);
        for (int64_t first = 0; first < count; first += WIDTH) {
            int64_t width = count - first < WIDTH ? count - first : WIDTH;
            heed_stop(call);
            flow(&graph, count, first, width);
            for (int64_t lane = 0, e = start + first; lane < width; lane++, e++)
                record(call, words, lane, e, unneeded, tail_is_needed[e] ? row_is_needed : NULL);
        }
    }
    pay(&graph);
    *APPEND(call, HAS_WRAPPED, uint8_t, 1) = graph.has_wrapped;
    return DONE;
}
