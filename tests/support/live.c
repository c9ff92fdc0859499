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

void assert_snapshot_is_fresh(const struct snapshot *snapshot)
{
    /* The same samples afresh, and 1/256 of their spacing away in four directions. */
    static const struct point nudges[] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    struct error error;
    struct engine *engine = engine_create(&(struct engine_options){0}, &error);
    struct scene *scene = scene_clone(snapshot->scene);
    scene->width *= 2;
    scene->height *= 2;
    scene->iterations = snapshot->survey.limit;
    struct picture pictures[COUNT_OF(nudges)];
    for (size_t k = 0; k < COUNT_OF(nudges); k++) {
        pictures[k] = picture_start(scene);
        for (uint32_t i = 0; i < pictures[k].batch.count; i++) {
            pictures[k].batch.points[i].x += nudges[k].x / 256;

            pictures[k].batch.points[i].y += nudges[k].y / 256;
        }
        picture_advance(&pictures[k], engine, scene, 0, &(struct watch){0});
    }

    for (int i = 0; i < snapshot->columns * snapshot->rows; i++)
        assert_true(snapshot->images[i] && snapshot->images[i]->side == FINE_SIDE);
    int wrong = 0;
    for (int y = 0; y < scene->height; y++)
        for (int x = 0; x < scene->width; x++) {
            const struct sample *sample =
                snapshot_samples(snapshot, x / 2, y / 2, &(int){0}) + y % 2 * FINE_SIDE + x % 2;
            assert_true(sample->count >= SAMPLE_LIMIT);
            bool excused = false;
            for (size_t k = 0; k < COUNT_OF(nudges); k++)
                excused |= picture_count(&pictures[k], scene, x, y) ==
                               sample_count(sample, scene->formula, scene->iterations) ||
                           picture_count(&pictures[k], scene, x, y) !=
                               picture_count(&pictures[0], scene, x, y);
            wrong += !excused;
        }
    /* In chaos, five samples can agree by chance. */
    assert_in_range(wrong, 0, scene->width * scene->height / 1000);
    for (size_t k = 0; k < COUNT_OF(nudges); k++)
        batch_free(&pictures[k].batch);
    scene_destroy(scene);
    engine_destroy(engine);
}
