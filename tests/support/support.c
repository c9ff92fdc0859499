#include "tests/support/support.h"

#include "render/deep/find.h"
#include "render/engine/survey.h"
#include "render/scene/view.h"

#include <ftw.h>
#include <stdio.h>

static uint64_t random_state;

void random_seed(uint64_t seed)
{
    random_state = seed;
}

double random_between(double low, double high)
{
    uint64_t bits = bits_scramble(random_state += 0x9e3779b97f4a7c15); /* SplitMix64 */
    return low + (high - low) * (double)(bits >> 11) * 0x1p-53;
}

int random_below(int count)
{
    return (int)random_between(0, count);
}

struct scene *scene_make(enum formula formula, const char *re, const char *im, const char *radius,
                         int width, int height, int64_t iterations)
{
    struct scene *scene = allocate(1, sizeof *scene);
    scene_init(scene);
    scene_set_formula(scene, formula);
    scene->iterations = iterations;
    scene->width = width;
    scene->height = height;
    assert_true(decimal_read(&scene->center[0], re) && decimal_read(&scene->center[1], im) &&
                floatexp_read(&scene->radius, radius));
    return scene;
}

void scene_set_julia(struct scene *scene, const char *re, const char *im)
{
    scene->julia = true;
    assert_true(decimal_read(&scene->constant[0], re) && decimal_read(&scene->constant[1], im));
}

void scene_set_step(struct scene *scene, const char *step, const char *start)
{
    scene->formula = FORMULA_TYPED;
    snprintf(scene->step, sizeof scene->step, "%s", step);
    snprintf(scene->start, sizeof scene->start, "%s", start);
}

enum formula formula_named(const char *name)
{
    int formula = 0;
    while (formula < formula_count && strcmp(formulas[formula].name, name) != 0)
        formula++;
    assert_true(formula < formula_count);
    return (enum formula)formula;
}

struct point pixel_point(const struct scene *scene, int x, int y)
{
    return (struct point){x + 0.5 - scene->width / 2.0, y + 0.5 - scene->height / 2.0};
}

struct plan plan_for(struct engine *engine, const struct scene *scene, struct plan_request request)
{
    struct plan plan;
    struct error error;
    if (!engine_plan(engine, &plan, scene, request, &(struct progress){0}, &error))
        fail_msg("%s", error.text);
    return plan;
}

struct picture picture_start(const struct scene *scene)
{
    struct picture picture = {batch_create((uint32_t)(scene->width * scene->height))};
    for (int i = 0; i < scene->width * scene->height; i++) {
        picture.batch.points[i] = pixel_point(scene, i % scene->width, i / scene->width);
        picture.batch.samples[i].count = SAMPLE_FRESH;
    }
    return picture;
}

bool picture_advance(struct picture *picture, struct engine *engine, const struct scene *scene,
                     int outputs, struct progress *progress)
{
    struct error error;
    struct plan_request request = {.limit = scene->iterations,
                                   .outputs = outputs,
                                   .exploring = true,
                                   .thin_after = picture->thin_after,
                                   .channels = picture->channels};
    struct plan plan = plan_for(engine, scene, request);
    picture->kernel = plan.kernel;
    picture->is_thin = plan.params.deep.details;
    for (uint32_t i = 0; plan.lineage != picture->lineage && i < picture->batch.count; i++) {
        int64_t *count = &picture->batch.samples[i].count;
        *count = *count == SAMPLE_LIMIT || *count == SAMPLE_PAUSED ? SAMPLE_FRESH : *count;
    }
    picture->lineage = plan.lineage;
    plan_use_series(&plan, (struct point){0, 0}, picture->cell_side);
    bool done = engine_run_batch(engine, &plan, &picture->batch, progress, &error);
    if (!done && !progress_cancelled(progress))
        fail_msg("%s", error.text);
    return done;
}

struct picture picture_render(struct engine *engine, const struct scene *scene, int outputs)
{
    struct picture picture = picture_start(scene);
    picture_advance(&picture, engine, scene, outputs, &(struct progress){0});
    return picture;
}

int64_t picture_count(const struct picture *picture, const struct scene *scene, int x, int y)
{
    return sample_count(&picture->batch.samples[y * scene->width + x], scene->formula,
                        scene->iterations);
}

double detail_part(const struct sample *sample, int part)
{
    float value;
    memcpy(&value, &(uint32_t){part ? sample->detail << 16 : sample->detail & 0xffff0000},
           sizeof value);
    return value;
}

void follow_filament(struct engine *engine, struct scene *scene, int bits)
{
    struct scene *small = scene_clone(scene);
    small->width = small->height = 24;
    for (; bits > 0; bits -= 2) {
        struct picture picture = picture_render(engine, small, OUTPUT_FRACTION | OUTPUT_SLOPE);
        const struct sample *samples = picture.batch.samples;
        uint32_t best = 0;
        double best_score = -INFINITY;
        for (uint32_t i = 0; i < picture.batch.count; i++) {
            double slope = hypot(detail_part(&samples[i], 0), detail_part(&samples[i], 1));
            double score = fmin(log2(slope), 3) - log2((double)samples[i].count);
            if (samples[i].count > 0 && slope > 0 && score > best_score) {
                best = i;
                best_score = score;
            }
        }
        view_pan(small, picture.batch.points[best]);
        view_zoom(small, (struct point){0, 0}, 4);
        batch_free(&picture.batch);
    }
    for (int i = 0; i < 2; i++)
        decimal_copy(&scene->center[i], small->center[i]);
    scene->radius = small->radius;
    scene_destroy(small);
}

int64_t frame_minibrot_near(struct scene *scene, struct point point)
{
    struct finding finding;
    find_place(scene, &(struct find_request){FIND_MINIBROT, 1, .near = &point}, &finding,
               &(struct progress){0}, &(struct error){0});
    return finding.period;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

bool remove_tree(const char *folder)
{
    return !nftw(folder, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}
