/* Views beside a deep minibrot, whose pixels take periods (render/deep/period_map.h). */
#include "tests/render/suite.h"

#include "render/deep/minibrot.h"
#include "render/scene/view.h"
#include "tests/support/checks.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

enum { WIDTH = 48, HEIGHT = 30, MOST_PERIOD_MAP = 100 };

static struct engine *engine;

/* Moves a view to the edge of the minibrot in it. Each of `zooms` goes 12 times further in. */
static struct scene *go_to_edge(struct scene *scene, int zooms, int64_t *period)
{
    struct error error;
    *period = minibrot_find(scene, &(struct progress){0}, &error);
    scene->iterations = MOST_PERIOD_MAP * *period * MAX(zooms, 1);
    scene->rotation = 30;
    scene->stretch = 1.25;
    for (int zoom = 0; zoom < zooms; zoom++) {
        struct picture picture = picture_render(engine, scene, 0);
        int slow = 0;
        for (int i = 0;
             i < WIDTH * HEIGHT && picture_count(&picture, scene, slow, 0) < 25 * *period; i++)
            if (picture_count(&picture, scene, i, 0) > picture_count(&picture, scene, slow, 0))
                slow = i;
        view_pan(scene, picture.batch.points[slow]);
        view_zoom(scene, (struct point){0, 0}, 12);
        batch_free(&picture.batch);
    }
    return scene;
}

/* One near i, which is about as small as the square of `radius`. */
static struct scene *beside_minibrot(const char *radius, int zooms, int64_t *period)
{
    return go_to_edge(
        scene_make(FORMULA_MANDELBROT, "0", "1", radius, WIDTH, HEIGHT, ITERATIONS_AUTO), zooms,
        period);
}

static struct plan plan_of(const struct scene *scene)
{
    return plan_for(engine, scene,
                    (struct plan_request){.limit = scene->iterations, .exploring = true});
}

static struct period_map map_taken(const struct scene *scene)
{
    return plan_of(scene).period_map;
}

/* Moves a view to a real k of its period map. */
static void go_to_k(struct scene *scene, double k)
{
    const struct period_map map = map_taken(scene);
    struct affine to_k = {
        {map.axes[0], map.axes[1], map.axes[2], map.axes[3]}, map.origin[0] - k, map.origin[1]};
    struct affine back = affine_invert(&to_k);
    view_pan(scene, (struct point){back.x, back.y});
}

/* Compares this many samples that escape with MPFR, and perhaps the others that it meets. */
static void check_samples(const struct scene *scene, int wanted, bool with_interior)
{
    enum { SAMPLES = 1500, INTERIOR_ROUNDS = 60 };
    struct picture picture = {batch_create(SAMPLES), .cell_side = 8};
    for (int i = 0; i < SAMPLES; i++) {
        picture.batch.points[i] =
            pixel_point(scene, random_below(scene->width), random_below(scene->height));
        picture.batch.samples[i].count = SAMPLE_FRESH;
    }
    picture_advance(&picture, engine, scene, OUTPUT_FRACTION | OUTPUT_SLOPE, &(struct progress){0});
    for (int i = 0, compared = 0; compared < wanted; i++) {
        assert_true(i < SAMPLES);
        struct point point = picture.batch.points[i];
        int64_t count = picture_count(&picture, scene, i, 0);
        if (count >= 0 && scene->formula == FORMULA_TYPED &&
            scene_traits(scene).is_folded_power) { /* the oracle has only its count */
            int64_t expected = oracle_stable_count(scene, point);
            assert_true(expected == count || expected == ORACLE_UNSTABLE);
            compared += expected == count;
        } else if (count >= 0)
            compared += check_smooth_sample(scene, point, &picture.batch.samples[i], 100);
        else if (with_interior && i < INTERIOR_ROUNDS && oracle_at(scene, point).count >= 0)
            assert_int_equal(oracle_stable_count(scene, point), ORACLE_UNSTABLE);
    }
    batch_free(&picture.batch);
}

TEST(period_map_keep_the_accuracy_rule)
{
    random_seed(11);
    static const char *const radii[] = {"1e-15", "1e-170"};
    for (size_t r = 0; r < COUNT_OF(radii); r++) {
        int64_t period;
        struct scene *scene = beside_minibrot(radii[r], 1, &period);
        assert_int_equal(map_taken(scene).period, period);
        check_samples(scene, r ? 1 : ROUNDS(16), !r);
        scene_destroy(scene);
    }
}

