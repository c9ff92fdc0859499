/* Feeds the lanes of the deep kernel, with no gathers.
 *
 * Pixels at the same station form a cohort, and share every load from the tables. At a station the
 * cohort is partitioned by the longest span that each pixel may take. Those who jump ahead wait on
 * a stack, and because spans nest, the others arrive at the same station and join them again.
 * Pixels that rebase are parked, and set out together in the next sweep. */
#pragma once

#include "render/cpu/pool.h"
#include "render/kernel/perturb.h"

#include <stdlib.h>

/* A plain step is 6 instructions with 12 cycles of latency on two ports. */
enum { DEEP_GROUP = VECTOR_BYTES == 64 ? 5 : 4 };

/* More pixels keep the vectors fuller; fewer stay in the cache. */
enum { SWEEP_SIZE = 4096 };

struct cohort {
    uint32_t station;
    int begin; /* in the live pool; it ends where the next begins */
};

struct lap {
    scalar mark[3]; /* a delta at the restart, and its exponent */
    uint32_t count;
};

struct deep {
    struct pool pools[3];
    struct pool *live, *parked, *replay;
    struct holes holes;
    struct cohort stack[SWEEP_SIZE];
    int height;
    int64_t bases[SWEEP_SIZE]; /* by pixel: its steps, less the reference's */
    struct lap laps[SWEEP_SIZE];
    const struct params *params;
    const deep_station *stations;
    struct depth depth;
    struct batch batch;
};

_Static_assert(sizeof(struct deep) <= KERNEL_SCRATCH_BYTES, "the scratch memory is too small");

KERNEL struct delta pool_load_delta(struct rule rule, const struct pool *pool, int at)
{
    return (struct delta){pool_load_orbit(rule, pool, at),
                          real_load(&pool->fields[FIELD_EXPONENT][at])};
}

KERNEL void pool_store_delta(struct rule rule, struct pool *pool, int at, struct delta d)
{
    pool_store_orbit(rule, pool, at, d.orbit);
    real_store(&pool->fields[FIELD_EXPONENT][at], d.exponent);
}

/* The live pixels from `begin` on are at `station`. */
KERNEL void deep_push(struct deep *d, uint32_t station, int begin)
{
    if (!d->height || d->stack[d->height - 1].station != station)
        d->stack[d->height++] = (struct cohort){station, begin};
}

KERNEL_APART void deep_suspend(struct deep *d, const struct pool *pool, int at, uint32_t station)
{
    uint32_t pixel = pool->pixels[at];
    const struct lap *lap = &d->laps[pixel];
    struct progress *progress = &d->batch.progress[pixel];
    *progress = (struct progress){.steps = d->bases[pixel] + d->stations[station].step,
                                  .mark = {lap->mark[0], lap->mark[1]},
                                  .exponent = (float)pool->fields[FIELD_EXPONENT][at],
                                  .mark_exponent = (float)lap->mark[2],
                                  .station = station,
                                  .laps = lap->count};
    pool_suspend(rule_of(d->params), pool, at, progress);
    bool paused = progress->steps < d->params->limit;
    d->batch.samples[pixel] = sample_without_count(paused ? SAMPLE_PAUSED : SAMPLE_LIMIT);
}

/* Parks the lanes in `bits` of the live vector at `at`, which are at the reference's `step`. */
KERNEL void deep_park(struct rule rule, struct deep *d, int at, unsigned bits, uint32_t step)
{
    uint32_t restart = d->params->deep.restart;
    struct pool *parked = d->parked;
    EACH_BIT (lane, bits) {
        int slot = parked->count;
        pool_copy(rule, parked, slot, d->live, at + (int)lane);
        uint32_t pixel = parked->pixels[slot];
        d->bases[pixel] += (int64_t)step - d->stations[restart].step;

        struct lap *lap = &d->laps[pixel];
        scalar re = parked->fields[FIELD_Z][slot], im = parked->fields[FIELD_Z + 1][slot];
        scalar exponent = parked->fields[FIELD_EXPONENT][slot];
        if (re == lap->mark[0] && im == lap->mark[1] && exponent == lap->mark[2] && lap->count) {
            d->batch.samples[pixel] = sample_without_count(SAMPLE_INTERIOR);
            continue;
        }
        if (mark_is_due(lap->count, (int64_t)lap->count + 1))
            lap->mark[0] = re, lap->mark[1] = im, lap->mark[2] = exponent;
        lap->count++;
        if (d->bases[pixel] + d->stations[restart].step < d->params->limit)
            parked->count++;
        else
            deep_suspend(d, parked, slot, restart);
    }
}

