/* The kernels of folded powers as loops over one pixel, for a GPU thread. Follows lanes_scalar.h.
 *
 * Each does about `budget` steps of work at most, and leaves the pixel paused if that was
 * too few. */
#pragma once

#include "render/kernel/guide.h"
#include "render/kernel/sample.h"

/* Steps between escape tests. A multiple of the commonest periods, to meet the saved iterate
 * sooner. */
enum { SINGLE_BURST = 12 };

KERNEL cplx cplx_from(const wide *pair)
{
    return cplx_of_wide(pair[0], pair[1]);
}

KERNEL void cplx_to(wide *pair, cplx z)
{
#if REAL_BITS == 48
    pair[0] = z.re;
    pair[1] = z.im;
#else
    pair[0] = wide_of(z.re);
    pair[1] = wide_of(z.im);
#endif
}

KERNEL cplx place_of(LOCAL const struct params *params, struct point point)
{
    return cplx_of_wide(place_re(params, point), place_im(params, point));
}

KERNEL struct orbit orbit_from(const struct checkpoint *checkpoint)
{
    struct orbit orbit = {cplx_from(checkpoint->z), cplx_from(checkpoint->slope),
                          cplx_from(checkpoint->slope + 2)};
    return orbit;
}

KERNEL void orbit_to(struct rule rule, struct checkpoint *checkpoint, struct orbit orbit)
{
    cplx_to(checkpoint->z, orbit.z);
    if (rule.slopes) {
        cplx_to(checkpoint->slope, orbit.by_re);
        cplx_to(checkpoint->slope + 2, orbit.by_im);
    }
}

KERNEL struct sample sample_escaped(LOCAL const struct params *params, int64_t count,
                                    struct orbit orbit)
{
    struct shade shading = escape_shading(params, orbit, per_log_power_at(params, count));
    return sample_make(count, shading.fraction, part_rough(shading.slope.re),
                       part_rough(shading.slope.im));
}

KERNEL struct sample direct_single(struct rule rule, LOCAL const struct params *params,
                                   struct point point, bool fresh, struct checkpoint *checkpoint,
                                   int budget)
{
    cplx place = place_of(params, point), zero = cplx_of(0, 0);
    cplx c = params->julia ? cplx_of_wide(params->constant[0], params->constant[1]) : place;
    real pixel = scalar_of(params->pixel), source = params->julia ? 0 : pixel;
    struct orbit orbit = {params->julia ? place : zero, cplx_of(pixel - source, 0),
                          cplx_of(0, pixel - source)};
    cplx saved = orbit.z;
    int64_t steps = 0;
    int line = 0, saved_line = 0;
    if (!fresh) {
        orbit = orbit_from(checkpoint);
        saved = cplx_from(checkpoint->saved);
        steps = checkpoint->steps;
        line = rule.is_general ? line_after(params, steps) : 0;
        saved_line = rule.is_general ? (int)checkpoint->saved_line : 0;
    } else if (has_known_interior(params) && in_known_interior(c))
        return sample_without_count(SAMPLE_INTERIOR);

    part bailout = part_of_wide(params->bailout);
    bool cycles = !(params->outputs & OUTPUT_ALL_LAST);
    int allowed = params->limit - steps < budget ? (int)(params->limit - steps) : budget;
    int left = allowed;
    if (params->escape_is_final && is_bounded(orbit.z, bailout)) {
        for (; left >= SINGLE_BURST; left -= SINGLE_BURST) {
            struct orbit ahead = orbit;
            int ahead_line = line;
            UNROLLED
            for (int i = 0; i < SINGLE_BURST; i++) {
                escape_step(rule_at(rule, params, ahead_line), &ahead, c, source);
                ahead_line = next_line(rule, params, ahead_line);
            }
            if (!is_bounded(ahead.z, bailout))
                break;
            orbit = ahead;
            line = ahead_line;
            if (cycles && line == saved_line && cplx_equal(orbit.z, saved))
                return sample_without_count(SAMPLE_INTERIOR);
            int64_t before = steps + (allowed - left);
            if (save_is_due(before, before + SINGLE_BURST)) {
                saved = orbit.z;
                saved_line = line;
            }
        }
    }
    for (bool untested = fresh && !params->tests_start && left == allowed;
         left > 0 && (untested || is_bounded(orbit.z, bailout)); left--, untested = false) {
        escape_step(rule_at(rule, params, line), &orbit, c, source);
        line = next_line(rule, params, line);
    }

    checkpoint->saved_line = (uint32_t)saved_line;
    checkpoint->steps = steps += allowed - left;
    orbit_to(rule, checkpoint, orbit);
    cplx_to(checkpoint->saved, saved);
    if (!is_bounded(orbit.z, bailout))
        return sample_escaped(params, steps, orbit);
    return sample_without_count(steps < params->limit ? SAMPLE_PAUSED : SAMPLE_LIMIT);
}

