/* Outputs besides the count, the other fractals, and resuming. */
#include "tests/render/suite.h"

#include "render/base/complex.h"
#include "render/scene/view.h"
#include "tests/support/checks.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

#define SEAHORSE "-0.743643887037158704752191506114774", "0.131825904205311970493132056385139"

static struct engine *engine;

/* One pixel, at exactly this place. */
static struct sample sample_at(struct scene *scene, double complex place, double complex *last)
{
    for (int i = 0; i < 2; i++) {
        char text[32];
        snprintf(text, sizeof text, "%.17g", i ? cimag(place) : creal(place));
        decimal_read(&scene->center[i], text);
    }
    struct picture picture =
        picture_render(engine, scene, OUTPUT_FRACTION | OUTPUT_LAST | OUTPUT_ALL_LAST);
    struct sample sample = picture.batch.samples[0];
    *last = CMPLX(picture.batch.checkpoint->z[0], picture.batch.checkpoint->z[1]);
    batch_free(&picture.batch);
    return sample;
}

TEST(slow_escapes_are_not_taken_for_cycles)
{
    /* Boll: at -0.75 + ti the count times t tends to pi, and at 0.25 + t, times sqrt t. */
    struct scene *neck = scene_make(FORMULA_MANDELBROT, "-0.75", "1e-6", "1e-11", 1, 1, 4000000);
    struct scene *cusp =
        scene_make(FORMULA_MANDELBROT, "0.2500000001", "0", "1e-20", 1, 1, 4000000);
    neck->escape_radius = cusp->escape_radius = 2;
    struct picture pictures[] = {picture_render(engine, neck, 0), picture_render(engine, cusp, 0)};
    assert_in_range(picture_count(&pictures[0], neck, 0, 0), 3141592, 3141594);
    assert_in_range(picture_count(&pictures[1], cusp, 0, 0), 314156, 314159);
    batch_free(&pictures[0].batch);
    batch_free(&pictures[1].batch);
    scene_destroy(neck);
    scene_destroy(cusp);
}

TEST(a_gpu_takes_part_where_the_orbit_is_thin)
{
    struct scene *neck = scene_make(FORMULA_MANDELBROT, "-0.75", "1e-4", "1e-20", 2, 2, 40000);
    neck->escape_radius = 2;
    struct picture picture = picture_start(neck);
    picture.thin_after = 1;
    uint64_t before = engine_stats(engine).samples_on_gpu;
    picture_advance(&picture, engine, neck, 0, &(struct progress){0});
    assert_true(picture.is_thin);
    assert_in_range(picture_count(&picture, neck, 0, 0), 31415, 31418);
    assert_int_equal(engine_stats(engine).samples_on_gpu - before, before ? 4 : 0);
    batch_free(&picture.batch);
    scene_destroy(neck);
}

TEST(interior_pixels_end_early)
{
    /* At this limit, only a shortcut can finish: a bulb, a deep cardioid, and a Julia
     * set's basin. */
    struct scene *scenes[] = {
        scene_make(FORMULA_MANDELBROT, "-0.12", "0.74", "0.01", 8, 8, MAX_ITERATIONS),
        scene_make(FORMULA_MANDELBROT, "-1.75487766624669276", "0", "1e-30", 8, 8, MAX_ITERATIONS),
        scene_make(FORMULA_MANDELBROT, "0.1", "0", "0.1", 8, 8, MAX_ITERATIONS)};
    scene_set_julia(scenes[2], "-1", "0.05");
    for (size_t i = 0; i < COUNT_OF(scenes); i++) {
        /* The second time, a cell that would hold for ever has to hand over to its pixels. */
        for (int cell_side = 0; cell_side <= 8; cell_side += 8) {
            struct picture picture = picture_start(scenes[i]);
            picture.cell_side = cell_side;
            picture_advance(&picture, engine, scenes[i], 0, &(struct progress){0});
            for (uint32_t k = 0; k < picture.batch.count; k++)
                assert_int_equal(picture.batch.samples[k].count, SAMPLE_INTERIOR);
            batch_free(&picture.batch);
            scenes[i]->radius = floatexp_times(scenes[i]->radius, 1e-4);
        }
        scene_destroy(scenes[i]);
    }
}

/* The period-3 bulb's root is at -1/8 + (3 sqrt 3 / 8) i. This near, an orbit takes a million steps
 * to repeat, so only a proof can close it within the limit. */
TEST(slow_interiors_are_proved)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "-0.125", "0.64953", "5e-6", 8, 8, 100000);
    struct picture picture = picture_render(engine, scene, 0);
    for (uint32_t pixel = 0; pixel < picture.batch.count; pixel++)
        assert_int_equal(picture.batch.samples[pixel].count, SAMPLE_INTERIOR);
    batch_free(&picture.batch);
    scene_destroy(scene);
}

