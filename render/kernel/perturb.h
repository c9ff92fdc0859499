/* Folded powers as a difference from a reference orbit Z: z = Z + delta. docs/deep-zoom.md gives
 * the error budget. For rebasing, BLA and hybrids, see
 * https://mathr.co.uk/blog/2022-02-21_deep_zoom_theory_and_practice_again.html
 *
 * A delta is its mantissa times 2^exponent. The exponent is 0, and costs nothing, unless the delta
 * is too small for the hardware. Each lane takes the floatexp or the plain path by its own values.
 */
#pragma once

#include "render/kernel/descent.h"
#include "render/kernel/escape.h"

/* Exponents stay this far inside the hardware's, so that products keep every bit. */
enum { SAFE_EXPONENT = REAL_BITS == 48 ? 66 : TYPED(90, 900) };

struct delta {
    struct orbit orbit; /* the derivatives share the exponent */
    real exponent;
};

/* What is the same for every pixel. A pixel's c is a mantissa for params->exponent. */
struct depth {
    scalar exponent; /* of c */
    scalar unit;     /* 2^exponent, or 0 where a plain delta would not notice c */
    scalar source;   /* the mantissa that c adds to the derivatives */
    scalar tiny;     /* a delta or Z with a lower exponent takes the floatexp path */
    scalar tiny_size;
    scalar rebase_ratio, glitch_ratio; /* as in params */
};

KERNEL scalar scalar_power_of_two(int exponent)
{
    return exponent < 1 - EXPONENT_BIAS ? 0 : LIBM(ldexp)((scalar)1, exponent);
}

KERNEL struct depth depth_of(LOCAL const struct params *params)
{
    /* Adding c keeps a delta from sinking below it. Without that floor, delta^power must fit. */
    bool floored = !params->julia && params->exponent > -SAFE_EXPONENT;
    int tiny = floored ? -SAFE_EXPONENT - 20 : -SAFE_EXPONENT / params->power;
    struct depth depth;
    depth.exponent = params->julia ? (scalar)-1e30 : (scalar)params->exponent;
    depth.unit = params->exponent < 20 - EXPONENT_BIAS ? 0 : scalar_power_of_two(params->exponent);
    depth.source = params->julia ? 0 : scalar_of(params->pixel);
    depth.tiny = (scalar)tiny;
    depth.tiny_size = scalar_power_of_two(tiny);
    depth.rebase_ratio = (scalar)params->rebase_ratio;
    depth.glitch_ratio = (scalar)params->glitch_ratio;
    return depth;
}

KERNEL struct delta delta_select(struct rule rule, mask m, struct delta yes, struct delta no)
{
    no.orbit = orbit_select(rule, m, yes.orbit, no.orbit);
    no.exponent = real_select(m, yes.exponent, no.exponent);
    return no;
}

KERNEL struct orbit orbit_scale(struct rule rule, struct orbit orbit, real factor)
{
    orbit.z = cplx_scale(orbit.z, factor);
    if (rule.slopes) {
        orbit.by_re = cplx_scale(orbit.by_re, factor);
        orbit.by_im = cplx_scale(orbit.by_im, factor);
    }
    return orbit;
}

/* Brings the mantissa near 1, or the exponent to 0 if the delta is large enough to do without. */
KERNEL struct delta delta_normalize(struct rule rule, struct delta d, scalar tiny)
{
    real size = cplx_size(d.orbit.z), zero = real_of(0);
    if (rule.slopes) /* the reference's own pixel has no delta, but it has derivatives */
        size = real_select(real_equal(size, zero), cplx_size(d.orbit.by_re), size);
    /* Zero's exponent, and the floor for an orbit that falls into 0. */
    real lowest = real_of((scalar)-1e15), shift = real_exponent(size);
    real exponent =
        real_select(real_equal(size, zero), lowest, real_max(d.exponent + shift, lowest));
    mask small = real_less(exponent, real_of(tiny));
    d.orbit = orbit_scale(rule, d.orbit, real_power_of_two(real_select(small, -shift, d.exponent)));
    d.exponent = real_select(small, exponent, zero);
    return d;
}

KERNEL mask delta_is_floatexp(struct delta d)
{
    return real_less(d.exponent, real_of(0));
}

/* floor(log2) of the larger part: what a BLA step's radius is compared with. */
KERNEL real delta_magnitude(struct delta d)
{
    return d.exponent + real_exponent(cplx_size(d.orbit.z));
}

/* ((w + d)^power - w^power) / d, without cancelling. As in cplx_power, the exponent k grows by
 * doubling and adding one, while `sum` is the same quotient for k and `term` is w^k. */
