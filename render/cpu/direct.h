/* Feeds the lanes of the direct kernel for folded powers.
 *
 * The pixels of a pool take a burst of many steps together, with no test inside it. One that turns
 * out to have escaped is rolled back and set aside, to be replayed step by step in full vectors. */
#pragma once

#include "render/cpu/invariant_pool.h"
#include "render/cpu/start.h"

/* A step is 4 instructions with 8 cycles of latency on two ports, so 4 vectors would just fill
 * them. Some slack gains several percent, where the registers allow it. */
enum { DIRECT_GROUP = VECTOR_BYTES >= 32 ? 6 : 4 };

/* Most pixels of a wide view escape within this many steps, so these are tested one by one. */
enum { FIRST_STEPS = 12, LONGEST_BURST = 240 };

/* Stragglers are at most so many pixels, and this share of a pool, that have taken so many steps.
 */
enum { MOST_STRAGGLERS = 16, PIXELS_PER_STRAGGLER = 64, STRAGGLER_STEPS = 2000 };

struct direct {
    struct pool live, replay;
    struct holes holes;
    /* By pixel: its steps, less the common ones while it is live. */
    int64_t bases[POOL_SIZE];
    const struct params *params;
    struct batch batch;
    int64_t steps; /* that the live pixels have in common */
    int64_t lead;  /* no live pixel's base is higher */
    int line;      /* of a hybrid, that the live pixels take next */
    struct series_cache series_cache;
    struct prover prover;
};

_Static_assert(sizeof(struct direct) <= KERNEL_SCRATCH_BYTES, "the scratch memory is too small");

/* A long burst wastes steps past the escape; a short one wastes tests. The lengths are multiples of
 * the commonest periods, so that a cycle meets its saved iterate soon. */
KERNEL int burst_length(const struct direct *d)
{
    int64_t steps = d->steps;
    int length = steps < 48      ? 12
                 : steps < 400   ? 24
                 : steps < 800   ? 36
                 : steps < 4000  ? 60
                 : steps < 10000 ? 120
                                 : LONGEST_BURST;
    /* A hybrid's bursts are whole rotations, so that they all begin at one line. */
    int lines = d->params->line_count;
    length = lines > 1 ? MAX(length / lines, 1) * lines : length;
    return (int)MIN(d->params->escape_is_final ? length : 1, d->params->limit - d->lead - steps);
}

/* What every step of every pixel shares. */
struct step_constants {
    real source; /* as in slopes_step */
    cplx quartic;
};

KERNEL struct step_constants step_constants_of(const struct params *params)
{
    return (struct step_constants){real_of(params->julia ? 0 : (scalar)params->pixel),
                                   cplx_of((scalar)params->quartic[0], (scalar)params->quartic[1])};
}

KERNEL void direct_step(struct rule rule, struct orbit *orbit, cplx c, struct step_constants k)
{
    if (REAL_BITS == 32 || !rule.has_quartic) {
        escape_step(rule, orbit, c, k.source);
        return;
    }
    cplx z = orbit->z, square = cplx_multiply(z, z);
    cplx factor = cplx_fma(k.quartic, square, cplx_of(1, 0));
    /* Far out, where the step means nothing, it must not bring an escaped orbit back. */
    factor.re = real_max(factor.re, real_of((scalar)0.5));
    orbit->z = cplx_fma(square, factor, c);
    if (rule.slopes) {
        cplx gain = cplx_multiply(z, cplx_fma(factor, cplx_of(4, 0), cplx_of(-2, 0)));
        orbit->by_re = cplx_fma(gain, orbit->by_re, cplx_make(k.source, real_of(0)));
    }
}

KERNEL struct rule rule_of_quartic(void)
{
    struct rule rule = rule_make(0, 2, false);
    rule.has_quartic = true;
    return rule;
}

/* A vector of the replay pool, on its way. */
struct replay {
    struct orbit orbit, last; /* the last is at its escape */
    cplx c;
    real taken;
    mask open, inside, live;
};