TEST(larger_minibrots_take_a_quartic_map)
{
    random_seed(12);
    static const struct {
        const char *radius;
        int zooms, enlargement;
    } views[] = {{"3e-6", 1, 1}, {"1e-6", 4, 1}, {"1e-6", 0, 1300}};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        int64_t period;
        struct scene *scene = beside_minibrot(views[i].radius, views[i].zooms, &period);
        scene->width *= views[i].enlargement;
        scene->height *= views[i].enlargement;
        struct period_map map = map_taken(scene);
        assert_true(map.period == period && map.has_quartic);
        check_samples(scene, ROUNDS(16), true);
        if (i == 0)
            check_resuming(engine, scene);
        scene_destroy(scene);
    }
}

TEST(other_powers_and_their_hybrids_take_one_too)
{
    random_seed(13);
    static const struct {
        const char *re, *im, *radius;
        int power;
        const char *hybrid;
    } views[] = {{TIP_OF_CUBE, "1e-22", 3},
                 {TIP_OF_SIXTH, "1e-50", 6},
                 {TIP_OF_2_THEN_4, "1e-20", 2, "z^2 + c; z^4 + c"},
                 {TIP_OF_4_THEN_2, "1e-30", 2, "z^4 + c; z^2 + c"}};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        struct scene *scene = scene_make(FORMULA_MANDELBROT, views[i].re, views[i].im,
                                         views[i].radius, WIDTH, HEIGHT, ITERATIONS_AUTO);
        scene->power = views[i].power;
        if (views[i].hybrid)
            scene_set_step(scene, views[i].hybrid, "0");
        int64_t period;
        go_to_edge(scene, 1, &period);
        assert_true(period > 0 && map_taken(scene).period == period);
        check_samples(scene, ROUNDS(16), true);
        scene_destroy(scene);
    }
}

/* Each is z^power + c in disguise, so it has the same minibrots. */
struct disguise {
    const char *step, *start, *re, *im, *radius;
    int power;
    double tolerance;
};

static struct scene *beside_plain_minibrot(const struct disguise *d, int zooms, int64_t *period)
{
    struct scene *scene =
        scene_make(FORMULA_MANDELBROT, d->re, d->im, d->radius, WIDTH, HEIGHT, ITERATIONS_AUTO);
    scene->power = d->power;
    scene->escape_radius = 1e60; /* so far out, the smooth count is the plain power's */
    return go_to_edge(scene, zooms, period);
}

TEST(so_does_a_formula_that_runs_as_a_program)
{
    static const struct disguise disguises[] = {
        {"z^2 + 2z + c", "-1", "0", "1", "1e-15", 2},
        {"z^2 + 2z + c", "-1", "0", "1", "1e-170", 2},
        {"(z - c)^2 + 2c", "c", "0", "1", "1e-17", 2, 1e-9},
        {"(z^2 + c)(z + 5)/(z + 5); z^2 + c", "0", "0", "1", "1e-19", 2},
        {"(z - 1)^3 + c + 1", "1", TIP_OF_CUBE, "1e-22", 3}};
    random_seed(14);
    for (size_t i = 0; i < COUNT_OF(disguises); i++) {
        const struct disguise *d = &disguises[i];
        int64_t period;
        struct scene *scene = beside_plain_minibrot(d, 1, &period);
        scene_set_step(scene, d->step, d->start);
        scene->tolerance = d->tolerance;
        assert_int_equal(map_taken(scene).period, period);
        check_samples(scene, i == 1 ? 1 : 3, i == 0);
        if (i == 0) {
            check_resuming(engine, scene);
            assert_true(plan_of(scene).program_reference->is_cut);
            scene->iterations = 5 * period;
            view_zoom(scene, (struct point){0, 0}, 0x1p23); /* too deep for the map */
            assert_false(plan_of(scene).program_reference->is_cut);
        }
        scene_destroy(scene);
    }
}

TEST(but_not_for_channels_which_follow_whole_orbits)
{
    int64_t period;
    struct scene *scene = beside_minibrot("1e-15", 1, &period);
    scene_set_step(scene, "z^2 + 2z + c", "-1");
    struct plan_request request = {.limit = scene->iterations, .channels.cycle = CYCLE_MULTIPLIER};
    struct plan plan = plan_for(engine, scene, request);
    assert_true(!plan.period_map.period && !plan.program_reference->is_cut);
    scene_destroy(scene);
}

