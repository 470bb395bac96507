/* Monomials packed into words, as `algebra/frames.py` packs them.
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

/* Negative if a comes first in reverse lexicographic order, where the first is the greatest. */
INLINE int compare_monomials(const Word *a, const Word *b, int64_t words) {
    for (int64_t k = words - 1; k >= 0; k--)
        if (a[k] != b[k]) return a[k] < b[k] ? -1 : 1;
    return 0;
}

/* One word of a divided by its greatest common divisor with b. */
INLINE Word excess(Word a, Word b, const Packing *packing) {
    Word larger = at_least(a, b, packing->guards);
    return ((a | packing->guards) - b) & (larger - (larger >> (packing->bits - 1)));
}

/* The minimal generators of (m_first, ..., m_(j-1)) : m_j, and their number. */
INLINE int64_t colon_ideal(Word *minimal, const Word *monomials, int64_t first, int64_t j,
                           const Packing *packing, int64_t words) {
    int64_t count = 0;
    Word guards = packing->guards, quotient[words];
    for (int64_t i = j - 1; i >= first; i--) {
        for (int64_t k = 0; k < words; k++)
            quotient[k] = excess(monomials[i * words + k], monomials[j * words + k], packing);
        int64_t g = 0, kept = 0;
        while (g < count && !divides(minimal + g * words, quotient, words, guards)) g++;
        if (g < count) continue;
        for (g = 0; g < count; g++)
            if (!divides(quotient, minimal + g * words, words, guards))
                copy_monomial(minimal + kept++ * words, minimal + g * words, words);
        copy_monomial(minimal + kept * words, quotient, words);
        count = kept + 1;
    }
    return count;
}

/* Adds the degree and the key of a monomial, given those of the variables. */
INLINE void add_degrees(int64_t *degree, uint64_t *key, const Word *monomial, const Packing *packing,
                        const int64_t *weights, const uint64_t *variable_keys) {
    const int64_t bits = packing->bits, fields = 64 / bits;
    for (int64_t k = 0; k < packing->words; k++)
        for (Word rest = monomial[k]; rest;) {
            int64_t field = (uint32_t)__builtin_ctzll(rest) / (uint32_t)bits;
            Word exponent = rest >> field * bits & (((Word)1 << bits) - 1);
            *degree += exponent * weights[k * fields + field];
            *key += exponent * variable_keys[k * fields + field];
            rest -= exponent << field * bits;
        }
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
