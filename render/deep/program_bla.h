/* BLA for a formula program: linear maps that stand for runs of steps, with bounds on their errors.
 * The idea is Zhuoran's:
 * https://mathr.co.uk/blog/2022-02-21_deep_zoom_theory_and_practice_again.html */
#pragma once

#include "render/formula/compile.h"
#include "render/formula/evaluator.h"
#include "render/kernel/matrix.h"

/* A bound of the form `delta` times the size of the delta, plus `c` times the pixel's offset. */
struct bound {
    struct floatexp delta, c;
};

/* One step or several, as seen from close to the reference. */
struct linear_map {
    struct matrix by[2][VARIABLE_ORIGIN]; /* how z and prev change with each variable */
    struct bound curve;                   /* its square is the most that the map leaves out */
    struct bound per_margin;              /* all that is said here holds while this is below 1 */
    struct bound rounding;                /* the size of the terms that are rounded */
    struct floatexp noise_gain;           /* of the roundings that the reference makes on the way */
    uint32_t steps;
};

/* Of the step that the evaluator has just computed. `order` has the nodes of the line's value and
 * tests, and `scratch` has room for every node. A map keeps pixels from nearing 0 by much, where
 * they should rebase, unless it `lands` there. */
struct linear_map linear_map_of_step(const struct evaluator *e, const struct deep_line *line,
                                     const struct schedule *order, struct linearity *scratch,
                                     bool lands);
/* `first`, and then `second`. */
struct linear_map linear_map_join(const struct program *program, const struct linear_map *first,
                                  const struct linear_map *second);
/* Fills a BLA step's row, but for its links, and its columns. */
struct bla_row linear_map_write(const struct program *program, const struct linear_map *map,
                                struct scaled *columns);

/* For a table. Sets *is_scaled if the number needs its exponent. */
struct scaled scaled_of(struct floatexp re, struct floatexp im, bool *is_scaled);
