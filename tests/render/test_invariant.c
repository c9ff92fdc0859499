/* Proofs by invariant discs, for Julia sets and other formulas: that they are true, and that they
 * are found long before an orbit would repeat. */
#include "render/base/complex.h"
#include "render/cpu/basin.h"
#include "tests/support/support.h"

/* An odd height puts a row on the real axis. */
enum { WIDTH = 48, HEIGHT = 9, PIXELS = WIDTH * HEIGHT };

static struct engine *engines[SIMD_COUNT];
static int engine_count;

/* No count may differ from that of iterating to the limit. At least `least` pixels must be proved,
 * and at least `escaping` must escape late, after they have been tried. */
static void check_proofs(const struct scene *scene, int least, int escaping)
{
    for (int e = 0; e < engine_count; e++) {
        struct picture quick = picture_render(engines[e], scene, OUTPUT_LAST),
                       plain = picture_render(engines[e], scene, OUTPUT_LAST | OUTPUT_ALL_LAST);
        int proved = 0, late = 0;
        for (int i = 0; i < PIXELS; i++) {
            assert_int_equal(picture_count(&quick, scene, i, 0),
                             picture_count(&plain, scene, i, 0));
            proved += quick.batch.samples[i].count == SAMPLE_INTERIOR;
            late += picture_count(&plain, scene, i, 0) > 2100;
        }
        assert_in_range(proved, least, PIXELS);
        assert_in_range(late, escaping, PIXELS);
        batch_free(&quick.batch);
        batch_free(&plain.batch);
    }
}

static struct plan plan_of(const struct scene *scene)
{
    return plan_for(engines[0], scene, (struct plan_request){.limit = scene->iterations});
}

/* Just outside a cusp an orbit crawls, and draws its neighbours in, as if it were near a cycle.
 * Just inside, it takes over 17,000 steps to repeat. */
TEST(inside_a_cusp_is_proved_and_outside_it_is_not)
{
    static const char *const cusps[][3] = {{"fold(z)^2 + c", "0", "0.25"},
                                           {"conj(z)^2 + c", "0", "0.25"},
                                           {"|re(z^4)| + i im(z^4) + c", "0", "0.47247039371"},
                                           {"z^2 + c; z^3 + c", "0", "0.31741909733"},
                                           /* These run as programs. */
                                           {"z^2 + z + c", "-0.5", "0"},
                                           {"z^2 + z + c; x^2 - y^2 + 2ixy + z + c", "-0.5", "0"},
                                           {"z^2 (|x| + iy)^2 + c", "0", "0.47247039371"},
                                           {"z^4/(2 - z) + c", "0", "0.51851851852"},
                                           {"z^2 + sin(z)/4 + c", "0", "0.14288597352"},
                                           {"exp(z) + c", "-1", "-1"},
                                           {"z^2.5 + c", "0", "0.32573011399"},
                                           {"z |z| + c", "0", "0.25"},
                                           {"z sqrt(z) + c", "0", "0.14814814815"},
                                           {"z^2 + tan(z)/4 + c", "0", "0.13630592017"},
                                           {"z^2 + c - prev/8", "0", "0.31640625"},
                                           {"z^2 + c + prev/4; z^2 + c + prev/4", "0", "0.140625"}};
    for (size_t i = 0; i < COUNT_OF(cusps); i += STRIDE(3)) {
        struct scene *scene =
            scene_make(FORMULA_TYPED, cusps[i][2], "0", "2e-7", WIDTH, HEIGHT, 17000);
        scene_set_step(scene, cusps[i][0], cusps[i][1]);
        check_proofs(scene, PIXELS / 8, 10);
        scene_destroy(scene);
    }
}

/* Of minibrots 1e-28 and 1e-20 across. On the real axis these formulas are all z^2 + c. */
TEST(so_is_a_deep_minibrots_cusp)
{
    static const struct {
        const char *re, *radius;
        int64_t period;
    } cusps[] = {{"-1.900000000000006537267998551611902128915", "1.3e-33", 60},
                 {"-1.99999999978456752999717732910176942", "1.6e-25", 18}};
    /* The last two run as programs, and the very last is moved by 1. */
    static const char *const steps[] = {"conj(z)^2 + c", "z^2 + c; conj(z)^2 + c; z^2 + c",
                                        "z^2 + c; (|x + 3| - 3 + iy)^2 + c", "z^2 + 2z + c"};
    for (size_t i = 0; i < COUNT_OF(steps); i += STRIDE(2)) {
        struct scene *scene = scene_make(FORMULA_TYPED, cusps[i / 2].re, "0", cusps[i / 2].radius,
                                         WIDTH, HEIGHT, cusps[i / 2].period * 2400);
        scene_set_step(scene, steps[i], i == 3 ? "-1" : "0");
        check_proofs(scene, PIXELS / 8, 0);
        /* Real orbits never escape, but those to the right of the cusp are in no cycle. */
        struct picture picture = picture_render(engines[0], scene, 0);
        for (int x = WIDTH / 2; x < WIDTH; x++)
            assert_int_equal(picture.batch.samples[HEIGHT / 2 * WIDTH + x].count, SAMPLE_LIMIT);
        batch_free(&picture.batch);
        scene_destroy(scene);
    }
}

