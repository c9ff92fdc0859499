#include "render/cpu/walker.h"

#include "render/cpu/invariant.h"
#include "render/cpu/laps.h"

/* Of squared sizes. Passes that are hardly closer come by the thousand as an orbit settles. */
#define CLOSER 0.8
/* Of a multiplier's squared size, as a close pass foretells it. */
#define HOPELESS 400

/* An iterate's derivatives by z_0 and c, and the bound on its error. All are times 2^exponent. */
struct jet {
    cplx by_z, by_c, by_z_z, by_z_c;
    real error, exponent;
};

KERNEL double complex complex_from(cplx z)
{
    return CMPLX(z.re, z.im);
}

KERNEL cplx power_or_one(cplx z, int power)
{
    return power ? cplx_power(z, power) : cplx_of(1, 0);
}

KERNEL struct lap lap_from(struct jet j, cplx gap, double by_z_error, int64_t moves)
{
    double scale = real_power_of_two(j.exponent);
    return (struct lap){complex_from(gap),
                        complex_from(j.by_z) * scale,
                        complex_from(j.by_c) * scale,
                        complex_from(j.by_z_z) * scale,
                        complex_from(j.by_z_c) * scale,
                        j.error * scale,
                        by_z_error,
                        moves};
}

KERNEL struct lap direct_lap(int power, const struct params *params, cplx c,
                             struct cycle_guess guess, int64_t most)
{
    const cplx start = cplx_of(creal(guess.z), cimag(guess.z)), pixel = cplx_of(params->pixel, 0);
    struct jet j = {.by_z = cplx_of(1, 0)};
    cplx z = start;
    int64_t steps = 0;
    for (; steps < MIN(guess.period, most) && cplx_size(z) < 4; steps++) {
        cplx lower = power_or_one(z, power - 2), low = power == 2 ? z : cplx_multiply(lower, z);
        cplx gain = cplx_scale(low, power);
        if (params->has_quartic) { /* which is too small to matter in the second derivatives */
            cplx cubic =
                cplx_multiply(cplx_multiply(z, z), cplx_multiply(z, cplx_from(params->quartic)));
            low = cplx_add(z, cubic);
            gain = cplx_add(gain, cplx_scale(cubic, 4));
        }
        cplx bend =
            cplx_scale(power == 2 ? j.by_z : cplx_multiply(lower, j.by_z), power * (power - 1));
        j.by_z_z = cplx_fma(gain, j.by_z_z, cplx_multiply(bend, j.by_z));
        j.by_z_c = cplx_fma(gain, j.by_z_c, cplx_multiply(bend, j.by_c));
        j.by_z = cplx_multiply(gain, j.by_z);
        j.by_c = cplx_fma(gain, j.by_c, pixel);
        z = cplx_fma(low, z, c);
        j.error =
            sqrt(cplx_norm(gain)) * j.error + power * STEP_ROUNDING * (bound_of(z) + bound_of(c));
    }
    return lap_from(j, steps < guess.period ? cplx_of(NAN, NAN) : cplx_subtract(z, start),
                    (double)steps * power * STEP_ROUNDING, steps);
}

/* The chain rule for a linear map, whose derivative is gain 2^exponent. Keeps by_z near 1. */
KERNEL void jet_multiply(struct jet *j, cplx gain, real exponent)
{
    real shift = real_exponent(cplx_size(cplx_multiply(gain, j->by_z)));
    gain = cplx_scale(gain, real_power_of_two(-shift));
    *j = (struct jet){cplx_multiply(gain, j->by_z),     cplx_multiply(gain, j->by_c),
                      cplx_multiply(gain, j->by_z_z),   cplx_multiply(gain, j->by_z_c),
                      sqrt(cplx_norm(gain)) * j->error, j->exponent + exponent + shift};
}

/* The chain rule for z^power, where the jet is in units of 2^unit. */
KERNEL void jet_raise(struct jet *j, struct scaled_cplx z, int power, real unit)
{
    real scale = (power - 1) * real_power_of_two(j->exponent + unit - z.exponent);
    cplx bend = cplx_scale(cplx_multiply(j->by_z, cplx_conjugate(z.mantissa)),
                           scale / cplx_norm(z.mantissa));
    j->by_z_z = cplx_fma(bend, j->by_z, j->by_z_z);
    j->by_z_c = cplx_fma(bend, j->by_c, j->by_z_c);
    jet_multiply(j, cplx_scale(power_or_one(z.mantissa, power - 1), power),
                 (power - 1) * z.exponent);
}

/* One deep orbit, and its iterate. */
struct deep_orbit {
    const struct params *params;
    struct rule rule;
    struct depth depth;
    struct folded_walker walker;
    struct anchor anchor;
    struct scaled_cplx z;
    int64_t steps;
};

KERNEL void deep_orbit_look(struct deep_orbit *o)
{
    o->anchor = folded_anchor(o->rule, o->params, &o->walker);
    o->z = folded_iterate(o->walker.d, o->anchor);
}

/* It begins where the reference is 0, as a pixel does that has just rebased. */
KERNEL struct deep_orbit deep_orbit_start(int power, const struct params *params, cplx c,
                                          struct scaled_cplx z)
{
    struct deep_orbit o = {params, rule_make(0, power, false), depth_of(params)};
    struct delta d =
        delta_normalize(o.rule, (struct delta){{z.mantissa}, z.exponent}, o.depth.tiny);
    uint32_t station = params->deep.restarts[0];
    o.walker = (struct folded_walker){
        d, c, 0, params->deep.stations[station].step, station, .is_linear = true};
    deep_orbit_look(&o);
    return o;
}