/* A deep pixel on its way along the reference. */
struct deep_pixel {
    struct delta d, saved;
    int64_t base; /* the pixel's steps, less the reference's */
    uint32_t station, rebases, saved_line;
    real error_estimate;
};

/* Float32 has few bits to spare, so it keeps a running estimate of its own error. Rounding a number
 * z is like moving the pixel by |z| / |dz/dpixel| roundings; the estimate sums the squares of that.
 * A rounding is 2^-24, the rule allows 2^-8, and a factor of 22 is kept for errors that do not
 * cancel. */
#define MOST_ERROR_ESTIMATE 0x1p23f

KERNEL real rounding_error(struct rule rule, struct orbit orbit)
{
    if (REAL_BITS != 32)
        return 0;
    real size = real_max(cplx_size(orbit.by_re), cplx_size(orbit.z));
    orbit = orbit_scale(rule, orbit, real_power_of_two(-real_exponent(size)));
    real weakest = cplx_norm(orbit.by_re); /* the least singular value, squared */
    if (!rule.analytic) {
        real area = part_rough(cplx_multiply(cplx_conjugate(orbit.by_re), orbit.by_im).im);
        weakest = area * area / (weakest + cplx_norm(orbit.by_im));
    }
    /* Derivatives that overflowed belong to a pixel that no rounding could spoil. */
    return size < (scalar)INFINITY && cplx_norm(orbit.z) > 0 ? cplx_norm(orbit.z) / weakest : 0;
}

/* A step magnifies the rounding of Z by its power. */
KERNEL real step_error(struct rule rule, struct orbit after)
{
    return rounding_error(rule, after) * (scalar)(rule.power * rule.power) / 4;
}

/* Returns to Z = 0 from the reference's `step`. True if the pixel has been here before, so is
 * caught in a cycle. */
KERNEL bool deep_pixel_rebase(struct rule rule, LOCAL const struct params *params,
                              struct deep_pixel *t, uint32_t step, struct anchor anchor,
                              struct depth depth)
{
    GLOBAL const struct station *stations = params->deep.stations;
    t->error_estimate += rounding_error(rule, t->d.orbit);
    t->d = delta_rebase(rule, t->d, anchor, depth);
    uint32_t line = rule.is_general ? (uint32_t)line_after(params, t->base + step) : 0;
    t->station = params->deep.restarts[line];
    t->base += (int64_t)step - stations[t->station].step;
    bool repeats = t->rebases && line == t->saved_line &&
                   cplx_equal(t->d.orbit.z, t->saved.orbit.z) && t->d.exponent == t->saved.exponent;
    if (save_is_due(t->rebases, (int64_t)t->rebases + 1)) {
        t->saved = t->d;
        t->saved_line = line;
    }
    t->rebases++;
    return repeats && !(params->outputs & OUTPUT_ALL_LAST);
}

/* Takes exact steps from just after a station until `stop`, or until the pixel escapes or must
 * rebase, or its guide ends. Returns the step that it reached. */
