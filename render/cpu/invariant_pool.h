/* A round of the search for invariant discs (invariant.h), among a pool's pixels. */
#pragma once

#include "render/cpu/interior.h"
#include "render/cpu/invariant.h"
#include "render/cpu/pool.h"

/* A search takes at most this share of the steps that the kernel has. */
#define INVARIANT_SEARCH_SHARE (1.0 / 32)

/* The pool has whole iterates and c, not deltas, and `line` comes next. Makes some of its pixels
 * SAMPLE_INTERIOR, and returns whether it did. */
KERNEL_APART bool pool_prove(struct prover *prover, const struct pool *pool, int line)
{
    const struct params *params = prover->params;
    const int64_t most = (int64_t)(prover->each * INVARIANT_SEARCH_SHARE);
    if (params->basin.period > 4 * most)
        return false;
    struct search_odds odds = {0};
    unsigned any = 0;
    for (int at = 0; at < pool->count && !progress_cancelled(prover->progress); at += LANES) {
        struct invariant_search search = {pool_load(pool, FIELD_Z, at),
                                          pool_load(pool, FIELD_C, at), line,
                                          mask_before(at, pool->count)};
        unsigned proved = 0;
        if (params->basin.period) {
            proved = mask_bits(search.open & basin_catches(params, search.z, search.c));
        } else if (search_is_due(&odds)) {
            proved = mask_bits(invariants_seek(params, &search, MIN(most, PROVER_MOST_MOVES)));
            search_odds_note(&odds, proved);
        }
        EACH_BIT (lane, proved)
            prover->batch->samples[pool->pixels[at + (int)lane]] =
                sample_without_count(SAMPLE_INTERIOR);
        any |= proved;
    }
    return any;
}
