#include "render/engine/plan_program.h"

#include "render/cpu/interior.h"
#include "render/cpu/program_proofs.h"
#include "render/deep/program_period.h"
#include "render/scene/view.h"

enum { FIRST_STAGE = 256 }; /* steps of a reference */

/* Pixels check their own errors, so any reference gives the right picture. This keeps it quick. */
static bool program_reference_serves(const struct program_reference *reference,
                                     const struct scene *scene, int64_t bits, bool exploring)
{
    if (!reference || !scene_same_fractal(&reference->scene, scene) || reference->bits < bits ||
        reference->bits > (exploring ? 2 * bits + 256 : bits))
        return false;
    struct floatexp distance =
        floatexp_hypot(decimal_difference(scene->center[0], reference->scene.center[0]),
                       decimal_difference(scene->center[1], reference->scene.center[1]));
    return floatexp_ratio(distance, view_pixel(scene)) <=
           (exploring ? QUICK_REFERENCE_CORNERS * (view_corner(scene) + OVERHANG) : 0);
}

/* Gives the plan the reference as far as it goes, and any period map that it has. */
static void use_program_reference(struct plan *plan, const struct program_reference *reference)
{
    struct params *params = &plan->params;
    plan->program_reference = reference;
    params->program = &reference->deep.program;
    params->program_tables = reference->tables;
    for (int i = 0; i < 2; i++)
        params->origin[i] = floatexp_in_units(
            decimal_difference(plan->scene->center[i], reference->scene.center[i]),
            params->exponent);
    struct period_view view = plan_period_view(plan);
    if (plan_allows_shortcuts(plan) && !plan->request.whole_orbit)
        plan->period_map = program_period_find(reference, &view);
    params->follows_period_map = plan->period_map.period;
    if (proofs_are_wanted(params) && program_is_provable(params->program))
        params->proof_program = params->program;
    plan->lineage = plan->period_map.period
                        ? period_map_lineage(&plan->period_map, reference->first_serial)
                        : plan->kernel;
}

static bool is_all_interior(const struct plan *plan)
{
    const struct program_reference *reference = plan->program_reference;
    const int64_t steps = MIN(reference->reached, plan->request.limit);
    /* An interior's colours need its orbits. Orbits that still part fast are near no cycle yet. */
    return plan->params.proof_program && !plan->request.channels.cycle && !reference->is_cut &&
           !reference->count && program_reference_timescale(reference, steps) <= steps / 4 &&
           program_view_is_interior(&plan->params, plan_period_view(plan).reach, steps);
}

/* A view that has a period map, or is all interior, needs no more of its reference. So it looks for
 * those each time that the reference has doubled. */
static bool grow_program_reference(struct plan *plan, struct program_reference *reference,
                                   struct progress *progress, struct error *error)
{
    const int64_t limit = plan->request.limit;
    for (int64_t stage = MAX(reference->reached, FIRST_STAGE);; stage *= 2) {
        if (!program_reference_extend(reference, reference->is_cut ? limit : MIN(stage, limit),
                                      limit, progress, error))
            return false;
        use_program_reference(plan, reference);
        if (plan->period_map.period && !reference->is_cut)
            program_reference_cut(reference, plan->period_map.period);
        if ((plan->is_interior = is_all_interior(plan)) || reference->reached >= limit)
            return true;
    }
}

bool plan_deep_program(struct plan *plan, struct planner *planner, const struct scene *scene,
                       const struct plan_request *request, struct progress *progress,
                       struct error *error)
{
    int64_t bits = program_reference_bits(scene, MAX_OVERSAMPLE);
    struct program_reference *reference = planner->program_reference;
    bool serves = program_reference_serves(reference, scene, bits, request->exploring);
    if (serves && reference->is_cut) {
        use_program_reference(plan, reference);
        serves = plan->period_map.period;
    }
    if (!serves) {
        reference = program_reference_create(scene, bits + (request->exploring ? FARTHEST_BITS : 0),
                                             request->most_bytes, error);
        if (!reference)
            return false;
    }
    /* A new one that is cancelled leaves the old one in place. */
    bool done = grow_program_reference(plan, reference, progress, error);
    if (reference != planner->program_reference) {
        program_reference_destroy(done ? planner->program_reference : reference);
        planner->program_reference = done ? reference : planner->program_reference;
    }
    if (done)
        plan->timescale = program_reference_timescale(reference, request->limit);
    return done;
}
