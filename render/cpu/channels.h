/* What a look may want to know of a pixel beyond its count and slope: statistics of its orbit, or
 * the cycle that it falls into. The kernels know nothing of these. Once a pixel has its result, the
 * CPU goes over as little of its orbit again as it must. docs/colour.md has the definitions. */
#pragma once

#include "render/base/progress.h"
#include "render/kernel/contract.h"

#include <string.h>

enum statistic {
    STATISTIC_NONE,
    STATISTIC_STRIPES,
    STATISTIC_TRIANGLE,
    STATISTIC_CURVATURE,
    STATISTIC_TRAP,
    STATISTIC_ANGLE,
    STATISTIC_TURNS /* the last iterate's angle as it is, which jumps between counts */
};

enum trap_shape { TRAP_POINT, TRAP_CROSS, TRAP_CIRCLE };

struct trap {
    enum trap_shape shape;
    double center[2], size;
};

/* A pixel with no count gets its cycle's period as its detail, or 0 if none was found. This says
 * what its fraction is. */
enum cycle_measure {
    CYCLE_NONE,
    CYCLE_MULTIPLIER, /* the size of the derivative over one period: from 0 to 1 */
    CYCLE_DISTANCE,   /* roughly, to the edge of the interior, in pixels */
    /* The rest are of the orbit's first inner_steps steps. They need no cycle, and are above 0. */
    CYCLE_LAST_NORM,  /* |z|^2 at the end */
    CYCLE_LAST_ANGLE, /* in turns, clockwise from -i */
    CYCLE_LEAST_SIZE, /* the least |z| after the start */
    CYCLE_LEAST_STEP  /* the step that gave that */
};

enum { WHOLE_ORBIT = 0, MAX_ORBIT_STEPS = 1000000 };

/* Zeroed asks for nothing. Fields that no statistic uses stay zero. */
struct channels {
    enum statistic statistics[STATISTIC_SLOTS]; /* if only one is wanted, it is the first */
    int steps;                                  /* how many of the last; or WHOLE_ORBIT */
    int stripes, sectors;                       /* in one turn about 0 */
    int inner_steps;                            /* see enum cycle_measure */
    struct trap trap;
    enum cycle_measure cycle;
    bool only_proved; /* pixels at the limit are not searched for a cycle, as it is to be raised */
};

static inline bool channels_any(const struct channels *channels)
{
    return channels->statistics[0] || channels->cycle;
}

static inline bool trap_equal(const struct trap *a, const struct trap *b)
{
    return a->shape == b->shape && a->center[0] == b->center[0] && a->center[1] == b->center[1] &&
           a->size == b->size;
}

/* Whether samples that have the first channels have the second too. */
static inline bool channels_include(const struct channels *have, const struct channels *wanted)
{
    return (!wanted->cycle ||
            (wanted->cycle == have->cycle && wanted->inner_steps == have->inner_steps)) &&
           (!wanted->statistics[0] ||
            (!memcmp(have->statistics, wanted->statistics, sizeof have->statistics) &&
             have->steps == wanted->steps && have->stripes == wanted->stripes &&
             have->sectors == wanted->sectors && trap_equal(&have->trap, &wanted->trap)));
}

/* How far before its last step a pixel's statistics need its iterates. Curvature takes three at a
 * time. */
static inline int64_t channels_lead(const struct channels *channels)
{
    return channels->steps == WHOLE_ORBIT ? INT64_MAX / 2 : channels->steps + 2;
}

/* What those passes need of a plan. */
struct orbit_study {
    enum kernel kernel;
    const struct params *params;
    struct channels channels;
    const struct program *plain;    /* the formula as written, for statistics; or NULL */
    const struct program *tangents; /* with derivatives, for the cycles of KERNEL_PROGRAM_DIRECT */
    double center[2];               /* of the view */
};

/* Works on the listed pixels of a batch, until they are done or it is cancelled. `scratch` is as
 * for a kernel. */
typedef void channel_pass(const struct orbit_study *study, const struct batch *batch,
                          const uint32_t *pixels, uint32_t count, void *scratch,
                          struct progress *progress);

/* Statistics, of pixels that have counts, in doubles. At depth, a pixel that they cannot do has its
 * first value left alone, or made NaN. */
channel_pass retrace_baseline, retrace_avx2, retrace_avx512;
/* The same for any pixel of a deep plan, but slower. */
channel_pass retrace_deep;
/* Cycles, of pixels that have none. */
channel_pass cycles_find;