KERNEL uint32_t deep_pixel_iterate(struct rule any, LOCAL const struct params *params,
                                   struct delta *d, cplx c, struct depth depth,
                                   GLOBAL const struct station *station, uint32_t stop,
                                   int64_t base, struct guide *guide)
{
    part bailout = part_of_wide(params->bailout);
    uint32_t step = station->step + 1;
    int line = next_line(any, params, station->line);
    for (bool tiny = needs_floatexp_step(*d, depth); tiny && step < stop; step++) {
        struct rule rule = rule_at(any, params, line);
        struct anchor anchor = anchor_of_step(rule, &params->deep, step);
        cplx z = delta_resolve(rule, *d, anchor).z;
        if ((!guide && !is_bounded(z, bailout)) || must_rebase(rule, z, anchor.plain, depth) ||
            !guide_note(guide, rule, *d, anchor, base + step))
            return step;
        *d = perturb(rule, *d, anchor, c, depth);
        tiny = delta_is_floatexp(*d);
        line = next_line(any, params, line);
    }
    cplx plain_c = cplx_scale(c, depth.unit);
    for (; step < stop; step++, line = next_line(any, params, line)) {
        struct rule rule = rule_at(any, params, line);
        struct anchor anchor = anchor_of_step(rule, &params->deep, step);
        cplx z = cplx_add(anchor.plain, d->orbit.z);
        if ((!guide && !is_bounded(z, bailout)) || must_rebase(rule, z, anchor.plain, depth) ||
            !guide_note(guide, rule, *d, anchor, base + step))
            break;
        perturb_plain(rule, &d->orbit, anchor.plain, anchor.power, plain_c,
                      depth.source * depth.unit);
    }
    return step;
}

/* Moves on until the pixel ends or the budget does. Returns the state, or the count with the
 * iterate in *last. `guide` is NULL, unless the way is to be noted for other pixels. */
KERNEL int64_t deep_pixel_run(struct rule rule, LOCAL const struct params *params,
                              struct deep_pixel *t, cplx c, int budget, struct orbit *last,
                              struct guide *guide)
{
    GLOBAL const struct station *stations = params->deep.stations;
    struct depth depth = depth_of(params);
    /* Passing the limit is harmless, and saves work, unless the iterate there is wanted. */
    bool exact = (params->outputs & OUTPUT_ALL_LAST) != 0;
    /* Roughly what a station costs, in plain steps. */
    for (const int toll = 8;
         budget > 0 && t->error_estimate < MOST_ERROR_ESTIMATE && !(guide && guide->has_ended);
         budget -= toll) {
        GLOBAL const struct station *station = &stations[t->station];
        rule = rule_at(rule, params, station->line);
        struct anchor anchor = anchor_of_station(rule, &params->deep, station);
        struct verdict verdict =
            station_test(rule, t->d, anchor, station->room, station->room_exponent, depth);
        int64_t steps = t->base + station->step;
        verdict.escaped &= !guide;
        if (verdict.escaped || steps >= params->limit) {
            *last = delta_resolve(rule, t->d, anchor);
            guide_end(guide, rule, t->d, anchor, steps);
            return verdict.escaped ? steps : (int64_t)SAMPLE_LIMIT;
        }
        if (verdict.rebase || station->bla == NO_BLA) {
            if (deep_pixel_rebase(rule, params, t, station->step, anchor, depth) && !guide)
                return SAMPLE_INTERIOR;
            continue;
        }
        if (!guide_note(guide, rule, t->d, anchor, steps))
            break;

        t->d = perturb(rule, t->d, anchor, c, depth);
        real error_estimate = step_error(rule, t->d.orbit);
        real magnitude = guide ? guide_magnitude(guide, rule, t->d) : delta_magnitude(t->d);
        GLOBAL const struct bla *bla;
        uint32_t index = station->bla;
        bool fits;
        do {
            bla = params->deep.bla_steps + index;
            fits = magnitude < (scalar)bla->radius &&
                   !(exact && t->base + stations[bla->end].step > params->limit);
        } while (!fits && bla_shorten(&params->deep, &t->station, &index));
        t->station = bla->end;
        if (fits) {
            if (guide)
                guide->next[-1].bla = index;
            t->d = skip(rule, t->d, bla, c, depth);
            t->error_estimate += 4 * error_estimate; /* the step, two products and their sum */
            continue;
        }

        uint32_t step = station->step + 1, end = stations[t->station].step;
        uint32_t stop =
            exact && t->base + end > params->limit ? (uint32_t)(params->limit - t->base) : end;
        t->error_estimate += error_estimate * (scalar)(end - station->step);
        budget -= (int)(end - step);
        step = deep_pixel_iterate(rule, params, &t->d, c, depth, station, stop, t->base, guide);
        if (step == end)
            continue;
        anchor = anchor_of_step(rule, &params->deep, step);
        *last = delta_resolve(rule, t->d, anchor);
        if (!guide && !is_bounded(last->z, part_of_wide(params->bailout)))
            return t->base + step;
        if (step == stop)
            return SAMPLE_LIMIT;
        if (deep_pixel_rebase(rule, params, t, step, anchor, depth) && !guide)
            return SAMPLE_INTERIOR;
    }
    return SAMPLE_PAUSED;
}