TEST(smooth_counts_and_slopes_match_mpfr)
{
    static const char *const radii[] = {"0.5", "1e-7", "1e-30", "1e-330"};
    for (int round = 0; round < 16; round++) {
        enum formula formula = (enum formula)(round % 4 % 3);
        bool needle = formula != FORMULA_MANDELBROT;
        struct scene *scene = scene_make(formula, needle ? "-2" : "0", needle ? "0" : "1",
                                         radii[round / 4], 6, 4, 2000);
        if (round % 4 == 3)
            scene_set_julia(scene, "0", "1");
        scene->rotation = 25;
        scene->stretch = 1.5;
        struct picture picture = picture_render(engine, scene, OUTPUT_FRACTION | OUTPUT_SLOPE);
        int compared = 0;
        for (uint32_t i = 0; i < picture.batch.count && compared < 4; i++)
            compared +=
                check_smooth_sample(scene, picture.batch.points[i], &picture.batch.samples[i], 20);
        assert_true(compared > 0);
        batch_free(&picture.batch);
        scene_destroy(scene);
    }
}

TEST(last_iterates_are_those_at_the_limit)
{
    struct scene *scenes[] = {
        scene_make(FORMULA_MANDELBROT, "-0.6", "0.1", "1", 7, 5, 37),
        scene_make(FORMULA_MANDELBROT, "0", "1", "1e-20", 7, 5, 55),
        scene_make(FORMULA_MANDELBROT, "-1.76", "0.001", "1e-20", 3, 2, 1001)};
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        struct picture picture = picture_render(engine, scenes[s], OUTPUT_LAST | OUTPUT_ALL_LAST);
        for (uint32_t i = 0; i < picture.batch.count; i++) {
            struct verdict expected = oracle_at(scenes[s], picture.batch.points[i]);
            const double *z = picture.batch.checkpoint[i].z;
            assert_near(hypot(z[0] - expected.re, z[1] - expected.im), 0,
                        1e-3 * (1 + hypot(expected.re, expected.im)));
        }
        batch_free(&picture.batch);
        scene_destroy(scenes[s]);
    }
}

TEST(pausing_and_raising_the_limit_change_nothing)
{
    struct scene *scenes[] = {scene_make(FORMULA_MANDELBROT, "-0.75", "0.1", "0.1", 40, 30, 4000),
                              scene_make(FORMULA_MANDELBROT, SEAHORSE, "1e-7", 40, 30, 4000),
                              scene_make(FORMULA_MANDELBROT, SEAHORSE, "1e-14", 40, 30, 12000),
                              scene_make(FORMULA_TOWER, "0", "0", "3", 40, 30, 4000),
                              scene_make(FORMULA_NEWTON, "0", "0", "3", 40, 30, 2000),
                              scene_make(FORMULA_MANDELBROT, "0.67984189602049043",
                                         "0.70458723667080284", "1e-15", 40, 30, 8000)};
    snprintf(scenes[4]->function, sizeof scenes[4]->function, "z^40 - 1");
    scenes[5]->formula = FORMULA_TRICORN;
    scenes[5]->power = 64;
    scenes[5]->escape_radius = 2;
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        check_resuming(engine, scenes[s]);
        scene_destroy(scenes[s]);
    }
}

TEST(the_tower_finds_its_cycles)
{
    struct scene *scene = scene_make(FORMULA_TOWER, "0", "0", "1e-3", 1, 1, 2000);
    double complex z = 2.4684 + 4.0754 * I, y;
    assert_int_equal(sample_at(scene, z, &y).count, 7);
    double nearest[2] = {INFINITY, INFINITY};
    for (int i = 0; i < 7; i++, y = cpow(z, y)) {
        nearest[0] = fmin(nearest[0], cabs(y - (-0.6215 + 0.3632 * I)));
        nearest[1] = fmin(nearest[1], cabs(y - (-3.49 + 6.11 * I)));
    }
    assert_true(nearest[0] < 1e-3 && nearest[1] < 1e-2);

    assert_int_equal(sample_at(scene, sqrt(2), &y).count, 1);
    assert_near(cabs(y - 2), 0, 1e-9);
    /* Euler: on the real axis it converges from e^-e = 0.0660 to e^(1/e) = 1.4447. Just above the
     * lower end it spirals in, which must not be read as a cycle of two. */
    assert_int_equal(sample_at(scene, 0.07, &y).count, 1);
    assert_int_equal(sample_at(scene, 0.06, &y).count, 2);
    assert_int_equal(sample_at(scene, 1.45, &y).count, SAMPLE_OVERFLOW);
    scene->iterations = 20;
    assert_int_equal(sample_at(scene, 0.07, &y).count, SAMPLE_LIMIT);
    scene_destroy(scene);
}

