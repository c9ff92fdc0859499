/* Long reference orbits, thinned after a few thousand steps where it would take millions. */
#include "render/deep/details.h"
#include "render/deep/thin.h"
#include "render/engine/planner.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

#include <glob.h>
#include <unistd.h>

enum { SIDE = 48, LIMIT = 40000 };

static struct engine *engine;
static struct progress progress;
static struct error error;

/* The centre of each lasts for over 20,000 steps, and its neighbours part on the way. */
static const struct place {
    const char *step, *re, *im, *radius;
} places[] = {
    {"z^2 + c", "-0.7502685254290693807602", "0.0121054115200212831497", "1e-18"},
    {"z^2 + c", "-1.7688539235374227987925", "0.0016533160256284910838", "8e-19"},
    {"z^3 + c", "0.3853958993367030744553", "0.0000192263845877141953", "1e-18"},
    {"conj(z)^2 + c", "-0.7446141045277626752853", "0.0808831169453593333562", "1e-17"},
};

static struct scene *scene_at(const struct place *place)
{
    struct scene *scene =
        scene_make(FORMULA_MANDELBROT, place->re, place->im, place->radius, SIDE, SIDE, LIMIT);
    scene_set_step(scene, place->step, "0");
    return scene;
}

static struct picture render(const struct scene *scene, uint32_t thin_after, int cell_side,
                             struct channels channels)
{
    struct picture picture = picture_start(scene);
    picture.thin_after = thin_after;
    picture.cell_side = cell_side;
    picture.channels = channels;
    picture_advance(&picture, engine, scene, OUTPUT_FRACTION, &progress);
    assert_int_equal(picture.is_thin, thin_after > 0);
    return picture;
}

static double smooth_at(const struct picture *picture, const struct scene *scene, int i)
{
    int64_t count = picture_count(picture, scene, i, 0);
    return count < 0 ? -1 : (double)count + picture->batch.samples[i].fraction;
}

TEST(counts_match_mpfr)
{
    for (size_t at = 0; at < COUNT_OF(places); at++) {
        struct scene *scene = scene_at(&places[at]);
        struct picture picture = render(scene, 1, at % 2 ? 0 : 8, (struct channels){0});
        int stable = 0;
        for (int i = 0; i < SIDE * SIDE; i += TESTS_RUN_SLOWLY ? 331 : 97) {
            struct surroundings around = oracle_surroundings(scene, picture.batch.points[i]);
            assert_true(oracle_allows(&around, picture_count(&picture, scene, i, 0),
                                      smooth_at(&picture, scene, i)));
            stable += !around.unstable;
        }
        assert_true(stable >= ROUNDS(12));
        batch_free(&picture.batch);
        scene_destroy(scene);
    }
}

/* test_channels.c holds those of whole tables to MPFR. */
TEST(statistics_are_those_of_whole_tables)
{
    struct scene *scene = scene_at(&places[0]);
    struct channels stripes = {{STATISTIC_STRIPES}, .steps = 3000, .stripes = 3};
    struct picture thin = render(scene, 1, 0, stripes), whole = render(scene, 0, 0, stripes);
    int compared = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        if (smooth_at(&thin, scene, i) < 0 ||
            fabs(smooth_at(&thin, scene, i) - smooth_at(&whole, scene, i)) > 1e-4)
            continue;
        assert_near(thin.batch.statistics[i].values[0], whole.batch.statistics[i].values[0], 1e-3);
        compared++;
    }
    assert_true(compared > SIDE * SIDE / 4);
    batch_free(&thin.batch);
    batch_free(&whole.batch);
    scene_destroy(scene);
}

static void check_replays(const struct reference *reference)
{
    const struct thin *thin = reference->legs->thin;
    assert_true(thin->leaf_count > 8);
    for (const struct thin_leaf *at = thin->leaves; at < thin->leaves + thin->leaf_count; at++) {
        struct leg leg = reference_replay(reference, at->station.step, at[1].station.step);
        for (int i = 0; i < 2; i++)
            assert_near((*leg_iterates(&leg, at[1].station.step))[i],
                        ldexp(at[1].station.z[i], at[1].station.z_exponent[i]), 0);
        leg_free(&leg);
    }
}

