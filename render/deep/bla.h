/* The trees of BLA steps that join a folded power's stations. docs/deep-zoom.md explains them. */
#pragma once

#include "render/base/progress.h"
#include "render/base/team.h"
#include "render/scene/scene.h"

/* A BLA step's linear map holds while delta |its delta| + c |the pixel's c| < 1. That sum bounds
 * the relative size of every term it dropped, in units of the tolerance. */
struct error_bound {
    struct floatexp delta, c;
    struct floatexp bent; /* in place of the first, for a step that takes its bend */
};

enum { MAX_FIRST_BLA_STEPS = 128 };

/* Of the BLA steps from the first station, longest first. */
struct first_bla_steps {
    struct error_bound error_bounds[MAX_FIRST_BLA_STEPS];
    int count;
};

/* All is borrowed. */
struct bla_request {
    const struct scene *scene;
    const struct traits *traits;
    struct station *stations; /* each is given its longest BLA step */
    uint32_t station_count;
    struct floatexp reach; /* these three are as in struct tables_request */
    double tolerance;
    struct team *team;
    const struct progress *progress;
};

/* Gives `deep`, which has its orbit and powers, two BLA steps and bends for each station. The
 * caller frees those. If it is cancelled, they are of no use. */
void bla_build(const struct bla_request *request, struct deep_tables *deep,
               struct first_bla_steps *first);

/* As tables hold one. */
static inline int32_t narrow_exponent(int64_t exponent)
{
    return (int32_t)CLAMP(exponent, -(1 << 30), 1 << 30);
}
