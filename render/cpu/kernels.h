/* The kernels as compiled for each instruction set. Private to render/. */
#pragma once

#include "render/base/cores.h"
#include "render/cpu/channels.h"

/* Works until every pixel of the batch is closed or it is cancelled. `scratch` is the calling
 * thread's own: KERNEL_SCRATCH_BYTES, 64-byte aligned, zeroed at first. */
typedef void cpu_kernel(const struct params *params, const struct batch *batch, void *scratch,
                        struct progress *progress);

cpu_kernel *cpu_kernel_for(enum simd simd, enum kernel kernel);
channel_pass *cpu_retrace_for(enum simd simd);

enum { KERNEL_SCRATCH_BYTES = 3 << 20 };

enum {
    WIDE_DIGIT_BITS = 21,
    MOST_WIDE_DIGITS = 2000, /* a sum of this many products stays below 2^53 */
    DIGIT_GRAIN = 8,         /* lengths are multiples of the widest vector */
    DIGIT_PADDING = 32       /* zeros before each number; a grain more follow it */
};

/* Fixed-point numbers, most significant digit first. The first is the whole part. The others are
 * whole numbers of either sign, and hardly more than half the base. */
struct digit_orbit {
    double *z[2], *c[2];
    double *sum, *difference, *columns[2]; /* scratch */
    double base;
    struct fft *fft; /* NULL if the digits are wide */
};

/* x + iy becomes x^2 - y^2 + i fold xy + c, to `count` digits. */
typedef void digit_kernel(const struct digit_orbit *orbit, int count, double fold);

/* NULL for the baseline, where GMP is faster. */
digit_kernel *cpu_digit_kernel(enum simd simd);
digit_kernel digits_avx2, digits_avx512;

/* The first address in a block that suits the widest vector. */
static inline void *vector_aligned(void *block)
{
    return (char *)block + (-(uintptr_t)block & 63);
}

#define DECLARE_KERNELS(set)                                                                       \
    cpu_kernel direct_32_##set, direct_64_##set, deep_64_##set, program_direct_##set,              \
        program_deep_##set, tower_##set, newton_##set

DECLARE_KERNELS(baseline);
DECLARE_KERNELS(avx2);
DECLARE_KERNELS(avx512);

/* Redoes the deep pixels that have no count, one at a time, to find their iterate at the limit. */
cpu_kernel deep_64_last;
/* Roughly how many plain steps it is worth to take such a pixel to the limit, with skipping. */
double deep_64_work(const struct params *params, struct point point);
