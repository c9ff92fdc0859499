/* What the two kernels of formula programs share: how pixels come in, and how their samples go out.
 */
#pragma once

#include "render/kernel/escape.h"
#include "render/kernel/machine.h"
#include "render/kernel/sample.h"

/* The length of the longer of a pixel's sides in the plane, near enough. */
KERNEL double widest_axis(LOCAL const struct params *params)
{
    LOCAL const double *m = params->axes;
    return fmax(fmax(fabs(m[0]), fabs(m[1])), fmax(fabs(m[2]), fabs(m[3])));
}

/* How the pixel's place changes along STREAM_BY_X or STREAM_BY_Y. An analytic formula has only the
 * first, along the real axis, and the derivatives by x and y follow from that. */
KERNEL cplx derivative_seed(LOCAL const struct params *params, int stream)
{
    int column = stream - STREAM_BY_X;
    return params->program->analytic ? cplx_of(widest_axis(params), 0)
                                     : cplx_of(params->axes[column], params->axes[2 + column]);
}

/* The last step of orbits that ended. Those that escaped give z; those that converged, its move. */
struct ending {
    mask converged;
    cplx now, before;
    cplx by[2]; /* the derivatives of `now` */
};

/* ln ln x, given ln x. Below e it goes on as a straight line. */
KERNEL real height_of(real log_x)
{
    return real_select(real_less(real_of(1), log_x), rough_log(log_x), log_x - 1);
}

struct crossing {
    real share; /* how much of the last step it took to cross the threshold, on a scale of ln ln */
    real per_rise;      /* 1 / the whole step, on that scale */
    real sign, log_now; /* -1 for an orbit that converged; and that times ln |now| */
};

KERNEL struct crossing ending_crossing(LOCAL const struct params *params, const struct ending *e)
{
    struct crossing c;
    c.sign = real_select(e->converged, real_of(-1), real_of(1));
    c.log_now = rough_log_abs(e->now) * c.sign;
    real threshold =
        real_select(e->converged, real_of(params->tolerance), real_of(params->bailout));
    real from = height_of(rough_log_abs(e->before) * c.sign);
    c.per_rise = 1 / (height_of(c.log_now) - from);
    c.share = (height_of(rough_log(threshold) * c.sign * 0.5) - from) * c.per_rise;
    c.share = real_min(real_max(c.share, real_of(0)), real_of(1));
    return c;
}

/* The fraction follows the crossing's share. For a plain power that is the usual smooth count, and
 * for any formula it has no jumps. */
KERNEL struct shade ending_shading(LOCAL const struct params *params, const struct ending *e)
{
    struct shade shading = {real_of(0), cplx_of(0, 0)};
    if (!(params->outputs & OUTPUT_FRACTION))
        return shading;
    struct crossing crossing = ending_crossing(params, e);
    real log_now = crossing.log_now, per_rise = crossing.per_rise;
    shading.fraction = crossing.share - params->log_log_radius * params->per_log_power;
    if (params->power) { /* the same as in that power's own loops, however small the radius */
        per_rise = real_of(params->per_log_power);
        shading.fraction = 1 - rough_log(log_now) * per_rise;
    }
    if (params->outputs & OUTPUT_SLOPE) {
        cplx by[2] = {e->by[0], e->by[1]};
        for (int i = 0; i < 2 && params->program->analytic; i++) {
            double per_seed = 1 / widest_axis(params);
            by[i] = cplx_multiply(
                e->by[0], cplx_of(params->axes[i] * per_seed, params->axes[2 + i] * per_seed));
        }
        real rate = -crossing.sign * per_rise / real_max(log_now, real_of(1));
        cplx pull = cplx_scale(cplx_conjugate(cplx_invert(e->now)), rate);
        shading.slope = finite_slope(cplx_make(cplx_dot(pull, by[0]), cplx_dot(pull, by[1])));
    }
    return shading;
}

/* Writes one lane's result, with its last iterate. `state` is 0 if it has a count. */
KERNEL void write_result(LOCAL const struct params *params, const struct batch *batch,
                         uint32_t pixel, int lane, int64_t steps, int state, struct shade *shading,
                         cplx *last)
{
    struct sample sample = {state ? state : steps};
    if (!state && params->outputs & OUTPUT_FRACTION)
        sample.fraction = (float)*lane_at(&shading->fraction, lane);
    if (!state && params->outputs & OUTPUT_SLOPE)
        sample.detail =
            pack_detail(*lane_at(&shading->slope.re, lane), *lane_at(&shading->slope.im, lane));
    batch->samples[pixel] = sample;
    if (state || params->outputs & OUTPUT_LAST) {
        struct checkpoint *checkpoint = &batch->checkpoint[pixel];
        checkpoint->steps = steps;
        checkpoint->station = 0; /* so it is in no period map */
        checkpoint->z[0] = *lane_at(&last->re, lane);
        checkpoint->z[1] = *lane_at(&last->im, lane);
    }
}
