#include "render/cpu/inner_orbit.h"

#include <float.h>

struct approach {
    struct floatexp norm;
    int64_t step;
};

/* No BLA step passes over an iterate that is near 0, so none of those is missed. */
static struct approach nearest_approach(struct walker *w, int64_t steps,
                                        const struct progress *progress)
{
    struct approach nearest = {floatexp_from(FLT_MAX), 1};
    while (w->steps < steps && walker_move(w, steps) && !progress_cancelled(progress)) {
        struct scaled_cplx z = w->iterates[BANK_Z];
        struct floatexp norm = floatexp_make(cplx_norm(z.mantissa), 2 * (int64_t)z.exponent);
        if (floatexp_less(norm, nearest.norm))
            nearest = (struct approach){norm, w->steps};
    }
    return nearest;
}

float inner_orbit_measure(struct walker *w, struct point point, enum cycle_measure measure,
                          int64_t steps, const struct progress *progress)
{
    double value;
    walker_start(w, point);
    if (measure >= CYCLE_LEAST_SIZE) {
        struct approach nearest = nearest_approach(w, steps, progress);
        value = measure == CYCLE_LEAST_STEP ? (double)nearest.step
                                            : sqrt(floatexp_double(nearest.norm));
    } else {
        walker_run(w, steps, progress);
        struct scaled_cplx z = w->iterates[BANK_Z];
        value = measure == CYCLE_LAST_NORM ? cplx_norm(scaled_in_units(z, 0))
                                           : 0.5 + atan2(z.mantissa.re, z.mantissa.im) / (2 * PI);
    }
    return (float)fmin(fmax(value, FLT_MIN), FLT_MAX);
}
