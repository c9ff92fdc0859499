/* Feeds the lanes of the direct escape-time kernel.
 *
 * The pixels of a pool take a leap of many steps together, with no test inside it. One that turns
 * out to have escaped is rolled back and set aside, to be replayed step by step in full vectors. */
#pragma once

#include "render/cpu/pool.h"

/* A step is 4 instructions with 8 cycles of latency on two ports, so 4 vectors would just fill
 * them. AVX-512 has the registers for some slack. */
enum { DIRECT_GROUP = VECTOR_BYTES == 64 ? 6 : 4 };

/* Most pixels of a wide view escape within this many steps, so these are tested one by one. */
enum { FIRST_STEPS = 12, LONGEST_LEAP = 240 };

struct direct {
    struct pool live, replay;
    struct holes holes;
    int64_t bases[POOL_SIZE]; /* by pixel: its steps when it entered the replay pool */
    const struct params *params;
    struct batch batch;
    int64_t steps; /* of every live pixel */
};

_Static_assert(sizeof(struct direct) <= KERNEL_SCRATCH_BYTES, "the scratch memory is too small");

/* A long leap wastes steps past the escape; a short one wastes tests. The lengths are multiples of
 * the commonest periods, so that a cycle meets its mark soon. */
KERNEL int leap_length(const struct direct *d)
{
    int64_t steps = d->steps;
    int length = steps < 48      ? 12
                 : steps < 400   ? 24
                 : steps < 2000  ? 36
                 : steps < 10000 ? 60
                                 : LONGEST_LEAP;
    return (int)MIN(d->params->leaps ? length : 1, d->params->limit - steps);
}

/* Steps the replay pool with a test each time. Pixels still bounded after `most` steps go live. */
KERNEL void direct_replay(struct rule rule, struct direct *d, int most, bool first)
{
    const struct params *params = d->params;
    struct pool *pool = &d->replay;
    real bailout = real_of((scalar)params->bailout);
    real source = real_of(params->julia ? 0 : (scalar)params->pixel);
    for (int at = 0; at < pool->count; at += LANES) {
        cplx c = pool_load(pool, FIELD_C, at);
        struct orbit orbit = pool_load_orbit(rule, pool, at), last = orbit;
        mask open = mask_before(at, pool->count), inside = mask_before(0, 0);
        if (first && has_known_interior(params)) {
            inside = open & in_known_interior(c);
            open &= mask_not(inside);
        }
        mask live = open & is_bounded(orbit.z, bailout);
        real taken = real_of(0);
        for (int step = 0; step < most && mask_any(live); step++) {
            escape_step(rule, &orbit, c, source);
            last = orbit_select(rule, live, orbit, last);
            taken = real_select(live, taken + 1, taken);
            live &= is_bounded(orbit.z, bailout);
        }
        const uint32_t *pixels = pool->pixels + at;
        if (first && at + LANES <= pool->count && pixels[LANES - 1] == pixels[0] + LANES - 1 &&
            !(params->outputs & OUTPUT_LAST)) {
            struct shade shade = escape_shading(params, last);
            taken = real_select(inside, real_of(SAMPLE_INTERIOR),
                                real_select(live, real_of(SAMPLE_FRESH), taken));
            samples_store(d->batch.samples + pixels[0], taken, shade.fraction, shade.slope);
        } else {
            EACH_BIT (lane, mask_bits(inside))
                d->batch.samples[pixels[lane]] = sample_without_count(SAMPLE_INTERIOR);
            pool_emit(params, &d->batch, pixels, mask_bits(open & mask_not(live)), d->bases, taken,
                      last);
        }
        if (mask_any(live)) {
            pool_store_orbit(rule, pool, at, last);
            pool_store(pool, FIELD_MARK, at, last.z);
            pool_append(rule, &d->live, pool, at, mask_bits(live));
        }
    }
    pool->count = 0;
}

/* The pool still holds the iterates from before the leap. */
KERNEL void direct_retire(struct rule rule, struct direct *d, int at, unsigned ended,
                          unsigned escaped)
{
    struct pool *pool = &d->live;
    EACH_BIT (lane, ended ? ended & lanes_before(at, pool->count) : 0) {
        int index = at + (int)lane;
        d->holes.at[d->holes.count++] = index;
        if (escaped >> lane & 1) {
            d->bases[pool->pixels[index]] = d->steps;
            pool_copy(rule, &d->replay, d->replay.count++, pool, index);
        } else {
            d->batch.samples[pool->pixels[index]] = sample_without_count(SAMPLE_INTERIOR);
        }
    }
}

