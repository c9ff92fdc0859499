#include "render/engine/cpu_backend.h"

#include "render/cpu/footprints.h"
#include "render/cpu/kernels.h"

#include <assert.h>
#include <stdlib.h>

enum { SPACE = CPU_LONG_BATCH_SIZE + ITEM_MAX_PIXELS };

void cpu_worker_free(struct cpu_worker *worker)
{
    batch_free(&worker->space);
    batch_free(&worker->inner);
    free(worker->sources);
    free(worker->opened);
    free(worker->chosen);
    free(worker->footprints);
    free(worker->scratch);
    *worker = (struct cpu_worker){worker->simd};
}

const struct batch *cpu_space(struct cpu_worker *worker)
{
    if (!worker->space.count)
        worker->space = batch_create(SPACE);
    return &worker->space;
}

static void *scratch_of(struct cpu_worker *worker)
{
    /* Aligned by hand, because calloc leaves untouched pages unmapped and memset would not. */
    if (!worker->scratch)
        worker->scratch = allocate(KERNEL_SCRATCH_BYTES + 64, 1);
    return vector_aligned(worker->scratch);
}

static void run_kernel(struct cpu_worker *worker, enum kernel kernel, const struct params *params,
                       const struct batch *batch, struct progress *progress)
{
    /* After a stop, pixels that are paused in the period map must not reach the deep kernel. */
    if (progress_cancelled(progress))
        return;
    void *scratch = scratch_of(worker);
    cpu_kernel_for(worker->simd, kernel)(params, batch, scratch, progress);
    if (kernel == KERNEL_DEEP_64 && params->outputs & OUTPUT_ALL_LAST)
        deep_64_last(params, batch, scratch, progress);
}

static struct batch inner_of(struct cpu_worker *worker)
{
    if (!worker->sources) {
        worker->inner = batch_create(SPACE);
        worker->sources = allocate(SPACE, sizeof *worker->sources);
    }
    return batch_slice(&worker->inner, 0, 0);
}

static void apply_period_map(struct cpu_worker *worker, const struct plan *plan,
                             const struct batch *batch, struct progress *progress)
{
    struct params params = period_map_params(&plan->period_map, &plan->params);
    struct batch inner = inner_of(worker);
    period_map_gather(&plan->period_map, &plan->params, batch, &inner, worker->sources);
    run_kernel(worker, KERNEL_DIRECT_64, &params, &inner, progress);
    period_map_scatter(&plan->period_map, batch, &inner, worker->sources);
}

static void run_kernels(struct cpu_worker *worker, const struct plan *plan,
                        const struct batch *batch, struct progress *progress)
{
    if (plan->period_map.period)
        apply_period_map(worker, plan, batch, progress);
    run_kernel(worker, plan->kernel, &plan->params, batch, progress);
}

/* Runs a pass on the first `count` chosen pixels. If it is cut short, they start again. */
static void run_pass(struct cpu_worker *worker, channel_pass *pass, const struct plan *plan,
                     const struct batch *batch, uint32_t count, struct progress *progress)
{
    struct orbit_study study = plan->study;
    study.params = &plan->params;
    if (count && !progress_cancelled(progress))
        pass(&study, batch, worker->chosen, count, scratch_of(worker), progress);
    for (uint32_t i = 0; progress_cancelled(progress) && i < count; i++)
        batch->samples[worker->chosen[i]].count = SAMPLE_FRESH;
}

/* Each of these two is for those of the first `opened` listed pixels that it suits. */
static void add_statistics(struct cpu_worker *worker, const struct plan *plan,
                           const struct batch *batch, uint32_t opened, struct progress *progress)
{
    uint32_t count = 0, left = 0, *chosen = worker->chosen;
    for (uint32_t i = 0; i < opened; i++) {
        uint32_t pixel = chosen[count] = worker->opened[i];
        batch->statistics[pixel].values[0] = NAN;
        count += batch->samples[pixel].count >= 0;
    }
    if (plan->study.plain)
        run_pass(worker, cpu_retrace_for(worker->simd), plan, batch, count, progress);
    for (uint32_t i = 0; kernel_is_deep(plan->kernel) && i < count; i++)
        left += isnan(batch->statistics[chosen[left] = chosen[i]].values[0]) != 0;
    run_pass(worker, retrace_deep, plan, batch, left, progress);
}