struct range {
    scalar least, greatest;
};

/* Tests a cohort at its station and takes the exact step. Returns bounds on its magnitudes. */
KERNEL struct range deep_arrive(struct rule rule, struct deep *d, struct cohort cohort)
{
    const deep_station station = d->stations[cohort.station];
    const struct depth depth = d->depth;
    struct anchor anchor = anchor_of_station(&station);
    struct pool *pool = d->live;
    real least = real_of(INFINITY), greatest = -least;
    /* The limit is otherwise tested on rebasing: passing it is harmless, and often free. */
    bool at_limit = station.step - (cohort.station < d->params->deep.restart
                                        ? 0
                                        : d->stations[d->params->deep.restart].step) >=
                    d->params->limit;
    unsigned all_leave = station.span == NO_SPAN || at_limit ? ~0U : 0;
    for (int at = cohort.begin, count = pool->count; at < count; at += LANES) {
        struct delta delta = pool_load_delta(rule, pool, at);
        if (count - at < LANES) /* stale lanes could be wide, or subnormal */
            delta = delta_select(rule, mask_before(at, count), delta,
                                 (struct delta){.orbit.z = cplx_of(0x1p-12, 0)});
        struct verdict verdict = station_test(delta, anchor, &station);
        unsigned leaving = mask_bits(verdict.escaped | verdict.rebase) | all_leave;
        if (leaving && (leaving &= lanes_before(at, count))) {
            unsigned escaped = leaving & mask_bits(verdict.escaped), others = leaving & ~escaped;
            if (escaped)
                pool_emit(d->params, &d->batch, pool->pixels + at, escaped, d->bases,
                          real_of(station.step), delta_resolve(rule, delta, anchor));
            if (others && at_limit) {
                EACH_BIT (lane, others)
                    deep_suspend(d, pool, at + (int)lane, cohort.station);
            } else if (others) {
                pool_store_delta(rule, pool, at, delta_rebase(rule, delta, anchor, depth));
                deep_park(rule, d, at, others, station.step);
            }
            EACH_BIT (lane, leaving)
                d->holes.at[d->holes.count++] = at + (int)lane;
            if (all_leave)
                continue;
        }
        delta = perturb(rule, delta, anchor, pool_load(pool, FIELD_C, at), depth);
        real magnitude = delta_magnitude(delta);
        pool_store_delta(rule, pool, at, delta);
        real_store(&pool->fields[FIELD_MAGNITUDE][at], magnitude);
        if (count - at < LANES)
            magnitude = real_select(mask_before(at, count), magnitude, real_of(magnitude[0]));
        least = real_min(least, magnitude), greatest = real_max(greatest, magnitude);
    }
    if (all_leave)
        pool->count = cohort.begin, d->holes.count = 0;
    pool_fill_holes(rule, pool, &d->holes);
    struct range range = {least[0], greatest[0]};
    EACH_LANE (lane)
        range = (struct range){MIN(range.least, least[lane]), MAX(range.greatest, greatest[lane])};
    return range;
}

/* Moves the live pixels from `begin` whose magnitude is below `radius` ahead of the others. */
KERNEL int deep_partition(struct rule rule, struct pool *pool, int begin, scalar radius)
{
    const scalar *magnitudes = pool->fields[FIELD_MAGNITUDE];
    const unsigned all = lanes_before(0, LANES);
    for (int low = begin, high = pool->count;; low++, high--) {
        for (unsigned fits = all; low < high && fits == all; low += __builtin_ctz(~fits))
            fits = mask_bits(real_less(real_load(magnitudes + low), real_of(radius)));
        while (high - low >= LANES &&
               !mask_any(real_less(real_load(magnitudes + high - LANES), real_of(radius))))
            high -= LANES;
        while (low < high && magnitudes[high - 1] >= radius)
            high--;
        if (low >= high)
            return high;
        pool_copy(rule, pool, POOL_SIZE, pool, low);
        pool_copy(rule, pool, low, pool, high - 1);
        pool_copy(rule, pool, high - 1, pool, POOL_SIZE);
    }
}

KERNEL void deep_skip(struct rule rule, struct deep *d, const deep_span *shared, int begin, int end)
{
    const deep_span span = *shared;
    const struct depth depth = d->depth;
    struct pool *pool = d->live;
    for (int at = begin; at < end; at += LANES) {
        struct delta before = pool_load_delta(rule, pool, at);
        struct delta after = skip(rule, before, &span, pool_load(pool, FIELD_C, at), depth);
        if (end - at < LANES)
            after = delta_select(rule, mask_before(at, end), after, before);
        pool_store_delta(rule, pool, at, after);
    }
}