/* Returns the lanes that are still live. */
KERNEL mask replay_step(struct rule rule, struct replay *r, real bailout, struct step_constants k)
{
    direct_step(rule, &r->orbit, r->c, k);
    r->last = orbit_select(rule, r->live, r->orbit, r->last);
    r->taken = real_select(r->live, r->taken + 1, r->taken);
    return r->live &= is_bounded(r->orbit.z, bailout);
}

/* Writes out the pixels that ended, and makes the others live. */
KERNEL void replay_finish(struct rule rule, struct direct *d, int at, const struct replay *r,
                          bool first)
{
    const struct params *params = d->params;
    struct pool *pool = &d->replay;
    const uint32_t *pixels = pool->pixels + at;
    if (first && d->lead < INT32_MAX - FIRST_STEPS && at + LANES <= pool->count &&
        pixels[LANES - 1] == pixels[0] + LANES - 1 && !(params->outputs & OUTPUT_LAST) &&
        params->least_power == params->power) {
        struct shade shade = {real_of(0), cplx_of(0, 0)};
        if (mask_any(r->open & mask_not(r->live)))
            shade = escape_shading(params, r->last, real_of((scalar)params->per_log_power));
        real count = d->lead ? r->taken + counts_load(d->bases + pixels[0]) : r->taken;
        count = real_select(r->live, real_of(SAMPLE_FRESH), count);
        count = real_select(r->inside, real_of(SAMPLE_INTERIOR), count);
        samples_store(d->batch.samples + pixels[0], count, shade.fraction, shade.slope);
    } else {
        EACH_BIT (lane, mask_bits(r->inside))
            d->batch.samples[pixels[lane]] = sample_without_count(SAMPLE_INTERIOR);
        unsigned escaped = mask_bits(r->open & mask_not(r->live));
        if (escaped)
            pool_emit(params, &d->batch, pixels, escaped, d->bases, r->taken, r->last);
    }
    if (mask_any(r->live)) {
        pool_store_orbit(rule, pool, at, r->last);
        pool_store(pool, FIELD_SAVED, at, r->last.z);
        pool_append(rule, &d->live, pool, at, mask_bits(r->live));
    }
}

/* Steps the replay pool with a test each time, from `first_line` on. Pixels still bounded after
 * `most` steps go live. */
KERNEL void direct_replay(struct rule rule, struct direct *d, int first_line, int most, bool first)
{
    const struct params *params = d->params;
    struct pool *pool = &d->replay;
    real bailout = real_of((scalar)params->bailout);
    const struct step_constants k = step_constants_of(params);
    for (int begin = 0; begin < pool->count; begin += REPLAY_GROUP * LANES) {
        struct replay group[REPLAY_GROUP];
        mask any = mask_before(0, 0);
        UNROLLED
        for (int v = 0; v < REPLAY_GROUP; v++) {
            struct replay *r = &group[v];
            int at = begin + v * LANES;
            r->c = pool_load(pool, FIELD_C, at);
            r->taken = real_of(0);
            r->last = r->orbit = pool_load_orbit(rule, pool, at);
            r->open = mask_before(at, pool->count);
            r->inside = mask_before(0, 0);
            if (first && has_known_interior(params)) {
                r->inside = r->open & in_known_interior(r->c);
                r->open &= mask_not(r->inside);
            }
            bool tested = !first || params->tests_start;
            any |= r->live = tested ? r->open & is_bounded(r->orbit.z, bailout) : r->open;
        }
        for (int step = 0, line = first_line; step < most && mask_any(any); step++) {
            struct rule now = rule_at(rule, params, line);
            line = next_line(rule, params, line);
            any = mask_before(0, 0);
            EACH_IN_GROUP(rule, v, REPLAY_GROUP, any |= replay_step(now, &group[v], bailout, k));
        }
        EACH_IN_GROUP(rule, v, REPLAY_GROUP,
                      replay_finish(rule, d, begin + v * LANES, &group[v], first));
    }
    pool->count = 0;
}

