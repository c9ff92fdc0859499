/* References, minibrots and traces. */
#include "render/deep/cruise.h"
#include "render/deep/growth.h"
#include "render/deep/minibrot.h"
#include "render/engine/planner.h"
#include "render/engine/trace.h"
#include "render/scene/view.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

static struct progress progress;
static struct error error;

TEST(a_reference_is_one_period_and_is_kept)
{
    /* A minibrot of period 998, in seahorse valley. */
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "-0.74364388703715887",
                                     "0.13182590420531229", "1e-14", 64, 48, 1000000);
    assert_int_equal(minibrot_find(scene, &progress, &error), 998);
    struct planner planner = {0};
    struct plan plan;
    struct plan_request request = {.limit = 1000000, .exploring = true};
    assert_true(plan_make(&plan, &planner, scene, &request, &progress, &error));
    assert_int_equal(planner.reference->legs->length, 998 + 1);

    uint64_t lineage = plan.lineage;
    view_pan(scene, (struct point){5, -3});
    request.limit *= 2;
    assert_true(plan_make(&plan, &planner, scene, &request, &progress, &error));
    assert_int_equal(plan.lineage, lineage);
    view_zoom(scene, (struct point){0, 0}, 4);
    assert_true(plan_make(&plan, &planner, scene, &request, &progress, &error));
    assert_false(floatexp_equal(planner.reference->scene.radius, scene->radius));
    planner_free(&planner);
    scene_destroy(scene);
}

/* Its centre is where the two largest bulbs meet, so its orbit neither escapes nor converges. */
static struct scene *neck_make(void)
{
    return scene_make(FORMULA_MANDELBROT, "-0.75", "0", "1e-20", 64, 48, ITERATIONS_AUTO);
}

TEST(too_much_memory_is_refused)
{
    struct scene *scene = neck_make();
    /* A step takes 16 bytes, so the first passes 1 MiB by itself, and the second with its tables.
     */
    static const int64_t limits[] = {MAX_ITERATIONS, 60000, 20000};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        struct planner planner = {0};
        struct plan plan;
        struct plan_request request = {.limit = limits[i], .most_bytes = 1 << 20};
        error.text[0] = '\0';
        assert_int_equal(plan_make(&plan, &planner, scene, &request, &progress, &error), i == 2);
        if (i < 2)
            assert_contains(error.text, "more than the limit of 1 MiB");
        assert_in_range(planner.reference->legs->length, 20000, (1 << 20) / 16 + 256);
        planner_free(&planner);
    }
    scene_destroy(scene);
}

TEST(a_reference_grows_with_the_limit_and_is_never_remade)
{
    struct scene *scene = neck_make();
    struct planner grown = {0}, direct = {0};
    struct plan plan;
    struct plan_request request = {.limit = 50000, .exploring = true};
    assert_true(plan_make(&plan, &direct, scene, &request, &progress, &error));
    uint64_t lineage = 0;
    for (request.limit = 5; request.limit <= 50000; request.limit *= 10) {
        assert_true(plan_make(&plan, &grown, scene, &request, &progress, &error));
        assert_in_range(grown.reference->legs->length, request.limit + 1,
                        request.limit + CRUISE_STEPS);
        assert_true(!lineage || plan.lineage == lineage); /* so open pixels go on where they were */
        lineage = plan.lineage;
    }
    assert_near(grown.reference->work, direct.reference->work, 0);
    assert_memory_equal(grown.reference->legs->orbit, direct.reference->legs->orbit,
                        50001 * sizeof *grown.reference->legs->orbit);
    planner_free(&grown);
    planner_free(&direct);
    scene_destroy(scene);
}

TEST(cancelling_a_new_reference_keeps_the_old)
{
    struct scene *old = neck_make();
    struct planner planner = {0};
    struct plan plan;
    struct plan_request request = {.limit = 50000, .exploring = true}, brief = request;
    brief.limit = 10;
    assert_true(plan_make(&plan, &planner, old, &request, &progress, &error));
    for (int attempt = 0; attempt < 3; attempt++) {
        struct scene *next = scene_make(FORMULA_MANDELBROT, "-1.9", "0", "1e-3000", 64, 48, 0);
        view_pan(next, (struct point){1e9 * attempt, 0});
        assert_true(plan_make(&plan, &planner, next, &brief, &progress, &error));
        assert_false(
            plan_make(&plan, &planner, next, &request, &(struct progress){.cancel = true}, &error));
        scene_destroy(next);
    }
    /* One that was made again would stop at this limit. */
    assert_true(plan_make(&plan, &planner, old, &brief, &progress, &error));
    assert_in_range(planner.reference->legs->length, 50001, 50000 + CRUISE_STEPS);
    planner_free(&planner);
    scene_destroy(old);
}

TEST(known_minibrots_are_found)
{
    /* Roots of z_period(c) = 0, and the sizes that are usually quoted for them. */
    static const struct {
        const char *re, *im, *radius;
        int period;
        double nucleus[2], size;
    } cases[] = {{"-0.75", "0", "1.25", 1, {0, 0}, 1},
                 {"-1.7", "0.02", "0.1", 3, {-1.754877666246693, 0}, 0.019},
                 {"-0.15", "1.03", "0.02", 4, {-0.156520166833755, 1.032247108922832}, 0.0085},
                 {"-1.95", "0", "0.02", 4, {-1.940799806529485, 0}, 0.001}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scene *scene = scene_make(FORMULA_MANDELBROT, cases[i].re, cases[i].im,
                                         cases[i].radius, 400, 300, ITERATIONS_AUTO);
        assert_int_equal(minibrot_find(scene, &progress, &error), cases[i].period);
        for (int k = 0; k < 2; k++)
            assert_near(decimal_double(scene->center[k]), cases[i].nucleus[k], 1e-14);
        assert_near(floatexp_double(scene->radius) / cases[i].size, 2.2, 0.3);
        scene_destroy(scene);
    }
    struct scene *empty = scene_make(FORMULA_MANDELBROT, "1", "1", "0.1", 40, 30, ITERATIONS_AUTO);
    assert_int_equal(minibrot_find(empty, &progress, &error), 0);
    assert_near(decimal_double(empty->center[0]), 1, 0);
    scene_destroy(empty);
}

