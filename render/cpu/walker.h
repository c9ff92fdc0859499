/* Follows one pixel's orbit a move at a time, for any formula at any depth. A move is a step, or as
 * many as can be skipped. It is for the passes that look into orbits; the kernels are far faster.
 */
#pragma once

#define REAL_BITS 64
#define HOST_MACHINE

#include "render/kernel/lanes_scalar.h"

#include "render/cpu/channels.h"
#include "render/cpu/footprints.h"
#include "render/kernel/matrix.h"
#include "render/kernel/program_deep.h"
#include "render/kernel/single.h"

#include "render/cpu/bend.h"

/* A pixel of a folded power. In a direct plan, the delta is the iterate itself. */
struct folded_walker {
    struct delta d;
    cplx c;
    real source;      /* what c adds to the derivatives */
    uint32_t step;    /* of the reference */
    uint32_t station; /* the first at or after that */
    int line;
    const struct bla *skipped; /* in its last move, or NULL */
    bool is_linear;            /* it takes BLA steps without their bends, as a GPU does */
};

struct walker {
    struct params params;
    enum kernel kernel;
    struct rule rule;
    struct depth depth;
    int64_t steps;
    struct folded_walker folded;
    struct scaled_cplx iterates[2]; /* z and prev themselves, by bank, and not as deltas */
    struct deep_block block;
};

/* Once, before any pixel. With `derivatives` it carries those too: at first by the pixel's place,
 * for one pixel's width. */
void walker_begin(struct walker *w, const struct orbit_study *study, bool derivatives);
/* Puts it at a point's z_0. */
void walker_start(struct walker *w, struct point point);
/* Both have begun alike. */
void walker_copy(struct walker *to, struct walker *from);
/* Takes at least one step, and does not pass `until`. False if the orbit has ended, or is lost. */
bool walker_move(struct walker *w, int64_t until);
/* Moves all the way there, unless it is cancelled. Returns how many moves it took; 0 if it failed.
 */
int64_t walker_run(struct walker *w, int64_t until, const struct progress *progress);

/* How many iterates the next step depends on. A `bank` is below this: BANK_Z, or BANK_PREV. */
int walker_banks(const struct walker *w);
/* Moves an iterate. */
void walker_nudge(struct walker *w, int bank, struct scaled_cplx by);
/* From here on, the steps are those of another point. */
void walker_set_point(struct walker *w, struct point point);
/* From here on, the derivatives are by this iterate, times 2 to the power that it returns. */
int64_t walker_seed(struct walker *w, int bank);
struct matrix walker_derivative(struct walker *w, int bank);

/* What a deep folded pixel's next step needs of the reference. */
KERNEL struct anchor folded_anchor(struct rule rule, const struct params *params,
                                   const struct folded_walker *f)
{
    const struct station *station = &params->deep.stations[f->station];
    rule = rule_at(rule, params, f->line);
    return f->step == station->step ? anchor_of_station(rule, &params->deep, station)
                                    : anchor_of_step(rule, &params->deep, f->step);
}

/* walker_move for such a pixel, with the kernels' own choices, so that it retraces their way. It
 * leaves the test for escape to the caller. Returns the steps taken, which are at most `most`. */
KERNEL int64_t folded_move(struct rule any, const struct params *params, struct depth depth,
                           struct folded_walker *f, struct anchor anchor, int64_t most)
{
    const struct station *stations = params->deep.stations, *station = &stations[f->station];
    struct rule rule = rule_at(any, params, f->line);
    bool rebases =
        f->step == station->step
            ? station->bla == NO_BLA || station_test(rule, f->d, anchor, 0, 0, depth).rebase
            : must_rebase(rule, delta_resolve(rule, f->d, anchor).z, anchor.plain, depth);
    if (rebases) {
        f->d = delta_rebase(rule, f->d, anchor, depth);
        station = &stations[f->station = params->deep.restarts[f->line]];
        f->step = station->step;
        anchor = anchor_of_station(rule, &params->deep, station);
    }
    f->d = perturb(rule, f->d, anchor, f->c, depth);
    f->skipped = NULL;
    f->line = next_line(any, params, f->line);
    if (f->step++ != station->step)
        return 1;
    real magnitude = delta_magnitude(f->d);
    uint32_t from = f->station, index = station->bla;
    do {
        const struct bla *bla = params->deep.bla_steps + index;
        const struct bend *bend = params->deep.bends + index;
        const struct station *end = &stations[f->station = bla->end];
        if (magnitude < (f->is_linear ? bla->radius : bend->radius) &&
            end->step - station->step <= most) {
            f->d = f->is_linear ? skip(rule, f->d, bla, f->c, depth)
                                : skip_bent(rule, f->d, bla, bend, f->c, depth);
            f->skipped = bla;
            f->step = end->step;
            f->line = end->line;
            return end->step - station->step;
        }
    } while (bla_shorten(&params->deep, &from, &index));
    return 1;
}

/* Z + delta, at any size. */
KERNEL struct scaled_cplx folded_iterate(struct delta d, struct anchor anchor)
{
    struct scaled_cplx delta = scaled_make(d.orbit.z, d.exponent);
    real common = real_max(real_max(anchor.exponent.re, anchor.exponent.im), delta.exponent);
    return scaled_make(cplx_add(anchor_in_units(anchor, common), scaled_in_units(delta, common)),
                       common);
}
