/* Feeds the warps: each thread takes one pixel for one slice. Those left unfinished are listed, so
 * the next slice runs them side by side, with no idle threads between. The .cu file
 * sets REAL_BITS. */
#pragma once

#include "gpu/launch.h"
#include "render/kernel/lanes_scalar.h"

#include "render/kernel/single.h"

#ifdef __CUDACC__
#define ENTRY extern "C" __global__ __launch_bounds__(LAUNCH_BLOCK, 1)
#endif

/* `function` takes the params, the point, whether it is fresh, the progress and the budget. */
#define DEFINE_ENTRY(name, function)                                                               \
    ENTRY void name(const struct launch launch)                                                    \
    {                                                                                              \
        uint32_t thread = blockIdx.x * blockDim.x + threadIdx.x;                                   \
        if (thread >= launch.count)                                                                \
            return;                                                                                \
        uint32_t pixel = launch.pixels[thread];                                                    \
        bool fresh = launch.samples[pixel].count == SAMPLE_FRESH;                                  \
        thread_finish(&launch, pixel,                                                              \
                      function(&launch.params, launch.points[pixel], fresh,                        \
                               &launch.progress[pixel], launch.budget));                           \
    }

KERNEL void thread_finish(const struct launch *launch, uint32_t pixel, struct sample sample)
{
    if (sample.count == SAMPLE_PAUSED)
        launch->lists[LIST_NEXT][atomicAdd(&launch->lengths[LIST_NEXT], 1)] = pixel;
    if (sample.count == SAMPLE_DOUBTFUL) {
        launch->lists[LIST_DOUBTFUL][atomicAdd(&launch->lengths[LIST_DOUBTFUL], 1)] = pixel;
        sample.count = SAMPLE_FRESH;
    }
    launch->samples[pixel] = sample;
}

KERNEL struct sample direct_thread(const struct params *params, struct point point, bool fresh,
                                   struct progress *progress, int budget)
{
    struct rule rule = rule_of(params);
    return WITH_CONSTANT_RULE(rule, direct_single, params, point, fresh, progress, budget);
}

KERNEL struct sample deep_thread(const struct params *params, struct point point, bool fresh,
                                 struct progress *progress, int budget)
{
    struct rule rule = rule_of(params);
    rule.slopes |= REAL_BITS == 32; /* the doubt is measured against them */
    return TYPED(WITH_CONSTANT_RULE, WITH_COMMON_RULE)(rule, deep_single, params, point, fresh,
                                                       progress, budget);
}

#if REAL_BITS == 64
#include "render/kernel/newton.h"
#include "render/kernel/tower.h"

KERNEL struct sample settle_thread(const struct params *params, struct point point, bool fresh,
                                   struct progress *progress, int budget)
{
    bool tower = params->formula == FORMULA_TOWER;
    cplx place = place_of(params, point), log_place = tower ? cplx_log(place) : place;
    struct walk walk = {place, place, 0, 0, 0, SAMPLE_PAUSED};
    if (!fresh) {
        walk.z = cplx_from(progress->z);
        walk.mark = cplx_from(progress->mark);
        walk.steps = (real)progress->steps;
        walk.age = progress->slope[0];

        walk.close = progress->slope[1];
    }
    walk_start(&walk, fresh, tower ? cplx_of(1, 0) : place);
    for (; budget > 0 && walk_is_live(&walk); budget--) {
        if (tower)
            tower_step(&walk, log_place, (real)params->limit);
        else
            newton_step(params->program, &walk, (real)params->limit);
    }
    cplx_to(progress->z, walk.z);
    cplx_to(progress->mark, walk.mark);
    progress->steps = (int64_t)walk.steps;
    progress->slope[0] = walk.age;

    progress->slope[1] = walk.close;
    return sample_make((int64_t)walk.count, tower ? walk.steps : newton_fraction(&walk), walk.z.re,
                       walk.z.im);
}
#endif
