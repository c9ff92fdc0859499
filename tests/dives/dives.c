/* Random dives against MPFR, on every instruction set and on CUDA. Usage: dives FIRST LAST
 *
 * Each number is the seed of one dive, so a failure can be run again alone. */
#include "gpu/gpu.h"
#include "render/engine/survey.h"
#include "render/scene/check.h"
#include "render/scene/view.h"
#include "tests/dives/print.h"
#include "tests/dives/wander.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

enum {
    MAX_ENGINES = SIMD_COUNT + 1,
    /* Samples on a side. One patch is of neighbours, and fills an item so that a GPU guides it. The
     * other spreads over the picture. */
    PATCH = 16,
    SAMPLES = 2 * PATCH * PATCH,
    ORACLE_STEPS = 60000 /* for a view, roughly */
};

static struct tested {
    struct engine *engine;
    const char *name;
    struct batch batch;
} engines[MAX_ENGINES];
static int engine_count, first_seed, last_seed, seed;
static long views[PLACE_KINDS], deep_views, warned, judged, unstable, wrong;

static void add_engine(const char *name, struct engine_options options)
{
    struct error error;
    options.threads = 1;
    struct engine *engine = engine_create(&options, &error);
    if (engine)
        engines[engine_count++] = (struct tested){engine, name, batch_create(SAMPLES)};
    else
        printf("Skipping %s: %s\n", name, error.text);
}

/* The same place in a picture of any size and shape, and off its centre. */
static struct scene *frame(const struct scene *place)
{
    struct scene *scene = scene_clone(place);
    view_pan(scene, (struct point){random_between(-6, 6), random_between(-6, 6)});
    scene->width = (int)exp2(random_between(random_below(8) ? 5 : 0, log2(MAX_SIDE + 1)));
    scene->height = random_below(4) ? MAX(scene->width * 9 / 16, 1)
                                    : (int)exp2(random_between(0, log2(MAX_SIDE + 1)));
    scene->radius =
        floatexp_times(scene->radius, fmin((double)scene->height / scene->width * 2, 1));
    scene->axis_down = random_below(2);
    scene->rotation = random_below(2) ? random_between(-1e6, 1e6) : 90 * random_below(4);
    if (scene->stretch == 1 && !random_below(3)) {
        scene->stretch = pow(MAX_STRETCH, random_between(0, 1));
        scene->stretch_angle = random_below(4) ? random_between(-1e6, 1e6) : 90 * random_below(2);
        scene->radius = floatexp_times(scene->radius, 1 / scene->stretch);
    }
    return scene;
}

static void choose_points(const struct scene *scene, struct point *points)
{
    int left = random_below(scene->width), top = random_below(scene->height);
    for (int i = 0; i < SAMPLES / 2; i++) {
        points[SAMPLES / 2 + i] =
            pixel_point(scene, random_below(scene->width), random_below(scene->height));
        points[i] = pixel_point(scene, (left + i % PATCH) % scene->width,
                                (top + i / PATCH) % scene->height);
    }
}

static struct plan plan_or_fail(struct engine *engine, const struct scene *scene,
                                struct plan_request request)
{
    struct plan plan;
    struct error error;
    if (!engine_plan(engine, &plan, scene, request, &(struct progress){0}, &error))
        fail_msg("dive %d: %s", seed, error.text);
    return plan;
}

/* Renders as a file is, or as the window does: with the reference orbit of a view that came before,
 * and raising the limit in steps. Returns whether the plan was deep. */
static bool render(struct tested *tested, const struct scene *scene, const struct point *points)
{
    struct plan_request request = {.limit = scene->iterations,
                                   .outputs = OUTPUT_FRACTION | random_below(2) * OUTPUT_SLOPE,
                                   .whole = random_below(2),
                                   .exploring = random_below(2),
                                   .thin_after = (uint32_t)seed % 2};
    if (request.exploring) {
        int raises = random_below(4);
        request.limit = MAX(request.limit >> 2 * raises, 1);
        struct scene *before = scene_clone(scene);
        view_zoom(before, points[0], exp2(-random_between(0, 12)));
        if (view_is_within_limits(before))
            plan_or_fail(tested->engine, before, request);
        scene_destroy(before);
    }
    struct batch *batch = &tested->batch;
    memcpy(batch->points, points, SAMPLES * sizeof *points);
    for (uint64_t lineage = UINT64_MAX;;
         request.limit = MIN(4 * request.limit, scene->iterations)) {
        struct plan plan = plan_or_fail(tested->engine, scene, request);
        for (int i = 0; i < SAMPLES && plan.lineage != lineage; i++)
            batch->samples[i].count = SAMPLE_FRESH;
        lineage = plan.lineage;
        struct error error;
        if (!engine_run_batch(tested->engine, &plan, batch, &(struct progress){0}, &error))
            fail_msg("dive %d: %s", seed, error.text);
        if (request.limit == scene->iterations)
            return plan.tables || plan.program_reference;
    }
}