/* Steps the replay pool from `step` to `end` with every test. Those that last go live again. */
KERNEL void deep_replay(struct rule rule, struct deep *d, uint32_t step, uint32_t end)
{
    const scalar *orbit = d->params->deep.orbit;
    const struct depth depth = d->depth;
    real bailout = real_of(d->params->bailout);
    struct pool *pool = d->replay;
    for (int at = 0; at < pool->count; at += LANES) {
        mask open = mask_before(at, pool->count), live = open;
        struct delta delta = delta_select(rule, open, pool_load_delta(rule, pool, at),
                                          (struct delta){.orbit.z = cplx_of(1, 0)});
        cplx c = pool_load(pool, FIELD_C, at);
        struct orbit last = delta.orbit;
        real count = real_of(step);
        for (size_t k = step; k < end && mask_any(live); k++) {
            struct anchor anchor = anchor_of_step(orbit + 2 * k);
            struct orbit now = delta_resolve(rule, delta, anchor);
            last = orbit_select(rule, live, now, last);
            live &= is_bounded(now.z, bailout);
            count = real_select(live, count + 1, count);
            delta = perturb(rule, delta, anchor, c, depth);
        }
        pool_emit(d->params, &d->batch, pool->pixels + at, mask_bits(open & mask_not(live)),
                  d->bases, count, last);
        pool_store_delta(rule, pool, at, delta);
        pool_append(rule, d->live, pool, at, mask_bits(live));
    }
    pool->count = 0;
}

/* Takes plain steps from `step` to `end`, testing only the last. Wide deltas, and pixels that
 * escaped on the way, are replayed. */
KERNEL void deep_walk(struct rule rule, struct deep *d, int begin, uint32_t step, uint32_t end)
{
    const scalar *orbit = d->params->deep.orbit;
    const struct depth depth = d->depth;
    real bailout = real_of(d->params->leaps ? d->params->bailout : -1);
    real source = real_of(depth.source * depth.unit);
    struct pool *pool = d->live;
    for (int first = begin, count = pool->count; first < count; first += DEEP_GROUP * LANES) {
        struct orbit deltas[DEEP_GROUP];
        cplx c[DEEP_GROUP];
        UNROLLED
        for (int v = 0; v < DEEP_GROUP; v++) {
            deltas[v] = pool_load_orbit(rule, pool, first + v * LANES);
            c[v] = cplx_scale(pool_load(pool, FIELD_C, first + v * LANES), real_of(depth.unit));
        }
        const scalar *z = orbit + 2 * (size_t)step;
        for (; z < orbit + 2 * (size_t)(end - 1); z += 2) {
            UNROLLED
            for (int v = 0; v < DEEP_GROUP; v++)
                perturb_plain(rule, &deltas[v], cplx_of(z[0], z[1]), c[v], source);
        }
        cplx reference = cplx_of(z[0], z[1]);
        uint64_t redo = 0;
        UNROLLED
        for (int v = 0; v < DEEP_GROUP; v++) {
            mask wide = needs_wide_step(pool_load_delta(rule, pool, first + v * LANES), depth);
            mask escaped = mask_not(is_bounded(cplx_add(reference, deltas[v].z), bailout));
            redo |= (uint64_t)mask_bits(wide | escaped) << v * LANES;
            perturb_plain(rule, &deltas[v], reference, c[v], source);
        }
        for (int at; redo && (at = first + __builtin_ctzll(redo)) < count; redo &= redo - 1) {
            d->holes.at[d->holes.count++] = at;
            pool_copy(rule, d->replay, d->replay->count++, pool, at);
        }
        UNROLLED
        for (int v = 0; v < DEEP_GROUP; v++)
            pool_store_orbit(rule, pool, first + v * LANES, deltas[v]);
    }
    pool_fill_holes(rule, pool, &d->holes);
}

KERNEL_APART void deep_walk_apart(struct rule rule, struct deep *d, int begin, uint32_t step,
                                  uint32_t end)
{
    WITH_CONSTANT_RULE(rule, deep_walk, d, begin, step, end);
    WITH_COMMON_RULE(rule, deep_replay, d, step, end);
}