TEST(deep_minibrots_are_nuclei_and_are_framed)
{
    for (int power = 2; power <= 3; power++) {
        /* i is a Misiurewicz point at power 2. The other is a place on the cubic set's edge. */
        struct scene *scene =
            power == 2
                ? scene_make(FORMULA_MANDELBROT, "0", "1", "1e-250", 40, 30, ITERATIONS_AUTO)
                : scene_make(FORMULA_MANDELBROT, "0.34", "1.27", "0.01", 40, 30, ITERATIONS_AUTO);
        scene->power = power;
        int64_t period = frame_minibrot_near(scene, (struct point){0, 0});
        assert_true(period > (power == 2 ? 600 : 2));
        scene->iterations = period;
        struct verdict nucleus = oracle_at(scene, (struct point){0, 0}),
                       beside = oracle_at(scene, (struct point){1, 0});
        assert_true(hypot(nucleus.re, nucleus.im) < 1e-9 * hypot(beside.re, beside.im));
        scene->iterations = 20 * period;
        assert_int_equal(oracle_at(scene, (struct point){1, 0}).count, -1);
        assert_true(oracle_at(scene, (struct point){0, 15}).count > 0 &&
                    oracle_at(scene, (struct point){-15, 0}).count > 0);
        scene_destroy(scene);
    }
}

TEST(counts_pass_two_billion)
{
    /* Near a minibrot the orbit is the whole set's, slowed by the period. */
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "0", "1", "1e-800", 2, 2, ITERATIONS_AUTO);
    int64_t period = minibrot_find(scene, &progress, &error);
    assert_true(period > 2000);
    struct engine *engine = engine_create(&(struct engine_options){0}, &error);
    struct plan plan = plan_for(engine, scene, (struct plan_request){.limit = 2000000 * period});
    /* Closing in on the edge of the set finds ever slower escapes. */
    enum { POINTS = 8 };
    struct batch batch = batch_create(POINTS);
    int64_t slowest = 0;
    for (double inside = 0, step = 1; slowest <= INT32_MAX && step > 1e-12;) {
        step /= POINTS;
        for (int i = 0; i < POINTS; i++) {
            batch.points[i] = (struct point){inside + (i + 1) * step, 0};

            batch.samples[i].count = SAMPLE_FRESH;
        }
        assert_true(engine_run_batch(engine, &plan, &batch, &progress, &error));
        for (int i = 0; i < POINTS; i++) {
            inside = batch.samples[i].count < 0 ? batch.points[i].x : inside;
            slowest = MAX(slowest, batch.samples[i].count);
        }
    }
    assert_true(slowest > INT32_MAX);
    batch_free(&batch);
    engine_destroy(engine);
    scene_destroy(scene);
}

TEST(traces_give_counts_and_periods)
{
    static const struct {
        enum formula formula;
        const char *re, *im;
        int64_t count, period;
    } cases[] = {{FORMULA_MANDELBROT, "1", "0", 5, 0}, /* 0, 1, 2, 5, 26, 677 */
                 {FORMULA_MANDELBROT, "-2097152.5", "0", 1, 0},
                 {FORMULA_MANDELBROT, "-0.7", "0", SAMPLE_INTERIOR, 1},
                 {FORMULA_MANDELBROT, "-1", "0", SAMPLE_INTERIOR, 2},
                 {FORMULA_MANDELBROT, "-0.12", "0.74", SAMPLE_INTERIOR, 3},
                 {FORMULA_TOWER, "2.4684", "4.0754", 7, 7}};
    static struct trace trace;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scene *scene = scene_make(cases[i].formula, cases[i].re, cases[i].im, "1", 1, 1, 0);
        assert_true(trace_orbit(&trace, scene, (struct point){0, 0}, 10000, &progress));
        assert_int_equal(trace.count, cases[i].count);
        assert_int_equal(trace.period, cases[i].period);
        assert_near(trace.points[1][0], strtod(cases[i].re, NULL), 1e-12);
        scene_destroy(scene);
    }
}

TEST(the_memory_for_an_orbit_follows_the_machines)
{
    static const int64_t mebibytes[][2] = {
        {1024, 896}, {6144, 4096}, {16384, 8192}, {1 << 20, 32768}};
    for (size_t i = 0; i < COUNT_OF(mebibytes); i++)
        assert_int_equal(deep_most_bytes(mebibytes[i][0] << 20), mebibytes[i][1] << 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_memory_for_an_orbit_follows_the_machines),
        cmocka_unit_test(a_reference_is_one_period_and_is_kept),
        cmocka_unit_test(too_much_memory_is_refused),
        cmocka_unit_test(a_reference_grows_with_the_limit_and_is_never_remade),
        cmocka_unit_test(cancelling_a_new_reference_keeps_the_old),
        cmocka_unit_test(known_minibrots_are_found),
        cmocka_unit_test(deep_minibrots_are_nuclei_and_are_framed),
        cmocka_unit_test(counts_pass_two_billion),
        cmocka_unit_test(traces_give_counts_and_periods),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
