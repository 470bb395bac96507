/* A hash table that gives a number to each term: a monomial in a row of a free module.
 *
 * An entry has words + 1 words: the monomial, and then 1 + the row above the number. It is all
 * zero while it is vacant. So a search mostly reads one line of the cache. */

#ifndef TERMS_H
#define TERMS_H

#include "monomials.h"

/* The entries are in the buffer with the number `buffer`. The next buffer is used while they move. */
typedef struct {
    Call *call;
    int buffer, bits;
    int64_t count;
    Word *entries;
} Table;

/* Collisions cost more than room does, as long as the table stays in the cache. */
INLINE int64_t most_terms(int bits) { return (int64_t)1 << (bits < 16 ? bits - 2 : bits - 1); }

/* Empties the table, and leaves room for as many terms as it had. */
INLINE void clear_table(Table *table, int64_t words) {
    for (table->bits = 6; most_terms(table->bits) <= table->count;) table->bits++;
    if (table->bits > 31) give_up(table->call, OUT_OF_MEMORY);
    table->entries = ZEROS(table->call, table->buffer, Word, (words + 1) << table->bits);
    table->count = 0;
}

/* The entry of a term, or else the vacant one that it would get. */
INLINE Word *entry_of(const Table *table, const Word *monomial, int32_t row, int64_t words) {
    uint64_t hash = (uint64_t)row * 0xD6E8FEB86659FD93u;
    for (int64_t k = 0; k < words; k++) hash = ((hash << 32 | hash >> 32) + monomial[k]) * 0x9E3779B97F4A7C15u;
    for (uint64_t slot = hash >> (64 - table->bits);; slot = (slot + 1) & (((uint64_t)1 << table->bits) - 1)) {
        Word *entry = table->entries + slot * (words + 1), difference = (entry[words] >> 32) ^ ((Word)row + 1);
        for (int64_t k = 0; k < words; k++) difference |= entry[k] ^ monomial[k];
        if (!difference || !entry[words]) return entry;
    }
}

INLINE int is_vacant(const Word *entry, int64_t words) { return !entry[words]; }
INLINE int32_t number_in(const Word *entry, int64_t words) { return (int32_t)entry[words]; }

static void enlarge_table(Table *table, int64_t words) {
    Call *call = table->call;
    const int64_t count = table->count;
    const Word *old = table->entries, *end = old + ((words + 1) << table->bits);
    swap_buffers(call, table->buffer, table->buffer + 1);
    clear_table(table, words);
    for (; old < end; old += words + 1)
        if (!is_vacant(old, words)) copy_monomial(entry_of(table, old, (old[words] >> 32) - 1, words), old, words + 1);
    table->count = count;
}

/* Puts a term into its vacant entry. All entries may move. */
INLINE void fill_entry(Table *table, Word *entry, const Word *monomial, int32_t row, int32_t number, int64_t words) {
    copy_monomial(entry, monomial, words);
    entry[words] = ((Word)row + 1) << 32 | (uint32_t)number;
    if (++table->count == most_terms(table->bits)) enlarge_table(table, words);
}

#endif