KERNEL void direct_leap(struct rule rule, struct direct *d, int length)
{
    struct pool *pool = &d->live;
    real bailout = real_of((scalar)d->params->bailout);
    real source = real_of(d->params->julia ? 0 : (scalar)d->params->pixel);
    unsigned cycles = d->params->outputs & OUTPUT_ALL_LAST ? 0 : ~0U;
    int count = pool->count;
    for (int first = 0; first < count; first += DIRECT_GROUP * LANES) {
        struct orbit orbits[DIRECT_GROUP];
        cplx c[DIRECT_GROUP];
        UNROLLED
        for (int v = 0; v < DIRECT_GROUP; v++) {
            orbits[v] = pool_load_orbit(rule, pool, first + v * LANES);
            c[v] = pool_load(pool, FIELD_C, first + v * LANES);
        }
        for (int step = 0; step < length; step++) {
            UNROLLED
            for (int v = 0; v < DIRECT_GROUP; v++)
                escape_step(rule, &orbits[v], c[v], source);
        }
        unsigned endings[DIRECT_GROUP], escapes[DIRECT_GROUP], any = 0;
        UNROLLED
        for (int v = 0; v < DIRECT_GROUP; v++) {
            int at = first + v * LANES;
            unsigned escaped = mask_bits(mask_not(is_bounded(orbits[v].z, bailout)));
            unsigned repeats = mask_bits(cplx_equal(orbits[v].z, pool_load(pool, FIELD_MARK, at)));
            unsigned ended = escaped | (repeats & cycles);
            endings[v] = ended, escapes[v] = escaped, any |= ended;
        }
        for (int v = 0; any && v < DIRECT_GROUP; v++)
            direct_retire(rule, d, first + v * LANES, endings[v], escapes[v]);
        UNROLLED
        for (int v = 0; v < DIRECT_GROUP; v++)
            pool_store_orbit(rule, pool, first + v * LANES, orbits[v]);
    }
    pool_fill_holes(rule, pool, &d->holes);
    if (mark_is_due(d->steps, d->steps + length))
        for (int at = 0; at < pool->count; at += LANES)
            pool_store(pool, FIELD_MARK, at, pool_load(pool, FIELD_Z, at));
    d->steps += length;
}

KERNEL_APART void direct_leap_apart(struct rule rule, struct direct *d)
{
    WITH_CONSTANT_RULE(rule, direct_leap, d, leap_length(d));
}

/* Takes in the open pixels from `pixel` on that stand at the same step. Returns where it stopped.
 */
KERNEL uint32_t direct_admit(struct rule rule, struct direct *d, uint32_t pixel)
{
    const struct params params = *d->params; /* a copy, which no store can alias */
    const struct batch batch = d->batch;
    bool fresh = batch.samples[pixel].count == SAMPLE_FRESH;
    struct pool *pool = fresh ? &d->replay : &d->live;
    int64_t steps = fresh ? 0 : batch.progress[pixel].steps;
    int count = 0;
    for (; pixel + LANES <= batch.count && samples_are_fresh(batch.samples + pixel);
         pixel += LANES, count += LANES) {
        pool_store(pool, FIELD_C, count, places_load(&params, batch.points + pixel));
        memset(d->bases + pixel, 0, LANES * sizeof *d->bases);
        VECTORISED
        for (uint32_t lane = 0; lane < LANES; lane++)
            (pool->pixels + count)[lane] = pixel + lane;
    }
    for (; pixel < batch.count; pixel++) {
        const struct progress *progress = &batch.progress[pixel];
        if (!sample_is_open(&params, &batch.samples[pixel], progress))
            continue;
        if (batch.samples[pixel].count == SAMPLE_FRESH ? !fresh : fresh || progress->steps != steps)
            break;
        struct point point = batch.points[pixel];
        pool_set(pool, FIELD_C, count, place_re(&params, point), place_im(&params, point));
        if (!fresh) {
            pool_resume(rule, pool, count, progress);
            pool_set(pool, FIELD_MARK, count, progress->mark[0], progress->mark[1]);
        }
        d->bases[pixel] = 0;
        pool->pixels[count++] = pixel;
    }
    scalar seed = params.julia ? (scalar)params.pixel : 0;
    for (int at = 0; at < count; at += LANES) {
        struct orbit start = {params.julia ? pool_load(pool, FIELD_C, at) : cplx_of(0, 0),
                              cplx_of(seed, 0), cplx_of(0, seed)};
        if (fresh)
            pool_store_orbit(rule, pool, at, start);
        if (params.julia)
            pool_store(pool, FIELD_C, at,
                       cplx_of((scalar)params.constant[0], (scalar)params.constant[1]));
    }
    pool->count = count;
    d->steps = steps;
    if (fresh) {
        d->steps = MIN(FIRST_STEPS, params.limit);
        direct_replay(rule, d, (int)d->steps, true);
    }
    return pixel;
}

KERNEL void direct_suspend(struct rule rule, struct direct *d)
{
    int state = d->steps < d->params->limit ? SAMPLE_PAUSED : SAMPLE_LIMIT;
    for (int at = 0; at < d->live.count; at++) {
        uint32_t pixel = d->live.pixels[at];
        struct progress *progress = &d->batch.progress[pixel];
        pool_suspend(rule, &d->live, at, progress);
        for (int i = 0; i < 2; i++)
            progress->mark[i] = d->live.fields[FIELD_MARK + i][at];
        progress->steps = d->steps;
        d->batch.samples[pixel] = sample_without_count(state);
    }
    d->live.count = 0;
}

KERNEL void direct_run(struct rule rule, struct direct *d, const struct watch *watch)
{
    for (uint32_t pixel = 0; pixel < d->batch.count && !watch_stopped(watch);) {
        if (!sample_is_open(d->params, &d->batch.samples[pixel], &d->batch.progress[pixel])) {
            pixel++;
            continue;
        }
        pixel = direct_admit(rule, d, pixel);
        while (d->live.count && d->steps < d->params->limit && !watch_stopped(watch))
            direct_leap_apart(rule, d);
        direct_suspend(rule, d);
        direct_replay(rule, d, LONGEST_LEAP, false);
    }
}

KERNEL void direct_kernel(const struct params *params, const struct batch *batch, void *scratch,
                          const struct watch *watch)
{
    struct direct *d = scratch;
    struct rule rule = rule_of(params);
    d->params = params;
    d->live.count = d->replay.count = d->holes.count = 0;
    for (uint32_t first = 0; first < batch->count; first += POOL_SIZE) {
        d->batch = batch_part(batch, first, POOL_SIZE);
        WITH_COMMON_RULE(rule, direct_run, d, watch);
    }
}