KERNEL cplx secant(struct rule rule, cplx w, cplx d)
{
    cplx sum = cplx_add(cplx_add(w, w), d), z = cplx_add(w, d), term = cplx_multiply(w, w);
    for (int bit = top_bit(rule.power) / 2;; bit /= 2) {
        if (rule.power & bit) {
            sum = cplx_fma(sum, z, term);
            term = cplx_multiply(term, w);
        }
        if (bit == 1)
            return sum;
        sum = cplx_multiply(sum, cplx_fma(sum, d, cplx_add(term, term)));
        term = cplx_multiply(term, term);
    }
}

struct exponents {
    real re, im;
};

/* What a step needs of the reference: Z, with an exponent for each part, as on the ship's needle
 * one is far smaller than the other; and the same of its power, if the rule folds that. */
struct anchor {
    cplx mantissa;
    struct exponents exponent;
    cplx plain;
    cplx power;
    struct exponents power_exponent;
};

KERNEL struct exponents exponents_of(scalar re, scalar im)
{
    struct exponents both = {real_of(re), real_of(im)};
    return both;
}

KERNEL void anchor_add_power(struct anchor *anchor, struct rule rule,
                             LOCAL const struct deep_tables *tables, size_t step)
{
    anchor->power = cplx_of(0, 0);
    anchor->power_exponent = exponents_of(0, 0);
    if (rule.after & FOLD_ABS) {
        GLOBAL const struct power_of_step *w = &tables->powers[step];
        anchor->power = cplx_of_wide(w->mantissa[0], w->mantissa[1]);
        anchor->power_exponent = exponents_of((scalar)w->exponent[0], (scalar)w->exponent[1]);
    }
}

/* For a step that is not a station. */
KERNEL struct anchor anchor_of_step(struct rule rule, LOCAL const struct deep_tables *tables,
                                    size_t step)
{
    cplx z = cplx_of_wide(tables->orbit[2 * step], tables->orbit[2 * step + 1]);
    struct anchor anchor = {z, exponents_of(0, 0), z};
    anchor_add_power(&anchor, rule, tables, step);
    return anchor;
}

/* One step in hardware numbers. `power` is the anchor's, with no exponent. */
KERNEL void perturb_plain(struct rule rule, struct orbit *d, cplx reference, cplx power, cplx c,
                          real source)
{
    cplx z = cplx_add(reference, d->z), folded = fold_difference(rule.before, reference, d->z);
    cplx factor = secant(rule, fold(rule.before, reference), folded);
    if (rule.after) {
        cplx change = cplx_multiply(folded, factor);
        d->z = cplx_add(fold_difference(rule.after, power, change), c);
        power = cplx_add(power, change);
    } else {
        d->z = cplx_fma(folded, factor, c);
    }
    if (rule.slopes)
        slopes_step(rule, d, z, power, real_of(1), source);
}

/* Of a part that is far above the unit, only the sign matters. In float-float, overflow would lose
 * it.
 */
KERNEL part part_in_units(part mantissa, real exponent)
{
    return part_scale(
        mantissa,
        real_power_of_two(REAL_BITS == 48 ? real_min(exponent, real_of(SAFE_EXPONENT)) : exponent));
}

KERNEL cplx parts_in_units(cplx mantissa, struct exponents exponents, real unit)
{
    return cplx_make(part_in_units(mantissa.re, exponents.re - unit),
                     part_in_units(mantissa.im, exponents.im - unit));
}

KERNEL cplx anchor_in_units(struct anchor anchor, real exponent)
{
    return parts_in_units(anchor.mantissa, anchor.exponent, exponent);
}

KERNEL struct anchor anchor_of_station(struct rule rule, LOCAL const struct deep_tables *tables,
                                       GLOBAL const struct station *station)
{
    struct anchor anchor;
    anchor.mantissa = cplx_of_wide(station->z[0], station->z[1]);
    anchor.exponent = exponents_of((scalar)station->z_exponent[0], (scalar)station->z_exponent[1]);
    anchor.plain = anchor_in_units(anchor, real_of(0));
    anchor_add_power(&anchor, rule, tables, station->step);
    return anchor;
}

/* The exponent of the larger of Z and delta. */
KERNEL real common_exponent(struct anchor anchor, struct delta d)
{
    return real_max(real_max(anchor.exponent.re, anchor.exponent.im), d.exponent);
}

/* Gives every lane a mantissa near 1, whatever its size. */
KERNEL struct delta delta_to_floatexp(struct rule rule, struct delta d)
{
    return delta_normalize(rule, d, (scalar)1e9);
}

