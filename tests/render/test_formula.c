/* What follows from a formula's text: its loops, degree and symmetry, its minibrots and its orbit.
 */
#include "render/deep/find.h"
#include "render/deep/minibrot.h"
#include "render/engine/cpu_backend.h"
#include "render/engine/planner.h"
#include "render/engine/trace.h"
#include "render/scene/check.h"
#include "render/scene/view.h"
#include "tests/dives/invent.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

static struct error error;

static struct scene *typed(const char *step)
{
    struct scene *scene = scene_make(FORMULA_TYPED, "0", "0", "2", 64, 36, 1000);
    scene_set_step(scene, step, "0,0");
    return scene;
}

static struct traits traits_of(const char *step)
{
    struct scene *scene = typed(step);
    if (!scene_check(scene, &error))
        fail_msg("%s", error.text);
    struct traits traits = scene_traits(scene);
    scene_destroy(scene);
    return traits;
}

TEST(folded_powers_are_known_however_they_are_written)
{
    static const struct {
        const char *step;
        struct folded_power line;
    } cases[] = {{"z^2 + c", {0, 0, 2}},
                 {"z = c + z*z", {0, 0, 2}},
                 {"z → Z² + C;", {0, 0, 2}},
                 {"z**2+c; sqr(z)+c", {0, 0, 2}},
                 {"(-z)^2 + c", {0, 0, 2}},
                 {"z z^2 z^4 + c", {0, 0, 7}},
                 {"(|x| + i|y|)^2 + c", {FOLD_ABS, 0, 2}},
                 {"(abs(re(z)) + abs(im(z)) i)^3 + c", {FOLD_ABS, 0, 3}},
                 {"conj(z^5) + c", {FOLD_NEGATE_IM, 0, 5}},
                 {"c + abs(re(z^2)) + i*im(z^2)", {0, FOLD_ABS_RE, 2}},
                 {"fold(z^3) + c", {0, FOLD_ABS, 3}},
                 {"c - z^2", {0, FOLD_NEGATE, 2}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct traits traits = traits_of(cases[i].step);
        struct folded_power line = cases[i].line;
        if (line.after == FOLD_NEGATE) /* half of that moves before the power */
            line = (struct folded_power){FOLD_NEGATE_IM, FOLD_NEGATE_RE, 2};
        if (!traits.is_folded_power || traits.line_count != 1 ||
            memcmp(traits.lines, &line, sizeof line) != 0)
            fail_msg("%s", cases[i].step);
    }
    static const char *const others[] = {
        "z^2 + 2c",      "z^2 - c",        "1.0000000000000000000001z^2 + c",
        "|z|^2 + c",     "(y + ix)^2 + c", "z^65 + c",
        "z^2 + c; z + c"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (traits_of(others[i]).is_folded_power)
            fail_msg("%s", others[i]);
}

TEST(a_typed_mandelbrot_gets_every_shortcut)
{
    /* Float32, doubles with series approximation, and a period map. */
    static const char *const radii[] = {"1", "1e-9", "3e-21"};
    for (size_t i = 0; i < COUNT_OF(radii); i++) {
        struct plan plans[2];
        for (int k = 0; k < 2; k++) {
            struct planner planner = {0};
            struct scene *scene = scene_make(
                k ? FORMULA_TYPED : FORMULA_MANDELBROT, "-1.7598171308048479165788371088816",
                "-0.012593310799749657334528260187647", radii[i], 640, 360, 100000);
            assert_true(plan_make(&plans[k], &planner, scene,
                                  &(struct plan_request){.limit = 100000, .whole = true},
                                  &(struct progress){0}, &error));
            planner_free(&planner);
            scene_destroy(scene);
        }
        assert_int_equal(plans[1].kernel, plans[0].kernel);
        assert_true(plans[1].is_symmetric && (plans[1].params.cell_side > 0) == (i > 0));
        assert_int_equal(plans[1].period_map.period, i == 2 ? 252 : 0);
    }
}

TEST(degree_symmetry_and_depth_follow_from_the_text)
{
    static const struct {
        const char *step;
        double degree;
        bool symmetric, analytic, algebraic;
    } cases[] = {{"c z (1 - z)", 2, true, true, true},
                 {"z^2 + c; z^8 + c", 4, true, true, true},
                 {"((z^2 + c - 1)/(2z + c - 2))^2", 2, true, true, true},
                 {"z - (z^3 - 1)/(3z^2) + c", 1, true, true, true},
                 {"z^2 prev + c", 1 + M_SQRT2, true, true, true},
                 {"(|x| - iy)^2 + c", 2, true, false, true},
                 {"(x - i|y|)^2 + c", 2, false, false, true},
                 {"z^2 + i + c", 2, false, true, true},
                 {"z |z|^2 + c", 3, true, false, true},
                 {"z |z| + c", 2, true, false, false},
                 {"z^2 + sqrt(2) exp(1) c", 2, false, true, true},
                 {"z^2.5 + c", 2.5, false, true, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct traits t = traits_of(cases[i].step);
        /* Symmetry may be missed, which costs only time. */
        if (!(fabs(t.degree - cases[i].degree) < 1e-9) || t.is_analytic != cases[i].analytic ||
            t.is_algebraic != cases[i].algebraic ||
            (t.is_symmetric != cases[i].symmetric && !strstr(cases[i].step, "sqrt")))
            fail_msg("%s", cases[i].step);
    }
}

TEST(mistakes_are_placed_and_limits_stated)
{
    static const char *const cases[][3] = {
        {"z^2 + q", "0", "step: in \"z^2 + q\": an unknown name (use z x y prev c a b p"},
        {"z^2 + c; z^ + ", "0", "position 15"},
        {"|z + c", "0", "expected an operator or | at position 7"},
        {"asin(z) + c", "0", "unknown name"},
        {"z/a", "0", "division by zero"},
        {"z^2 + c", "z", "start: in \"z\": an unknown name (use c a b p"},
        {"z^200 + c", "0", "escape-radius: at power 200 it accepts 2 to 31"},
        {"z^1000 + c", "0", "its degree is 1000; it accepts up to 996"},
        {"z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z;z", "0", "32 lines"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scene *scene = typed("");
        scene_set_step(scene, cases[i][0], cases[i][1]);
        assert_false(scene_check(scene, &error));
        assert_contains(error.text, cases[i][2]);
        scene_destroy(scene);
    }
}

TEST(minibrots_are_found_in_folded_powers_and_hybrids)
{
    static const char *const cases[][4] = {
        {"burning-ship", "-1.7621", "-0.0281", "1e-4"},
        {"burning-ship", "-0.07439603523027259", "-1.00972846826846651", "6e-15"},
        {"tricorn", "-1.9", "0", "1e-12"},
        {"celtic", "-1.9", "0", "1e-40"},
        {"buffalo", "-1.8", "0", "1e-6"},
        {"mandelship", "-1.9", "0", "1e-20"},
        {"square-cube", "-0.1", "0", "1.3"}};
    static struct point orbit[4001];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scene *scene = scene_make(formula_named(cases[i][0]), cases[i][1], cases[i][2],
                                         cases[i][3], 64, 36, 4000);
        assert_true(find_is_possible(scene, &(struct find_request){FIND_MINIBROT, 1}, &error));
        int64_t period = minibrot_find(scene, &(struct progress){0}, &error);
        if (!period)
            fail_msg("%s: %s", cases[i][0], error.text);
        /* Its centre returns to 0 far more closely than a point at the frame's edge, which escapes.
         */
        scene->iterations = 4000;
        assert_int_equal(oracle_orbit(scene, (struct point){0, 0}, orbit).count, -1);
        double miss = hypot(orbit[period].x, orbit[period].y);
        int64_t edge = oracle_orbit(scene, (struct point){32, 18}, orbit).count;
        if (edge < period)
            fail_msg("%s: period %lld, edge %lld", cases[i][0], (long long)period, (long long)edge);
        assert_true(miss <= 1e-9 * hypot(orbit[period].x, orbit[period].y));
        scene_destroy(scene);
    }
}

static struct picture render_program(const struct scene *scene, enum simd simd, int outputs,
                                     bool native)
{
    struct planner planner = {0};
    struct plan plan;
    struct plan_request request = {.limit = scene->iterations, .outputs = outputs, .simd = simd};
    assert_true(plan_make(&plan, &planner, scene, &request, &(struct progress){0}, &error));
    struct picture picture = picture_start(scene);
    picture.kernel = plan.params.native ? plan.kernel : KERNEL_COUNT;
    plan.params.native = native ? plan.params.native : NULL;
    struct cpu_worker worker = {simd};
    cpu_advance(&worker, &plan, &picture.batch, &(struct progress){0});
    cpu_worker_free(&worker);
    planner_free(&planner);
    return picture;
}

TEST(native_code_gives_the_interpreters_samples)
{
    if (!simd_is_supported(SIMD_AVX2))
        skip();
    random_seed(1);
    int natives = 0;
    for (int round = 0; round < ROUNDS(400); round++) {
        struct scene *scene = scene_make(FORMULA_TYPED, "-0.2", "0.1", "1.3", 21, 13, 20 + round);
        invent_formula(scene);
        if (round % 5 == 0)
            scene_set_julia(scene, "-0.4", "0.3");
        enum simd simd = round % 2 ? SIMD_AVX2 : SIMD_AUTO;
        int outputs = OUTPUT_FRACTION | (round % 3 ? 0 : OUTPUT_SLOPE);
        struct picture a = render_program(scene, simd, outputs, true),
                       b = render_program(scene, simd, outputs, false);
        natives += a.kernel == KERNEL_PROGRAM_DIRECT;
        for (uint32_t i = 0; i < a.batch.count; i++) {
            const struct sample *x = &a.batch.samples[i], *y = &b.batch.samples[i];
            const uint32_t but_signs = 0x7fff7fff; /* which differ in a slope of 0 */
            if (x->count != y->count || x->fraction != y->fraction ||
                (x->detail != y->detail && ((x->detail ^ y->detail) & but_signs ||
                                            (x->detail & 0x7fff && x->detail & 0x7fff0000))))
                fail_msg("round %d, %s (%s): pixel %u", round, formulas[scene->formula].name,
                         scene->step, i);
        }
        batch_free(&a.batch);
        batch_free(&b.batch);
        scene_destroy(scene);
    }
    assert_true(natives > ROUNDS(400) / 3);
}

TEST(the_oracle_convicts_a_sample_from_a_200th_of_a_pixel_away)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "0.5", "0", "0.5", 2, 2, 100);
    for (int planted = 0; planted < 2; planted++) {
        struct verdict beside =
            oracle_at(scene, (struct point){planted ? 1.0 / 200 : 1.0 / 300, 0});
        struct surroundings around = oracle_surroundings(scene, (struct point){0, 0});
        assert_int_equal(beside.count, around.middle.count);
        assert_int_equal(oracle_allows(&around, beside.count, beside.smooth), !planted);
    }
    scene_destroy(scene);
}

/* Each would otherwise need a reference of its own. */
TEST(pixels_whose_derivatives_overflow_in_chaos_are_not_glitched)
{
    /* This is z^2 + c in disguise, so a real orbit never escapes. */
    struct scene *scene = scene_make(FORMULA_TYPED, "-1.9", "0", "1e-20", 16, 1, 4000);
    scene_set_step(scene, "z^2 + 2z + c", "-1");
    struct planner planner = {0};
    struct plan plan;
    assert_true(plan_make(&plan, &planner, scene, &(struct plan_request){.limit = 4000},
                          &(struct progress){0}, &error));
    struct picture picture = picture_start(scene);
    struct cpu_worker worker = {0};
    cpu_advance(&worker, &plan, &picture.batch, &(struct progress){0});
    for (uint32_t i = 0; i < picture.batch.count; i++)
        assert_int_equal(picture.batch.samples[i].count, SAMPLE_LIMIT);
    cpu_worker_free(&worker);
    batch_free(&picture.batch);
    planner_free(&planner);
    scene_destroy(scene);
}

TEST(a_search_in_chaos_ends)
{
    struct scene *scene = scene_make(formula_named("celtic-heart"), "-1.2276427742499831671",
                                     "-0.027899110333604249", "4e-15", 64, 36, MAX_ITERATIONS);
    assert_int_equal(minibrot_find(scene, &(struct progress){0}, &error), 0);
    assert_contains(error.text, "no minibrot");
    scene_destroy(scene);
}

TEST(the_orbit_overlay_follows_every_formula)
{
    static struct trace trace;
    static struct point orbit[201];
    for (int round = 0; round < 2 * formula_count; round++) {
        struct scene *scene = scene_make((enum formula)(round / 2), "0.31", "0.47", "1", 8, 8, 200);
        if (round % 2)
            scene_set_julia(scene, "-0.4", "0.3");
        if (formula_escapes(scene->formula)) {
            assert_true(
                trace_orbit(&trace, scene, (struct point){1, 0}, 200, &(struct progress){0}));
            int64_t count = oracle_orbit(scene, (struct point){1, 0}, orbit).count;
            for (int n = 0; n < MIN(trace.length - 1, 4); n++)
                assert_near(hypot(trace.points[n][0] - orbit[n].x, trace.points[n][1] - orbit[n].y),
                            0, 1e-9 * (1 + hypot(orbit[n].x, orbit[n].y)));
            if (count >= 0 && count < 30) /* later, chaos may have parted them */
                assert_int_equal(trace.count, count);
        }
        scene_destroy(scene);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folded_powers_are_known_however_they_are_written),
        cmocka_unit_test(a_typed_mandelbrot_gets_every_shortcut),
        cmocka_unit_test(degree_symmetry_and_depth_follow_from_the_text),
        cmocka_unit_test(mistakes_are_placed_and_limits_stated),
        cmocka_unit_test(minibrots_are_found_in_folded_powers_and_hybrids),
        cmocka_unit_test(native_code_gives_the_interpreters_samples),
        cmocka_unit_test(the_oracle_convicts_a_sample_from_a_200th_of_a_pixel_away),
        cmocka_unit_test(pixels_whose_derivatives_overflow_in_chaos_are_not_glitched),
        cmocka_unit_test(a_search_in_chaos_ends),
        cmocka_unit_test(the_orbit_overlay_follows_every_formula)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
