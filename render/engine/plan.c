#include "render/engine/plan.h"

void plan_use_series(struct plan *plan, struct point corner, int side)
{
    struct params *params = &plan->params;
    /* Floats serve only views so wide that neighbours part at once. */
    if (params->analytic && plan->kernel != KERNEL_DIRECT_32 && !(params->outputs & OUTPUT_LAST)) {
        params->cell_corner = corner;
        params->cell_side = side;
    }
}
