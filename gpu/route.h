/* The kernels that a plan's pixels pass through on one GPU. Each stage takes what the one before it
 * passed on. */
#pragma once

#include "gpu/driver.h"
#include "render/engine/plan.h"

struct stage {
    enum entry entry;
    struct params params; /* in doubles; its pointers are never followed */
    bool is_deep;         /* it reads the tables of a folded power */
};

/* A plain value. */
struct route {
    struct stage stages[2];
    int count; /* 0 if the GPU cannot do the plan */
    struct period_map period_map;
    bool uses_own_plan; /* the tables are those of the GPU's own plan */
    double stretch;     /* of a pixel's longer side, against params->pixel */
    int program_length; /* of a step, if there is a program */
};

/* Whether a second plan, from a narrow request, could give this GPU a better route. */
bool route_wants_narrow(const struct driver *driver, const struct plan *plan);
/* Whether a GPU needs tables of its own, as the plan's are thin or cut short. */
bool route_lacks_tables(const struct plan *plan);
/* Of one plan, as the GPU would do it if it had no other. `least_bits` is 32, or more to pass over
 * the number types that only stand in for doubles. */
struct route route_of(const struct driver *driver, const struct plan *plan, int least_bits);
/* Takes what is better from the route of the GPU's own plan. */
void route_improve(struct route *route, const struct route *own);
/* A bit for each entry that it launches. */
unsigned route_entries(const struct route *route);
