/* One step of a Schreyer frame; `syzygies/algebra/frames.py` defines it, and has the plain version. */

#include "monomials.h"

enum { MONOMIALS, PARENTS, DEGREES, KEYS, MINIMAL, RANKED };

typedef struct {
    int64_t degree, words;
    uint64_t key;
    const Word *monomial;
} Child;

static int in_frame_order(const void *left, const void *right) {
    const Child *a = left, *b = right;
    if (a->degree != b->degree) return a->degree < b->degree ? -1 : 1;
    for (int64_t k = a->words - 1; k >= 0; k--)
        if (a->monomial[k] != b->monomial[k]) return a->monomial[k] < b->monomial[k] ? -1 : 1;
    return 0;
}

/* The minimal generators of (m_first, ..., m_(j-1)) : m_j, and their number. */
INLINE int64_t colon_ideal(Word *minimal, const Word *monomials, int64_t first, int64_t j,
                           const Packing *packing, int64_t words) {
    int64_t count = 0;
    Word guards = packing->guards, quotient[words];
    for (int64_t i = j - 1; i >= first; i--) {
        for (int64_t k = 0; k < words; k++) {
            Word a = monomials[i * words + k], b = monomials[j * words + k];
            Word larger = at_least(a, b, guards);
            quotient[k] = ((a | guards) - b) & (larger - (larger >> (packing->bits - 1)));
        }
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

/* The children of `count` elements, through degree `top`; OVER_BUDGET if there are over `limit`. */
int frame_step(Call *call, const Packing *packing, const int64_t *weights,
               const uint64_t *variable_keys, int64_t count, const Word *monomials,
               const int32_t *parents, const int64_t *degrees, const uint64_t *keys, int64_t top,
               int64_t limit) {
    BEGIN(call);
    const int64_t words = packing->words, bits = packing->bits, fields = 64 / bits;
    for (int64_t j = 0, first = 0; j < count; j++) {
        heed_stop(call);
        if (parents[j] != parents[first]) first = j;
        if (j == first || degrees[j] >= top) continue;
        Word *minimal = RESIZE(call, MINIMAL, Word, (j - first) * words);
        int64_t found = words == 1 ? colon_ideal(minimal, monomials, first, j, packing, 1)
                                   : colon_ideal(minimal, monomials, first, j, packing, words);

        Child *children = RESIZE(call, RANKED, Child, found);
        for (int64_t g = 0; g < found; g++) {
            Child child = {degrees[j], words, keys[j], minimal + g * words};
            for (int64_t k = 0; k < words; k++)
                for (Word rest = child.monomial[k]; rest;) {
                    int64_t field = (uint32_t)__builtin_ctzll(rest) / (uint32_t)bits;
                    Word exponent = rest >> field * bits & (((Word)1 << bits) - 1);
                    child.degree += exponent * weights[k * fields + field];
                    child.key += exponent * variable_keys[k * fields + field];
                    rest -= exponent << field * bits;
                }
            children[g] = child;
        }
        qsort(children, found, sizeof(Child), in_frame_order);
        for (int64_t g = 0; g < found && children[g].degree <= top; g++) {
            copy_monomial(APPEND(call, MONOMIALS, Word, words), children[g].monomial, words);
            *APPEND(call, PARENTS, int32_t, 1) = j;
            *APPEND(call, DEGREES, int64_t, 1) = children[g].degree;
            *APPEND(call, KEYS, uint64_t, 1) = children[g].key;
        }
        if (COUNT(call, PARENTS, int32_t) > limit) return OVER_BUDGET;
    }
    return DONE;
}
