/* Feeds the lanes of the tower and of Newton's method. A block of vectors steps together, and once
 * most of its lanes have settled they are refilled from the batch. */
#pragma once

#include "render/cpu/pool.h"
#include "render/kernel/newton.h"
#include "render/kernel/tower.h"

enum { BLOCK_LANES = NEWTON_VECTORS * LANES };

struct block {
    struct walk walks[NEWTON_VECTORS];
    cplx place[NEWTON_VECTORS];
    uint32_t pixels[NEWTON_VECTORS][LANES];
    unsigned taken[NEWTON_VECTORS]; /* lanes that hold a pixel */
};

/* Writes out the lanes in `bits` of vector v. */
KERNEL void block_retire(bool tower, struct block *block, int v, unsigned bits,
                         const struct params *params, const struct batch *batch)
{
    const struct walk *walk = &block->walks[v];
    real fraction = walk->steps;
    if (!tower)
        fraction = params->outputs & OUTPUT_FRACTION ? newton_fraction(walk) : real_of(0);
    EACH_BIT (lane, bits) {
        uint32_t pixel = block->pixels[v][lane];
        int64_t count = (int64_t)walk->count[lane];
        batch->samples[pixel] =
            sample_make(count, fraction[lane], walk->z.re[lane], walk->z.im[lane]);
        if (count <= SAMPLE_LIMIT || params->outputs & OUTPUT_LAST)
            batch->progress[pixel] =
                (struct progress){.steps = (int64_t)walk->steps[lane],
                                  .z = {walk->z.re[lane], walk->z.im[lane]},
                                  .mark = {walk->mark.re[lane], walk->mark.im[lane]},
                                  .slope = {walk->age[lane], walk->close[lane]}};
    }
    block->taken[v] &= ~bits;
}

/* Fills the free lanes of vector v with open pixels from `next` on. Returns where it stopped. */
KERNEL uint32_t block_refill(bool tower, struct block *block, int v, const struct params *params,
                             const struct batch *batch, uint32_t next)
{
    struct walk *walk = &block->walks[v];
    scalar place[2][LANES], fresh[LANES] = {0};
    real_store(place[0], block->place[v].re), real_store(place[1], block->place[v].im);
    EACH_BIT (lane, ~block->taken[v] & lanes_before(0, LANES)) {
        while (next < batch->count &&
               !sample_is_open(params, &batch->samples[next], &batch->progress[next]))
            next++;
        if (next == batch->count)
            break;
        place[0][lane] = place_re(params, batch->points[next]);
        place[1][lane] = place_im(params, batch->points[next]);
        fresh[lane] = batch->samples[next].count == SAMPLE_FRESH;
        if (batch->samples[next].count != SAMPLE_FRESH) {
            const struct progress *progress = &batch->progress[next];
            walk->z.re[lane] = progress->z[0], walk->z.im[lane] = progress->z[1];
            walk->mark.re[lane] = progress->mark[0], walk->mark.im[lane] = progress->mark[1];
            walk->age[lane] = progress->slope[0], walk->close[lane] = progress->slope[1];
            walk->steps[lane] = (scalar)progress->steps, walk->count[lane] = SAMPLE_PAUSED;
        }
        block->pixels[v][lane] = next++;
        block->taken[v] |= 1U << lane;
    }
    block->place[v] = cplx_make(real_load(place[0]), real_load(place[1]));
    walk_start(walk, real_equal(real_load(fresh), real_of(1)),
               tower ? cplx_of(1, 0) : block->place[v]);
    return next;
}

KERNEL void settle_kernel(bool tower, const struct params *shared, const struct batch *batch,
                          const struct watch *watch)
{
    const struct params params = *shared; /* a copy, which no store can alias */
    real limit = real_of((scalar)params.limit);
    struct block block = {0};
    cplx log_place[NEWTON_VECTORS];
    for (uint32_t next = 0;;) {
        bool stopped = watch_stopped(watch);
        unsigned taken = 0;
        EACH_VECTOR (v) {
            unsigned ended =
                block.taken[v] & (stopped ? ~0U : ~mask_bits(walk_is_live(&block.walks[v])));
            if (ended)
                block_retire(tower, &block, v, ended, &params, batch);
            if (!stopped)
                next = block_refill(tower, &block, v, &params, batch, next);
            if (tower)
                log_place[v] = cplx_log(block.place[v]);
            taken |= block.taken[v];
        }
        if (!taken)
            return;
        /* Refilling costs about as much as a step, so it waits for enough free lanes. */
        int fewest = next == batch->count ? 0 : tower ? BLOCK_LANES * 3 / 4 : BLOCK_LANES / 4;
        for (int live = BLOCK_LANES; live > fewest && !watch_stopped(watch);) {
            if (!tower)
                newton_step(params.program, block.walks, limit);
            live = 0;
            EACH_VECTOR (v) {
                if (tower)
                    tower_step(&block.walks[v], log_place[v], limit);
                live += __builtin_popcount(mask_bits(walk_is_live(&block.walks[v])));
            }
        }
    }
}
