/* Whatever the driver does, the picture is complete and right. Runs on the stand-in. */
#include "gpu/gpu.h"
#include "render/engine/survey.h"
#include "tests/gpu/stand_in/stand_in.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

static struct error notice;
static atomic_int notices;

static void take_notice(void *context, const char *text)
{
    (void)context;
    error_set(&notice, "%s", text);
    notices++;
}

static int reset(void **state)
{
    (void)state;
    static const char *const names[] = {
        "STAND_IN_DOUBLE_RATIO", "STAND_IN_SPEED", "STAND_IN_DEVICES", "STAND_IN_VERSION",
        "STAND_IN_ARCHITECTURE", "STAND_IN_WRONG", "STAND_IN_FAIL"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        unsetenv(names[i]);
    notices = 0;
    return 0;
}

/* As `auto`, but eager. */
static const struct engine_options sharing = {
    .find_gpus = gpu_find, .api = "cuda", .open_after = 1e-9, .notice = take_notice, .threads = 2};
static const struct engine_options alone = {
    .find_gpus = gpu_find, .api = "cuda", .gpu_required = true, .threads = 2};

static struct stand_in_counts counted(void)
{
    struct stand_in_counts counts;
    stand_in_count(&counts);
    return counts;
}

/* Returns the stand-in's counts once the engine is gone. */
static struct stand_in_counts end(struct engine *engine)
{
    engine_destroy(engine);
    assert_true(engines_await(60));
    assert_int_equal(counted().leaks, 0);
    return counted();
}

enum { SCENES = 3, WIDTH = 30, HEIGHT = 20 };

static struct scene *scenes[SCENES];
static int64_t expected[SCENES][WIDTH * HEIGHT];

static int make_scenes(void **state)
{
    (void)state;
    scenes[0] = scene_make(FORMULA_MANDELBROT, "-0.75", "0.1", "1", WIDTH, HEIGHT, 50);
    scenes[1] = scene_make(FORMULA_MANDELBROT, "0", "1", "1e-20", WIDTH, HEIGHT, 100);
    scenes[2] = scene_make(FORMULA_MANDELBROT, "0", "1", "1e-500", WIDTH, HEIGHT,
                           1400); /* its tables outgrow the probe's */
    for (int s = 0; s < SCENES; s++)
        for (int p = 0; p < WIDTH * HEIGHT; p++)
            expected[s][p] =
                s < 2 || p % 60 == 0
                    ? oracle_stable_count(scenes[s], pixel_point(scenes[s], p % WIDTH, p / WIDTH))
                    : ORACLE_UNSTABLE;
    return 0;
}

static int free_scenes(void **state)
{
    (void)state;
    for (int s = 0; s < SCENES; s++)
        scene_destroy(scenes[s]);
    return 0;
}

/* Returns whether the run succeeded. If it did, the picture must be right. */
static bool render(struct engine *engine, int s, struct error *error)
{
    struct picture picture = picture_start(scenes[s]);
    struct progress progress = {0};
    struct plan plan =
        plan_for(engine, scenes[s], (struct plan_request){.limit = scenes[s]->iterations});
    bool done = engine_run_batch(engine, &plan, &picture.batch, &progress, error);
    for (int p = 0; done && p < WIDTH * HEIGHT; p++) {
        assert_true(picture.batch.samples[p].count >= SAMPLE_LIMIT);
        if (expected[s][p] != ORACLE_UNSTABLE)
            assert_int_equal(picture_count(&picture, scenes[s], p % WIDTH, p / WIDTH),
                             expected[s][p]);
    }
    batch_free(&picture.batch);
    return done;
}

static bool render_alone(struct error *error)
{
    struct engine *engine = engine_create(&alone, error);
    bool done = engine;
    for (int s = 0; done && s < 2; s++)
        done = render(engine, s, error);
    end(engine);
    return done;
}

static void doom(const char *name, long call)
{
    char text[48];
    snprintf(text, sizeof text, "%s:%ld", name, call);
    setenv("STAND_IN_FAIL", text, 1);
}

TEST(each_call_fails_in_turn_with_its_cause)
{
    struct error error;
    setenv("STAND_IN_DOUBLE_RATIO", "64", 1);
    assert_true(render_alone(&error));
    long calls = counted().calls, failures = 0, stride = TESTS_RUN_SLOWLY ? 7 : 1;
    for (long call = 1; call <= calls; call += stride) {
        doom("*", call);
        if (!render_alone(&error)) { /* unless it was a call that closes */
            assert_contains(error.text, counted().failed);
            failures++;
        }
    }
    assert_true(failures > calls / stride / 2);
}

/* Work in which the CPU dawdles, so that a GPU has time to open and join in. */
struct dawdling {
    int scene;
    atomic_int wrong, collected;
};

static struct lattice whole_view(void *context, size_t item)
{
    (void)context;
    (void)item;
    return (struct lattice){{-WIDTH / 2.0, -HEIGHT / 2.0}, WIDTH, HEIGHT, 1, 1};
}

static void judge_view(void *context, size_t item, const struct batch *batch)
{
    struct dawdling *d = context;
    (void)item;
    for (int p = 0; p < WIDTH * HEIGHT; p++)
        d->wrong += batch->samples[p].count < SAMPLE_LIMIT ||
                    (expected[d->scene][p] != ORACLE_UNSTABLE &&
                     expected[d->scene][p] != sample_count(&batch->samples[p], FORMULA_MANDELBROT,
                                                           scenes[d->scene]->iterations));
    d->collected++;
    if (batch->points)
        nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

static void share(struct engine *engine, int s)
{
    enum { ITEMS = 100 };
    struct dawdling d = {s};
    struct work work = {ITEMS, (uint64_t)ITEMS * WIDTH * HEIGHT, &d, .collect = judge_view,
                        .lattice = whole_view};
    struct error error;
    struct progress progress = {0};
    struct plan plan =
        plan_for(engine, scenes[s], (struct plan_request){.limit = scenes[s]->iterations});
    assert_true(engine_run(engine, &plan, &work, &progress, &error));
    assert_int_equal(d.collected, ITEMS);
    assert_int_equal(d.wrong, 0);
}

#define SHARE_UNTIL(engine, condition)                                                             \
    for (double began = clock_seconds(); !(condition); share(engine, 0))                           \
    assert_true(clock_seconds() < began + 120)

TEST(a_failure_moves_the_work_to_the_cpu_and_frees_the_card)
{
    static const struct {
        const char *name;
        long call;
    } cases[] = {
        {"cuDevicePrimaryCtxRetain", 1}, {"cuModuleLoadData", 1}, {"cuMemAlloc_v2", 2},
        {"cuLaunchKernel", 1},           {"cuLaunchKernel", 4},   {"cuMemcpyDtoHAsync_v2", 6},
        {"cuEventSynchronize", 6}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        notices = 0;
        doom(cases[i].name, cases[i].call);
        struct engine *engine = engine_create(&sharing, &error);
        SHARE_UNTIL(engine, notices && !counted().contexts);
        share(engine, 1);
        assert_int_equal(notices, 1);
        assert_contains(notice.text, cases[i].name);
        end(engine);
    }
}

TEST(unusable_devices_are_explained)
{
    static const char *const cases[][3] = {
        {"STAND_IN_DEVICES", "0", "no CUDA device"},
        {"STAND_IN_VERSION", "9000", "too old"},
        {"STAND_IN_ARCHITECTURE", "30", "compute capability 3.0"},
        {"STAND_IN_WRONG", "1", "disagrees with the CPU"},
        {"STAND_IN_FAIL", "cuMemAlloc_v2:1", "out of memory"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        reset(NULL);
        setenv(cases[i][0], cases[i][1], 1);
        struct engine *engine = engine_create(&sharing, &error);
        SHARE_UNTIL(engine, notices);
        assert_contains(notice.text, cases[i][2]);
        assert_int_equal(engine_stats(engine).samples_on_gpu, 0);
        end(engine);
        assert_false(render_alone(&error));
        assert_contains(error.text, cases[i][2]);
    }
}

TEST(a_short_job_never_opens_the_card)
{
    struct error error;
    assert_true(render_alone(&error));
    long calls = counted().calls;
    struct engine_options patient = sharing;
    patient.open_after = 1000;
    struct engine *engine = engine_create(&patient, &error);
    share(engine, 0);
    assert_int_equal(end(engine).calls, calls);
}

TEST(the_cpu_and_two_cards_share_a_queue_and_idle_cards_are_released)
{
    struct error error;
    struct engine_options options = sharing;
    options.release_after = 0.2;
    setenv("STAND_IN_DEVICES", "2", 1);
    struct engine *engine = engine_create(&options, &error);
    for (int round = 0; round < 2; round++) {
        uint64_t before = engine_stats(engine).samples_on_gpu;
        SHARE_UNTIL(engine,
                    counted().contexts == 2 && engine_stats(engine).samples_on_gpu > before);
        for (int s = 0; s < SCENES; s++)
            share(engine, s);
        for (double began = clock_seconds(); counted().contexts;
             nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL))
            assert_true(clock_seconds() < began + 60);
    }
    assert_true(engine_stats(engine).samples_on_gpu < engine_stats(engine).samples);
    assert_int_equal(notices, 0);
    end(engine);
}

TEST(one_slow_pixel_is_cut_into_slices)
{
    struct error error;
    struct engine *engine = engine_create(&alone, &error);
    long before = counted().launches;
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "-0.75", "1e-7", "1e-9", 1, 1, 1000000000);
    scene->escape_radius = 2;
    struct picture picture = picture_render(engine, scene, 0);
    assert_in_range(picture_count(&picture, scene, 0, 0), 31415926, 31415928);
    /* No processor takes a million dependent steps in a millisecond. */
    assert_true(counted().launches - before >= 8);
    assert_int_equal(engine_stats(engine).samples_on_gpu, 1);
    batch_free(&picture.batch);
    scene_destroy(scene);
    end(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(each_call_fails_in_turn_with_its_cause, reset),
        cmocka_unit_test_setup(a_failure_moves_the_work_to_the_cpu_and_frees_the_card, reset),
        cmocka_unit_test_setup(unusable_devices_are_explained, reset),
        cmocka_unit_test_setup(a_short_job_never_opens_the_card, reset),
        cmocka_unit_test_setup(the_cpu_and_two_cards_share_a_queue_and_idle_cards_are_released,
                               reset),
        cmocka_unit_test_setup(one_slow_pixel_is_cut_into_slices, reset)};
    return cmocka_run_group_tests(tests, make_scenes, free_scenes);
}
