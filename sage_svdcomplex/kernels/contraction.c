/* Gauss-Jordan elimination by columns, modulo p; see `resolutions/contraction.py`.
 *
 * A block A is held dense with the identity below it, which records the column operations. */

#include "call.h"

enum { PIVOTS, ENTRIES, /* results */ BLOCK, PIVOT_OF, SUPPORT };

/* Residues lie between 0 and p. `scaled` is factor * 2^32 / p, which spares a division (Shoup). */
INLINE uint32_t plus_multiple(uint32_t a, uint32_t b, uint32_t factor, uint32_t scaled, uint32_t p) {
    uint32_t product = b * factor - (uint32_t)((uint64_t)b * scaled >> 32) * p;
    a += product < product - p ? product : product - p;
    return a < a - p ? a : a - p;
}

/* Scales the pivot to 1, and clears the rest of its row. */
INLINE void eliminate_body(Call *call, int64_t height, int64_t width, int64_t row, int64_t column, uint32_t p) {
    uint32_t *block = ITEMS(call, BLOCK, uint32_t), *restrict pivot = block + column * height;
    int32_t *support = RESIZE(call, SUPPORT, int32_t, height);
    int64_t count = 0, inverse = inverse_modulo(pivot[row], p) + p;
    for (int64_t i = 0; i < height; i++)
        if (pivot[i]) pivot[i] = pivot[i] * inverse % p, support[count++] = i;
    const int64_t first = support[0], last = support[count - 1];
    for (int64_t j = 0; j < width; j++) {
        uint32_t *other = block + j * height;
        if (j == column || !other[row]) continue;
        const uint32_t factor = p - other[row], scaled = ((uint64_t)factor << 32) / p;
        if (8 * count > last - first)
            for (int64_t i = first; i <= last; i++) other[i] = plus_multiple(other[i], pivot[i], factor, scaled, p);
        else
            for (const int32_t *i = support; i < support + count; i++)
                other[*i] = plus_multiple(other[*i], pivot[*i], factor, scaled, p);
    }
}
FOR_EACH_PROCESSOR(eliminate, (Call *call, int64_t height, int64_t width, int64_t row, int64_t column, uint32_t p),
                   (call, height, width, row, column, p))

/* Block b has the rows from starts[3 b] to starts[3 b + 3]. The next two numbers give its columns and
 * its entries likewise. Only `allowed` rows and columns get pivots; the first that will do is taken,
 * in one pass for pivots 1 and -1 if `units_first`, and then in one for any.
 *
 * PIVOTS has pairs (row, column), and ENTRIES triples (row, column, value). Row j of the identity is
 * written as -1 - j. */
int contract(Call *call, int64_t p, int64_t blocks, const int64_t *starts, const int64_t *rows,
             const int64_t *columns, const int64_t *values, const uint8_t *row_is_allowed,
             const uint8_t *column_is_allowed, int64_t units_first) {
    BEGIN(call);
    for (const int64_t *start = starts; start < starts + 3 * blocks; start += 3) {
        const int64_t top = start[0], left = start[1], own_rows = start[3] - top, width = start[4] - left;
        const int64_t height = own_rows + width;
        uint32_t *block = ZEROS(call, BLOCK, uint32_t, height * width);
        uint8_t *has_pivot = ZEROS(call, PIVOT_OF, uint8_t, width);
        for (int64_t t = start[2]; t < start[5]; t++) block[(columns[t] - left) * height + rows[t] - top] = values[t];
        for (int64_t j = 0; j < width; j++) block[j * height + own_rows + j] = 1;

        for (int takes_any = !units_first; takes_any < 2; takes_any++)
            for (int64_t j = 0; j < width; j++) {
                const uint32_t *column = block + j * height;
                for (int64_t i = 0; i < own_rows && column_is_allowed[left + j] && !has_pivot[j]; i++) {
                    if (!column[i] || !row_is_allowed[top + i]) continue;
                    if (!takes_any && column[i] != 1 && column[i] != p - 1) continue;
                    int32_t *pair = APPEND(call, PIVOTS, int32_t, 2);
                    pair[0] = top + i, pair[1] = left + j, has_pivot[j] = 1;
                    eliminate(call, height, width, i, j, p);
                }
                heed_stop(call);
            }

        for (int64_t j = 0; j < width; j++)
            for (int64_t i = 0; i < height; i++) {
                if (!block[j * height + i]) continue;
                int32_t *triple = APPEND(call, ENTRIES, int32_t, 3);
                triple[0] = i < own_rows ? top + i : -1 - (left + i - own_rows);
                triple[1] = left + j, triple[2] = block[j * height + i];
            }
    }
    return DONE;
}