/* The pool still holds the iterates from before the burst. */
KERNEL void direct_retire(struct rule rule, struct direct *d, int at, unsigned ended,
                          unsigned escaped)
{
    struct pool *pool = &d->live;
    if (!ended)
        return;
    ended &= lanes_before(at, pool->count);
    holes_add(&d->holes, at, ended);
    pool_append(rule, &d->replay, pool, at, ended & escaped);
    EACH_BIT (lane, ended & ~escaped)
        d->batch.samples[pool->pixels[at + (int)lane]] = sample_without_count(SAMPLE_INTERIOR);
}

KERNEL void group_step(struct rule rule, int width, struct orbit *orbits, const cplx *c,
                       struct step_constants k)
{
    EACH_IN_GROUP(rule, v, width, direct_step(rule, &orbits[v], c[v], k));
}

/* `width` vectors go together. */
KERNEL void direct_burst(struct rule rule, int width, struct direct *d, int length)
{
    struct pool *pool = &d->live;
    real bailout = real_of((scalar)d->params->bailout);
    const struct step_constants k = step_constants_of(d->params);
    const struct params *params = d->params;
    /* An iterate repeats the saved one only if the same line follows both. */
    int end_line = rule.is_general ? line_after(params, d->line + length) : 0;
    bool shifts = rule.is_general && end_line != d->line;
    unsigned cycles = params->outputs & OUTPUT_ALL_LAST || shifts ? 0 : ~0U;
    int count = pool->count, set_aside = d->replay.count;
    for (int first = 0; first < count; first += width * LANES) {
        struct orbit orbits[DIRECT_GROUP];
        cplx c[DIRECT_GROUP];
        UNROLLED
        for (int v = 0; v < width; v++) {
            orbits[v] = pool_load_orbit(rule, pool, first + v * LANES);
            c[v] = pool_load(pool, FIELD_C, first + v * LANES);
        }
        int line = d->line;
        if (rule.is_known && rule.is_square && !rule.has_quartic &&
            !rule.is_general) { /* short enough for the loop's own cost to show */
            _Pragma("GCC unroll 4") for (int step = 0; step < length; step++)
                group_step(rule, width, orbits, c, k);
        } else {
            for (int step = 0; step < length; step++, line = next_line(rule, params, line)) {
                struct rule now = rule_at(rule, params, line);
                WITH_KNOWN_FOLDS(now, group_step(now, width, orbits, c, k));
            }
        }
        unsigned endings[DIRECT_GROUP], escapes[DIRECT_GROUP], any = 0;
        UNROLLED
        for (int v = 0; v < width; v++) {
            int at = first + v * LANES;
            unsigned escaped = mask_bits(mask_not(is_bounded(orbits[v].z, bailout)));
            unsigned repeats = mask_bits(cplx_equal(orbits[v].z, pool_load(pool, FIELD_SAVED, at)));
            unsigned ended = escaped | (repeats & cycles);
            endings[v] = ended;
            escapes[v] = escaped;
            any |= ended;
        }
        for (int v = 0; any && v < width; v++)
            direct_retire(rule, d, first + v * LANES, endings[v], escapes[v]);
        UNROLLED
        for (int v = 0; v < width; v++)
            pool_store_orbit(rule, pool, first + v * LANES, orbits[v]);
    }
    pool_fill_holes(rule, pool, &d->holes);
    for (const int64_t steps = d->steps; set_aside < d->replay.count; set_aside++)
        d->bases[d->replay.pixels[set_aside]] += steps;
    d->line = end_line;
    if (shifts || save_is_due(d->steps, d->steps + length))
        for (int at = 0; at < pool->count; at += LANES)
            pool_store(pool, FIELD_SAVED, at, pool_load(pool, FIELD_Z, at));
    d->steps += length;
}

