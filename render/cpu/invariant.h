/* Proves that an orbit never escapes by finding an invariant disc: a disc about an iterate, which
 * some number of steps carries into itself. Unlike Koebe's discs (interior.c), that needs no theory
 * of the formula. docs/shortcuts.md gives the test. */
#pragma once

#include "render/kernel/escape.h"

/* Of a step, for each factor of its power, against the numbers that it adds. */
#define STEP_ROUNDING (REAL_BITS == 32 ? (scalar)0x1p-22 : (scalar)0x1p-51)

/* What some steps do to the disc of any radius r about their first iterate. Its image lies within
 * gain r / (1 - r bend / gain) of the last iterate, which is itself wrong by at most `error`. */
struct disc_bound {
    real gain, bend, error;
};

/* At least |z|. */
KERNEL real bound_of(cplx z)
{
    return real_abs(z.re) + real_abs(z.im);
}

KERNEL struct disc_bound bound_at_start(cplx z)
{
    return (struct disc_bound){real_of(1), real_of(0), STEP_ROUNDING * bound_of(z)};
}

/* Of some steps, and then some more. */
KERNEL struct disc_bound bound_chain(struct disc_bound first, struct disc_bound then)
{
    return (struct disc_bound){then.gain * first.gain,
                               then.gain * first.bend + then.bend * first.gain * first.gain,
                               then.gain * first.error + then.error};
}

/* Whether some disc is invariant, if the last iterate is this far from the first. */
KERNEL mask bound_is_invariant(struct disc_bound b, real gap)
{
    real room = b.gain * (1 - b.gain);
    return real_less(b.gain, real_of(1)) &
           real_less(4 * (gap * b.gain + b.error) * b.bend, room * room);
}

/* False once the roundings alone rule that out, as they soon do for an orbit that is repelled. */
KERNEL mask bound_has_hope(struct disc_bound b)
{
    return real_less(4 * b.error * b.bend, b.gain * b.gain);
}

/* Of a folded power's step from z. A fold moves no two points apart, so it changes nothing. */
KERNEL struct disc_bound bound_of_power(int power, cplx z, cplx c)
{
    real size = real_sqrt(cplx_norm(z)), lower = real_of((scalar)power);
    for (int i = 2; i < power; i++)
        lower *= size;
    real gain = lower * size;
    return (struct disc_bound){gain, lower * ((scalar)(power - 1) / 2),
                               STEP_ROUNDING * (gain * size + (scalar)power * bound_of(c))};
}

/* A vector of orbits of a folded power, in search of invariant discs. */
struct invariant_search {
    cplx z, c;
    int line;
    mask open; /* the lanes that matter */
    int64_t steps;
    struct disc_bound bound;
};

/* Takes up to `most` steps, and returns the lanes that it proved. */
KERNEL mask invariants_seek(const struct params *params, struct invariant_search *s, int64_t most)
{
    struct rule rule = rule_of(params);
    rule.slopes = false;
    struct orbit orbit = {s->z};
    struct disc_bound bound = bound_at_start(s->z);
    mask open = s->open, proved = open & mask_not(open);
    int64_t steps = 0;
    for (int line = s->line; steps < most && mask_any(open); steps++) {
        struct rule now = rule_at(rule, params, line);
        bound = bound_chain(bound, bound_of_power(now.power, orbit.z, s->c));
        escape_step(now, &orbit, s->c, real_of(0));
        line = next_line(rule, params, line);
        if (line == s->line)
            proved |= open & bound_is_invariant(bound, bound_of(cplx_subtract(orbit.z, s->z)));
        open &= mask_not(proved) & bound_has_hope(bound);
    }
    s->steps = steps;
    s->bound = bound;
    return proved;
}

/* The lanes that pass through a Julia set's basin, in one period of its cycle. */
KERNEL mask basin_catches(const struct params *params, cplx z, cplx c)
{
    const struct basin basin = params->basin;
    const struct rule rule = rule_make(0, params->power, false);
    const cplx centre = cplx_of((scalar)basin.centre[0], (scalar)basin.centre[1]);
    struct orbit orbit = {z};
    real nearest = real_of(INFINITY);
    for (int64_t step = 0; step < basin.period; step++) {
        nearest = real_min(cplx_norm(cplx_subtract(orbit.z, centre)), nearest);
        escape_step(rule, &orbit, c, real_of(0));
    }
    scalar radius = (scalar)fmax(basin.radius - 8 * STEP_ROUNDING, 0);
    return real_less(nearest, real_of(radius * radius));
}

/* A search costs as much as many steps, and neighbours fare alike. So each that fails doubles the
 * number of vectors that are passed over. Zeroed is hopeful. */
struct search_odds {
    int passed, to_pass;
};

KERNEL bool search_is_due(struct search_odds *odds)
{
    return odds->passed++ >= odds->to_pass;
}

KERNEL void search_odds_note(struct search_odds *odds, bool found)
{
    /* An even number, so that the stride is odd. Pixels come in rows of a power of two, and an even
     * stride would try the same few columns for ever. */
    const int most = 30;
    *odds = (struct search_odds){0, found ? 0 : CLAMP(2 * odds->to_pass, 1, most)};
}

/* For kernels whose pixels are of any age. One that fails young may well succeed when older. */
struct odds_by_age {
    struct search_odds by_doublings[64];
};

KERNEL struct search_odds *odds_at(struct odds_by_age *odds, int64_t steps)
{
    return &odds->by_doublings[63 - __builtin_clzll((uint64_t)steps)];
}
