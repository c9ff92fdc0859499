/* Proofs that pixels are interior: that they are true, and that they are found. */
#include "render/base/complex.h"
#include "render/cpu/interior.h"
#include "render/deep/minibrot.h"
#include "render/engine/cpu_backend.h"
#include "render/scene/view.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

enum { WIDTH = 64, HEIGHT = 48, PIXELS = WIDTH * HEIGHT };

static struct engine *engine;

/* What the prover alone makes of a scene's pixels, with all the time that it wants. */
static struct picture prove(const struct scene *scene)
{
    struct progress progress = {0};
    struct plan_request request = {.limit = scene->iterations, .whole = true};
    struct plan plan = plan_for(engine, scene, request);
    assert_int_equal(proof_for(&plan.params), PROOF_BY_KOEBE);
    struct picture picture = picture_start(scene);
    struct prover prover;
    prover_begin(&prover, &plan.params, &picture.batch, &progress);
    prover.each = 5e4;
    prover.work = 1e14;
    prover_round(&prover);
    return picture;
}

static bool is_proved(const struct picture *picture, int pixel)
{
    return picture->batch.samples[pixel].count == SAMPLE_INTERIOR;
}

/* A disc that is too large shows at the rim of what is proved, so MPFR judges up to `most` pixels
 * there. Nearly all that do not escape must be proved. */
static void check_proofs(const struct scene *scene, int most)
{
    struct picture proofs = prove(scene), picture = picture_render(engine, scene, 0);
    int proved = 0, bounded = 0, judged = 0;
    for (int i = 0; i < PIXELS; i++) {
        int pixel = i * 1009 % PIXELS, x = pixel % WIDTH;
        bounded += picture_count(&picture, scene, x, pixel / WIDTH) < 0;
        if (!is_proved(&proofs, pixel))
            continue;
        proved++;
        bool is_rim = (x > 0 && !is_proved(&proofs, pixel - 1)) ||
                      (x < WIDTH - 1 && !is_proved(&proofs, pixel + 1));
        if (is_rim && judged++ < most)
            assert_int_equal(oracle_at(scene, proofs.batch.points[pixel]).count, -1);
    }
    assert_true(judged >= most);
    assert_in_range(proved, bounded * 9 / 10, bounded);
    batch_free(&proofs.batch);
    batch_free(&picture.batch);
}

TEST(minibrots_are_proved_to_their_edges_at_any_power_and_depth)
{
    /* Misiurewicz points. The minibrots beside one are far smaller than the view. */
    static const struct {
        const char *re, *im, *radius;
        int power, judged;
    } places[] = {
        {"0", "1", "1e-3", 2, 60},
        {"0", "1", "1e-12", 2, 40},
        {"0", "1", "1e-200", 2, 4},
        {TIP_OF_CUBE, "1e-3", 3, 40},
        {TIP_OF_CUBE, "1e-14", 3, 20},
        {"-1.259921049894873164767210607278228350570251464701507980", "0", "1e-30", 4, 20},
    };
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct scene *scene = scene_make(FORMULA_MANDELBROT, places[i].re, places[i].im,
                                         places[i].radius, WIDTH, HEIGHT, ITERATIONS_AUTO);
        scene->power = places[i].power;
        int64_t period = minibrot_find(scene, &(struct progress){0}, &(struct error){0});
        assert_true(period > 0);
        scene->iterations = MAX(150 * period, 2000);
        scene->rotation = 40;
        scene->stretch = i % 2 ? 1.5 : 1;
        view_zoom(scene, (struct point){0, 0}, 2);
        check_proofs(scene, ROUNDS(places[i].judged));
        scene_destroy(scene);
    }
}

/* c = m/2 - m^2/4 has a fixed point with multiplier m, and c = m/4 - 1 a cycle of two. */
static bool is_in_cardioid_or_disc(long double re, long double im)
{
    long double complex c = re + im * I;
    return cabsl(1 - csqrtl(1 - 4 * c)) < 1 || cabsl(4 * (c + 1)) < 1;
}

/* Outside these, orbits take millions of steps to escape, so only geometry can judge. */
TEST(nothing_is_proved_outside_the_cusp_or_in_the_neck)
{
    static const char *const places[][3] = {{"0.25", "0", "1e-6"},
                                            {"0.25", "0", "1e-13"},
                                            {"-0.75", "0", "1e-9"},
                                            {"-0.75", "0.00001", "1e-10"}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct scene *scene = scene_make(FORMULA_MANDELBROT, places[i][0], places[i][1],
                                         places[i][2], WIDTH, HEIGHT + 1, 20000);
        struct picture picture = prove(scene);
        long double pixel = 2 * strtold(places[i][2], NULL) / (HEIGHT + 1);
        int proved = 0;
        for (int at = 0; at < (int)picture.batch.count; at++) {
            struct point point = picture.batch.points[at];
            proved += is_proved(&picture, at);
            if (is_proved(&picture, at))
                assert_true(is_in_cardioid_or_disc(strtold(places[i][0], NULL) + point.x * pixel,
                                                   strtold(places[i][1], NULL) - point.y * pixel));
        }
        assert_true(i || proved > PIXELS / 2);
        batch_free(&picture.batch);
        scene_destroy(scene);
    }
}

