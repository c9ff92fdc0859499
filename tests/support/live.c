#include "tests/support/live.h"

#include "tests/support/support.h"

#include <unistd.h>

static void ignore_wake(void *context)
{
    (void)context;
}

struct explorer *explorer_make(int threads)
{
    struct error error;
    return explorer_create(engine_create(&(struct engine_options){.threads = threads}, &error),
                           ignore_wake, NULL);
}

void explorer_await(struct explorer *explorer, uint64_t request, enum phase phase,
                    struct snapshot *snapshot)
{
    for (explorer_poll(explorer, snapshot); snapshot->request != request || snapshot->phase < phase;
         explorer_poll(explorer, snapshot))
        usleep(200);
    assert_int_not_equal(snapshot->phase, PHASE_FAILED);
}

/* The counts of a fresh render at these points, each moved by `nudge`. The caller frees them. */
static int64_t *counts_at(struct engine *engine, const struct scene *scene,
                          const struct point *points, uint32_t count, struct point nudge)
{
    struct picture picture = {batch_create(count)};
    for (uint32_t i = 0; i < count; i++) {
        picture.batch.points[i] = (struct point){points[i].x + nudge.x, points[i].y + nudge.y};
        picture.batch.samples[i].count = SAMPLE_FRESH;
    }
    picture_advance(&picture, engine, scene, 0, &(struct progress){0});
    int64_t *counts = allocate(count, sizeof *counts);
    for (uint32_t i = 0; i < count; i++)
        counts[i] = sample_count(&picture.batch.samples[i], scene->formula, scene->iterations);
    batch_free(&picture.batch);
    return counts;
}

bool snapshot_is_fresh(const struct snapshot *snapshot)
{
    for (int i = 0; i < snapshot->columns * snapshot->rows; i++)
        assert_true(snapshot->images[i] && snapshot->images[i]->side == FINE_SIDE);
    struct scene *scene = scene_clone(snapshot->scene);
    scene->width *= 2;
    scene->height *= 2;
    scene->iterations = snapshot->survey.limit;
    struct error error;
    struct engine *engine = engine_create(&(struct engine_options){0}, &error);
    struct picture suspects = picture_start(scene);
    struct point *points = suspects.batch.points;
    int64_t *fresh = counts_at(engine, scene, points, suspects.batch.count, (struct point){0, 0});
    uint32_t left = 0;
    for (int i = 0; i < scene->width * scene->height; i++) {
        int x = i % scene->width, y = i / scene->width;
        int across = 2 * snapshot->left + x, down = 2 * snapshot->top + y;
        const struct sample sample = image_sample(
            snapshot->images[down / FINE_SIDE * snapshot->columns + across / FINE_SIDE],
            down % FINE_SIDE * FINE_SIDE + across % FINE_SIDE);
        assert_true(sample.count >= SAMPLE_LIMIT);
        if (sample_count(&sample, scene->formula, scene->iterations) != fresh[i]) {
            points[left] = points[i];
            fresh[left++] = fresh[i];
        }
    }
    /* The rule fixes a count only if it is the same all round, 1/256 of the spacing away. In chaos
     * a few points can agree by chance, so it takes many. */
    for (int turn = 0; turn < 64 && left; turn++) {
        int64_t *nudged = counts_at(engine, scene, points, left,
                                    (struct point){cos(2.4 * turn) / 256, sin(2.4 * turn) / 256});
        uint32_t kept = 0;
        for (uint32_t i = 0; i < left; i++) {
            points[kept] = points[i];
            fresh[kept] = fresh[i];
            kept += nudged[i] == fresh[kept];
        }
        left = kept;
        free(nudged);
    }
    bool is_fresh = left <= suspects.batch.count / 1000;
    free(fresh);
    batch_free(&suspects.batch);
    scene_destroy(scene);
    engine_destroy(engine);
    return is_fresh;
}

void assert_snapshot_is_fresh(const struct snapshot *snapshot)
{
    const struct scene *scene = snapshot->scene;
    if (!snapshot_is_fresh(snapshot))
        fail_msg("samples are stale: %s power %d%s at %s,%s radius %s",
                 formulas[scene->formula].name, scene->power, scene->julia ? " Julia" : "",
                 decimal_write(scene->center[0]), decimal_write(scene->center[1]),
                 floatexp_write(scene->radius, 0));
}
