#define REAL_BITS 32
#define VECTOR_BYTES 64
#define ENTRY(name) name##_avx512

#include "render/cpu/entry.h"
