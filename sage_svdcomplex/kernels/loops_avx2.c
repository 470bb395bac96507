#if defined(__x86_64__)
#define LOOPS avx2_loops
#define TARGET __attribute__((target("avx2,fma")))
#define WIDTH 4
#include "loops.h"
#endif
