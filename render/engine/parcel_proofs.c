#include "render/engine/parcel_proofs.h"

#include "render/cpu/interior.h"

/* A second of the GPU's, in the prover's prices: about what four cores would do. */
#define WORK_PER_SECOND 2e10

static struct params params_to_prove(const struct plan *plan)
{
    return plan->period_map.period ? period_map_params(&plan->period_map, &plan->params)
                                   : plan->params;
}

bool parcel_proofs_apply(const struct plan *plan)
{
    struct params params = params_to_prove(plan);
    return proof_for(&params) == PROOF_BY_KOEBE;
}

/* Fills the batch with those of the item's samples that are still going. */
static void gather(const struct work *work, const struct parcel *parcel,
                   const struct parcel_item *item, const uint8_t *marks, struct batch *batch)
{
    if (!item->batch.points)
        work_fill(work, item->number, batch);
    batch->count = 0;
    for (uint32_t i = item->first; i < item->first + item->count; i++) {
        if (marks[i] != MARK_GOING)
            continue;
        batch->points[batch->count] = item->batch.points ? item->batch.points[parcel->sources[i]]
                                                         : batch->points[i - item->first];
        batch->samples[batch->count++] = (struct sample){SAMPLE_FRESH};
    }
}

void parcel_prove(const struct plan *plan, const struct work *work, const struct parcel *parcel,
                  const struct review *review, struct cpu_worker *worker,
                  const struct progress *progress)
{
    struct params params = params_to_prove(plan);
    double deadline = clock_seconds() + review->seconds, going = 0;
    for (uint32_t i = 0; i < parcel->count; i++)
        going += review->marks[i] == MARK_GOING;
    for (const struct parcel_item *item = parcel->items;
         item < parcel->items + parcel->item_count && clock_seconds() < deadline &&
         !progress_cancelled(progress);
         item++) {
        uint8_t *marks = review->marks + item->first;
        if (!memchr(marks, MARK_GOING, item->count))
            continue;
        struct batch batch = *cpu_space(worker);
        gather(work, parcel, item, review->marks, &batch);
        for (uint32_t i = 0; i < batch.count; i++)
            batch.points[i] = period_map_point(&plan->period_map, batch.points[i]);
        prove_for_another(&params, &batch, review->moves,
                          WORK_PER_SECOND * review->seconds * batch.count / going, progress);
        const struct sample *sample = batch.samples;
        for (uint32_t i = 0; i < item->count; i++)
            if (marks[i] == MARK_GOING && sample++->count == SAMPLE_INTERIOR)
                marks[i] = MARK_PROVED;
    }
}
