/* Proves that pixels of z^power + c never escape, long before their orbits repeat.
 *
 * A kernel tells the prover of its work as it goes, and from time to time lets it spend a share of
 * that. Prices are in the time that one pixel takes for a step of the direct kernel.
 * docs/shortcuts.md has the method. */
#pragma once

#include "render/base/progress.h"
#include "render/kernel/contract.h"

/* What one pixel costs the deep kernel: at a station, and for a step between stations. */
enum { PRICE_OF_STATION = 12, PRICE_OF_DEEP_STEP = 3 };

struct prover {
    const struct params *params;
    const struct batch *batch;
    const struct progress *progress;
    double work;            /* that the kernel has done on the batch since the last round */
    double each;            /* in all, on each pixel that is still open */
    double due;             /* what that will be at the next round */
    double budget;          /* which may be in debt */
    uint32_t rounds, discs; /* so far */
};

/* Whether an attracting cycle proves a pixel interior, and proofs could save much. */
bool interior_is_provable(const struct params *params);

/* Before the kernel looks at the batch, of which this may close some or all. */
void prover_begin(struct prover *prover, const struct params *params, const struct batch *batch,
                  const struct progress *progress);

/* The kernel has done this much work, and has `open` pixels left. Returns whether a round is due.
 */
static inline bool prover_note(struct prover *prover, double work, int open)
{
    prover->work += work;
    prover->each += work / open;
    return prover->each >= prover->due;
}

/* Makes some of the open samples SAMPLE_INTERIOR, and returns whether it did. The kernel must
 * then drop those pixels. Which they are depends on the whole batch. */
bool prover_round(struct prover *prover);

/* One round, for pixels that have each made so many moves on another processor, at this price in
 * all. */
void prove_for_another(const struct params *params, const struct batch *batch, double moves,
                       double work, const struct progress *progress);
