/* A head start for the pixels of an analytic formula. The orbits of a square cell of
 * them stay close for much of the way, and until they part, one short polynomial in the place gives
 * them all. docs/shortcuts.md gives the method and its error bound. */
#pragma once

#include "render/base/floatexp.h"
#include "render/base/progress.h"
#include "render/kernel/contract.h"

enum {
    SERIES_DEGREE = 6, /* more terms go hardly any further */
    CELL_SAMPLES = 64, /* on a side: a step of the cell costs as much as several hundred pixels' */
    SERIES_LEAST_LIMIT = 200,
    /* A cell whose orbits have drawn together by this many bits is falling into a cycle, which only
     * its pixels can prove. */
    SERIES_ATTRACTED_BITS = 30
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

    /* A program's. Its station is a row. */
    struct pair prev_terms[SERIES_DEGREE + 1];
    int64_t prev_exponent;
    struct floatexp spacing; /* as in REGISTER_SPACING */
};

/* Takes a cell of a folded power as far as it holds; or if its pixels leave footprints, so much
 * less that none of them escapes before it can leave one. Returns its moves if its orbits drew
 * together, or else 0. */
int64_t series_advance(struct series *series, const struct params *params,
                       const struct progress *progress);
