/* The render thread: what it reuses, and that reuse never shows. */
#include "render/deep/minibrot.h"
#include "render/scene/view.h"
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
    return explorer_request(explorer, scene, &(struct plan_request){.outputs = OUTPUT_FRACTION},
                            (struct point){0, 0});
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
        unfinished += image_count(snapshot.images[0], i) == SAMPLE_LIMIT;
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
        if (r == 3) /* where pixels take periods */
            assert_true(minibrot_find(scene, &(struct progress){0}, &error) > 0);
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

TEST(the_check_of_freshness_catches_one_stale_tile)
{
    /* Filaments, a deep view, and a small ship, where chaos excuses the most. */
    struct scene *scenes[] = {
        scene_make(FORMULA_MANDELBROT, "-0.745", "0.11", "0.01", 2 * TILE_SIDE, 40, 300),
        scene_make(FORMULA_MANDELBROT, "0", "1", "1e-40", 2 * TILE_SIDE, 40, 300),
        scene_make(FORMULA_SHIP, "-1.78", "-0.02", "0.01", 2 * TILE_SIDE, 40, 300)};
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        /* The tile is left over from a pan of a quarter of a pixel, or from a lower limit. */
        for (int fault = 0; fault < 2; fault++) {
            struct scene *before = scene_clone(scenes[s]);
            view_pan(before, (struct point){fault ? 0 : 0.25, 0});
            if (fault) {
                before->escape_radius *= 1.0000001; /* so that it shares no tiles */
                before->iterations = 20;
            }
            finish(before);
            struct image *stale = image_retain(snapshot.images[1]);
            finish(scenes[s]);
            assert_true(fault || snapshot_is_fresh(&snapshot));
            image_release(snapshot.images[1]);
            snapshot.images[1] = stale;
            assert_false(snapshot_is_fresh(&snapshot));
            scene_destroy(before);
        }
        scene_destroy(scenes[s]);
    }
}

/* The limit of the first snapshot in which every pixel has its sample. */
static int64_t sharp_limit;

/* It runs on the one render thread, so it misses no snapshot. */
static void note_sharpness(void *context)
{
    struct snapshot *seen = context;
    explorer_poll(explorer, seen);
    bool sharp = !sharp_limit;
    for (int i = 0; i < seen->columns * seen->rows; i++)
        sharp &= seen->images[i] && seen->images[i]->side >= TILE_SIDE;
    sharp_limit = sharp ? seen->survey.limit : sharp_limit;
}

TEST(a_picture_is_sharp_before_it_is_deep)
{
    struct snapshot seen = {0};
    struct error error;
    explorer_destroy(explorer);
    explorer = explorer_create(engine_create(&(struct engine_options){.threads = 1}, &error),
                               note_sharpness, &seen);
    struct scene *ship = scene_make(FORMULA_SHIP, "-0.5", "-0.6", "0.2", 640, 360, ITERATIONS_AUTO);
    explorer_await(explorer, ask(ship), PHASE_ANTIALIASING, &snapshot);
    explorer_destroy(explorer);
    explorer = NULL;
    assert_in_range(sharp_limit, FIRST_AUTO_LIMIT, 4096);
    assert_in_range(snapshot.survey.limit, 4 * sharp_limit, 1 << 17);
    assert_true(snapshot.survey.too_costly);
    snapshot_free(&seen);
    scene_destroy(ship);
}

/* Each has a range of counts at the edge of a size of code. */
TEST(an_image_keeps_every_bit_in_no_more_bytes_than_it_needs)
{
    enum { SIDE = 16, COUNT = SIDE * SIDE };
    static const struct {
        int64_t least, range;
        size_t bytes;
    } cases[] = {{0, 1, 2},         {INT32_MAX - 32767, 32767, 2}, {7, 32768, 4},
                 {1, INT32_MAX, 4}, {5, INT64_C(1) << 31, 8},      {0, MAX_ITERATIONS, 8}};
    random_seed(3);
    for (size_t i = 0; i < 4 * COUNT_OF(cases); i++) {
        int64_t least = cases[i / 4].least, range = cases[i / 4].range;
        bool has_fractions = i & 1, has_details = i & 2;
        struct sample samples[COUNT], back[COUNT];
        for (int k = 0; k < COUNT; k++)
            samples[k] = (struct sample){
                k < 6 ? -1 - k
                      : least + (k < 8 ? k % 2 * range : (int64_t)random_between(0, (double)range)),
                has_fractions && k > 9 ? (float)random_between(-2, 2) : 0,
                has_details && k == COUNT - 1};
        struct image *image = image_pack(SIDE, samples, NULL);
        image_unpack(image, back);
        assert_memory_equal(samples, back, sizeof samples);
        assert_int_equal(image->bytes - sizeof *image,
                         COUNT *
                             (cases[i / 4].bytes + (size_t)(4 * (has_fractions + has_details))));
        assert_int_equal(image_is_short(image), !has_details && least + range <= INT32_MAX);
        image_release(image);
    }
    for (int second = SAMPLE_LIMIT; second <= SAMPLE_INTERIOR; second += 2) {
        struct sample blank[4] = {{SAMPLE_LIMIT}, {second}, {SAMPLE_LIMIT}, {SAMPLE_LIMIT}};
        struct image *image = image_pack(2, blank, NULL);
        assert_int_equal(image->bytes - sizeof *image, second == SAMPLE_LIMIT ? 0 : 8);
        assert_true(image_count(image, 0) == SAMPLE_LIMIT && image_count(image, 1) == second);
        image_release(image);
    }
}

TEST(endless_work_is_dropped)
{
    /* A Siegel disc's orbits never repeat, and this reference would take many minutes. */
    struct scene *disc = scene_make(FORMULA_MANDELBROT, "0", "0", "1", 64, 64, MAX_ITERATIONS);
    struct scene *abyss =
        scene_make(FORMULA_MANDELBROT, "-1.9", "0", "1e-300000", 64, 64, ITERATIONS_AUTO);
    struct scene *easy = scene_make(FORMULA_MANDELBROT, "0", "0", "2", 1, 1, 10);
    scene_set_julia(disc, "-0.390540870218400", "-0.586787907346969");
    explorer_await(explorer, ask(disc), PHASE_DEEPENING, &snapshot);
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
        cmocka_unit_test_setup_teardown(the_check_of_freshness_catches_one_stale_tile, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_picture_is_sharp_before_it_is_deep, set_up, tear_down),
        cmocka_unit_test(an_image_keeps_every_bit_in_no_more_bytes_than_it_needs),
        cmocka_unit_test_setup_teardown(endless_work_is_dropped, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
