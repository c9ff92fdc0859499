/* Feeds the lanes of the deep kernel, with no gathers.
 *
 * Pixels at the same station form a cohort, and share every load from the tables. At a station the
 * cohort is partitioned by the longest BLA step that each pixel may take. Those who jump ahead wait
 * on a stack, and because BLA steps nest, the others arrive at the same station and join them
 * again. Pixels that rebase are parked, and set out together in the next sweep. */
#pragma once

#include "render/cpu/bend.h"
#include "render/cpu/deep_proofs.h"
#include "render/cpu/plain_steps.h"

struct range {
    scalar least, greatest;
};

/* The least and greatest magnitudes so far, in each lane. */
struct extremes {
    real least, greatest;
};

/* Most vectors are whole, have no tiny delta, and lose no pixel. This takes a run of those through
 * the station, in a loop that fits the registers, and returns where it ends. It serves no rule that
 * folds after the power. */
KERNEL int deep_arrive_plainly(struct rule rule, struct pool *pool, int at,
                               const struct station *station, struct anchor anchor,
                               struct depth depth, struct extremes *extremes)
{
    for (const int last = pool->count - LANES; at <= last; at += LANES) {
        struct delta delta = pool_load_delta(rule, pool, at);
        mask tiny = needs_floatexp_step(delta, depth);
        delta.exponent = real_of(0);
        struct verdict verdict =
            station_test(rule, delta, anchor, station->room, station->room_exponent, depth);
        if (mask_any(tiny | verdict.escaped | verdict.rebase))
            break;
        perturb_plain(rule, &delta.orbit, anchor.plain, anchor.power,
                      cplx_scale(pool_load(pool, FIELD_C, at), real_of(depth.unit)),
                      real_of(depth.source * depth.unit));
        real magnitude = real_exponent(cplx_size(delta.orbit.z));
        pool_store_orbit(rule, pool, at, delta.orbit);
        real_store(&pool->fields[FIELD_MAGNITUDE][at], magnitude);
        extremes->least = real_min(extremes->least, magnitude);
        extremes->greatest = real_max(extremes->greatest, magnitude);
    }
    return at;
}

/* Tests a cohort at its station and takes the exact step. Returns bounds on its magnitudes. */
KERNEL struct range deep_arrive(struct rule rule, struct deep *d, struct cohort cohort)
{
    const struct station station = d->stations[cohort.station];
    const struct depth depth = d->depth;
    rule = rule_at(rule, d->params, station.line);
    struct anchor anchor = anchor_of_station(rule, &d->params->deep, &station);
    struct pool *pool = d->live;
    struct extremes e = {real_of(INFINITY), real_of(-INFINITY)};
    /* The limit is otherwise tested on rebasing: passing it is harmless, and often free. */
    bool at_limit = station.step - d->params->deep.leg_starts[station.leg] >= d->params->limit;
    unsigned all_leave = station.bla == NO_BLA || at_limit ? ~0U : 0;
    for (int at = cohort.begin, count = pool->count; at < count; at += LANES) {
        if (!all_leave && !rule.after &&
            (at = deep_arrive_plainly(rule, pool, at, &station, anchor, depth, &e)) == count)
            break;
        struct delta delta = pool_load_delta(rule, pool, at);
        if (count - at < LANES) /* stale lanes could be floatexp, or subnormal */
            delta = delta_select(rule, mask_before(at, count), delta,
                                 (struct delta){.orbit.z = cplx_of(0x1p-12, 0)});
        struct verdict verdict =
            station_test(rule, delta, anchor, station.room, station.room_exponent, depth);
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
                deep_park(rule, d, pool, at, others, delta_rebase(rule, delta, anchor, depth),
                          real_of(station.step));
            }
            if (all_leave)
                continue;
            holes_add(&d->holes, at, leaving);
        }
        delta = perturb(rule, delta, anchor, pool_load(pool, FIELD_C, at), depth);
        real magnitude = delta_magnitude(delta);
        pool_store_delta(rule, pool, at, delta);
        real_store(&pool->fields[FIELD_MAGNITUDE][at], magnitude);
        if (count - at < LANES)
            magnitude = real_select(mask_before(at, count), magnitude, real_of(magnitude[0]));
        e.least = real_min(e.least, magnitude);
        e.greatest = real_max(e.greatest, magnitude);
    }
    if (all_leave)
        pool->count = cohort.begin;
    pool_fill_holes(rule, pool, &d->holes);
    struct range range = {e.least[0], e.greatest[0]};
    EACH_LANE (lane)
        range =
            (struct range){MIN(range.least, e.least[lane]), MAX(range.greatest, e.greatest[lane])};
    return range;
}

/* Moves the live pixels from `begin` whose magnitude is below `radius` ahead of the others, and
 * returns where those begin. It finds them all first: a vector is slow to load just after a swap.
 */
KERNEL int deep_partition(struct rule rule, struct pool *pool, int begin, scalar radius)
{
    const scalar *magnitudes = pool->fields[FIELD_MAGNITUDE] + begin;
    const int count = pool->count - begin;
    uint64_t fits[SWEEP_SIZE / 64]; /* a bit for each pixel */
    int words = 0, split = 0;
    for (int at = 0; at < count; at += 64) {
        uint64_t bits = 0;
        UNROLLED
        for (int lane = 0; lane < 64; lane += LANES)
            bits |=
                (uint64_t)mask_bits(real_less(real_load(magnitudes + at + lane), real_of(radius)))
                << lane;
        fits[words++] = bits &= ~UINT64_C(0) >> MAX(at + 64 - count, 0);
        split += __builtin_popcountll(bits);
    }
    /* The first that do not fit change places with the last that do. */
    uint64_t last = fits[--words];
    for (int word = 0; 64 * word < split; word++)
        for (uint64_t first = ~fits[word]; first; first &= first - 1) {
            int low = 64 * word + __builtin_ctzll(first);
            if (low >= split)
                break;
            while (!last)
                last = fits[--words];
            int high = 63 - __builtin_clzll(last);
            last ^= UINT64_C(1) << high;
            pool_swap(rule, pool, begin + low, begin + 64 * words + high);
        }
    return begin + split;
}