KERNEL struct delta perturb_floatexp(struct rule rule, struct delta d, struct anchor anchor, cplx c,
                                     struct depth depth)
{
    d = delta_to_floatexp(rule, d);
    real common = common_exponent(anchor, d), lower = real_power_of_two(d.exponent - common);
    real product = real_fma(common, real_of((scalar)(rule.power - 1)), d.exponent);
    real exponent = real_max(product, real_of(depth.exponent));
    real gain = real_power_of_two(product - exponent);
    real c_gain = real_power_of_two(depth.exponent - exponent);

    cplx reference = anchor_in_units(anchor, common), own = anchor_in_units(anchor, d.exponent);
    cplx folded = fold_difference(rule.before, own, d.orbit.z);
    cplx factor = secant(rule, fold(rule.before, reference), cplx_scale(folded, lower));
    cplx power = anchor.power, next;
    if (rule.after) {
        cplx change = cplx_multiply(folded, factor);
        power = parts_in_units(anchor.power, anchor.power_exponent, product);
        next = cplx_scale(fold_difference(rule.after, power, change), gain);
        next = cplx_add(next, cplx_scale(c, c_gain));
        power = cplx_add(power, change);
    } else {
        next = cplx_fma(folded, cplx_scale(factor, gain), cplx_scale(c, c_gain));
    }
    if (rule.slopes) {
        /* A part that is too small to show in z still decides the fold. */
        int folds = rule.before & FOLD_ABS;
        cplx z = fold(folds, cplx_add(reference, cplx_scale(d.orbit.z, lower)));
        z = fold_about(folds, cplx_add(own, d.orbit.z), z);
        slopes_step(rule, &d.orbit, z, power, gain, c_gain * depth.source);
    }
    d.orbit.z = next;
    d.exponent = exponent;
    return delta_normalize(rule, d, depth.tiny);
}

KERNEL mask needs_floatexp_step(struct delta d, struct depth depth)
{
    return delta_is_floatexp(d) | real_less(cplx_size(d.orbit.z), real_of(depth.tiny_size));
}

/* One exact step, for any delta. */
KERNEL struct delta perturb(struct rule rule, struct delta d, struct anchor anchor, cplx c,
                            struct depth depth)
{
    struct delta next = d;
    cplx power =
        rule.after ? parts_in_units(anchor.power, anchor.power_exponent, real_of(0)) : anchor.power;
    perturb_plain(rule, &next.orbit, anchor.plain, power, cplx_scale(c, real_of(depth.unit)),
                  real_of(depth.source * depth.unit));
    mask tiny = needs_floatexp_step(d, depth);
    if (mask_any(tiny))
        next = delta_select(rule, tiny, perturb_floatexp(rule, d, anchor, c, depth), next);
    return next;
}

/* The pixel's own iterate, and its derivatives, in hardware numbers. */
KERNEL struct orbit delta_resolve(struct rule rule, struct delta d, struct anchor anchor)
{
    struct orbit orbit = orbit_scale(rule, d.orbit, real_power_of_two(d.exponent));
    orbit.z = cplx_add(anchor.plain, orbit.z);
    return orbit;
}

/* Whether |z|^2 is below `ratio` times |Z|^2. The next delta would then be little but -Z^power,
 * and rounding it would lose z^power: a glitch, unless the pixel rebases first. */
KERNEL mask falls_short(cplx z, cplx reference, scalar ratio)
{
    return real_less(cplx_norm(z), cplx_norm(reference) * ratio);
}

/* The test for that between stations. Power 2 does without: to lose n bits there, a pixel must come
 * within 2^-n of 0, where at power 32 it loses 31 bits by coming within a half. Float32 can spare
 * no bits at any power. */
KERNEL mask must_rebase(struct rule rule, cplx z, cplx reference, struct depth depth)
{
    if (REAL_BITS == 32)
        return falls_short(z, reference, rule.power == 2 ? (scalar)1 / 16 : depth.rebase_ratio);
    return rule.power == 2 ? real_less(real_of(0), real_of(0))
                           : falls_short(z, reference, depth.glitch_ratio);
}

struct verdict {
    mask escaped, rebase;
};

/* The tests at a station. Escape compares |z|^2 - |Z|^2 with the room left by Z, which stays exact
 * where Z runs along the escape circle, as it does near -2. */
