#define REAL_BITS 64

#include "render/cpu/kernels.h"
#include "render/kernel/lanes_scalar.h"

#include "render/kernel/single.h"

void deep_64_last(const struct params *params, const struct batch *batch, void *scratch,
                  const struct watch *watch)
{
    (void)scratch;
    const int budget = 10000; /* well under a millisecond */
    for (uint32_t pixel = 0; pixel < batch->count; pixel++) {
        struct sample *sample = &batch->samples[pixel];
        if (sample->count >= 0 && sample->count <= params->limit)
            continue;
        *sample = sample_without_count(SAMPLE_FRESH);
        while (sample->count <= SAMPLE_PAUSED && !watch_stopped(watch))
            *sample = deep_single(rule_of(params), params, batch->points[pixel],
                                  sample->count == SAMPLE_FRESH, &batch->progress[pixel], budget);
    }
}
