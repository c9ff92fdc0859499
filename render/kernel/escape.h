/* Folded powers, iterated as written: z becomes after(before(z)^power) + c.
 *
 * The Mandelbrot set has no folds. The Tricorn conjugates before the power, the Burning Ship takes
 * both absolute values before it, and the Celtic takes the real part's after it. */
#pragma once

#include "render/kernel/fold.h"
#include "render/kernel/rule.h"

/* An iterate and, if the rule wants slopes, its derivatives by the real and imaginary parts of the
 * pixel's place. An analytic formula needs only the first. */
struct orbit {
    cplx z, by_re, by_im;
};

KERNEL struct orbit orbit_select(struct rule rule, mask m, struct orbit yes, struct orbit no)
{
    no.z = cplx_select(m, yes.z, no.z);
    if (rule.slopes) {
        no.by_re = cplx_select(m, yes.by_re, no.by_re);
        no.by_im = cplx_select(m, yes.by_im, no.by_im);
    }
    return no;
}

/* The chain rule across a step from z. Only the signs of `power`, which is before(z)^power, matter.
 * `gain` scales what is carried over; `source` is what c adds, which is nothing in a Julia set. */
KERNEL void slopes_step(struct rule rule, struct orbit *orbit, cplx z, cplx power, real gain,
                        real source)
{
    cplx factor =
        cplx_scale(cplx_power(fold(rule.before, z), rule.power - 1), gain * (scalar)rule.power);
    cplx by_re = cplx_multiply(factor, fold_about(rule.before, z, orbit->by_re));
    orbit->by_re = fold_about(rule.after, power, by_re);
    orbit->by_re.re = part_add(orbit->by_re.re, part_of(source));
    if (!rule.analytic) {
        cplx by_im = cplx_multiply(factor, fold_about(rule.before, z, orbit->by_im));
        orbit->by_im = fold_about(rule.after, power, by_im);
        orbit->by_im.im = part_add(orbit->by_im.im, part_of(source));
    }
}

KERNEL void escape_step(struct rule rule, struct orbit *orbit, cplx c, real source)
{
    cplx z = orbit->z, power = z;
    if (rule.is_general && rule.power == 2) {
        /* The real part of a square does not notice the folds before it. */
        cplx w = fold(rule.before, z);
        power.re = part_fnma(z.im, z.im, part_multiply(z.re, z.re));
        orbit->z = cplx_make(part_add(fold(rule.after, power).re, c.re),
                             part_fma(part_twice(w.re), w.im, c.im));
    } else if (rule.power == 2) {
        cplx w = fold(rule.before, z);
        orbit->z = cplx_make(part_fma(z.re, z.re, part_fnma(z.im, z.im, c.re)),
                             part_fma(part_twice(w.re), w.im, c.im));
    } else {
        cplx w = fold(rule.before, z), lower = cplx_power(w, rule.power - 1);
        if (rule.after)
            orbit->z = cplx_add(fold(rule.after, power = cplx_multiply(lower, w)), c);
        else
            orbit->z = cplx_fma(lower, w, c);
    }
    if (rule.slopes)
        slopes_step(rule, orbit, z, power, real_of(1), source);
}

/* False too for the infinities and NaNs that steps past the escape lead to. */
KERNEL mask is_bounded(cplx z, part bailout)
{
#if REAL_BITS == 48
    if (cplx_norm(z) < part_rough(bailout) * 0.999F) /* floats nearly always decide, for less */
        return true;
#endif
    return part_at_most(cplx_dot(z, z), bailout);
}

KERNEL bool has_known_interior(LOCAL const struct params *params)
{
    return params_are_quadratic(params) && !params->julia && !params->has_quartic &&
           !(params->outputs & OUTPUT_ALL_LAST);
}

/* The main cardioid and the period-2 disc. */
KERNEL mask in_known_interior(cplx c)
{
    part x = part_subtract(c.re, part_of(real_of((scalar)0.25))), yy = part_multiply(c.im, c.im);
    part q = part_fma(x, x, yy), left = part_add(c.re, part_of(real_of(1)));
    return mask_not(
        part_at_most(part_scale(yy, real_of((scalar)0.25)), part_multiply(q, part_add(q, x))) &
        part_at_most(part_of(real_of((scalar)0.0625)), part_fma(left, left, yy)));
}

