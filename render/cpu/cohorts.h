/* The deep kernel's pixels in flight, and how they come in, rebase and leave. deep.h moves them. */
#pragma once

#include "render/cpu/interior.h"
#include "render/cpu/start.h"
#include "render/kernel/perturb.h"

/* More pixels keep the vectors fuller; fewer stay in the cache. */
enum { SWEEP_SIZE = 4096 };

/* Most pixels escape within this many rebases, so those are not checked for a cycle. A power of
 * two, so that an iterate is saved at the last. */
enum { UNCHECKED_REBASES = 8 };

struct cohort {
    uint32_t station;
    int begin; /* in the live pool; it ends where the next begins */
};

struct periodicity {
    scalar saved[3]; /* a delta at the restart, and its exponent */
    uint32_t line;   /* that followed the saved delta */
};

struct deep {
    struct pool pools[3];
    struct pool *live, *parked, *replay;
    struct holes holes;
    struct cohort stack[SWEEP_SIZE];
    int height;
    int64_t bases[SWEEP_SIZE]; /* by pixel: its steps, less the reference's */
    uint32_t rebases[SWEEP_SIZE];
    struct periodicity periodicities[SWEEP_SIZE]; /* of those that have made enough */
    const struct params *params;
    const struct station *stations;
    struct depth depth;
    struct batch batch;
    struct series_cache series_cache;
    struct prover prover;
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
    const struct periodicity *periodicity =
        d->rebases[pixel] < UNCHECKED_REBASES ? &(struct periodicity){0} : &d->periodicities[pixel];
    struct checkpoint *checkpoint = &d->batch.checkpoint[pixel];
    *checkpoint = (struct checkpoint){.steps = d->bases[pixel] + d->stations[station].step,
                                      .saved = {periodicity->saved[0], periodicity->saved[1]},
                                      .exponent = (float)pool->fields[FIELD_EXPONENT][at],
                                      .saved_exponent = (float)periodicity->saved[2],
                                      .saved_line = periodicity->line,
                                      .station = station,
                                      .rebases = d->rebases[pixel]};
    pool_suspend(rule_of(d->params), pool, at, checkpoint);
    bool paused = checkpoint->steps < d->params->limit;
    d->batch.samples[pixel] = sample_without_count(paused ? SAMPLE_PAUSED : SAMPLE_LIMIT);
}

/* Parks the lanes in `bits` of a pool's vector at `at`, which rebased to `delta` at the reference's
 * `step`. Until the sweep ends, that step is kept as their magnitude. */
KERNEL void deep_park(struct rule rule, struct deep *d, struct pool *pool, int at, unsigned bits,
                      struct delta delta, real step)
{
    pool_store_delta(rule, pool, at, delta);
    real_store(&pool->fields[FIELD_MAGNITUDE][at], step);
    pool_append(rule, d->parked, pool, at, bits);
}

/* Puts the batch's fresh pixels in the replay pool, with their stations as magnitudes. */
KERNEL void deep_take_fresh(struct rule rule, struct deep *d)
{
    const struct params params = *d->params; /* a copy, which no store can alias */
    struct pool *pool = d->replay;
    pool_take_fresh(pool, &params, &d->batch);
    memset(d->bases, 0, d->batch.count * sizeof *d->bases);
    memset(d->rebases, 0, d->batch.count * sizeof *d->rebases);
    for (int at = 0; at < pool->count; at += LANES) {
        struct delta delta = delta_start(rule, &params, pool_load(pool, FIELD_C, at), d->depth);
        real station = real_of(0);
        if (params.cell_side > 0) {
            struct start start = series_start(rule, &d->series_cache, d->batch.points, pool, at,
                                              lanes_before(at, pool->count), d->bases);
            delta =
                delta_normalize(rule, (struct delta){start.orbit, start.exponent}, d->depth.tiny);
            station = start.station;
        }
        pool_store_delta(rule, pool, at, delta);
        real_store(&pool->fields[FIELD_MAGNITUDE][at], station);
    }
}

/* Adds those that resume, in the same way. */
KERNEL void deep_take_resumed(struct rule rule, struct deep *d)
{
    struct pool *pool = d->replay;
    for (uint32_t pixel = 0; pixel < d->batch.count; pixel++) {
        const struct checkpoint *checkpoint = &d->batch.checkpoint[pixel];
        if (!sample_resumes(d->params, &d->batch.samples[pixel], checkpoint))
            continue;
        int at = pool->count++;
        struct point point = d->batch.points[pool->pixels[at] = pixel];
        pool_set(pool, FIELD_C, at, place_re(d->params, point), place_im(d->params, point));
        pool_resume(rule, pool, at, checkpoint);
        pool_set(pool, FIELD_EXPONENT, at, checkpoint->exponent, checkpoint->station);
        d->bases[pixel] = checkpoint->steps;
        d->rebases[pixel] = checkpoint->rebases;
        if (checkpoint->rebases >= UNCHECKED_REBASES)
            d->periodicities[pixel] = (struct periodicity){
                {checkpoint->saved[0], checkpoint->saved[1], checkpoint->saved_exponent},
                checkpoint->saved_line};
    }
}

