/* Cells: how far they get, and that they keep the accuracy rule. */
#include "render/cpu/series_cache.h"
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

/* The share of a pixel's steps that its cell takes for it. */
static double head_start(const struct scene *scene, struct point point)
{
    struct progress progress = {0};
    struct plan_request request = {.limit = scene->iterations, .whole = true};
    struct plan plan = plan_for(engine, scene, request);
    static struct series_cache series_cache;
    series_cache_begin(&series_cache, &plan.params, &progress);
    int64_t count = oracle_at(scene, point).count;
    return (double)series_find(&series_cache, point)->steps /
           (double)(count < 0 ? scene->iterations : count);
}

TEST(a_cell_takes_its_pixels_most_of_the_way)
{
    for (int which = 0; which < PLACES; which++) {
        struct scene *scene = place(which);
        assert_near(head_start(scene, (struct point){100.5, -80.5}), 2.0 / 3, 1.0 / 3);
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

/* For formulas whose smooth count the oracle lacks. It judges some counts, and every sample is held
 * against that of a pixel that goes alone. More than this share of them must be smooth enough for
 * that. */
static void check_cells(const struct scene *scene, double share)
{
    const int outputs = OUTPUT_FRACTION | OUTPUT_SLOPE;
    struct picture alone = picture_render(engine, scene, outputs), cells = picture_start(scene);
    cells.cell_side = CELL_SAMPLES;
    picture_advance(&cells, engine, scene, outputs, &(struct progress){0});
    int compared = 0, judged = 0;
    for (int i = 0; i < (int)alone.batch.count; i++) {
        const struct sample *a = &alone.batch.samples[i], *b = &cells.batch.samples[i];
        int64_t count = picture_count(&cells, scene, i, 0);
        bool agree = count == picture_count(&alone, scene, i, 0);
        if (i % 4001 == 0 || (!agree && judged++ < 4)) {
            struct surroundings around = oracle_surroundings(scene, cells.batch.points[i]);
            assert_true(oracle_allows(&around, count, (double)count + b->fraction));
        }
        double slope = hypot(detail_part(a, 0), detail_part(a, 1));
        if (!agree || count < 0 || !(slope < 1))
            continue;
        assert_near(b->fraction, a->fraction, 1e-5 + slope / 256);
        for (int part = 0; part < 2; part++)
            assert_near(detail_part(b, part), detail_part(a, part), 0.03 * slope);
        compared++;
    }
    assert_true(compared > share * alone.batch.count);
    batch_free(&alone.batch);
    batch_free(&cells.batch);
}

TEST(a_hybrids_cells_change_no_sample_by_more_than_the_rule)
{
    for (int which = FIRST_HYBRID; which < PLACES; which++) {
        struct scene *scene = place(which);
        check_cells(scene, 0.95);
        scene_destroy(scene);
    }
}

TEST(nor_do_those_of_a_formula_that_runs_as_a_program)
{
    static const struct {
        const char *formula, *step, *start, *julia;
        int bits; /* of the deeper of two views */
    } views[] = {{"lambda", .bits = 90},
                 {"lambda", .julia = "3.1", .bits = 60},
                 {"phoenix", .bits = 70},
                 {"magnet", .bits = 60},
                 {"typed", "z^2 + c; z^3 - z/2 + c", "0", .bits = 60},
                 {"typed", "z^2.5 + c", "0", .bits = 34},
                 {"typed", "z^2 + c + tan(z)/8 + sqrt(z + 3)/8", "0", .bits = 34}};
    for (size_t i = 0; i < COUNT_OF(views); i += STRIDE(2)) {
        struct scene *scene =
            scene_make(formula_named(views[i].formula), "0", "0", "1", 128, 128, 4000);
        if (views[i].step)
            scene_set_step(scene, views[i].step, views[i].start);
        if (views[i].julia)
            scene_set_julia(scene, views[i].julia, "0.1");
        scene_go_home(scene);
        scene->rotation = 20;
        for (int deeper = 0; deeper < 2; deeper++) {
            follow_filament(engine, scene, deeper ? views[i].bits - 26 : 26);
            check_cells(scene, 0.25);
        }
        assert_true(head_start(scene, (struct point){40.5, -40.5}) > 0.5);
        scene_destroy(scene);
    }
}

TEST(a_cell_stops_before_any_of_its_pixels_converges)
{
    struct scene *scene = scene_make(FORMULA_TYPED, "1", "0", "0.01", 128, 128, 1000);
    scene_set_step(scene, "z - (z - 0.6)/50", "0");
    scene_set_julia(scene, "0", "0");
    scene->tolerance = 1e-3;
    check_cells(scene, 0.95);
    assert_true(head_start(scene, (struct point){0.5, 0.5}) > 0.9);
    scene_destroy(scene);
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
        cmocka_unit_test(nor_do_those_of_a_formula_that_runs_as_a_program),
        cmocka_unit_test(a_cell_stops_before_any_of_its_pixels_converges),
        cmocka_unit_test(pixels_from_different_cells_stop_at_the_limit_and_resume),
    };
    struct error error;
    engine = engine_create(&(struct engine_options){0}, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    engine_destroy(engine);
    return failures;
}