KERNEL struct verdict station_test(struct rule rule, struct delta d, struct anchor anchor,
                                   wide room, int32_t exponent_of_room, struct depth depth)
{
    cplx delta = d.orbit.z, reference = anchor.plain, small = delta;
    real room_exponent = real_of((scalar)exponent_of_room);
    if (mask_any(delta_is_floatexp(d))) {
        small = cplx_scale(delta, real_power_of_two(d.exponent));
        room_exponent = room_exponent - d.exponent;
        real common = common_exponent(anchor, d);
        delta = cplx_scale(delta, real_power_of_two(d.exponent - common));
        reference = anchor_in_units(anchor, common);
    }
    part growth = cplx_dot(d.orbit.z, cplx_add(cplx_add(anchor.plain, anchor.plain), small));
    struct verdict verdict;
    verdict.escaped = mask_not(
        part_at_most(growth, part_scale(part_of_wide(room), real_power_of_two(room_exponent))));
    if (rule.power == 2) { /* by sizes, as the squares of a plain delta can underflow */
        verdict.rebase =
            real_less(cplx_size(cplx_add(reference, delta)) * REBASE_PATIENCE, cplx_size(delta));
    } else { /* in units of Z, for the same reason */
        real unit = real_max(anchor.exponent.re, anchor.exponent.im);
        reference = anchor_in_units(anchor, unit);
        delta = cplx_scale(d.orbit.z, real_power_of_two(d.exponent - unit));
        verdict.rebase = falls_short(cplx_add(reference, delta), reference, depth.rebase_ratio);
    }
    return verdict;
}

/* The same iterate as a delta from Z = 0. */
KERNEL struct delta delta_rebase(struct rule rule, struct delta d, struct anchor anchor,
                                 struct depth depth)
{
    /* Where no lane is tiny, the scaling below would change no bit. */
    struct delta plain = d;
    plain.orbit.z = cplx_add(anchor.plain, d.orbit.z);
    if (!mask_any(needs_floatexp_step(plain, depth)))
        return plain;
    d = delta_to_floatexp(rule, d);
    real common = common_exponent(anchor, d);
    d.orbit = orbit_scale(rule, d.orbit, real_power_of_two(d.exponent - common));
    d.orbit.z = cplx_add(anchor_in_units(anchor, common), d.orbit.z);
    d.exponent = common;
    return delta_normalize(rule, d, depth.tiny);
}

KERNEL struct orbit bla_map(struct rule rule, GLOBAL const struct bla *bla, struct orbit d, cplx c,
                            real source)
{
    LINEAR_PAIR(a, bla->a);
    LINEAR_PAIR(b, bla->b);
    d.z = cplx_transform(a, d.z, cplx_transform(b, c, cplx_of(0, 0)));
    if (rule.slopes) {
        d.by_re = cplx_transform(a, d.by_re, cplx_scale(b.of_re, source));
        d.by_im = cplx_transform(a, d.by_im, cplx_scale(b.of_im, source));
    }
    return d;
}

/* Crosses a whole BLA step in one linear step. */
KERNEL struct delta skip(struct rule rule, struct delta d, GLOBAL const struct bla *bla, cplx c,
                         struct depth depth)
{
    real a_exponent = real_of((scalar)bla->a_exponent);
    real b_exponent = real_of((scalar)bla->b_exponent + depth.exponent);
    struct delta next = d;
    real c_gain = real_power_of_two(b_exponent);
    next.orbit = bla_map(rule, bla, orbit_scale(rule, d.orbit, real_power_of_two(a_exponent)),
                         cplx_scale(c, c_gain), c_gain * depth.source);

    bool fits = bla->a_exponent > -SAFE_EXPONENT / 15 && bla->a_exponent < SAFE_EXPONENT;
    mask tiny = real_less(d.exponent, real_of(fits ? 0 : 1));
    if (mask_any(tiny)) {
        d = delta_to_floatexp(rule, d);
        real product = d.exponent + a_exponent, exponent = real_max(product, b_exponent);
        c_gain = real_power_of_two(b_exponent - exponent);
        d.orbit = orbit_scale(rule, d.orbit, real_power_of_two(product - exponent));
        d.orbit = bla_map(rule, bla, d.orbit, cplx_scale(c, c_gain), c_gain * depth.source);
        d.exponent = exponent;
        next = delta_select(rule, tiny, delta_normalize(rule, d, depth.tiny), next);
    }
    return next;
}

/* A pixel's delta at station 0: nothing yet, or in a Julia set its own place. */
KERNEL struct delta delta_start(struct rule rule, LOCAL const struct params *params, cplx place,
                                struct depth depth)
{
    struct delta d = {{cplx_of(0, 0), cplx_of(0, 0), cplx_of(0, 0)}, real_of(0)};
    if (!params->julia)
        return d;
    scalar pixel = scalar_of(params->pixel);
    d.orbit.z = place;
    d.orbit.by_re = cplx_of(pixel, 0);
    d.orbit.by_im = cplx_of(0, pixel);
    d.exponent = real_of((scalar)params->exponent);
    return delta_normalize(rule, d, depth.tiny);
}
