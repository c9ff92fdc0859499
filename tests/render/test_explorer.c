/* The render thread: what it reuses, and that reuse never shows. */
#include "render/deep/minibrot.h"
#include "render/view.h"
#include "tests/support/live.h"
#include "tests/support/support.h"

#include <unistd.h>

enum { TILE_PIXELS = TILE_SIDE * TILE_SIDE };

static struct explorer *explorer;
static struct snapshot snapshot;

static int set_up(void **state)
{
    (void)state;
    explorer = explorer_make(3);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    explorer_destroy(explorer);
    snapshot_free(&snapshot);
    return 0;
}

static uint64_t ask(const struct scene *scene)
{
    return explorer_request(explorer, scene, OUTPUT_FRACTION, (struct point){0, 0});
}

/* Returns how many samples it took. */
static uint64_t finish(const struct scene *scene)
{
    explorer_await(explorer, ask(scene), PHASE_FINISHED, &snapshot);
    return snapshot.computed;
}

TEST(a_pan_computes_what_it_uncovers_and_going_back_nothing)
{
    struct scene *scene =
        scene_make(FORMULA_MANDELBROT, "0", "1", "1e-40", 2 * TILE_SIDE, TILE_SIDE, 200);
    const uint64_t tile =
        5 * (uint64_t)TILE_PIXELS; /* a sample a pixel, and four to antialias it */
    assert_int_equal(finish(scene), 2 * tile);
    struct scene *start = scene_clone(scene);
    view_pan(scene, (struct point){37, 0});
    assert_int_equal(finish(scene), tile);
    assert_snapshot_is_fresh(&snapshot);
    view_zoom(scene, (struct point){5, 5}, 3);
    assert_int_equal(finish(scene), 2 * tile);
    assert_int_equal(finish(start), 0);
    scene_destroy(scene);
    scene_destroy(start);
}

TEST(more_iterations_continue_only_the_unfinished)
{
    struct scene *scene =
        scene_make(FORMULA_MANDELBROT, "-0.745", "0.11", "0.01", TILE_SIDE, TILE_SIDE, 100);
    explorer_await(explorer, ask(scene), PHASE_FINISHED, &snapshot);
    uint64_t unfinished = 0;
    for (int i = 0; i < FINE_SIDE * FINE_SIDE; i++)
        unfinished += snapshot.images[0]->samples[i].count == SAMPLE_LIMIT;
    assert_in_range(unfinished, TILE_PIXELS / 10, 2 * TILE_PIXELS);
    scene->iterations = 200;
    /* Those, and about a quarter as many of the pixels' own samples. */
    assert_in_range(finish(scene), unfinished, unfinished * 13 / 10);
    assert_snapshot_is_fresh(&snapshot);
    scene->iterations = 50;
    assert_int_equal(finish(scene), 0);
    assert_snapshot_is_fresh(&snapshot);
    scene_destroy(scene);
}

TEST(interruptions_leave_no_stale_or_missing_tile)
{
    random_seed(5);
    static const char *const radii[] = {"0.01", "2e-10", "1e-30", "1e-15"};
    for (size_t r = 0; r < COUNT_OF(radii); r++) {
        struct scene *scene =
            scene_make(FORMULA_MANDELBROT, "0", "1", radii[r], 150, 90, ITERATIONS_AUTO);
        struct error error;
        if (r == 3) /* where pixels take laps */
            assert_true(minibrot_find(scene, &(struct watch){0}, &error) > 0);
        for (int step = 0; step < 60; step++) {
            int what = random_below(8);
            if (what == 0)
                view_zoom(scene, (struct point){random_below(9), 0}, random_below(2) ? 2 : 0.5);
            else if (what == 1)
                scene->iterations = random_below(3) ? 20 + random_below(200) : ITERATIONS_AUTO;
            else if (what == 2)
                scene->width = 1 + random_below(200);
            else
                view_pan(scene, (struct point){random_below(41) - 20, random_below(41) - 20});
            ask(scene);
            usleep((unsigned)random_below(3000));
        }
        finish(scene);
        assert_snapshot_is_fresh(&snapshot);
        scene_destroy(scene);
    }
}

TEST(endless_work_is_dropped)
{
    /* Neither could finish: a Siegel disc's orbits never repeat, and this reference would take
     * days. */
    struct scene *disc = scene_make(FORMULA_MANDELBROT, "0", "0", "1", 64, 64, MAX_ITERATIONS);
    struct scene *abyss =
        scene_make(FORMULA_MANDELBROT, "-1.9", "0", "1e-300000", 64, 64, ITERATIONS_AUTO);
    struct scene *easy = scene_make(FORMULA_MANDELBROT, "0", "0", "2", 1, 1, 10);
    scene_set_julia(disc, "-0.390540870218400", "-0.586787907346969");
    explorer_await(explorer, ask(disc), PHASE_REFINING, &snapshot);
    ask(abyss);
    usleep(50000);
    assert_true(finish(easy) > 0);
    scene_destroy(disc);
    scene_destroy(abyss);
    scene_destroy(easy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_pan_computes_what_it_uncovers_and_going_back_nothing,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(more_iterations_continue_only_the_unfinished, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(interruptions_leave_no_stale_or_missing_tile, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(endless_work_is_dropped, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
