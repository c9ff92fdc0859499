/* Beside a minibrot, one period of an analytic formula is w^p + k, in another scale; and a Julia
 * set whose constant is there has small copies of the Julia set of w^p + k. So the direct kernel
 * takes pixels round the period at one step a period, and a deep kernel takes over once they leave.
 * docs/shortcuts.md gives the conditions. */
#pragma once

#include "render/base/complex.h"
#include "render/kernel/matrix.h"

/* Some steps that end close to the critical point. A pixel is then this far from it:
 *
 *     landing + by_power delta^power + by_pixel (its offset from the reference) */
struct return_map {
    int64_t steps;
    int power;
    struct matrix landing, by_power, by_pixel;
};

struct period_map {
    int64_t period; /* 0 if the view has no such minibrot */
    int power;
    /* As in params, in the plane of k; or for a Julia set, in that of w. */
    double origin[2], axes[4], pixel;
    struct matrix to_z, to_slope;
    uint32_t exit; /* the station or row where pixels that leave go on */

    bool julia;
    int64_t approach; /* the steps that its pixels take before the first period */
    double constant[2];
    struct basin basin;

    /* The terms of second order, where a linear map would break the accuracy rule. Only the CPU
     * takes such a map. With d for a pixel's k less the origin's: */
    bool has_quartic;
    double complex quartic; /* a period adds this times w^4, */
    double complex warp;    /* k is more by this times d^2, */
    double complex shrink;  /* and z is less, by the share that is this times d */
};

/* The samples that a map is for. */
struct period_view {
    const struct params *deep;
    double reach; /* of the farthest from the view's centre, in pixels */
    int oversample;
};

/* A pixel leaves when |w| passes this. From there it only grows. */
static inline double period_leaving_size(int power)
{
    return power == 2 ? 4 : 2;
}

/* Makes the linear map of a period that begins at the critical point. A Julia set's pixels get
 * there by an approach, which has no term in delta; any other's is NULL. False if the view is too
 * wide or too deep for a map. */
bool period_map_make(struct period_map *map, const struct return_map *period,
                     const struct return_map *approach, const struct period_view *view);
/* The error in w that each period may have, */
double period_map_allowance(const struct period_map *map, const struct period_view *view);
/* and whether an approach may move a sample this far in the plane. */
bool period_map_allows_shift(struct floatexp shift, const struct period_view *view);
/* Whether pixels that leave can go on safely. It takes some time, so it is the last test. */
bool period_map_has_exit(const struct period_map *map, const struct period_view *view);

/* Pixels in a map resume only under the same map of the same reference. */
uint64_t period_map_lineage(const struct period_map *map, uint64_t serial);
/* The direct kernel's params for the periods. */
struct params period_map_params(const struct period_map *map, const struct params *deep);
/* And its point for one of the view's. */
struct point period_map_point(const struct period_map *map, struct point point);

/* Copies the pixels that have periods to take from `batch` to `inner`, and notes where each came
 * from. */
void period_map_gather(const struct period_map *map, const struct params *deep,
                       const struct batch *batch, struct batch *inner, uint32_t *sources);
/* Copies them back. Those that left the minibrot are then paused, for the deep kernel. */
void period_map_scatter(const struct period_map *map, const struct batch *batch,
                        const struct batch *inner, const uint32_t *sources);
