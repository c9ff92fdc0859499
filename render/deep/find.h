/* Finds places worth going to, and frames them. */
#pragma once

#include "render/scene/scene.h"

enum find_kind {
    FIND_MINIBROT,
    FIND_MISIUREWICZ,
    FIND_NOTHING /* stay at the centre, to unskew it */
};

struct find_request {
    enum find_kind kind;
    double part; /* of the way to a minibrot, in the logarithm of the radius */
    bool unskew; /* set the stretch so that the features there are round */
    /* Search the smallest square about this point that holds one. NULL searches the whole view. */
    const struct point *near;
};

struct finding {
    int64_t preperiod, period; /* a minibrot has no preperiod */
    struct floatexp size;      /* of a minibrot, against the whole set */
    bool is_bulb;              /* there was no minibrot, so it settled for one of these */
};

/* If not, the error says why. */
bool find_is_possible(const struct scene *scene, const struct find_request *request,
                      struct error *error);
/* Moves the scene there. On failure it is untouched. */
bool find_place(struct scene *scene, const struct find_request *request, struct finding *finding,
                struct progress *progress, struct error *error);
/* Its numbers, for people. */
struct progress_text finding_describe(const struct finding *finding, const char *separator);