/* Periodicity checking, on Brent's schedule: an iterate is saved each time the steps pass a power
 * of two. Only an exact repeat counts as a cycle, so the verdict is that of iterating for ever.
 * https://en.wikipedia.org/wiki/Cycle_detection#Brent's_algorithm */
KERNEL bool save_is_due(int64_t before, int64_t after)
{
    return (before ^ after) > before;
}

/* ln a to 3e-8, which is all that a sample's fraction holds, and cheaper than the library's. */
KERNEL real rough_log(real a)
{
    real exponent = real_exponent(a * (scalar)1.4142135623730951);
    real m = a * real_power_of_two(-exponent), s = (m - 1) / (m + 1), q = s * s;
    real series = real_fma(q, real_of((scalar)2 / 7), real_of((scalar)2 / 5));
    series = real_fma(real_fma(series, q, real_of((scalar)2 / 3)), q, real_of(2));
    return real_fma(exponent, real_of(LN_2), s * series);
}

/* ln |z|, where |z|^2 could overflow. */
KERNEL real rough_log_abs(cplx z)
{
    real exponent = real_exponent(cplx_size(z));
    real norm = cplx_norm(cplx_scale(z, real_power_of_two(-exponent)));
    return real_fma(exponent, real_of(LN_2), rough_log(norm) * (scalar)0.5);
}

struct shade {
    real fraction;
    cplx slope;
};

/* Overflow means a filament far thinner than the pixel. 1e18 squares within a float. */
KERNEL cplx finite_slope(cplx slope)
{
    mask finite = real_less(real_abs(part_rough(slope.re)) + real_abs(part_rough(slope.im)),
                            real_of((scalar)1e18));
    return cplx_select(finite, slope, cplx_of((scalar)1e18, 0));
}

/* 1 / ln of the power that the last of these steps took. */
KERNEL scalar per_log_power_at(LOCAL const struct params *params, int64_t count)
{
    if (params->least_power == params->power)
        return scalar_of(params->per_log_power);
    return 1 / LIBM(log)(
                   (scalar)params->lines[line_after(params, count + params->line_count - 1)].power);
}

/* The smooth count less the count, from ln |z|. */
KERNEL real escape_fraction(LOCAL const struct params *params, real log_z, real per_log)
{
    /* The second term lines up the bands of a hybrid whose powers differ, and is otherwise 0. */
    real base =
        1 + (per_log - scalar_of(params->per_log_power)) * scalar_of(params->log_log_radius);
    return real_fnma(rough_log(log_z), per_log, base);
}

/* What colours an escaped pixel. The derivatives are per params->pixel. */
KERNEL struct shade escape_shading(LOCAL const struct params *params, struct orbit orbit,
                                   real per_log)
{
    struct shade shading = {real_of(0), cplx_of(0, 0)};
    if (!(params->outputs & OUTPUT_FRACTION))
        return shading;
    real log_z = rough_log_abs(orbit.z);
    shading.fraction = escape_fraction(params, log_z, per_log);
    if (params->outputs & OUTPUT_SLOPE) {
        if (params->analytic)
            orbit.by_im = cplx_make(part_negate(orbit.by_re.im), orbit.by_re.re);
        cplx pull = cplx_scale(cplx_conjugate(cplx_invert(orbit.z)), -per_log / log_z);
        scalar m[4];
        for (int i = 0; i < 4; i++)
            m[i] = scalar_of(params->axes[i]) / scalar_of(params->pixel);
        const struct linear_pair to_screen = {cplx_of(m[0], m[1]), cplx_of(m[2], m[3])};
        cplx slope = cplx_make(cplx_dot(pull, orbit.by_re), cplx_dot(pull, orbit.by_im));
        shading.slope = finite_slope(cplx_transform(to_screen, slope, cplx_of(0, 0)));
    }
    return shading;
}