/* Returns whether the prover's turn has come. */
KERNEL_APART bool direct_burst_apart(struct rule rule, struct direct *d)
{
    int length = burst_length(d), count = d->live.count;
    if (count <= LANES)
        IN_WARM_LOOP(rule, direct_burst(known_rule, 1, d, length));
    else if (REAL_BITS == 64 && rule.has_quartic && !rule.slopes)
        direct_burst(rule_of_quartic(), DIRECT_GROUP, d, length);
    else
        IN_HOT_LOOP(rule, direct_burst(known_rule, DIRECT_GROUP, d, length));
    /* A few pixels take as long as a whole group. */
    return prover_note(&d->prover, length * MAX(count, 32) * (rule.has_quartic ? 3 : 1), count);
}

KERNEL_APART void direct_prove(struct rule rule, struct direct *d)
{
    if (prover_round(&d->prover) ||
        (d->prover.proof == PROOF_BY_INVARIANCE && pool_prove(&d->prover, &d->live, d->line)))
        d->live.count = pool_drop_interior(rule, &d->live, &d->batch, 0, d->live.count, 0);
}

/* Sets out the batch's fresh pixels, through their first steps. Returns how many. */
KERNEL uint32_t direct_start(struct rule rule, struct direct *d, struct progress *progress)
{
    const struct params params = *d->params; /* a copy, which no store can alias */
    struct pool *pool = &d->replay;
    pool_take_fresh(pool, &params, &d->batch);
    uint32_t count = (uint32_t)pool->count;
    memset(d->bases, 0, d->batch.count * sizeof *d->bases);
    scalar seed = params.julia ? (scalar)params.pixel : 0;
    d->lead = 0;
    for (int at = 0; at < pool->count; at += LANES) {
        cplx place = pool_load(pool, FIELD_C, at);
        struct orbit orbit = {params.julia ? place : cplx_of(0, 0), cplx_of(seed, 0),
                              cplx_of(0, seed)};
        if (REAL_BITS == 64 && params.cell_side > 0) {
            unsigned bits = lanes_before(at, pool->count);
            bits &= has_known_interior(&params) ? ~mask_bits(in_known_interior(place)) : bits;
            struct start start =
                series_start(rule, &d->series_cache, d->batch.points, pool, at, bits, d->bases);
            orbit = start.orbit;
            d->lead = MAX(d->lead, start.lead);
        }
        pool_store_orbit(rule, pool, at, orbit);
        if (params.julia)
            pool_store(pool, FIELD_C, at,
                       cplx_of((scalar)params.constant[0], (scalar)params.constant[1]));
    }
    /* A cell that was cut short would give other roundings, so its pixels stay fresh. */
    if (progress_cancelled(progress))
        pool->count = 0;
    if (d->batch.footprints && d->lead)
        pool_leave_footprints(&params, &d->batch, pool, 0, pool->count, d->bases, 0, 0);
    prover_expect(&d->prover, d->series_cache.attracted_moves);
    d->steps = MIN(FIRST_STEPS, params.limit - d->lead);
    d->line = line_after(&params, d->steps);
    direct_replay(rule, d, 0, (int)d->steps, true);
    return count;
}

/* Takes in the batch's pixels that were paused, or stopped at a lower limit: of a hybrid, those at
 * one line. Returns whether it left any. */
KERNEL bool direct_resume(struct rule rule, struct direct *d)
{
    const struct params *params = d->params;
    struct pool *pool = &d->live;
    int64_t least = params->limit, most = 0;
    bool others = false;
    for (uint32_t pixel = 0; pixel < d->batch.count; pixel++) {
        const struct checkpoint *checkpoint = &d->batch.checkpoint[pixel];
        if (!sample_resumes(params, &d->batch.samples[pixel], checkpoint))
            continue;
        int line = line_after(params, checkpoint->steps);
        if (pool->count && line != d->line) {
            others = true;
            continue;
        }
        d->line = line;
        int at = pool->count++;
        struct point point = d->batch.points[pool->pixels[at] = pixel];
        pool_set(pool, FIELD_C, at, params->julia ? params->constant[0] : place_re(params, point),
                 params->julia ? params->constant[1] : place_im(params, point));
        const double *saved =
            checkpoint->saved_line == (uint32_t)line ? checkpoint->saved : checkpoint->z;
        pool_set(pool, FIELD_SAVED, at, saved[0], saved[1]);
        pool_resume(rule, pool, at, checkpoint);
        least = MIN(least, checkpoint->steps);
        most = MAX(most, checkpoint->steps);
    }
    for (int at = 0; at < pool->count; at++)
        d->bases[pool->pixels[at]] = d->batch.checkpoint[pool->pixels[at]].steps - least;
    d->steps = least;
    d->lead = most - least;
    return others;
}

