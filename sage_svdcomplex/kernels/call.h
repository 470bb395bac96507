/* What every kernel shares: its memory, how it fails, and the choice of vector instructions. */

#ifndef CALL_H
#define CALL_H

#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
/* Another library in the process must not stand in for a name of ours. */
#define HIDDEN __attribute__((visibility("hidden")))

/* OVER_BUDGET: past a count that the caller set. INTEGERS_TOO_LARGE: for machine words.
 * BAD_INPUT: the caller broke a condition that the kernel's comment names. */
enum { DONE, STOPPED, OUT_OF_MEMORY, OVER_BUDGET, INTEGERS_TOO_LARGE, BAD_INPUT };
enum { BUFFERS = 40 };

typedef struct {
    char *data;
    int64_t size, capacity; /* in bytes */
} Buffer;

/* One call of a kernel. All its memory is in numbered buffers, the first of which hold its results.
 * Python reads those and frees them all, so a kernel may give up anywhere without leaking. */
typedef struct {
    const volatile int32_t *stop;
    int status;
    jmp_buf exit;
    Buffer buffers[BUFFERS];
} Call;

/* The first statement of a kernel. */
#define BEGIN(call) \
    if (setjmp((call)->exit)) return (call)->status

/* The account of memory, in meter.c. */
int64_t meter_add(int64_t size);
HIDDEN int meter_admit(int64_t size);
HIDDEN void meter_release(void *data, int64_t size);

HIDDEN _Noreturn void give_up(Call *call, int status);
HIDDEN void enlarge(Call *call, Buffer *buffer, int64_t size);

INLINE void heed_stop(Call *call) {
    if (*call->stop) give_up(call, STOPPED);
}

/* The buffer may move, so pointers into it are void afterwards. */
INLINE void *resize(Call *call, int number, int64_t size) {
    Buffer *buffer = &call->buffers[number];
    if (size >= buffer->capacity) enlarge(call, buffer, size);
    buffer->size = size;
    return buffer->data;
}

INLINE void *append(Call *call, int number, int64_t size) {
    int64_t before = call->buffers[number].size;
    return (char *)resize(call, number, before + size) + before;
}

INLINE void swap_buffers(Call *call, int a, int b) {
    const Buffer buffer = call->buffers[a];
    call->buffers[a] = call->buffers[b];
    call->buffers[b] = buffer;
}

#define BYTES(type, count) ((int64_t)sizeof(type) * (count))
#define ITEMS(call, number, type) ((type *)(call)->buffers[number].data)
#define COUNT(call, number, type) ((call)->buffers[number].size / BYTES(type, 1))
#define RESIZE(call, number, type, count) ((type *)resize(call, number, BYTES(type, count)))
#define ZEROS(call, number, type, count) \
    ((type *)memset(RESIZE(call, number, type, count), 0, BYTES(type, count)))
#define APPEND(call, number, type, count) ((type *)append(call, number, BYTES(type, count)))
#define CLEAR(call, number) resize(call, number, 0)

/* The first start of a line of the cache in a buffer, which needs 64 bytes to spare. */
INLINE void *aligned(void *data) { return (void *)(((uintptr_t)data + 63) & ~(uintptr_t)63); }

/* Adding and subtracting this constant rounds a double to an integer. */
#define ROUNDED(x) ((x) + 0x1.8p52 - 0x1.8p52)

/* The inverse of a modulo the prime p, between -p and p. */
HIDDEN int64_t inverse_modulo(int64_t a, int64_t p);

INLINE int64_t centred(int64_t a, int64_t p) {
    a %= p;
    return a > p / 2 ? a - p : a < -(p / 2) ? a + p : a;
}

/* If `large` is not 0, it is a multiple of the prime that keeps the sums below itself. */
INLINE void accumulate(int64_t *restrict sums, const int32_t *restrict values, int32_t factor, int64_t large,
                         int64_t width) {
#pragma GCC unroll 1
    for (int64_t lane = 0; lane < width; lane++) sums[lane] += (int64_t)values[lane] * factor;
    for (int64_t lane = 0; lane < (large ? width : 0); lane++)
        sums[lane] += sums[lane] < -large ? large : sums[lane] > large ? -large : 0;
}

enum { PORTABLE, AVX2, AVX512 };
HIDDEN extern int instructions;

/* Defines `name`, which runs the inline function `name_body` as compiled for this processor. */
#if defined(__x86_64__)
#define FOR_EACH_PROCESSOR(name, parameters, arguments)                               \
    __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma"))) static void     \
        name##_avx512 parameters { name##_body arguments; }                           \
    __attribute__((target("avx2,fma"))) static void name##_avx2 parameters {          \
        name##_body arguments;                                                        \
    }                                                                                 \
    static void name parameters {                                                     \
        if (instructions == AVX512) name##_avx512 arguments;                          \
        else if (instructions == AVX2) name##_avx2 arguments;                         \
        else name##_body arguments;                                                   \
    }
#else
#define FOR_EACH_PROCESSOR(name, parameters, arguments) \
    static void name parameters { name##_body arguments; }
#endif

#endif
