/* The deep half of planning: which reference orbit serves a view. Private to planner.c. */
#pragma once

#include "render/engine/plan.h"

/* Whether float32 could hold a folded power's iterates, and serve the request. */
static inline bool floats_suit(const struct scene *scene, const struct traits *traits,
                               const struct plan_request *request)
{
    /* Arrays of doubles deserve doubles, an orbit's last steps are retraced in them, and the first
     * iterate outside must fit the type. */
    return !(request->outputs & OUTPUT_LAST) && !request->channels.statistics[0] &&
           traits->order * log2(scene->escape_radius) < 60;
}

/* Completes a folded power's plan, whose params have the view. */
bool plan_deep(struct plan *plan, struct planner *planner, const struct scene *scene,
               const struct traits *traits, const struct plan_request *request,
               struct progress *progress, struct error *error);
