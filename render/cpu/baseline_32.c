#define REAL_BITS 32
#define VECTOR_BYTES 16
#define ENTRY(name) name##_baseline

#include "render/cpu/entry.h"
