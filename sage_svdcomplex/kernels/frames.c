/* One step of a Schreyer frame; `algebra/frames.py` defines it, and has the plain version. */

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
    return compare_monomials(a->monomial, b->monomial, a->words);
}

/* The children of `count` elements, through degree `top`; OVER_BUDGET if there are over `limit`. */
int frame_step(Call *call, const Packing *packing, const int64_t *weights,
               const uint64_t *variable_keys, int64_t count, const Word *monomials,
               const int32_t *parents, const int64_t *degrees, const uint64_t *keys, int64_t top,
               int64_t limit) {
    BEGIN(call);
    const int64_t words = packing->words;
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
            add_degrees(&child.degree, &child.key, child.monomial, packing, weights, variable_keys);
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
