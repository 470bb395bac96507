#if defined(__x86_64__)
#define LOOPS avx512_loops
#define TARGET __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma")))
#define WIDTH 8
#include "loops.h"
#endif