/* Puts away the live pixels that are at the limit, or all of them. */
KERNEL void direct_suspend(struct rule rule, struct direct *d, bool all)
{
    struct pool *pool = &d->live;
    d->lead = 0;
    for (int at = pool->count - 1; at >= 0; at--) {
        uint32_t pixel = pool->pixels[at];
        int64_t steps = d->bases[pixel] + d->steps;
        if (!all && steps < d->params->limit) {
            d->lead = MAX(d->lead, d->bases[pixel]);
            continue;
        }
        struct checkpoint *checkpoint = &d->batch.checkpoint[pixel];
        pool_suspend(rule, pool, at, checkpoint);
        for (int i = 0; i < 2; i++)
            checkpoint->saved[i] = pool->fields[FIELD_SAVED + i][at];
        checkpoint->steps = steps;
        checkpoint->saved_line = (uint32_t)d->line;
        d->batch.samples[pixel] =
            sample_without_count(steps < d->params->limit ? SAMPLE_PAUSED : SAMPLE_LIMIT);
        pool_copy(rule, pool, at, pool, --pool->count);
    }
}

KERNEL bool only_stragglers_remain(const struct direct *d)
{
    return d->live.count <= MOST_STRAGGLERS && d->batch.may_leave_stragglers &&
           d->steps >= STRAGGLER_STEPS &&
           d->live.count <= (int)d->batch.count / PIXELS_PER_STRAGGLER;
}

KERNEL void direct_run(struct rule rule, struct direct *d, struct progress *progress)
{
    /* Pixels that resume are far along and take long bursts, so they run after the fresh. */
    for (bool others = direct_start(rule, d, progress) < d->batch.count;;) {
        int line = d->line; /* that the pixels which are set aside for replay take next */
        int64_t noted = d->steps > FIRST_STEPS ? -DIRECT_FOOTPRINT_STEPS : 0;
        for (unsigned bursts = 0; d->live.count && d->line == line;) {
            if (d->batch.footprints && d->steps >= noted + DIRECT_FOOTPRINT_STEPS)
                pool_leave_footprints(d->params, &d->batch, &d->live, 0, d->live.count, d->bases,
                                      noted = d->steps, 0);
            bool stopped = progress_cancelled(progress) || (!others && only_stragglers_remain(d));
            if (stopped || d->steps + d->lead >= d->params->limit)
                direct_suspend(rule, d, stopped);
            else if (direct_burst_apart(rule, d)) {
                /* Those that have escaped must not look open. */
                direct_replay(rule, d, line, LONGEST_BURST, false);
                direct_prove(rule, d);
            }
            if (++bursts % 4096 == 0)
                progress_note_steps(progress, d->steps, d->params->limit);
        }
        direct_replay(rule, d, line, LONGEST_BURST, false);
        if (d->live.count)
            continue;
        if (!others || progress_cancelled(progress))
            return;
        others = direct_resume(rule, d);
    }
}

KERNEL void direct_kernel(const struct params *params, const struct batch *batch, void *scratch,
                          struct progress *progress)
{
    struct direct *d = scratch;
    struct rule rule = rule_of(params);
    d->params = params;
    d->live.count = d->replay.count = d->holes.count = 0;
    series_cache_begin(&d->series_cache, params, progress);
    for (uint32_t first = 0; first < batch->count && !progress_cancelled(progress);
         first += POOL_SIZE) {
        d->batch = batch_part(batch, first, POOL_SIZE);
        prover_begin(&d->prover, params, &d->batch, progress);
        IN_FIRST_LOOP(rule, direct_run(known_rule, d, progress));
    }
}
