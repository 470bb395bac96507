#define LOOPS portable_loops
#define TARGET
#define WIDTH 2
#include "loops.h"