KERNEL struct deep_pixel deep_pixel_start(struct rule rule, LOCAL const struct params *params,
                                          cplx place)
{
    struct deep_pixel t;
    t.saved = t.d = delta_start(rule, params, place, depth_of(params));
    t.base = 0;
    t.station = t.rebases = t.saved_line = 0;
    t.error_estimate = 0;
    return t;
}

/* Its base is left as its whole steps. */
KERNEL struct deep_pixel deep_pixel_from(const struct checkpoint *checkpoint)
{
    struct deep_pixel t;
    t.saved.orbit = t.d.orbit = orbit_from(checkpoint);
    t.d.exponent = checkpoint->exponent;
    t.saved.orbit.z = cplx_from(checkpoint->saved);
    t.saved.exponent = checkpoint->saved_exponent;
    t.station = checkpoint->station;
    t.rebases = checkpoint->rebases;
    t.saved_line = checkpoint->saved_line;
    t.error_estimate = checkpoint->error_estimate;
    t.base = checkpoint->steps;
    return t;
}

/* Takes what deep_pixel_run gave. The pixel's base has become its whole steps. */
KERNEL struct sample deep_pixel_finish(struct rule rule, LOCAL const struct params *params,
                                       struct deep_pixel t, int64_t count, struct orbit last,
                                       struct checkpoint *checkpoint)
{
    if (count >= 0)
        t.error_estimate += rounding_error(rule, last);
    if (!(t.error_estimate < MOST_ERROR_ESTIMATE))
        return sample_without_count(SAMPLE_GLITCHED);

    bool final = count >= 0 || (count == SAMPLE_LIMIT && params->outputs & OUTPUT_ALL_LAST);
    orbit_to(rule, checkpoint, final ? last : t.d.orbit);
    cplx_to(checkpoint->saved, t.saved.orbit.z);
    checkpoint->exponent = (float)t.d.exponent;
    checkpoint->saved_exponent = (float)t.saved.exponent;
    checkpoint->station = t.station;
    checkpoint->rebases = t.rebases;
    checkpoint->saved_line = t.saved_line;
    checkpoint->error_estimate = (float)t.error_estimate;
    checkpoint->steps = t.base;
    return count >= 0 ? sample_escaped(params, count, last) : sample_without_count((int)count);
}

/* Carries on a pixel whose base is its whole steps. */
KERNEL struct sample deep_pixel_continue(struct rule rule, LOCAL const struct params *params,
                                         struct deep_pixel t, cplx place,
                                         struct checkpoint *checkpoint, int budget)
{
    struct orbit last = t.d.orbit;
    t.base -= params->deep.stations[t.station].step;
    int64_t count =
        deep_pixel_run(rule, params, &t, params->julia ? cplx_of(0, 0) : place, budget, &last, 0);
    t.base += params->deep.stations[t.station].step;
    return deep_pixel_finish(rule, params, t, count, last, checkpoint);
}

KERNEL struct sample deep_single(struct rule rule, LOCAL const struct params *params,
                                 struct point point, bool fresh, struct checkpoint *checkpoint,
                                 int budget)
{
    cplx place = place_of(params, point);
    struct deep_pixel t =
        fresh ? deep_pixel_start(rule, params, place) : deep_pixel_from(checkpoint);
    return deep_pixel_continue(rule, params, t, place, checkpoint, budget);
}