TEST(julia_sets_are_proved_up_to_a_cusp_and_at_depth)
{
    static const struct {
        const char *step, *c, *re, *radius;
        int proved, escaping;
    } views[] = {{"z^2 + c", "0.249999", "0", "0.1", PIXELS / 2},
                 {"z^2 + c", "0.2500001", "0", "0.1", 0, PIXELS / 2},
                 {"z^2 + c", "0.249999", "0.501", "1e-300", PIXELS / 4},
                 {"fold(z)^2 + c", "0.249999", "0", "0.1", PIXELS / 2},
                 {"fold(z)^2 + c", "0.2500001", "0", "0.1", 0, PIXELS / 2},
                 {"z^2 + z + c", "-0.000001", "-0.5", "0.1", PIXELS / 2},
                 {"z^2 + z + c", "0.0000001", "-0.5", "0.1", 0, PIXELS / 2}};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        bool is_deep =
            i == 2; /* about the repelling fixed point, which takes 345,000 steps to leave */
        struct scene *scene = scene_make(FORMULA_TYPED, views[i].re, "0", views[i].radius, WIDTH,
                                         HEIGHT, is_deep ? 360000 : 17000);
        scene_set_step(scene, views[i].step, "0");
        scene_set_julia(scene, views[i].c, "0");
        check_proofs(scene, views[i].proved, views[i].escaping);
        scene_destroy(scene);
    }
}

TEST(so_are_the_deep_julia_sets_of_programs)
{
    static const char *const cusps[][2] = {{"z^2 + z + c", "-0.000001"},
                                           {"z^2 + c - prev/8", "0.316405"}};
    for (size_t i = 0; i < COUNT_OF(cusps); i++) {
        struct scene *scene = scene_make(FORMULA_TYPED, "0", "0", "2", WIDTH, HEIGHT, 1000);
        scene_set_step(scene, cusps[i][0], "0");
        scene_set_julia(scene, cusps[i][1], "0");
        follow_filament(engines[0], scene, 60);
        scene->iterations = 17000;
        assert_int_equal(plan_of(scene).kernel, KERNEL_PROGRAM_DEEP);
        check_proofs(scene, PIXELS / 16, 0);
        scene_destroy(scene);
    }
}

TEST(a_deep_programs_reference_stops_once_its_whole_view_is_proved)
{
    static const struct {
        const char *step, *re, *radius;
        bool is_interior;
    } views[] = {{"z^2 + z + c", "-0.000001", "1e-20", true},
                 {"z^2 + z + c", "-0.000001", "1e-400", true},
                 {"z^2 + c - prev/8", "0.316405", "1e-20", true},
                 {"z^2 + z + c", "0.00000001", "1e-20", false},
                 /* Here c is -0.000001 at the centre, and positive in part of the view. */
                 {"z^2 + z + 1e15 (c - 1) - 0.000001", "1", "1e-21", false}};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        struct scene *scene =
            scene_make(FORMULA_TYPED, views[i].re, "0", views[i].radius, WIDTH, HEIGHT, 20000);
        scene_set_step(scene, views[i].step, "0");
        struct plan plan = plan_of(scene);
        assert_int_equal(plan.is_interior, views[i].is_interior);
        assert_int_equal(plan.program_reference->reached < 20000, views[i].is_interior);
        scene_destroy(scene);
    }
}

/* If a step is under the tolerance, the pixel has a count, however well its fixed point attracts.
 */
TEST(an_orbit_that_will_converge_is_not_interior)
{
    struct scene *scene = scene_make(FORMULA_TYPED, "-0.000002", "0", "2e-7", WIDTH, HEIGHT, 17000);
    scene_set_step(scene, "z^2 + z + c", "-0.5");
    scene->tolerance = 1e-12;
    check_proofs(scene, 0, PIXELS);
    scene_destroy(scene);
}

