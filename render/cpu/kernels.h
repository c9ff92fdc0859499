/* The kernels as compiled for each instruction set. Private to the CPU back end. */
#pragma once

#include "render/base.h"
#include "render/kernel/contract.h"

/* Works until every pixel of the batch is closed or the watch is stopped. `scratch` is the calling
 * thread's own: KERNEL_SCRATCH_BYTES, 64-byte aligned, zeroed at first. */
typedef void cpu_kernel(const struct params *params, const struct batch *batch, void *scratch,
                        const struct watch *watch);

enum { KERNEL_SCRATCH_BYTES = 3 << 20 };

#define DECLARE_KERNELS(set)                                                                       \
    cpu_kernel direct_32_##set, direct_64_##set, deep_64_##set, tower_##set, newton_##set

DECLARE_KERNELS(baseline);
DECLARE_KERNELS(avx2);
DECLARE_KERNELS(avx512);

/* Redoes the deep pixels that have no count, one at a time, to find their iterate at the limit. */
cpu_kernel deep_64_last;
