#include "render/cpu/walker.h"

#include "render/cpu/invariant.h"
#include "render/cpu/invariant_deep.h"

/* A disc_bound from some iterate, in that iterate's units. Only the gain needs an exponent, as the
 * other two are divided by it. */
struct lap_bound {
    struct scaled_cplx first;
    int line; /* that followed it */
    struct floatexp gain;
    double bend, error;
};

KERNEL struct floatexp length_of(struct scaled_cplx z)
{
    return floatexp_make(sqrt(cplx_norm(z.mantissa)), (int64_t)z.exponent);
}

/* How far the iterate has moved, if the first has by one unit. */
KERNEL struct floatexp unit_image(const struct lap_bound *s)
{
    return floatexp_make(s->gain.mantissa, s->gain.exponent + (int64_t)s->first.exponent);
}

/* Adds the move that a walker has just taken from z. */
KERNEL void lap_bound_add(struct lap_bound *s, const struct params *params, int power,
                          struct floatexp z, const struct folded_walker *w)
{
    s->bend += (power - 1) / 2.0 * floatexp_ratio(unit_image(s), z);
    s->gain = floatexp_multiply(
        s->gain, floatexp_make(power * pow(z.mantissa, power - 1), (power - 1) * z.exponent));
    double error = power * STEP_ROUNDING;
    const struct bla *bla = w->skipped;
    if (bla) { /* at its radius, what it drops is the tolerance's share */
        s->bend += 2 * params->bla_tolerance * floatexp_in_units(unit_image(s), bla->radius);
        s->gain =
            floatexp_multiply(s->gain, floatexp_make(hypot(bla->a[0], bla->a[2]), bla->a_exponent));
        error += params->bla_tolerance;
    }
    /* A delta may be the small difference of terms that are about a unit. */
    s->error += error * (2 + floatexp_ratio(length_of(scaled_make(w->d.orbit.z, w->d.exponent)),
                                            unit_image(s)));
}

CLONED_FOR_FMA bool deep_invariant_seek(const struct params *params, struct arrival pixel,
                                        int64_t most)
{
    struct rule rule = rule_of(params);
    rule.slopes = false;
    const struct depth depth = depth_of(params);
    const struct station *station = &params->deep.stations[pixel.station];
    struct folded_walker w = {{{cplx_from(pixel.delta)}, pixel.exponent},
                              cplx_from(pixel.c),
                              0,
                              station->step,
                              pixel.station,
                              station->line,
                              .is_linear = true};
    struct lap_bound s = {0};
    for (int64_t moves = 0; moves < most; moves++) {
        struct anchor anchor = folded_anchor(rule, params, &w);
        struct scaled_cplx z = folded_iterate(w.d, anchor);
        if (z.exponent > 2 || cplx_norm(z.mantissa) == 0)
            return false;
        /* The gap of a return shows only in the iterates nearest to 0. */
        if (!moves || z.exponent < s.first.exponent - 2) {
            s = (struct lap_bound){z, w.line, floatexp_from(1), 0, 4 * STEP_ROUNDING};
        } else if (w.line == s.line && z.exponent < s.first.exponent + 4) {
            double gain = floatexp_double(s.gain);
            cplx gap = cplx_subtract(scaled_in_units(z, s.first.exponent), s.first.mantissa);
            if (bound_is_invariant((struct disc_bound){gain, gain * s.bend, gain * s.error},
                                   bound_of(gap)))
                return true;
        }
        int power = params->lines[w.line].power;
        folded_move(rule, params, depth, &w, anchor, INT64_MAX);
        lap_bound_add(&s, params, power, length_of(z), &w);
    }
    return false;
}