TEST(newton_reaches_known_roots)
{
    const struct {
        const char *function;
        double complex start, root;
    } cases[] = {{"z^3 - 2z - 5", 2, 2.0945514815423265}, /* Wallis's */
                 {"z^3 - 2z - 5", -1 + I, -1.0472757407711633 + 1.1359398890889282 * I},
                 {"z sin(1/z)", 0.3 + 0.01 * I, 1 / PI},
                 {"z sin(1/z)", -0.16, -0.5 / PI},
                 {"cos z - z", 1, 0.7390851332151607},
                 {"z e^z - 1", 1, 0.5671432904097838},
                 {"z^z - 27", 2.9, 3},
                 {"sqrt z - 1 - i", 1 + 2 * I, 2 * I},
                 {"z^2", 0, 0}};
    struct scene *scene = scene_make(FORMULA_NEWTON, "0", "0", "1e-3", 1, 1, 100);
    double complex root;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        snprintf(scene->function, sizeof scene->function, "%s", cases[i].function);
        assert_in_range(sample_at(scene, cases[i].start, &root).count, 1, 12);
        assert_near(cabs(root - cases[i].root), 0, 1e-13);
    }
    /* This one is z^7 / 30 near 0, so each step takes a seventh off, until rounding hides f at
     * about 0.007. The steps must follow that, not the noise. */
    snprintf(scene->function, sizeof scene->function, "%s", function_presets[1].text);
    for (int i = 0; i < 12; i++)
        assert_near((double)sample_at(scene, 0.1 * cexp(0.5 * i * I), &root).count,
                    1 + log(0.007 / 0.1) / log(6.0 / 7), 1.5);
    /* A flat start, a pole, no root at all, and Smale's cycle of 0 and 1. */
    static const char *const hopeless[] = {"z^2 + 1", "1/z", "exp(z)", "z^3 - 2z + 2"};
    for (size_t i = 0; i < COUNT_OF(hopeless); i++) {
        snprintf(scene->function, sizeof scene->function, "%s", hopeless[i]);
        scene->iterations = 2000;
        assert_true(sample_at(scene, 0, &root).count < 0);
    }
    scene_destroy(scene);
}

TEST(newton_steps_by_the_exact_derivative)
{
    struct scene *scene = scene_make(FORMULA_NEWTON, "0", "0", "1e-3", 1, 1, 1);
    random_seed(4);
    for (int round = 0; round < 20; round++) {
        double complex z = CMPLX(random_between(-1.2, 1.2), random_between(-1.2, 1.2)), c = ccos(z),
                       next;
        const struct {
            const char *text;
            double complex f, slope;
        } cases[] = {
            {function_presets[0].text, z * z * z - 2 * z - 5, 3 * z * z - 2},
            {function_presets[1].text, ctan(csin(z)) - csin(ctan(z)),
             c / cpow(ccos(csin(z)), 2) - ccos(ctan(z)) / (c * c)},
            {function_presets[2].text, z * csin(1 / z), csin(1 / z) - ccos(1 / z) / z},
            {"sinh z + cosh(2z)", csinh(z) + ccosh(2 * z), ccosh(z) + 2 * csinh(2 * z)},
            {"tanh(z)/z^-2", ctanh(z) * z * z, z * z / cpow(ccosh(z), 2) + 2 * z * ctanh(z)},
            {"log z sqrt z", clog(z) * csqrt(z), (1 + clog(z) / 2) / csqrt(z)}};
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            snprintf(scene->function, sizeof scene->function, "%s", cases[i].text);
            sample_at(scene, z, &next);
            double complex step = cases[i].f / cases[i].slope;
            assert_near(cabs(z - step - next), 0, 1e-8 * (cabs(step) + 1e-3));
        }
    }
    scene_destroy(scene);
}

int suite_behaviour(const char *name, struct engine *tested)
{
    engine = tested;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slow_escapes_are_not_taken_for_cycles),
        cmocka_unit_test(interior_pixels_end_early),
        cmocka_unit_test(slow_interiors_are_proved),
        cmocka_unit_test(a_gpu_takes_part_where_the_orbit_is_thin),
        cmocka_unit_test(smooth_counts_and_slopes_match_mpfr),
        cmocka_unit_test(last_iterates_are_those_at_the_limit),
        cmocka_unit_test(pausing_and_raising_the_limit_change_nothing),
        cmocka_unit_test(the_tower_finds_its_cycles),
        cmocka_unit_test(newton_reaches_known_roots),
        cmocka_unit_test(newton_steps_by_the_exact_derivative),
    };
    print_message("%s\n", name);
    return cmocka_run_group_tests_name(name, tests, NULL, NULL) + suite_formulas(tested) +
           suite_period_map(tested);
}
