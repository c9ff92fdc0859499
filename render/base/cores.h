/* The processor's cores and vector instructions. */
#pragma once

#include <stdbool.h>

enum simd { SIMD_AUTO, SIMD_AVX512, SIMD_AVX2, SIMD_BASELINE, SIMD_COUNT };

enum { CPU_MAX_THREADS = 1024 };

extern const char *const simd_names[SIMD_COUNT + 1]; /* ends with NULL */

/* A set that this processor lacks, whose kernels a test has replaced with portable ones. It is
 * SIMD_AUTO, for none, in the program itself. */
extern enum simd simd_emulated;

bool simd_is_native(enum simd simd);
/* Natively or by emulation. */
bool simd_is_supported(enum simd simd);
/* This set if it is supported, or else the best native one that is no wider. Never SIMD_AUTO. */
enum simd simd_choose(enum simd simd);
/* The cores that this process may use: its affinity mask, within its cgroup's quota. */
int cpu_count(void);
/* Makes the calling thread give way to others, such as the one that draws. */
void thread_lower_priority(void);
