#include "render/engine/plan.h"

#include "render/scene/view.h"

bool plan_allows_shortcuts(const struct plan *plan)
{
    const struct params *params = &plan->params;
    if (params->outputs & OUTPUT_LAST)
        return false;
    /* A program's statistics come from going the whole way again, to the very same count. */
    return kernel_runs_formula_program(plan->kernel)
               ? params->program->analytic && !plan->request.channels.statistics[0]
               : params->analytic;
}

void plan_use_series(struct plan *plan, struct point corner, int side)
{
    /* Floats serve only views so wide that neighbours part at once. */
    if (plan_allows_shortcuts(plan) && plan->kernel != KERNEL_DIRECT_32) {
        plan->params.cell_corner = corner;
        plan->params.cell_side = side;
    }
}

struct period_view plan_period_view(const struct plan *plan)
{
    const struct scene *scene = plan->scene;
    return (struct period_view){&plan->params,
                                (view_corner(scene) + OVERHANG) * scene->stretch * scene->stretch,
                                plan->request.oversample};
}