KERNEL void deep_orbit_move(struct deep_orbit *o, int64_t until)
{
    o->steps += folded_move(o->rule, o->params, o->depth, &o->walker, o->anchor, until - o->steps);
    deep_orbit_look(o);
}

KERNEL struct lap deep_lap(int power, const struct params *params, cplx c, struct cycle_guess guess,
                           int64_t most)
{
    const cplx start = cplx_of(creal(guess.z), cimag(guess.z));
    const real unit = guess.exponent, pixel_exponent = params->exponent - unit;
    struct deep_orbit o = deep_orbit_start(power, params, c, scaled_make(start, unit));
    struct jet j = {.by_z = cplx_of(1, 0)};
    double by_z_error = 0;
    int64_t moves = 0;
    for (; o.steps < guess.period && moves < most && o.z.exponent < 2; moves++) {
        jet_raise(&j, o.z, power, unit);
        j.by_c.re += params->pixel * real_power_of_two(pixel_exponent - j.exponent);
        deep_orbit_move(&o, guess.period);
        double error = power * STEP_ROUNDING;
        const struct bla *bla = o.walker.skipped;
        if (bla) {
            jet_multiply(&j, cplx_of(bla->a[0], bla->a[2]), bla->a_exponent);
            real scale = real_power_of_two(bla->b_exponent + pixel_exponent - j.exponent);
            j.by_c =
                cplx_add(j.by_c, cplx_scale(cplx_of(bla->b[0], bla->b[2]), params->pixel * scale));
            error += params->bla_tolerance;
        }
        struct scaled_cplx delta = scaled_make(o.walker.d.orbit.z, o.walker.d.exponent);
        j.error += error * bound_of(scaled_in_units(delta, unit + j.exponent));
        by_z_error += 2 * error;
    }
    cplx end = o.steps < guess.period ? cplx_of(NAN, NAN) : scaled_in_units(o.z, unit);
    struct lap lap = lap_from(j, cplx_subtract(end, start), by_z_error, moves);
    lap.gap_error += STEP_ROUNDING * bound_of(end);
    return lap;
}

CLONED_FOR_FMA struct lap lap_take(const struct params *params, struct point point,
                                   struct cycle_guess guess, int64_t most)
{
    cplx c = place_of(params, point);
    if (params->deep.stations)
        return params->power == 2 ? deep_lap(2, params, c, guess, most)
                                  : deep_lap(params->power, params, c, guess, most);
    return params->power == 2 ? direct_lap(2, params, c, guess, most)
                              : direct_lap(params->power, params, c, guess, most);
}

KERNEL int direct_passes(int power, cplx c, int64_t most, struct cycle_guess *passes,
                         int64_t *moves)
{
    int count = 0;
    int64_t steps = 1;
    real closest = INFINITY, norm = 0, gain = 1;
    for (cplx z = c; steps <= most && (norm = cplx_norm(z)) <= 4; steps++) {
        cplx low = power_or_one(z, power - 1);
        gain *= power * power * cplx_norm(low);
        if (norm < closest && count < MAX_CLOSE_PASSES) {
            closest = CLOSER * norm;
            passes[count] = (struct cycle_guess){steps, complex_from(z)};
            count += gain < HOPELESS;
        }
        if (gain < 0x1p-200) /* it has settled */
            break;
        z = cplx_fma(low, z, c);
    }
    *moves += steps;
    return norm <= 4 ? count : 0;
}

KERNEL int deep_passes(int power, const struct params *params, cplx c, int64_t most,
                       struct cycle_guess *passes, int64_t *moves)
{
    struct deep_orbit o = deep_orbit_start(power, params, c, scaled_make(cplx_of(0, 0), 0));
    struct floatexp closest = floatexp_from(1e300);
    /* BLA steps cross passes that are not very close. But for those, doubles will do. */
    int64_t steps = 0;
    int count = direct_passes(power, cplx_from(params->deep.orbit + 2), 2 * most, passes, &steps);
    /* The longest first one would cross them all. Later ones end at each that is closer yet. */
    const int64_t first = MIN(params->deep.stations[o.walker.station + 1].step, params->limit);
    for (; most > 0 && o.steps < params->limit && o.z.exponent < 1; most--, ++*moves) {
        deep_orbit_move(&o, o.steps ? params->limit : first);
        struct floatexp norm = floatexp_make(cplx_norm(o.z.mantissa), 2 * (int64_t)o.z.exponent);
        if (floatexp_less(norm, closest) && count < MAX_CLOSE_PASSES) {
            closest = floatexp_times(norm, CLOSER);
            passes[count++] =
                (struct cycle_guess){o.steps, complex_from(o.z.mantissa), o.z.exponent};
        }
    }
    return o.z.exponent < 1 ? count : 0;
}

CLONED_FOR_FMA int lap_close_passes(const struct params *params, struct point point, int64_t most,
                                    struct cycle_guess passes[MAX_CLOSE_PASSES], int64_t *moves)
{
    cplx c = place_of(params, point);
    if (params->deep.stations)
        return params->power == 2 ? deep_passes(2, params, c, most, passes, moves)
                                  : deep_passes(params->power, params, c, most, passes, moves);
    return params->power == 2 ? direct_passes(2, c, most, passes, moves)
                              : direct_passes(params->power, c, most, passes, moves);
}
