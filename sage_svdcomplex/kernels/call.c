#include "call.h"

int instructions = PORTABLE;

#if defined(__x86_64__)
#include <cpuid.h>

#define HAS(word, bits) (((word) & (bits)) == (bits))

/* The processor is asked directly: Zig's compiler does not fill in `__builtin_cpu_supports`. */
static int best_instructions(void) {
    enum { SAVES_256_BITS = 0x06, SAVES_512_BITS = 0xE6 };
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !HAS(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return PORTABLE;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0)); /* what the system saves of the registers */
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !HAS(b, bit_AVX2) || !HAS(saved, SAVES_256_BITS))
        return PORTABLE;
    int has_512 = HAS(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW);
    return has_512 && HAS(saved, SAVES_512_BITS) ? AVX512 : AVX2;
}
#else
static int best_instructions(void) { return PORTABLE; }
#endif

/* Uses the widest instructions that the processor has, up to `widest`, and returns them. */
int choose_instructions(int widest) {
    static int best = -1; /* asking is slow in a virtual machine */
    if (best < 0) best = best_instructions();
    return instructions = best < widest ? best : widest;
}

Call *new_call(const int32_t *stop, int64_t *memory_left) {
    Call *call = calloc(1, sizeof(Call));
    if (call) call->stop = stop, call->memory_left = memory_left;
    return call;
}

/* Returns the bytes that are left once these are taken. A negative number gives some back. */
static int64_t take_memory(Call *call, int64_t size) {
    return __atomic_sub_fetch(call->memory_left, size, __ATOMIC_RELAXED);
}

static void release(Call *call, Buffer *buffer) {
    take_memory(call, -buffer->capacity);
    free(buffer->data);
    *buffer = (Buffer){0};
}

void free_call(Call *call) {
    for (int k = 0; k < BUFFERS; k++) release(call, &call->buffers[k]);
    free(call);
}

int64_t result_size(const Call *call, int64_t number) { return call->buffers[number].size; }

/* The copy stays deducted from the memory. */
void take_result(Call *call, int64_t number, void *destination) {
    Buffer *buffer = &call->buffers[number];
    if (buffer->size) memcpy(destination, buffer->data, buffer->size);
    take_memory(call, buffer->size);
    release(call, buffer);
}

_Noreturn void give_up(Call *call, int status) {
    call->status = status;
    longjmp(call->exit, 1);
}

void enlarge(Call *call, Buffer *buffer, int64_t size) {
    int64_t capacity = size + size / 2 + 256;
    char *data = take_memory(call, capacity - buffer->capacity) < 0 ? NULL : realloc(buffer->data, capacity);
    if (!data) give_up(call, OUT_OF_MEMORY);
    buffer->data = data;
    buffer->capacity = capacity;
}

int64_t inverse_modulo(int64_t a, int64_t p) {
    int64_t r = p, next_r = (a % p + p) % p, s = 0, next_s = 1;
    while (next_r) {
        int64_t quotient = r / next_r, rest = r - quotient * next_r, step = s - quotient * next_s;
        r = next_r, next_r = rest, s = next_s, next_s = step;
    }
    return s;
}
