/* Feeds the lanes of the kernels of formula programs. A pixel that is cut short is left as it was.
 */
#pragma once

#include "render/cpu/invariant_program.h"
#include "render/cpu/invariant_program_deep.h"
#include "render/cpu/kernels.h"
#include "render/cpu/native_round.h"
#include "render/cpu/program_start.h"

struct direct_scratch {
    struct direct_block block;
    struct trail trail;
    struct series_cache cells;
};

struct deep_scratch {
    struct deep_block block;
    struct series_cache cells;
};

_Static_assert(MAX(sizeof(struct deep_scratch), sizeof(struct direct_scratch)) <=
                   KERNEL_SCRATCH_BYTES,
               "the scratch memory is too small");

/* The first open pixel from `pixel` on, or the batch's count. */
KERNEL uint32_t next_open(const struct params *params, const struct batch *batch, uint32_t pixel)
{
    while (pixel < batch->count &&
           !sample_is_open(params, &batch->samples[pixel], &batch->checkpoint[pixel]))
        pixel++;
    return pixel;
}

/* Neighbours tend to end together, and it costs as much to start or end one lane as a vector. So
 * lanes are filled a vector at a time, unless that would leave many idle. */
KERNEL lane_set lanes_to_fill(lane_set live)
{
    const lane_set all = ~(lane_set)0 >> (64 - MACHINE_LANES), vector = (1U << LANES) - 1;
    lane_set busy = live;
    for (int shift = 1; shift < LANES; shift *= 2)
        busy |= busy >> shift;
    busy = (busy & all / vector) * vector;
    return all & ~(__builtin_popcountll(busy & ~live) > MACHINE_LANES / 5 ? live : busy);
}

KERNEL void program_direct_kernel(const struct params *shared, const struct batch *batch,
                                  struct direct_scratch *scratch, struct progress *progress)
{
    const struct params params = *shared; /* a copy, which no store can alias */
    struct direct_block *block = &scratch->block;
    struct machine *m = &block->machine;
    bool is_native = params.native && params.native->vector_bytes == VECTOR_BYTES;
    unsigned mode = subnormals_flush();
    direct_block_begin(block, &params);
    series_cache_begin(&scratch->cells, shared, progress);
    uint32_t pixel = next_open(&params, batch, 0);
    struct odds_by_age odds = {0};
    for (unsigned rounds = 1; m->live || pixel < batch->count; rounds++) {
        lane_set fresh = 0;
        for (lane_set idle = lanes_to_fill(m->live); idle && pixel < batch->count;
             idle &= idle - 1) {
            direct_block_place(block, &params, first_lane(idle), pixel, batch->points[pixel]);
            fresh |= idle & -idle;
            pixel = next_open(&params, batch, pixel + 1);
        }
        if (fresh)
            direct_block_start(block, fresh);
        if (fresh && params.cell_side > 0)
            direct_block_use_cells(block, &scratch->cells, batch, fresh);
        if (progress_cancelled(progress)) /* a cell may then have stopped anywhere */
            break;
        if (rounds % 16384 == 0) {
            int lane = first_lane(m->live);
            progress_note_steps(progress, (int64_t)*lane_at(&block->steps[lane / LANES], lane),
                                params.limit);
        }
        if (VECTOR_BYTES > 16 && is_native)
            native_round(block, &params, batch, &scratch->trail);
        else
            direct_block_round(block, &params, batch);
        if (rounds % ROUNDS_PER_LOOK == 0 && params.proof_program)
            direct_block_prove(block, shared, batch, &odds);
    }
    subnormals_restore(mode);
}

KERNEL void program_deep_kernel(const struct params *params, const struct batch *batch,
                                struct deep_scratch *scratch, struct progress *progress)
{
    struct deep_block *block = &scratch->block;
    struct machine *m = &block->floatexp.machine;
    unsigned mode = subnormals_flush();
    deep_block_begin(block, params);
    series_cache_begin(&scratch->cells, params, progress);
    struct odds_by_age odds = {0};
    /* Neighbours take much the same moves, so a block is run to its end, and not refilled. */
    for (uint32_t pixel = next_open(params, batch, 0);
         pixel < batch->count && !progress_cancelled(progress);) {
        int count = 0;
        for (; count < MACHINE_LANES && pixel < batch->count;
             pixel = next_open(params, batch, pixel + 1))
            block->lanes[count++].pixel = pixel;
        deep_block_start(block, params, batch, count);
        deep_block_skip_ahead(block, &scratch->cells, batch);
        for (unsigned moves = 1; m->live && !progress_cancelled(progress); moves++) {
            if (moves % 65536 == 0)
                progress_note_steps(progress, block->lanes[first_lane(m->live)].steps,
                                    params->limit);
            deep_block_move(block, params, batch);
            if ((moves & (moves - 1)) == 0 && params->proof_program)
                deep_block_prove(block, params, batch, moves, &odds, progress);
        }
    }
    subnormals_restore(mode);
}