/* The cohort of a station, on a stack that is kept with the furthest first. */
KERNEL struct cohort *deep_cohort_at(struct deep *d, uint32_t station)
{
    int low = 0;
    for (int high = d->height; low < high;) {
        int middle = (low + high) / 2;
        if (d->stations[d->stack[middle].station].step > d->stations[station].step)
            low = middle + 1;
        else
            high = middle;
    }
    struct cohort *cohort = &d->stack[low];
    if (low == d->height || cohort->station != station) {
        memmove(cohort + 1, cohort, (size_t)(d->height++ - low) * sizeof *cohort);
        *cohort = (struct cohort){station, 0};
    }
    return cohort;
}

/* Moves the replay pool, whose magnitudes are stations and whose bases are whole steps, to the live
 * one. It is sorted into cohorts by counting. */
KERNEL void deep_sort(struct rule rule, struct deep *d)
{
    struct pool *from = d->replay;
    const scalar *stations = from->fields[FIELD_MAGNITUDE];
    unsigned others = d->params->julia || !from->count;
    for (int at = 0; at < from->count; at += LANES)
        others |= lanes_before(at, from->count) &
                  ~mask_bits(real_equal(real_load(stations + at), real_of(stations[0])));
    if (!others) { /* as when they are all of one cell */
        const int64_t step = d->stations[(uint32_t)stations[0]].step;
        for (int at = 0, count = from->count; at < count; at++)
            d->bases[from->pixels[at]] -= step;
        deep_push(d, (uint32_t)stations[0], 0);
        d->replay = d->live;
        d->replay->count = 0;
        d->live = from;
        return;
    }
    for (int at = 0, end = 0; at < from->count; at = end) {
        while (end < from->count && stations[end] == stations[at])
            end++;
        deep_cohort_at(d, (uint32_t)stations[at])->begin += end - at;
    }
    for (int i = 1; i < d->height; i++)
        d->stack[i].begin += d->stack[i - 1].begin;
    struct cohort *cohort = d->stack;
    for (int at = from->count - 1; at >= 0; at--) {
        if (cohort->station != stations[at])
            cohort = deep_cohort_at(d, (uint32_t)stations[at]);
        if (d->params->julia)
            pool_set(from, FIELD_C, at, 0, 0);
        d->bases[from->pixels[at]] -= d->stations[cohort->station].step;
        pool_copy(rule, d->live, --cohort->begin, from, at);
    }
    d->live->count = from->count;
    from->count = 0;
}

/* Fills the live pool with the batch's open pixels. */
KERNEL void deep_admit(struct rule rule, struct deep *d, const struct progress *progress)
{
    deep_take_fresh(rule, d);
    prover_expect(&d->prover, d->series_cache.attracted_moves);
    /* A series that was cut short would give other roundings, so its pixels stay fresh. */
    if (progress_cancelled(progress))
        d->replay->count = 0;
    if (d->replay->count < (int)d->batch.count)
        deep_take_resumed(rule, d);
    deep_sort(rule, d);
}

/* Notes a pixel's rebase. Returns whether it has been here before, and so is in a cycle. */
KERNEL bool periodicity_check(struct deep *d, const struct pool *pool, int at, int line)
{
    uint32_t pixel = pool->pixels[at], before = d->rebases[pixel]++;
    if (before + 1 < UNCHECKED_REBASES)
        return false;
    struct periodicity *p = &d->periodicities[pixel];
    const struct periodicity now = {{pool->fields[FIELD_Z][at], pool->fields[FIELD_Z + 1][at],
                                     pool->fields[FIELD_EXPONENT][at]},
                                    (uint32_t)line};
    bool repeats = before >= UNCHECKED_REBASES && now.saved[0] == p->saved[0] &&
                   now.saved[1] == p->saved[1] && now.saved[2] == p->saved[2] &&
                   now.line == p->line;
    if (save_is_due(before, (int64_t)before + 1))
        *p = now;
    return repeats;
}

/* Begins a sweep with the parked pixels, but for those in a cycle or at the limit. */
KERNEL void deep_unpark(struct rule rule, struct deep *d)
{
    const struct params *params = d->params;
    struct pool *pool = d->parked;
    bool hybrid = rule.is_general && params->line_count > 1;
    for (int at = pool->count - 1; at >= 0; at--) {
        uint32_t pixel = pool->pixels[at];
        int64_t steps = d->bases[pixel] + (int64_t)pool->fields[FIELD_MAGNITUDE][at];
        int line = hybrid ? line_after(params, steps) : 0;
        uint32_t restart = params->deep.restarts[line];
        d->bases[pixel] = steps - d->stations[restart].step;
        if (periodicity_check(d, pool, at, line)) {
            d->batch.samples[pixel] = sample_without_count(SAMPLE_INTERIOR);
        } else if (steps >= params->limit) {
            deep_suspend(d, pool, at, restart);
        } else {
            if (hybrid) {
                d->bases[pixel] = steps;
                pool->fields[FIELD_MAGNITUDE][at] = restart;
            }
            continue;
        }
        pool_copy(rule, pool, at, pool, --pool->count);
    }
    /* A hybrid's pixels restart on several legs. The others' make one cohort as they are. */
    struct pool **next = hybrid ? &d->replay : &d->live;
    d->parked = *next;
    *next = pool;
    if (hybrid)
        deep_sort(rule, d);
    else if (pool->count)
        deep_push(d, params->deep.restarts[0], 0);
}