/* Takes the cohort on top of the stack through its station, and onward. */
KERNEL void deep_visit(struct rule rule, struct deep *d)
{
    struct cohort cohort = d->stack[--d->height];
    struct range range = deep_arrive(rule, d, cohort);
    const deep_station *station = &d->stations[cohort.station];
    int begin = cohort.begin;
    for (uint32_t index = station->span; begin < d->live->count; index++) {
        const deep_span *span = (const deep_span *)d->params->deep.spans + index;
        scalar radius = span->radius;
        int split = range.greatest < radius ? d->live->count
                    : range.least >= radius ? begin
                                            : deep_partition(rule, d->live, begin, radius);
        range.least = MAX(range.least, radius);
        if (split > begin) {
            deep_skip(rule, d, span, begin, split);
            deep_push(d, span->end, begin);
            begin = split;
        }
        if (span->end == cohort.station + 1 && begin < d->live->count) {
            if (station->step + 1 < station[1].step)
                deep_walk_apart(rule, d, begin, station->step + 1, station[1].step);
            if (begin < d->live->count)
                deep_push(d, span->end, begin);
            return;
        }
    }
}

static int compare_descending(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first < second) - (first > second);
}

/* Fills the live pool with the batch's open pixels, furthest station first. */
KERNEL_APART void deep_admit(struct deep *d)
{
    const struct params *params = d->params;
    struct rule rule = rule_of(params);
    struct pool *pool = d->live;
    uint64_t order[SWEEP_SIZE], any_station = 0;
    int count = 0;
    for (uint32_t pixel = 0; pixel < d->batch.count; pixel++) {
        const struct sample *sample = &d->batch.samples[pixel];
        if (sample_is_open(params, sample, &d->batch.progress[pixel])) {
            uint64_t station = sample->count == SAMPLE_FRESH ? 0 : d->batch.progress[pixel].station;
            order[count++] = station << 32 | pixel;
            any_station |= station;
        }
    }
    if (any_station)
        qsort(order, (size_t)count, sizeof *order, compare_descending);
    for (int at = 0; at < count; at++) {
        struct point point = d->batch.points[pool->pixels[at] = (uint32_t)order[at]];
        pool_set(pool, FIELD_C, at, place_re(params, point), place_im(params, point));
        deep_push(d, (uint32_t)(order[at] >> 32), at);
    }
    for (int at = 0; at < count; at += LANES) {
        cplx place = pool_load(pool, FIELD_C, at);
        pool_store_delta(rule, pool, at, delta_start(rule, params, place, d->depth));
        if (params->julia)
            pool_store(pool, FIELD_C, at, cplx_of(0, 0));
    }
    for (int at = 0; at < count; at++) {
        uint32_t pixel = pool->pixels[at];
        const struct progress *progress = &d->batch.progress[pixel];
        d->bases[pixel] = 0, d->laps[pixel].count = 0;
        if (d->batch.samples[pixel].count != SAMPLE_FRESH) {
            pool_resume(rule, pool, at, progress);
            pool->fields[FIELD_EXPONENT][at] = progress->exponent;
            d->bases[pixel] = progress->steps - d->stations[progress->station].step;
            d->laps[pixel] = (struct lap){
                {progress->mark[0], progress->mark[1], progress->mark_exponent}, progress->laps};
        }
    }
    pool->count = count;
}

KERNEL void deep_run(struct rule rule, struct deep *d, const struct watch *watch)
{
    while ((d->height || d->parked->count) && !watch_stopped(watch)) {
        if (!d->height) {
            struct pool *empty = d->live;
            d->live = d->parked, d->parked = empty;
            deep_push(d, d->params->deep.restart, 0);
        }
        deep_visit(rule, d);
    }
    for (; d->height; d->height--)
        while (d->live->count > d->stack[d->height - 1].begin)
            deep_suspend(d, d->live, --d->live->count, d->stack[d->height - 1].station);
    while (d->parked->count)
        deep_suspend(d, d->parked, --d->parked->count, d->params->deep.restart);
}

KERNEL void deep_kernel(const struct params *params, const struct batch *batch, void *scratch,
                        const struct watch *watch)
{
    struct deep *d = scratch;
    struct rule rule = rule_of(params);
    d->params = params, d->stations = params->deep.stations, d->depth = depth_of(params);
    d->live = &d->pools[0], d->parked = &d->pools[1], d->replay = &d->pools[2];
    d->parked->count = d->replay->count = d->holes.count = d->height = 0;
    for (uint32_t first = 0; first < batch->count && !watch_stopped(watch); first += SWEEP_SIZE) {
        d->batch = batch_part(batch, first, SWEEP_SIZE);
        deep_admit(d);
        WITH_COMMON_RULE(rule, deep_run, d, watch);
    }
}
