#include "render/engine/glitches.h"

#include "render/scene/view.h"

/* A pixel that glitches on its own reference needs more bits, up to this many times the plan's. */
enum { MOST_PRECISION = 64 };

/* The glitched pixel that went wrong soonest, and by the most; or -1. It is the nearest to the
 * critical point that they all passed, so its orbit suits the others. */
static int64_t find_worst(const struct batch *batch)
{
    const struct checkpoint *worst = NULL;
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct checkpoint *c = &batch->checkpoint[i];
        if (batch->samples[i].count == SAMPLE_GLITCHED &&
            (!worst || c->steps < worst->steps ||
             (c->steps == worst->steps && c->error_estimate > worst->error_estimate)))
            worst = c;
    }
    return worst ? worst - batch->checkpoint : -1;
}

static void reopen_glitches(const struct batch *batch)
{
    for (uint32_t i = 0; i < batch->count; i++)
        if (batch->samples[i].count == SAMPLE_GLITCHED)
            batch->samples[i].count = SAMPLE_FRESH;
}

/* Makes a reference at a point, and turns a copy of the plan into one that uses it. */
static struct program_reference *reference_at(struct plan *plan, struct point point, int64_t bits,
                                              struct error *error)
{
    struct params *params = &plan->params;
    struct scene *scene = scene_clone(&plan->program_reference->scene);
    for (size_t i = 0; i < 2; i++) {
        double offset = params->axes[2 * i] * point.x + params->axes[2 * i + 1] * point.y;
        decimal_move(&scene->center[i], floatexp_make(offset + params->origin[i], params->exponent),
                     floatexp_make(params->pixel, params->exponent - 24));
        params->origin[i] = -offset;
    }
    struct program_reference *reference =
        program_reference_create(scene, bits, plan->request.most_bytes, error);
    scene_destroy(scene);
    return reference;
}

/* For a pixel that no perturbation can do: the verdict of its own reference. */
static void take_verdict(const struct program_reference *reference, const struct params *params,
                         struct sample *sample, struct checkpoint *checkpoint,
                         struct statistics *statistics)
{
    int64_t state = reference->loops ? SAMPLE_INTERIOR : SAMPLE_LIMIT;
    *sample = (struct sample){reference->count ? reference->count : state,
                              (float)(-params->log_log_radius * params->per_log_power)};
    *checkpoint = (struct checkpoint){.steps = params->limit, .z = {NAN, NAN}};
    *statistics = (struct statistics){{0.5F, 0.5F}};
}

bool glitches_mend(const struct plan *plan, const struct batch *batch, struct cpu_worker *worker,
                   struct progress *progress, struct error *error)
{
    bool done = true;
    for (int64_t pixel, precision = 1; done && (pixel = find_worst(batch)) >= 0;) {
        /* Shortcuts have errors of their own, which no reference would mend. */
        struct plan near = *plan;
        near.params.cell_side = 0;
        near.period_map.period = 0;
        near.params.follows_period_map = false;
        struct program_reference *reference = reference_at(
            &near, batch->points[pixel], precision * plan->program_reference->bits, error);
        done = reference &&
               program_reference_extend(reference, plan->params.limit, 0, progress, error);
        if (done) {
            near.params.program = &reference->deep.program;
            near.params.program_tables = reference->tables;
            reopen_glitches(batch);
            cpu_advance(worker, &near, batch, progress);
            done = progress_check(progress, error);
        }
        if (done && batch->samples[pixel].count == SAMPLE_GLITCHED) {
            if (reference->met_pole || precision == MOST_PRECISION)
                take_verdict(reference, &plan->params, &batch->samples[pixel],
                             &batch->checkpoint[pixel], &batch->statistics[pixel]);
            else
                precision *= 2;
        }
        program_reference_destroy(reference);
    }
    reopen_glitches(batch);
    return done;
}
