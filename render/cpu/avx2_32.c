#define REAL_BITS 32
#define VECTOR_BYTES 32
#define ENTRY(name) name##_avx2

#include "render/cpu/entry.h"
