/* Cells: how far they get, and that they keep the accuracy rule. */
#include "render/cpu/series.h"
#include "render/scene/view.h"
#include "tests/support/checks.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

#define SEAHORSE "-0.743643887037158704752191506114774", "0.131825904205311970493132056385139"

static struct engine *engine;

static struct scene *place(int which)
{
    static const struct {
        const char *re, *im, *radius;
        int power;
        bool julia;
        const char *hybrid;
    } places[] = {{SEAHORSE, "1e-9", 2},
                  {SEAHORSE, "1e-17", 2},
                  {"0", "1", "1e-400", 2},
                  {"0", "1", "1e-5", 2, true},
                  {"0", "1", "1e-400", 2, true},
                  {TIP_OF_CUBE, "1e-35", 3},
                  {TIP_OF_CUBE, "1e-30", 3, true},
                  {TIP_OF_SIXTH, "1e-9", 6},
                  {TIP_OF_2_THEN_4, "1e-9", 2, false, "z^2 + c; z^4 + c"},
                  {TIP_OF_4_THEN_2, "1e-30", 2, false, "z^4 + c; z^2 + c"}};
    struct scene *scene = scene_make(FORMULA_MANDELBROT, places[which].re, places[which].im,
                                     places[which].radius, 256, 192, 20000);
    scene->power = places[which].power;
    if (places[which].hybrid)
        scene_set_step(scene, places[which].hybrid, "0");
    if (places[which].julia)
        scene_set_julia(scene, places[which].re, places[which].im);
    scene->rotation = 20;
    scene->stretch = which % 2 ? 1 : 1.5;
    return scene;
}

enum { PLACES = 10, FIRST_HYBRID = 8 };

TEST(a_cell_takes_its_pixels_most_of_the_way)
{
    for (int which = 0; which < PLACES; which++) {
        struct scene *scene = place(which);
        struct plan plan;
        struct progress progress = {0};
        struct error error;
        struct plan_request request = {.limit = scene->iterations, .whole = true};
        assert_true(engine_plan(engine, &plan, scene, request, &progress, &error));
        static struct series_cache series_cache;
        series_cache_begin(&series_cache, &plan.params, &progress);
        struct point point = {100.5, -80.5};
        int64_t count = oracle_at(scene, point).count;
        assert_in_range(series_find(&series_cache, point)->steps, count / 3, count);
        scene_destroy(scene);
    }
}

TEST(samples_are_within_the_rule_of_mpfr)
{
    random_seed(10);
    for (int which = 0; which < FIRST_HYBRID; which++) {
        struct scene *scene = place(which);
        struct picture picture = picture_start(scene);
        picture.cell_side = CELL_SAMPLES;
        picture_advance(&picture, engine, scene, OUTPUT_FRACTION | OUTPUT_SLOPE,
                        &(struct progress){0});
        int compared = 0;
        for (int round = 0; round < 24; round++) {
            /* A cell's corners are where its polynomial is worst. */
            int x = CELL_SAMPLES * random_below(4) + 63 * random_below(2),
                y = CELL_SAMPLES * random_below(2) + 32 + 63 * random_below(2);
            compared += check_smooth_sample(scene, pixel_point(scene, x, y),
                                            &picture.batch.samples[y * scene->width + x], 20);
        }
        assert_true(compared >= 8);
        batch_free(&picture.batch);
        scene_destroy(scene);
    }
}

/* The oracle has no smooth count for these, so they are held against pixels that go alone. */
TEST(a_hybrids_cells_change_no_sample_by_more_than_the_rule)
{
    const int outputs = OUTPUT_FRACTION | OUTPUT_SLOPE;
    for (int which = FIRST_HYBRID; which < PLACES; which++) {
        struct scene *scene = place(which);
        struct picture alone = picture_render(engine, scene, outputs), cells = picture_start(scene);
        cells.cell_side = CELL_SAMPLES;
        picture_advance(&cells, engine, scene, outputs, &(struct progress){0});
        int compared = 0;
        for (uint32_t i = 0; i < alone.batch.count; i++) {
            const struct sample *a = &alone.batch.samples[i], *b = &cells.batch.samples[i];
            double slope = hypot(detail_part(a, 0), detail_part(a, 1));
            if (a->count != b->count || slope > 1)
                continue;
            assert_near(b->fraction, a->fraction, 1e-5 + slope / 256);
            compared++;
        }
        assert_true(compared > 0.95 * alone.batch.count);
        batch_free(&alone.batch);
        batch_free(&cells.batch);
        scene_destroy(scene);
    }
}

TEST(pixels_from_different_cells_stop_at_the_limit_and_resume)
{
    for (int which = 0; which < 2; which++) {
        struct scene *scene = place(which);
        struct picture whole = picture_start(scene), pieces = picture_start(scene);
        whole.cell_side = pieces.cell_side = 32;
        picture_advance(&whole, engine, scene, 0, &(struct progress){0});
        /* A cell stops before any of its pixels escapes, so this is past every cell. */
        scene->iterations = 0;
        for (int y = 0; y < scene->height; y += 32)
            for (int x = 0; x < scene->width; x += 32) {
                int64_t least = INT64_MAX;
                for (int i = 0; i < 32 * 32; i++) {
                    int64_t count =
                        whole.batch.samples[(y + i / 32) * scene->width + x + i % 32].count;
                    least = count >= 0 ? MIN(least, count) : least;
                }
                scene->iterations = MAX(scene->iterations, least);
            }
        picture_advance(&pieces, engine, scene, 0, &(struct progress){0});
        int stopped = 0;
        for (int round = 0; round < 2; round++) {
            for (int i = 0; i < scene->width * scene->height; i++) {
                stopped += !round && picture_count(&pieces, scene, i, 0) < 0 &&
                           whole.batch.samples[i].count >= 0;
                assert_int_equal(picture_count(&pieces, scene, i, 0),
                                 picture_count(&whole, scene, i, 0));
            }
            scene->iterations = 20000;
            picture_advance(&pieces, engine, scene, 0, &(struct progress){0});
        }
        assert_true(stopped > 100);
        batch_free(&whole.batch);
        batch_free(&pieces.batch);
        scene_destroy(scene);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cell_takes_its_pixels_most_of_the_way),
        cmocka_unit_test(samples_are_within_the_rule_of_mpfr),
        cmocka_unit_test(a_hybrids_cells_change_no_sample_by_more_than_the_rule),
        cmocka_unit_test(pixels_from_different_cells_stop_at_the_limit_and_resume),
    };
    struct error error;
    engine = engine_create(&(struct engine_options){0}, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    engine_destroy(engine);
    return failures;
}
