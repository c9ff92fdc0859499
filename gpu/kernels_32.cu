#define REAL_BITS 32

#include "gpu/threads.h"

DEFINE_ENTRY(fringe_direct_32, direct_thread)
DEFINE_ENTRY(fringe_deep_32, deep_thread)
