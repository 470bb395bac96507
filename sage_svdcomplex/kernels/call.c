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

Call *new_call(const int32_t *stop) {
    Call *call = calloc(1, sizeof(Call));
    if (call) call->stop = stop;
    return call;
}

static void release(Buffer *buffer) {
    meter_release(buffer->data, buffer->capacity);
    free(buffer->data);
    *buffer = (Buffer){0};
}

void free_call(Call *call) {
    for (int k = 0; k < BUFFERS; k++) release(&call->buffers[k]);
    free(call);
}

int64_t result_size(const Call *call, int64_t number) { return call->buffers[number].size; }

void take_result(Call *call, int64_t number, void *destination) {
    Buffer *buffer = &call->buffers[number];
    if (buffer->size) memcpy(destination, buffer->data, buffer->size);
    release(buffer);
}

_Noreturn void give_up(Call *call, int status) {
    call->status = status;
    longjmp(call->exit, 1);
}

/* All of a buffer's capacity is charged to the job, so a large one gets little to spare. */
void enlarge(Call *call, Buffer *buffer, int64_t size) {
    enum { SMALL = 1 << 22 };
    int64_t capacity = size + 256 + (size < SMALL ? size / 2 : SMALL / 2 + (size - SMALL) / 8);
    int64_t growth = capacity - buffer->capacity;
    if (!meter_admit(growth)) give_up(call, OUT_OF_MEMORY);
    char *data = realloc(buffer->data, capacity);
    if (!data) {
        meter_add(-growth);
        give_up(call, OUT_OF_MEMORY);
    }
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
