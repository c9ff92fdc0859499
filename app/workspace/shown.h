/* How the picture stands, as whoever draws it reports. */
#pragma once

#include "render/live/snapshot.h"

struct shown {
    uint64_t version;                /* of the navigator's location that it is for */
    enum phase phase;                /* of the view that was last asked for */
    const struct snapshot *snapshot; /* the last to arrive, which may be of an earlier view */
    const struct progress *progress;
    double requested; /* when */
    bool is_stalled;  /* it has kept the user waiting, with nothing to show */
    bool is_polishing;
};

/* Whether its limit and its tone are final. */
static inline bool shown_is_settled(const struct shown *shown)
{
    return shown->phase == PHASE_ANTIALIASING || shown->phase == PHASE_FINISHED;
}

/* The same, and it is the picture of this version of the location. */
static inline bool shown_is_settled_at(const struct shown *shown, uint64_t version)
{
    return shown->version == version && shown_is_settled(shown);
}

/* The limit that the scene's `iterations` comes to, so far. */
static inline int64_t shown_limit(const struct shown *shown, const struct scene *scene)
{
    return scene->iterations == ITERATIONS_AUTO
               ? MAX(shown->snapshot->survey.limit, FIRST_AUTO_LIMIT)
               : scene->iterations;
}
