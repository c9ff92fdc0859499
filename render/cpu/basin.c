/* Near an attracting cycle, a period is the same as multiplying by m, in the coordinate that
 * Koenigs' function gives. Its inverse is one-to-one out to the radius R at which it meets the
 * critical point. So by Koebe's quarter theorem, all within R/4 of the cycle's point is attracted.
 */
#define REAL_BITS 64

#include "render/kernel/lanes_scalar.h"

#include "render/cpu/basin.h"
#include "render/cpu/invariant.h"

/* The orbit of 0 is measured once it is this share of R from the cycle. Any share gives a bound. */
#define MEASURED_AT 0.05

enum { NEWTON_STEPS = 8, MOST_PERIOD = 1 << 16 };

struct julia {
    const struct params *params;
    const struct progress *progress;
    cplx c;
};

/* With the derivative by the first iterate, if that is wanted. */
KERNEL struct orbit iterate(const struct julia *j, cplx z, int64_t steps, bool slopes)
{
    struct orbit orbit = {z, cplx_of(1, 0)};
    const struct rule rule = rule_make(0, j->params->power, slopes);
    for (int64_t step = 1; step <= steps; step++) {
        escape_step(rule, &orbit, j->c, 0);
        if (step % MOST_PERIOD == 0 &&
            (progress_cancelled(j->progress) || !is_bounded(orbit.z, 1e9)))
            return (struct orbit){cplx_of(NAN, NAN)};
    }
    return orbit;
}

/* Follows the orbit of 0 into a small invariant disc, which leaves no doubt of the cycle that it is
 * near. The search's z is then an iterate whose number is a multiple of its steps. */
KERNEL bool fall_into_cycle(const struct julia *j, int64_t most, struct invariant_search *search)
{
    *search = (struct invariant_search){cplx_of(0, 0), j->c, .open = true};
    for (int64_t steps = 0; steps < most && is_bounded(search->z, 1e9);) {
        int64_t more = steps / 2 + 16;
        search->z = iterate(j, search->z, more, false).z;
        steps += more;
        if (invariants_seek(j->params, search, MIN(steps / 4, MOST_PERIOD))) {
            search->z = iterate(j, search->z, search->steps - steps % search->steps, false).z;
            return true;
        }
        /* In a basin it is near the cycle from the first, so there is none if it is repelled. */
        if (!bound_has_hope(search->bound))
            return false;
    }
    return false;
}

CLONED_FOR_FMA struct basin basin_find(const struct params *params, int64_t most,
                                       const struct progress *progress)
{
    const struct julia j = {params, progress, cplx_of(params->constant[0], params->constant[1])};
    struct invariant_search search;
    if (!fall_into_cycle(&j, most, &search))
        return (struct basin){0};
    cplx centre = search.z;
    struct orbit lap;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        lap = iterate(&j, centre, search.steps, true);
        centre = cplx_fma(cplx_subtract(lap.z, centre),
                          cplx_invert(cplx_subtract(cplx_of(1, 0), lap.by_re)), centre);
    }

    /* After n laps the orbit of 0 is at R m^n in that coordinate, and Koebe's growth theorem bounds
     * how far from the cycle that can be. */
    double multiplier = sqrt(cplx_norm(lap.by_re));
    double laps =
        fmin(ceil(log(MEASURED_AT) / log(multiplier)), ceil((double)most / (double)search.steps));
    if (!(multiplier < 1 && laps >= 1))
        return (struct basin){0};
    double share = pow(multiplier, laps), error = 0x1p10 * laps * search.bound.error;
    cplx z = iterate(&j, cplx_of(0, 0), (int64_t)laps * search.steps, false).z;
    double distance = sqrt(cplx_norm(cplx_subtract(z, centre))) - error;
    double radius = 0.24 * distance * (1 - share) * (1 - share) / share - error;
    if (!(radius > 0))
        return (struct basin){0};

    /* The search may have gone round several times. No other point of the cycle is so near. */
    struct basin basin = {{centre.re, centre.im}, radius, 1};
    for (z = iterate(&j, centre, 1, false).z;
         basin.period < search.steps && cplx_norm(cplx_subtract(z, centre)) > radius * radius;
         basin.period++)
        z = iterate(&j, z, 1, false).z;
    basin.multiplier = sqrt(cplx_norm(iterate(&j, centre, basin.period, true).by_re));
    return basin;
}
