/* Head starts for the pixels of formula programs: from their cells, or out of a period map. */
#pragma once

#include "render/cpu/program_series.h"
#include "render/cpu/start.h"
#include "render/kernel/program_deep.h"
#include "render/kernel/program_direct.h"

/* Of these lanes of one vector, which are not none: the first one's cell, and *shared, the lanes
 * that are in it. */
KERNEL const struct series *cell_of_lanes(struct series_cache *cells, const struct point *points,
                                          const uint32_t pixels[LANES], unsigned lanes,
                                          unsigned *shared)
{
    const struct series *series = series_find(cells, points[pixels[__builtin_ctz(lanes)]]);
    *shared = lanes & -lanes;
    EACH_BIT (lane, lanes)
        *shared |= (unsigned)series_covers(series, cells->params, points[pixels[lane]]) << lane;
    return series;
}

/* The delta and its derivative in one bank, in units of 2^*exponent. */
KERNEL struct orbit cell_evaluate(const struct params *params, const struct series *series,
                                  int bank, cplx place, real *exponent)
{
    *exponent = real_of((scalar)(bank == BANK_Z ? series->exponent : series->prev_exponent));
    return series_evaluate(true, series, bank == BANK_Z ? series->terms : series->prev_terms, place,
                           widest_axis(params));
}

/* For lanes that have just been started. */
KERNEL_APART void direct_block_use_cells(struct direct_block *b, struct series_cache *cells,
                                         const struct batch *batch, lane_set fresh)
{
    struct machine *m = &b->machine;
    EACH_MACHINE_VECTOR (m, v) {
        const cplx place = machine_register(m, REGISTER(BANK_PIXEL, STREAM_VALUE))[v];
        for (unsigned lanes = lanes_in(fresh, v), shared; lanes; lanes &= ~shared) {
            const struct series *series =
                cell_of_lanes(cells, batch->points, &b->pixels[v * LANES], lanes, &shared);
            if (!series->steps)
                continue;
            mask chosen = mask_of_bits(shared);
            for (int bank = BANK_Z; bank <= BANK_PREV; bank++) {
                real exponent;
                struct orbit orbit = cell_evaluate(cells->params, series, bank, place, &exponent);
                for (int stream = 0; stream < b->streams; stream++) {
                    cplx *to = &machine_register(m, REGISTER(bank, stream))[v];
                    cplx value = stream == STREAM_VALUE ? orbit.z : orbit.by_re;
                    *to = cplx_select(chosen, cplx_scale(value, real_power_of_two(exponent)), *to);
                }
            }
            b->steps[v] = real_select(chosen, real_of((scalar)series->steps), b->steps[v]);
            b->oldest = MAX(b->oldest, series->steps);
        }
    }
}

/* Sets a register in some lanes of vector v, while the block is in floatexp. */
KERNEL_CALLED void deep_block_set(struct deep_block *b, int index, int v, unsigned lanes,
                                  cplx mantissa, real exponent)
{
    struct scaled_cplx old = deep_block_read(b, index, v), value = scaled_make(mantissa, exponent);
    mask chosen = mask_of_bits(lanes);
    deep_block_write(b, index, v,
                     (struct scaled_cplx){cplx_select(chosen, value.mantissa, old.mantissa),
                                          real_select(chosen, value.exponent, old.exponent)});
}

KERNEL void deep_block_use_cell(struct deep_block *b, const struct params *params,
                                const struct series *series, int v, unsigned lanes)
{
    const cplx place = scaled_in_units(b->pixel_bank[STREAM_VALUE][v], real_of(params->exponent));
    for (int bank = BANK_Z; bank <= (int)params->program->keeps_prev; bank++) {
        real exponent;
        struct orbit orbit = cell_evaluate(params, series, bank, place, &exponent);
        deep_block_set(b, REGISTER(bank, STREAM_VALUE), v, lanes, orbit.z, exponent);
        deep_block_set(b, REGISTER(bank, STREAM_BY_X), v, lanes, orbit.by_re, exponent);
        deep_block_set(b, REGISTER(bank, STREAM_ERROR), v, lanes,
                       cplx_scale(orbit.by_re, real_of(PROGRAM_SERIES_ERROR)),
                       exponent + ROUNDING_BITS);
    }
    deep_block_set(b, REGISTER_SPACING, v, lanes, cplx_of(series->spacing.mantissa, 0),
                   real_of((scalar)series->spacing.exponent));
    EACH_BIT (lane, lanes) {
        b->lanes[v * LANES + (int)lane].steps = series->steps;
        b->lanes[v * LANES + (int)lane].row = series->station;
    }
}

/* The lanes of vector v that have left a period map go on from their checkpoints. Returns them. */
KERNEL unsigned deep_block_resume(struct deep_block *b, const struct params *params,
                                  const struct batch *batch, int v)
{
    cplx z = cplx_of(0, 0), slope = z;
    real exponent = z.re;
    unsigned resumed = 0;
    EACH_BIT (i, lanes_in(b->floatexp.machine.live, v)) {
        struct deep_lane *lane = &b->lanes[v * LANES + (int)i];
        const struct checkpoint *from = &batch->checkpoint[lane->pixel];
        if (batch->samples[lane->pixel].count != SAMPLE_PAUSED)
            continue;
        resumed |= 1U << i;
        lane->steps = from->steps;
        lane->row = from->station;
        z.re[i] = from->z[0];
        z.im[i] = from->z[1];
        slope.re[i] = from->slope[0];
        slope.im[i] = from->slope[1];
        exponent[i] = from->exponent;
    }
    if (resumed) {
        deep_block_set(b, REGISTER(BANK_Z, STREAM_VALUE), v, resumed, z, exponent);
        deep_block_set(b, REGISTER(BANK_Z, STREAM_BY_X), v, resumed,
                       cplx_scale(slope, real_of(widest_axis(params) / params->pixel)), exponent);
    }
    return resumed;
}

/* For a block that has just been started. */
KERNEL_APART void deep_block_skip_ahead(struct deep_block *b, struct series_cache *cells,
                                        const struct batch *batch)
{
    const struct params *params = cells->params;
    for (int v = 0; v < MACHINE_VECTORS; v++) {
        unsigned lanes = lanes_in(b->floatexp.machine.live, v);
        if (params->follows_period_map)
            lanes &= ~deep_block_resume(b, params, batch, v);
        uint32_t pixels[LANES] = {0};
        EACH_BIT (lane, lanes)
            pixels[lane] = b->lanes[v * LANES + (int)lane].pixel;
        for (unsigned shared; lanes && params->cell_side > 0; lanes &= ~shared) {
            const struct series *series =
                cell_of_lanes(cells, batch->points, pixels, lanes, &shared);
            if (series->steps)
                deep_block_use_cell(b, params, series, v, shared);
        }
    }
}