static int64_t count_of(const struct scene *scene, int engine, int i)
{
    return sample_count(&engines[engine].batch.samples[i], scene->formula, scene->iterations);
}

static double smooth_of(const struct scene *scene, int engine, int i)
{
    int64_t count = count_of(scene, engine, i);
    return count < 0 ? -1 : (double)count + engines[engine].batch.samples[i].fraction;
}

/* Returns whether every engine's sample keeps the accuracy rule. */
static bool judge(const struct scene *scene, int i)
{
    struct point point = engines->batch.points[i];
    struct surroundings around = oracle_surroundings(scene, point);
    bool right = true;
    for (int e = 0; e < engine_count; e++) {
        if (oracle_allows(&around, count_of(scene, e, i), smooth_of(scene, e, i)))
            continue;
        right = false;
        printf("dive %d, %s: pixel %g,%g is %lld (%.6f), not %lld (%.6f to %.6f)\n", seed,
               engines[e].name, point.x + (scene->width - 1) / 2.0,
               point.y + (scene->height - 1) / 2.0, (long long)count_of(scene, e, i),
               smooth_of(scene, e, i), (long long)around.middle.count, around.least,
               around.greatest);
    }
    judged++;
    unstable += around.unstable;
    return right;
}

/* The oracle is slow, so half of its time goes to the samples on which the engines differ. */
static bool engines_differ(const struct scene *scene, int i)
{
    bool differ = false;
    for (int e = 1; e < engine_count; e++)
        differ |= fabs(smooth_of(scene, e, i) - smooth_of(scene, 0, i)) > 1e-3;
    return differ;
}

static void check_place(const struct scene *place, enum place_kind kind)
{
    struct scene *scene = frame(place);
    /* The user is warned of this. Only a place that was unskewed shows it, so others are judged. */
    if (place->stretch > 1 && !scene_is_exact(scene, &(struct error){0})) {
        warned++;
        scene_destroy(scene);
        return;
    }
    struct point points[SAMPLES];
    choose_points(scene, points);
    bool deep = false, right = true;
    for (int e = 0; e < engine_count; e++)
        deep = render(&engines[e], scene, points);
    views[kind]++;
    deep_views += deep;

    int64_t quota = CLAMP(ORACLE_STEPS / 2 / scene->iterations, 3, 24);
    for (int i = 0, suspects = 0; i < SAMPLES && right; i++) {
        int sample = i / 2 + i % 2 * SAMPLES / 2;
        if (i < quota || (engines_differ(scene, sample) && suspects++ < quota))
            right = judge(scene, sample);
    }
    if (!right)
        print_view(scene);
    wrong += !right;
    scene_destroy(scene);
}

TEST(random_dives_match_mpfr)
{
    for (seed = first_seed; seed <= last_seed; seed++) {
        struct error error;
        struct engine *guide = engine_create(&(struct engine_options){.threads = 1}, &error);
        random_seed((uint64_t)seed << 32);
        wander(guide, check_place);
        engine_destroy(guide);
        fflush(stdout);
    }
    long all =
        views[PLACE_FILAMENT] + views[PLACE_APPROACH] + views[PLACE_EDGE] + views[PLACE_INTERIOR];
    printf("%ld views, %ld of them deep: %ld of filaments, %ld on the way to a minibrot, %ld of an "
           "edge, %ld of an interior.\n%ld samples judged on each of %d engines, %ld of them "
           "unstable. %ld views are wrong. %ld more were too skewed to be judged.\n",
           all, deep_views, views[PLACE_FILAMENT], views[PLACE_APPROACH], views[PLACE_EDGE],
           views[PLACE_INTERIOR], judged, engine_count, unstable, wrong, warned);
    assert_int_equal(wrong, 0);
    assert_true(unstable < judged / 2);
    /* A handful of dives need not reach every kind of place. */
    for (int kind = 0; kind < PLACE_KINDS && last_seed - first_seed >= 10; kind++)
        assert_true(views[kind] > 0 && deep_views > all / 4);
}

int main(int count, char **words)
{
    if (count != 3)
        return puts("Usage: dives FIRST LAST"), 2;
    first_seed = (int)strtol(words[1], NULL, 10);
    last_seed = (int)strtol(words[2], NULL, 10);
    for (enum simd simd = SIMD_AUTO + 1; simd < SIMD_COUNT; simd++)
        if (simd_is_supported(simd))
            add_engine(simd_names[simd], (struct engine_options){.simd = simd});
    /* The stand-in is a card with fast doubles, and then one with slow. A real card is itself. */
    for (int slow = 0; slow < 2; slow++) {
        setenv("STAND_IN_DOUBLE_RATIO", slow ? "64" : "2", 1);
        add_engine(
            slow ? "cuda, slow doubles" : "cuda",
            (struct engine_options){.find_gpus = gpu_find, .api = "cuda", .gpu_required = true});
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_dives_match_mpfr)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    for (int e = 0; e < engine_count; e++) {
        engine_destroy(engines[e].engine);
        batch_free(&engines[e].batch);
    }
    return failures + !engines_await(60);
}
