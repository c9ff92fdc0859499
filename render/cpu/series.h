/* A head start for the pixels of z^power + c, or a hybrid of those. The orbits of a square cell of
 * them stay close for much of the way, and until they part, one short polynomial in the place gives
 * them all. docs/shortcuts.md gives the method and its error bound. */
#pragma once

#include "render/base/progress.h"
#include "render/kernel/contract.h"

enum {
    SERIES_DEGREE = 6, /* more terms go hardly any further */
    CELL_SAMPLES = 64, /* on a side: a step of the cell costs as much as several hundred pixels' */
    SERIES_LEAST_LIMIT = 200,
    SERIES_SLOTS = 32
};

struct pair {
    double re, im;
};

/* After `steps`, the pixel at place + radius u has the iterate 2^exponent times the sum of
 * terms[k] u^k. In a deep plan, that is its delta on arriving at `station`. */
struct series {
    struct pair terms[SERIES_DEGREE + 1];
    int64_t exponent, steps;
    uint32_t station;
    struct pair place;
    double radius;
    struct point corner; /* its top left; NaN for no cell */
};

/* The cells of one batch, made when first asked for. */
struct series_cache {
    const struct params *params;
    const struct progress *progress;
    struct series slots[SERIES_SLOTS];
    const struct series *last; /* that was found */
    int64_t attracted_moves;   /* the most that a cell took before its orbits drew together, or 0 */
};

void series_cache_begin(struct series_cache *series_cache, const struct params *params,
                        const struct progress *progress);
/* The cell about a point, which lasts until the next call. The params must have a cell side. Once
 * it is cancelled, a cell may not have gone as far as it could. */
const struct series *series_find(struct series_cache *series_cache, struct point point);
