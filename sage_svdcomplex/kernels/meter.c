/* The count of the bytes in NumPy's arrays and in the kernels' buffers, and the refusal of more.
 *
 * There is one count for the process, since an array may be freed by any thread and long after its job.
 * Each thread is told the ceiling that its job puts on that count. */

#include "call.h"

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

typedef struct {
    int64_t ceiling;
    int64_t slack;   /* the freed bytes that the C library may keep beyond the ceiling */
    int64_t thrifty; /* once the count has passed this, freed pages go back to the system at once */
} Quota;

/* A smaller array is counted but never refused, so that tidying up after a refusal cannot fail. */
enum { LARGE_ARRAY = 1 << 17 };

#define ALWAYS INT64_MIN

static int64_t held, freed;
static _Thread_local volatile Quota *quota;

/* Puts this thread under a quota, or under none. */
void meter_enter(Quota *next) { quota = next; }

/* Counts so many more bytes, or fewer, whatever the ceiling. Returns the count. */
int64_t meter_add(int64_t size) {
    if (size <= -LARGE_ARRAY) __atomic_sub_fetch(&freed, size, __ATOMIC_RELAXED);
    return __atomic_add_fetch(&held, size, __ATOMIC_RELAXED);
}

/* The C library keeps freed memory for reuse. This hands it back to the system. */
void meter_trim(void) {
    __atomic_store_n(&freed, 0, __ATOMIC_RELAXED);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

/* Takes a block that is about to be freed out of the count. The end of each thread's heap is out of
 * reach of `malloc_trim`, so under a tight limit the block's pages are given up here. */
void meter_release(void *data, int64_t size) {
    meter_add(-size);
#ifdef __GLIBC__
    if (size < LARGE_ARRAY || !quota || quota->thrifty != ALWAYS) return;
    uintptr_t page = sysconf(_SC_PAGESIZE);
    uintptr_t start = ((uintptr_t)data + page - 1) / page * page;
    uintptr_t end = ((uintptr_t)data + size) / page * page;
    if (start < end) madvise((void *)start, end - start, MADV_DONTNEED);
#else
    (void)data;
#endif
}

/* Counts so many more bytes if they fit under the ceiling, and says whether they did. */
int meter_admit(int64_t size) {
    int64_t count = meter_add(size);
    if (!quota) return 1;
    if (count > quota->ceiling) {
        __atomic_sub_fetch(&held, size, __ATOMIC_RELAXED);
        return 0;
    }
    if (count > quota->thrifty) quota->thrifty = ALWAYS;
    if (count + __atomic_load_n(&freed, __ATOMIC_RELAXED) - quota->slack > quota->ceiling) meter_trim();
    return 1;
}

/* NumPy's `PyDataMem_Handler` of version 1, as its C interface lays it out. */
typedef struct {
    char name[127];
    uint8_t version;
    void *context;
    void *(*allocate)(void *context, size_t size);
    void *(*allocate_zeros)(void *context, size_t count, size_t item_size);
    void *(*reallocate)(void *context, void *data, size_t size);
    void (*release)(void *context, void *data, size_t size);
} Handler;

/* NumPy's own handler does the work: it caches small blocks, and asks for huge pages. */
static const Handler *numpy;

/* NumPy does not tell the old size of an array that grows, so the size stands before the data. */
typedef struct {
    _Alignas(16) size_t size;
} Header;

#define LARGEST_ARRAY ((size_t)1 << 60)

static int admit_array(size_t size) {
    if (size >= LARGE_ARRAY) return size < LARGEST_ARRAY && meter_admit(size);
    meter_add(size);
    return 1;
}

/* The data of a block that was counted already. If there is no block, the count is taken back. */
static void *data_of(Header *block, size_t size) {
    if (!block) {
        meter_add(-(int64_t)size);
        return NULL;
    }
    block->size = size;
    return block + 1;
}

static void *allocate(void *context, size_t size) {
    (void)context;
    if (!admit_array(size)) return NULL;
    return data_of(numpy->allocate(numpy->context, sizeof(Header) + size), size);
}

static void *allocate_zeros(void *context, size_t count, size_t item_size) {
    (void)context;
    size_t size;
    if (__builtin_mul_overflow(count, item_size, &size) || !admit_array(size)) return NULL;
    return data_of(numpy->allocate_zeros(numpy->context, sizeof(Header) + size, 1), size);
}

static void *reallocate(void *context, void *data, size_t size) {
    if (!data) return allocate(context, size);
    Header *block = (Header *)data - 1;
    size_t growth = size > block->size ? size - block->size : 0;
    if (!admit_array(growth)) return NULL;
    size_t counted = block->size + growth;
    block = numpy->reallocate(numpy->context, block, sizeof(Header) + size);
    meter_add(block ? (int64_t)size - (int64_t)counted : -(int64_t)growth);
    return block ? data_of(block, size) : NULL;
}

static void release(void *context, void *data, size_t size) {
    (void)context, (void)size;
    if (!data) return;
    Header *block = (Header *)data - 1;
    meter_release(data, block->size);
    numpy->release(numpy->context, block, sizeof(Header) + block->size);
}

/* The handler that counts, on top of NumPy's own. */
const Handler *meter_handler(const Handler *own) {
    static const Handler counting = {"sage_svdcomplex", 1, NULL, allocate, allocate_zeros, reallocate, release};
    numpy = own;
    return &counting;
}

/* The name that NumPy wants on a handler's capsule. It must last as long as any array does. */
const char *meter_capsule_name(void) { return "mem_handler"; }