/* Just inside the root of the period-3 bulb, an orbit repeats after about a million steps. */
TEST(the_kernels_close_slow_interiors_alike_at_any_thread_count)
{
    static const char *const radii[] = {"1e-5", "1e-18", "1e-400"};
    struct engine *alone =
        engine_create(&(struct engine_options){.threads = 1}, &(struct error){0});
    for (size_t i = 0; i < COUNT_OF(radii); i++) {
        struct scene *scene =
            scene_make(FORMULA_MANDELBROT, "-0.125", "0.64953", radii[i], WIDTH, HEIGHT, 100000);
        struct picture a = picture_render(engine, scene, 0), b = picture_render(alone, scene, 0);
        int proved = 0;
        for (int pixel = 0; pixel < PIXELS; pixel++) {
            assert_int_equal(a.batch.samples[pixel].count, b.batch.samples[pixel].count);
            proved += is_proved(&a, pixel);
        }
        assert_in_range(proved, PIXELS * 9 / 10, PIXELS);
        batch_free(&a.batch);
        batch_free(&b.batch);
        scene_destroy(scene);
    }
    engine_destroy(alone);
}

static bool is_all_interior(const struct scene *scene)
{
    struct plan_request request = {.limit = scene->iterations};
    struct plan plan = plan_for(engine, scene, request);
    return plan.is_interior;
}

/* It zooms in on a pixel at the rim of a minibrot, where the view is last to be clear. */
TEST(a_whole_view_is_proved_once_the_edge_has_left_it)
{
    static const char *const radii[] = {"1e-12", "1e-100"};
    for (size_t i = 0; i < COUNT_OF(radii); i++) {
        struct scene *scene =
            scene_make(FORMULA_MANDELBROT, "0", "1", radii[i], 640, 480, ITERATIONS_AUTO);
        scene->iterations = 1000 * minibrot_find(scene, &(struct progress){0}, &(struct error){0});
        struct point outside = {0, -200}, inside = {0, 0};
        while (hypot(outside.x - inside.x, outside.y - inside.y) > 0.5) {
            struct point middle = {0, (outside.y + inside.y) / 2};
            *(oracle_at(scene, middle).count < 0 ? &inside : &outside) = middle;
        }
        view_pan(scene, (struct point){0, inside.y + 1});
        /* That point outside is now within a pixel and a half of the centre. */
        for (int zooms = 0; zooms < 8; zooms++, view_zoom(scene, (struct point){0, 0}, 2))
            assert_false(is_all_interior(scene));
        view_zoom(scene, (struct point){0, 0}, 1000);
        assert_true(is_all_interior(scene));
        /* Its reference orbit would be refused, if it were ever followed so far. */
        scene->iterations = INT64_C(1) << 40;
        view_zoom(scene, (struct point){0, 0}, 1e30);
        assert_true(is_all_interior(scene));
        scene_destroy(scene);
    }
}

/* This satellite's period is 31 times its minibrot's, so a short search would not find it. */
TEST(a_cell_whose_orbits_draw_together_prompts_a_proof)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "-1.37045197260324053",
                                     "-0.01134891555597658", "7e-14", WIDTH, WIDTH, 4000);
    struct plan_request request = {.limit = scene->iterations, .whole = true, .for_gpu = true};
    struct picture picture = picture_start(scene);
    struct engine *alone =
        engine_create(&(struct engine_options){.threads = 1}, &(struct error){0});
    struct plan plan = plan_for(alone, scene, request);
    struct cpu_worker worker = {plan.request.simd};
    cpu_advance(&worker, &plan, &picture.batch, &(struct progress){0});
    for (int pixel = 0; pixel < WIDTH * WIDTH; pixel++)
        assert_true(is_proved(&picture, pixel));
    cpu_worker_free(&worker);
    engine_destroy(alone);
    batch_free(&picture.batch);
    scene_destroy(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(minibrots_are_proved_to_their_edges_at_any_power_and_depth),
        cmocka_unit_test(nothing_is_proved_outside_the_cusp_or_in_the_neck),
        cmocka_unit_test(the_kernels_close_slow_interiors_alike_at_any_thread_count),
        cmocka_unit_test(a_whole_view_is_proved_once_the_edge_has_left_it),
        cmocka_unit_test(a_cell_whose_orbits_draw_together_prompts_a_proof),
    };
    engine = engine_create(&(struct engine_options){.threads = 3}, &(struct error){0});
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    engine_destroy(engine);
    return failures;
}
