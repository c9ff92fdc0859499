/* The CPU as a back end: it turns batches of pixels into samples. */
#pragma once

#include "render/engine/plan.h"
#include "render/engine/work.h"

/* Pixels that keep one worker busy; and those whose stragglers are worth putting together. */
enum { CPU_BATCH_SIZE = 4096, CPU_LONG_BATCH_SIZE = 16384 };

/* What one thread works in. Zeroed but for `simd` is ready for use. */
struct cpu_worker {
    enum simd simd;
    char *scratch;
    struct batch space, inner; /* their counts are their capacities */
    uint32_t *sources;         /* of the pixels that are gathered into `inner` */
    uint32_t *opened, *chosen; /* pixels that were open, and those of them for one channel */
    struct footprints *footprints;
};

void cpu_worker_free(struct cpu_worker *worker);
/* Room for CPU_LONG_BATCH_SIZE pixels and one more item. */
const struct batch *cpu_space(struct cpu_worker *worker);
/* Works until no pixel is open, or very soon after it is cancelled; a later call resumes. The batch
 * is no larger than the worker's space. A program's pixels may be left glitched. Those that it
 * closes get the plan's channels. */
void cpu_advance(struct cpu_worker *worker, const struct plan *plan, const struct batch *batch,
                 struct progress *progress);
/* The same for a batch that a GPU has been over, as that gives no channels. */
void cpu_complete(struct cpu_worker *worker, const struct plan *plan, const struct batch *batch,
                  struct progress *progress);
/* Whether it pays to set may_leave_stragglers, in slices of a batch or in a long one. */
bool cpu_pools_stragglers(const struct plan *plan);
/* As cpu_advance, for a batch in which few pixels are open and none is fresh. */
void cpu_finish_stragglers(struct cpu_worker *worker, const struct plan *plan,
                           const struct batch *batch, struct progress *progress);