static void add_cycles(struct cpu_worker *worker, const struct plan *plan,
                       const struct batch *batch, uint32_t opened, struct progress *progress)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < opened; i++) {
        int64_t state = batch->samples[worker->chosen[count] = worker->opened[i]].count;
        count += state == SAMPLE_INTERIOR ||
                 (state == SAMPLE_LIMIT && !plan->study.channels.only_proved);
    }
    run_pass(worker, cycles_find, plan, batch, count, progress);
}

/* Lists the pixels that are open, or the others. Returns how many. */
static uint32_t list_pixels(struct cpu_worker *worker, const struct plan *plan,
                            const struct batch *batch, bool open)
{
    if (!worker->opened) {
        worker->opened = reallocate(NULL, SPACE, sizeof *worker->opened);
        worker->chosen = reallocate(NULL, SPACE, sizeof *worker->chosen);
        worker->footprints = reallocate(NULL, SPACE, sizeof *worker->footprints);
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < batch->count; i++) {
        worker->opened[count] = i;
        count += sample_is_open(&plan->params, &batch->samples[i], &batch->checkpoint[i]) == open;
    }
    return count;
}

void cpu_advance(struct cpu_worker *worker, const struct plan *plan, const struct batch *batch,
                 struct progress *progress)
{
    assert(batch->count <= SPACE);
    if (plan->is_interior) {
        for (uint32_t i = 0; i < batch->count; i++)
            batch->samples[i] = (struct sample){SAMPLE_INTERIOR};
        return;
    }
    if (!channels_any(&plan->study.channels)) {
        run_kernels(worker, plan, batch, progress);
        return;
    }
    uint32_t count = list_pixels(worker, plan, batch, true);
    struct batch tracked = *batch;
    tracked.footprints = plan->params.footprint_spacing ? worker->footprints : NULL;
    for (uint32_t i = 0; tracked.footprints && i < count; i++)
        footprints_clear(&tracked.footprints[worker->opened[i]]);
    run_kernels(worker, plan, &tracked, progress);
    if (plan->study.channels.statistics[0])
        add_statistics(worker, plan, &tracked, count, progress);
    if (plan->study.channels.cycle)
        add_cycles(worker, plan, batch, count, progress);
}

void cpu_complete(struct cpu_worker *worker, const struct plan *plan, const struct batch *batch,
                  struct progress *progress)
{
    const struct channels *channels = &plan->study.channels;
    if (channels->cycle)
        add_cycles(worker, plan, batch, list_pixels(worker, plan, batch, false), progress);
    /* Going the whole way again, for the footprints, is quicker than retracing it. */
    for (uint32_t i = 0; channels->statistics[0] && i < batch->count; i++)
        if (batch->samples[i].count >= 0)
            batch->samples[i].count = SAMPLE_FRESH;
    cpu_advance(worker, plan, batch, progress);
}

bool cpu_pools_stragglers(const struct plan *plan)
{
    const int64_t least_limit = 1 << 14;
    return (plan->kernel == KERNEL_DIRECT_32 || plan->kernel == KERNEL_DIRECT_64) &&
           plan->params.limit >= least_limit && !channels_any(&plan->study.channels);
}

void cpu_finish_stragglers(struct cpu_worker *worker, const struct plan *plan,
                           const struct batch *batch, struct progress *progress)
{
    struct batch inner = inner_of(worker);
    for (uint32_t pixel = 0; pixel < batch->count; pixel++) {
        if (batch->samples[pixel].count != SAMPLE_PAUSED)
            continue;
        inner.points[inner.count] = batch->points[pixel];
        inner.samples[inner.count] = batch->samples[pixel];
        inner.checkpoint[inner.count] = batch->checkpoint[pixel];
        worker->sources[inner.count++] = pixel;
    }
    if (inner.count)
        run_kernel(worker, plan->kernel, &plan->params, &inner, progress);
    for (uint32_t i = 0; i < inner.count; i++) {
        batch->samples[worker->sources[i]] = inner.samples[i];
        batch->checkpoint[worker->sources[i]] = inner.checkpoint[i];
    }
}
