/* The trees of BLA steps that join a folded power's stations. docs/deep-zoom.md explains them. */
#pragma once

#include "render/base/progress.h"
#include "render/base/team.h"
#include "render/deep/stations.h"
#include "render/kernel/matrix.h"

/* A BLA step's linear map holds while delta |its delta| + c |the pixel's c| < 1. That sum bounds
 * the relative size of every term it dropped, in units of the tolerance. */
struct error_bound {
    struct floatexp delta, c;
    struct floatexp bent; /* in place of the first, for a step that takes its bend */
};

/* A run of steps, as a linear map: delta becomes a delta + b c. */
struct linear_run {
    struct matrix a, b;
    struct matrix q; /* complex, as in struct bend */
    struct error_bound error_bound;
};

/* A long way between two stations, whose steps are not at hand (thin.h). */
struct thin_leaf {
    struct station station; /* that begins it */
    struct linear_run run;  /* of the steps between, from bla_summarise */
    uint32_t station_count; /* of its detail, with both ends */
};

/* The memory that tables take for each station. */
enum { STATION_BYTES = sizeof(struct station) + 2 * (sizeof(struct bla) + sizeof(struct bend)) };

enum { MAX_CHAIN_LENGTH = 128 };

/* Of the BLA steps from one station, longest first. */
struct bla_chain {
    uint32_t station;
    struct error_bound error_bounds[MAX_CHAIN_LENGTH];
    int count;
};

/* From the start of the centre's leg, and of the origin's: only in a Julia set do those differ. */
struct bla_chains {
    struct bla_chain centre, origin;
};

/* All is borrowed. */
struct bla_request {
    const struct scene *scene;
    const struct traits *traits;
    const double (*orbit)[2];
    uint32_t first_step;                /* that the orbit begins with */
    const struct power_of_step *powers; /* from step 0, or NULL */
    struct station *stations;           /* each is given its longest BLA step */
    uint32_t station_count;
    struct floatexp reach; /* these three are as in struct tables_request */
    double tolerance;
    struct team *team;
    const struct progress *progress;
    const struct thin_leaf *thin_leaves;
    uint32_t first_thin, thin_count; /* the stations that begin those */
};

/* Fills two BLA steps and bends for each station, and the chains, whose stations the caller sets.
 * If it is cancelled, they are of no use. */
void bla_build(const struct bla_request *request, struct bla *bla_steps, struct bend *bends,
               struct bla_chains *chains);
/* The steps between the first station and the last, for tables of any reach and tolerance. It needs
 * nothing of the request after its stations. */
struct linear_run bla_summarise(const struct bla_request *request);
