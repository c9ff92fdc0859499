/* Beside a minibrot, one period of z^p + c is again w^p + k, in another scale. So the direct kernel
 * takes pixels round the period at one step a period, and the deep kernel takes over once they
 * leave. docs/shortcuts.md gives the conditions. */
#pragma once

#include "render/base/complex.h"
#include "render/deep/tables.h"
#include "render/kernel/matrix.h"

struct period_map {
    int64_t period;                   /* 0 if the view has no such minibrot */
    int power;                        /* of the formula, or of a hybrid's first line */
    int bla;                          /* that crosses the period */
    double origin[2], axes[4], pixel; /* as in params, in the plane of k */
    struct matrix to_z, to_slope;

    /* The terms of second order, where a linear map would break the accuracy rule. Only the CPU
     * takes such a map. With d for a pixel's k less the origin's: */
    bool has_quartic;
    double complex quartic; /* a period adds this times w^4, */
    double complex warp;    /* k is more by this times d^2, */
    double complex shrink;  /* and z is less, by the share that is this times d */
};

/* For a deep plan's params. `reach` is its farthest sample from the view's centre, in pixels. */
struct period_map period_map_find(const struct tables *tables, const struct params *deep,
                                  double reach, int oversample);
/* The direct kernel's params for the periods. */
struct params period_map_params(const struct period_map *map, const struct params *deep);
/* And its point for one of the view's. */
struct point period_map_point(const struct period_map *map, struct point point);

/* Copies the pixels that have periods to take from `batch` to `inner`, and notes where each came
 * from.
 */
void period_map_gather(const struct period_map *map, const struct params *deep,
                       const struct batch *batch, struct batch *inner, uint32_t *sources);
/* Copies them back. Those that left the minibrot are then paused, for the deep kernel. */
void period_map_scatter(const struct period_map *map, const struct batch *batch,
                        const struct batch *inner, const uint32_t *sources);
