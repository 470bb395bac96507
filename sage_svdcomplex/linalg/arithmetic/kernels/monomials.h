/* Monomials packed into words, as `syzygies/algebra/frames.py` packs them.
 *
 * Each exponent has a field of `bits` bits, whose top bit, the guard, is clear. So monomials
 * multiply by adding words, and one subtraction compares all the exponents in a word. */

#ifndef MONOMIALS_H
#define MONOMIALS_H

#include "call.h"

typedef uint64_t Word;

typedef struct {
    int64_t words, bits;
    Word guards;
} Packing;

/* The guards of the fields in which a is at least b. */
INLINE Word at_least(Word a, Word b, Word guards) { return ((a | guards) - b) & guards; }

INLINE int divides(const Word *a, const Word *b, int64_t words, Word guards) {
    for (int64_t k = 0; k < words; k++)
        if (at_least(b[k], a[k], guards) != guards) return 0;
    return 1;
}

INLINE void copy_monomial(Word *to, const Word *from, int64_t words) {
    for (int64_t k = 0; k < words; k++) to[k] = from[k];
}

/* Where to look first for a monomial in a row, in a hash table. */
INLINE uint64_t slot_of_term(const Word *monomial, int32_t row, int64_t words) {
    uint64_t hash = row;
    for (int64_t k = 0; k < words; k++) {
        hash = (hash * 0xD6E8FEB86659FD93u + monomial[k]) * 0x9E3779B97F4A7C15u;
        hash ^= hash >> 32;
    }
    return hash * 0x9E3779B97F4A7C15u >> 32;
}

#endif