KERNEL void deep_skip(struct rule rule, struct deep *d, uint32_t index, int begin, int end)
{
    const struct bla bla = d->params->deep.bla_steps[index];
    const struct bend bend = d->params->deep.bends[index];
    const struct depth depth = d->depth;
    struct pool *pool = d->live;
    for (int at = begin; at < end; at += LANES) {
        struct delta before = pool_load_delta(rule, pool, at);
        struct delta after =
            skip_bent(rule, before, &bla, &bend, pool_load(pool, FIELD_C, at), depth);
        if (end - at < LANES)
            after = delta_select(rule, mask_before(at, end), after, before);
        pool_store_delta(rule, pool, at, after);
    }
}

/* Takes the cohort on top of the stack through its station, and onward. Returns the work done, at
 * the prover's prices. */
KERNEL double deep_visit(struct rule rule, struct deep *d)
{
    struct cohort cohort = d->stack[--d->height];
    const struct station *station = &d->stations[cohort.station];
    /* By the station alone, so that a pixel's footprints do not depend on its cohort. */
    if (d->batch.footprints &&
        (station->step == d->params->deep.leg_starts[station->leg] ||
         station->step / DEEP_FOOTPRINT_STEPS != station[-1].step / DEEP_FOOTPRINT_STEPS))
        pool_leave_footprints(d->params, &d->batch, d->live, cohort.begin, d->live->count, d->bases,
                              station->step, cohort.station);
    double work = PRICE_OF_STATION * (d->live->count - cohort.begin + 8);
    struct range range = deep_arrive(rule, d, cohort);
    int begin = cohort.begin;
    for (uint32_t from = cohort.station, index = station->bla; begin < d->live->count;) {
        const struct bla *bla = d->params->deep.bla_steps + index;
        scalar radius = d->params->deep.bends[index].radius;
        int split = range.greatest < radius ? d->live->count
                    : range.least >= radius ? begin
                                            : deep_partition(rule, d->live, begin, radius);
        range.least = MAX(range.least, radius);
        if (split > begin) {
            deep_skip(rule, d, index, begin, split);
            deep_push(d, bla->end, begin);
            begin = split;
        }
        if (begin < d->live->count && !bla_shorten(&d->params->deep, &from, &index)) {
            station = &d->stations[from];
            uint32_t between = station[1].step - station->step - 1;
            work += (double)between * PRICE_OF_DEEP_STEP * (d->live->count - begin + 8);
            if (between)
                deep_iterate_apart(rule, d, begin, station);
            if (begin < d->live->count)
                deep_push(d, bla->end, begin);
            break;
        }
    }
    return work;
}

/* How far the hindmost cohort's last pixel has come. */
KERNEL int64_t deep_steps(const struct deep *d)
{
    uint32_t pixel = d->live->pixels[d->live->count - 1];
    return d->bases[pixel] + d->stations[d->stack[d->height - 1].station].step;
}

KERNEL void deep_run(struct rule rule, struct deep *d, struct progress *progress)
{
    deep_admit(rule, d, progress);
    for (int i = d->height - 1, end = d->live->count; d->batch.footprints && i >= 0; i--) {
        struct cohort cohort = d->stack[i];
        pool_leave_footprints(d->params, &d->batch, d->live, cohort.begin, end, d->bases,
                              d->stations[cohort.station].step, cohort.station);
        end = cohort.begin;
    }
    for (unsigned visits = 1; d->height; visits++) {
        if (visits % 16384 == 0)
            progress_note_steps(progress, deep_steps(d), d->params->limit);
        if (progress_cancelled(progress) || details_are_too_large(&d->params->deep)) {
            struct cohort cohort = d->stack[--d->height];
            while (d->live->count > cohort.begin)
                deep_suspend(d, d->live, --d->live->count, cohort.station);
        } else {
            int open = d->live->count + d->parked->count;
            if (prover_note(&d->prover, deep_visit(rule, d), open))
                deep_prove(rule, d);
        }
        if (!d->height)
            deep_unpark(rule, d);
    }
}

KERNEL void deep_kernel(const struct params *params, const struct batch *batch, void *scratch,
                        struct progress *progress)
{
    struct deep *d = scratch;
    struct rule rule = rule_of(params);
    d->params = params;
    d->stations = params->deep.stations;
    d->depth = depth_of(params);
    d->live = &d->pools[0];
    d->parked = &d->pools[1];
    d->replay = &d->pools[2];
    d->parked->count = d->replay->count = d->holes.count = d->height = 0;
    series_cache_begin(&d->series_cache, params, progress);
    unsigned mode = subnormals_flush();
    for (uint32_t first = 0; first < batch->count && !progress_cancelled(progress);
         first += SWEEP_SIZE) {
        d->batch = batch_part(batch, first, SWEEP_SIZE);
        prover_begin(&d->prover, params, &d->batch, progress);
        IN_WARM_LOOP(rule, deep_run(known_rule, d, progress));
    }
    subnormals_restore(mode);
}