TEST(nor_from_a_start_that_is_no_critical_point)
{
    int64_t period;
    struct scene *scene = beside_minibrot("1e-15", 1, &period);
    scene_set_step(scene, "z^2 + c", "3e-17"); /* a few hundredths of the way across */
    assert_int_equal(map_taken(scene).period, 0);
    scene_destroy(scene);
}

/* The constant is just inside a minibrot's cusp. The view is of the small Julia set about 0, or of
 * a copy of it: the one about the constant, which lands there a step short of the period. */
static struct scene *at_small_julia_set(const struct disguise *d, bool is_copy, int64_t *period)
{
    struct scene *scene = beside_plain_minibrot(d, 0, period);
    view_zoom(scene, (struct point){0, 0}, 4);
    const struct floatexp size = complex_abs(map_taken(scene).to_z);
    go_to_k(scene, d->power == 2 ? 0.249 : 0.384);
    scene->julia = true;
    for (int i = 0; i < 2; i++) {
        decimal_copy(&scene->constant[i], scene->center[i]);
        if (!is_copy)
            decimal_read(&scene->center[i], "0");
    }
    scene->radius = floatexp_times(size, 0.5);
    for (int i = 1; is_copy && i < d->power; i++)
        scene->radius = floatexp_multiply(scene->radius, size);
    view_pan(scene, (struct point){25, 5});
    scene->iterations = 20 * *period;
    return scene;
}

TEST(a_julia_set_takes_one_where_its_constant_is_in_a_minibrot)
{
    static const struct disguise disguises[] = {
        {"z^2 (z + 5)/(z + 5) + c", "0", "0", "1", "1e-18", 2},
        {"z^3 (z + 5)/(z + 5) + c", "0", TIP_OF_CUBE, "1e-31", 3}};
    random_seed(15);
    for (int round = 0; round < 8; round++) {
        const bool is_copy = round & 1, is_program = round & 2;
        const struct disguise *d = &disguises[round / 4];
        int64_t period;
        struct scene *scene = at_small_julia_set(d, is_copy, &period);
        if (is_program)
            scene_set_step(scene, d->step, d->start);
        struct period_map map = map_taken(scene);
        assert_true(map.period == period && map.approach == (is_copy ? period - 1 : 0));
        check_samples(scene, 4, round == 1);
        if (round == 1) {
            scene->iterations = 1000 * period;
            check_resuming(engine, scene);
        }
        scene_destroy(scene);
    }
}

TEST(a_period_map_needs_little_of_the_reference_however_high_the_limit)
{
    int64_t period;
    struct scene *scene = beside_minibrot("1e-15", 1, &period);
    /* To just inside the cusp, where an orbit takes a million periods to settle. */
    go_to_k(scene, 0.25 - 1e-9);
    view_zoom(scene, (struct point){0, 0}, 100);
    scene->iterations = 100000 * period;
    struct plan plan = plan_of(scene);
    assert_true(plan.has_one_period && plan.tables->orbit_length == period + 1);
    assert_true(plan.tables->reference->legs->length < scene->iterations / 100);
    scene_destroy(scene);
}

TEST(period_map_resume)
{
    int64_t period;
    struct scene *scene = beside_minibrot("1e-15", 1, &period);
    check_resuming(engine, scene);
    scene_destroy(scene);
}

TEST(a_view_clear_of_the_minibrot_takes_no_period_map)
{
    int64_t period;
    struct scene *scene = beside_minibrot("1e-15", 1, &period);
    view_zoom(scene, (struct point){0, 0}, 1e5);
    assert_int_equal(map_taken(scene).period, 0);
    scene_destroy(scene);
}

int suite_period_map(struct engine *tested)
{
    engine = tested;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(period_map_keep_the_accuracy_rule),
        cmocka_unit_test(larger_minibrots_take_a_quartic_map),
        cmocka_unit_test(other_powers_and_their_hybrids_take_one_too),
        cmocka_unit_test(so_does_a_formula_that_runs_as_a_program),
        cmocka_unit_test(but_not_for_channels_which_follow_whole_orbits),
        cmocka_unit_test(nor_from_a_start_that_is_no_critical_point),
        cmocka_unit_test(a_julia_set_takes_one_where_its_constant_is_in_a_minibrot),
        cmocka_unit_test(a_period_map_needs_little_of_the_reference_however_high_the_limit),
        cmocka_unit_test(period_map_resume),
        cmocka_unit_test(a_view_clear_of_the_minibrot_takes_no_period_map),
    };
    return cmocka_run_group_tests_name("period maps", tests, NULL, NULL);
}