/* An orbit takes thousands of steps to near this fixed point, and far more to repeat. */
TEST(a_julia_sets_interior_has_its_one_cycle_at_any_limit)
{
    const double complex c = CMPLX(-0.39, 0.5861);
    for (int i = 0; i < 4; i++) {
        struct scene *scene =
            scene_make(FORMULA_MANDELBROT, "0", "0", "0.1", WIDTH, HEIGHT, i % 2 ? 500 : 50000);
        scene_set_julia(scene, "-0.39", "0.5861");
        struct picture picture = picture_start(scene);
        picture.channels.cycle = i < 2 ? CYCLE_MULTIPLIER : CYCLE_DISTANCE;
        picture_advance(&picture, engines[0], scene, 0, &(struct progress){0});
        int inside = 0;
        for (int pixel = 0; pixel < PIXELS; pixel++) {
            const struct sample *sample = &picture.batch.samples[pixel];
            if (sample->count >= 0)
                continue;
            inside++;
            assert_int_equal(sample->detail, 1);
            assert_true(sample->fraction > 0);
            if (i < 2)
                assert_near(sample->fraction, cabs(1 - csqrt(1 - 4 * c)), 1e-6);
        }
        assert_true(inside > PIXELS / 2);
        batch_free(&picture.batch);
        scene_destroy(scene);
    }
}

static struct basin basin_of(int power, double complex c)
{
    struct params params = {.julia = true,
                            .line_count = 1,
                            .power = power,
                            .lines = {{.power = (uint8_t)power}},
                            .analytic = true,
                            .constant = {creal(c), cimag(c)}};
    return basin_find(&params, 1000000, &(struct progress){0});
}

/* z^p + c has a fixed point at (m/p)^(1/(p - 1)) with the multiplier m, if c is chosen to suit. */
TEST(a_basins_rim_falls_into_its_cycle)
{
    random_seed(17);
    for (int round = 0; round < ROUNDS(60); round++) {
        int power = round % 3 ? 2 : 3 + random_below(30);
        double room = pow(10, random_between(-3, -0.5));
        double turns = round % 2 ? random_between(0, 1) : (double)random_below(6) / 6;
        double complex m = (1 - room) * cexp(2 * PI * I * turns),
                       fixed = cpow(m / power, 1.0 / (power - 1));
        double complex c = fixed - cpow(fixed, power);
        struct basin basin = basin_of(power, c);
        assert_int_equal(basin.period, 1);
        assert_near(cabs(CMPLX(basin.centre[0], basin.centre[1]) - fixed), 0, 1e-9);
        assert_true(basin.radius > room / 8 / power);
        for (int i = 0; i < 24; i++) {
            double complex z = fixed + basin.radius * cexp(2 * PI * I * i / 24);
            for (int step = 0; step < 16 / room; step++) {
                double complex raised = z;
                for (int k = 1; k < power; k++)
                    raised *= z;
                z = raised + c;
            }
            assert_near(cabs(z - fixed), 0, 1e-5);
        }
    }
}

TEST(only_a_cycle_that_attracts_has_a_basin)
{
    assert_int_equal(basin_of(2, -0.7501).period, 2);
    assert_int_equal(basin_of(2, CMPLX(-0.125, 0.6505)).period, 3);
    assert_int_equal(basin_of(2, -1.7501).period, 3);
    const double complex siegel = cexp(PI * I * (sqrt(5) - 1));
    const double complex none[] = {
        0.25, 0.25 + 1e-12, -0.75, I, -1.7499, 1, siegel / 2 - siegel * siegel / 4};
    for (size_t i = 0; i < COUNT_OF(none); i++)
        assert_int_equal(basin_of(2, none[i]).period, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inside_a_cusp_is_proved_and_outside_it_is_not),
        cmocka_unit_test(so_is_a_deep_minibrots_cusp),
        cmocka_unit_test(julia_sets_are_proved_up_to_a_cusp_and_at_depth),
        cmocka_unit_test(so_are_the_deep_julia_sets_of_programs),
        cmocka_unit_test(a_deep_programs_reference_stops_once_its_whole_view_is_proved),
        cmocka_unit_test(an_orbit_that_will_converge_is_not_interior),
        cmocka_unit_test(a_julia_sets_interior_has_its_one_cycle_at_any_limit),
        cmocka_unit_test(a_basins_rim_falls_into_its_cycle),
        cmocka_unit_test(only_a_cycle_that_attracts_has_a_basin),
    };
    for (enum simd simd = SIMD_AUTO + 1; simd < SIMD_COUNT; simd++)
        if (simd_is_supported(simd))
            engines[engine_count++] =
                engine_create(&(struct engine_options){.simd = simd}, &(struct error){0});
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    while (engine_count)
        engine_destroy(engines[--engine_count]);
    return failures;
}
