/* Proves that pixels never escape, long before their orbits repeat.
 *
 * A kernel tells the prover of its work as it goes, and from time to time lets it spend a share of
 * that. Prices are in the time that one pixel takes for a step of the direct kernel.
 * docs/shortcuts.md has the method. */
#pragma once

#include "render/base/progress.h"
#include "render/kernel/contract.h"

/* What one pixel costs the deep kernel: at a station, and for a step between stations. */
enum { PRICE_OF_STATION = 12, PRICE_OF_DEEP_STEP = 3 };

enum {
    PROVER_MOST_MOVES = 1 << 16, /* of one search, so that it stops soon when told */
    PROOF_MAX_REGISTERS = 128    /* of a program */
};

enum proof {
    PROOF_NONE,
    PROOF_BY_KOEBE, /* of pixels about one whose cycle attracts: the Mandelbrot set of any power */
    PROOF_BY_INVARIANCE /* for each pixel's own orbit (invariant.h): Julia sets, and other formulas
                         */
};

struct prover {
    const struct params *params;
    const struct batch *batch;
    const struct progress *progress;
    enum proof proof;
    int64_t least_moves;    /* that a search takes */
    double work;            /* that the kernel has done on the batch since the last round */
    double each;            /* in all, on each pixel that is still open */
    double due;             /* what that will be at the next round */
    double budget;          /* which may be in debt */
    uint32_t rounds, discs; /* so far */
};

/* Whether interior pixels need only be shown never to escape, and the limit is high enough for that
 * to save much. */
bool proofs_are_wanted(const struct params *params);
enum proof proof_for(const struct params *params);
/* Whether it is short; and analytic, if it reads the iterate before z. */
bool program_is_provable(const struct program *program);

/* The radius in pixels of a disc about a point that is all interior, or 0. The proof must be by
 * Koebe, and takes about this much work. */
double disc_about(const struct params *params, struct point point, double work,
                  const struct progress *progress);

/* Before the kernel looks at the batch, of which this may close some or all. */
void prover_begin(struct prover *prover, const struct params *params, const struct batch *batch,
                  const struct progress *progress);

/* A cell's orbits drew together in this many moves, or 0. So a cycle that long is worth a search.
 */
void prover_expect(struct prover *prover, int64_t moves);

/* The kernel has done this much work, and has `open` pixels left. Returns whether a round is due.
 */
static inline bool prover_note(struct prover *prover, double work, int open)
{
    prover->work += work;
    prover->each += work / open;
    return prover->each >= prover->due;
}

/* Makes some of the open samples SAMPLE_INTERIOR, and returns whether it did. The kernel must
 * then drop those pixels. Which they are depends on the whole batch. Invariant discs need the
 * iterates, so for those this only sets the next round, and the kernel calls pool_prove. */
bool prover_round(struct prover *prover);

/* One round, for pixels that have each made so many moves on another processor, at this price in
 * all. */
void prove_for_another(const struct params *params, const struct batch *batch, double moves,
                       double work, const struct progress *progress);
