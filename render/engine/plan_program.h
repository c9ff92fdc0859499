/* As plan_deep.h, for a formula that runs as a program. */
#pragma once

#include "render/engine/plan.h"

/* Completes a plan whose params have the view. */
bool plan_deep_program(struct plan *plan, struct planner *planner, const struct scene *scene,
                       const struct plan_request *request, struct progress *progress,
                       struct error *error);