/* In the ship's hull, a difference in any bit soon shows. Each radius has its own arithmetic. */
TEST(a_replay_has_the_very_same_steps)
{
    static const struct place others[] = {{"fold(z)^2 + c", "0", "-0.8", "1e-600"},
                                          {"z^2 + c", "-0.75", "0.0001", "1e-400"},
                                          {"z^5 + c", "0.53499224399", "0", "1e-40"}};
    for (size_t at = 0; at < 2 * COUNT_OF(others); at++) {
        struct scene *scene = scene_at(&others[at / 2]);
        struct planner planner = {0};
        struct plan plan;
        struct plan_request request = {.limit = LIMIT,
                                       .thin_after = 1,
                                       .simd = at % 2 ? SIMD_BASELINE : simd_choose(SIMD_AUTO)};
        assert_true(plan_make(&plan, &planner, scene, &request, &progress, &error));
        check_replays(planner.reference);
        planner_free(&planner);
        scene_destroy(scene);
    }
}

TEST(a_step_takes_under_two_bytes)
{
    struct scene *neck = scene_make(FORMULA_MANDELBROT, "-0.75", "0", "1e-20", SIDE, SIDE, 0);
    struct planner planner = {0};
    struct plan plan;
    struct plan_request request = {.limit = 1 << 20, .most_bytes = 2 << 20, .thin_after = 20000};
    assert_true(plan_make(&plan, &planner, neck, &request, &progress, &error));
    assert_true(planner.reference->legs->length > 1 << 20);
    planner_free(&planner);
    scene_destroy(neck);
}

TEST(details_past_the_limit_are_refused)
{
    struct scene *scene = scene_at(&places[1]);
    struct picture picture = picture_start(scene);
    struct plan_request request = {.limit = LIMIT, .most_bytes = 300000, .thin_after = 1};
    struct engine *own = engine_create(&(struct engine_options){0}, &error);
    struct plan plan = plan_for(own, scene, request);
    assert_false(engine_run_batch(own, &plan, &picture.batch, &progress, &error));
    assert_contains(error.text, "needs more than the limit");
    /* They are given up, so that a lower limit can be drawn. */
    request.limit = 3000;
    request.exploring = true;
    plan = plan_for(own, scene, request);
    batch_free(&picture.batch);
    picture = picture_start(scene);
    assert_true(engine_run_batch(own, &plan, &picture.batch, &progress, &error));
    engine_destroy(own);
    batch_free(&picture.batch);
    scene_destroy(scene);
}

TEST(a_stored_one_replays_too)
{
    char folder[] = "/tmp/fringe-orbits-XXXXXX";
    assert_non_null(mkdtemp(folder));
    struct scene *scene = scene_at(&places[0]);
    for (int run = 0; run < 2; run++) {
        struct planner planner = {.store = {folder}};
        struct plan plan;
        struct plan_request request = {.limit = LIMIT, .thin_after = 1};
        assert_true(plan_make(&plan, &planner, scene, &request, &progress, &error));
        assert_int_equal(planner.reference->legs->follower->precise == NULL, run);
        check_replays(planner.reference);
        planner_free(&planner);
    }
    glob_t files;
    char *pattern = text_format("%s/*", folder);
    assert_int_equal(glob(pattern, 0, NULL, &files), 0);
    assert_int_equal(unlink(files.gl_pathv[0]) + rmdir(folder), 0);
    globfree(&files);
    free(pattern);
    scene_destroy(scene);
}

int main(void)
{
    engine = engine_create(&(struct engine_options){.threads = 3}, &error);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_match_mpfr),
        cmocka_unit_test(statistics_are_those_of_whole_tables),
        cmocka_unit_test(a_replay_has_the_very_same_steps),
        cmocka_unit_test(a_step_takes_under_two_bytes),
        cmocka_unit_test(details_past_the_limit_are_refused),
        cmocka_unit_test(a_stored_one_replays_too),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    engine_destroy(engine);
    return failures;
}
