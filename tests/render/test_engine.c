/* Threads, mirroring, the automatic limit, and the time remaining. */
#include "render/engine/offers.h"
#include "render/engine/region.h"
#include "render/engine/survey.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

struct counts {
    const struct scene *scene;
    int64_t *values;
    atomic_int taken;
};

static void take_row(void *context, const struct row *row)
{
    struct counts *counts = context;
    for (int x = 0; x < row->width; x++)
        counts->values[row->y * counts->scene->width + row->x + x] =
            sample_count(&row->samples[x], counts->scene->formula, counts->scene->iterations);
    counts->taken += row->width;
}

/* Renders in strips of `rows`. The caller frees the counts. */
static int64_t *render(const struct scene *scene, int threads, int rows)
{
    struct error error;
    struct progress progress = {0};
    struct engine *engine = engine_create(&(struct engine_options){.threads = threads}, &error);
    struct counts counts = {
        scene, allocate((size_t)scene->width * (size_t)scene->height, sizeof(int64_t)), 0};
    struct plan plan =
        plan_for(engine, scene, (struct plan_request){.limit = scene->iterations, .whole = true});
    for (int top = 0; top < scene->height; top += rows) {
        struct region region = {0, top,      scene->width, MIN(rows, scene->height - top),
                                1, take_row, &counts};
        assert_true(region_render(engine, &plan, scene, &region, &progress, &error));
    }
    assert_int_equal(counts.taken, scene->width * scene->height);
    engine_destroy(engine);
    return counts.values;
}

TEST(counts_are_the_same_however_the_work_is_shared)
{
    struct scene *scenes[] = {
        scene_make(FORMULA_MANDELBROT, "-0.75", "0.25", "1.25", 150, 100, 500),
        scene_make(FORMULA_MANDELBROT, "-0.7436438870371587", "0.131825904205312", "1e-8", 150, 100,
                   1500),
        /* This one has stragglers. */
        scene_make(FORMULA_MANDELBROT, "-0.7463", "0.1102", "0.005", 150, 100, 20000),
        scene_make(FORMULA_SHIP, "-1.75", "-0.03", "0.04", 150, 100, 500),
        scene_make(FORMULA_MANDELBROT, "-0.7436438870371587", "0.131825904205312", "1e-13", 150,
                   100, 6000),
        scene_make(FORMULA_MANDELBROT, "0", "1", "1e-320", 150, 100, 2000),
        scene_make(FORMULA_TOWER, "0", "0", "3", 150, 100, 100),
        scene_make(FORMULA_NEWTON, "0", "0", "3", 150, 100, 50)};
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        int64_t *alone = render(scenes[s], 1, 100);
        for (int threads = 2; threads <= 7; threads += threads - 1) {
            int64_t *shared = render(scenes[s], threads, threads == 2 ? 100 : 11 * threads);
            assert_memory_equal(alone, shared, sizeof *alone * 150 * 100);
            free(shared);
        }
        free(alone);
        scene_destroy(scenes[s]);
    }
}

TEST(the_slices_of_an_offer_cover_it_once)
{
    random_seed(5);
    struct batch batch = batch_create(ITEM_MAX_PIXELS);
    for (int round = 0; round < 200; round++) {
        uint32_t count = 1 + (uint32_t)random_below(ITEM_MAX_PIXELS), covered = 0;
        struct offer offer = {NULL, batch_slice(&batch, 0, count), 1,
                              slices_for(count, random_between(0, 1), 1 + random_below(64))};
        struct offer *list = NULL;
        for (offer_post(&list, &offer); list;) {
            struct batch slice = offer_take(&list, offer_choose(list, NULL));
            assert_ptr_equal(slice.samples, batch.samples + covered);
            assert_true(slice.count >= MIN(count, LEAST_SLICE));
            covered += slice.count;
        }
        assert_int_equal(covered, count);
    }
    /* A tile that is half of a run keeps 32 threads busy. */
    assert_in_range(slices_for(128 * 128, 0.5, 32), 32, 256);
    batch_free(&batch);
}

TEST(the_dearest_slices_go_first)
{
    struct offer cheap = {.share = 0.01, .slices = 8}, fair = {.share = 0.1, .slices = 16};
    struct offer dear = {.share = 0.04, .slices = 4}, whole = {.share = 0.001, .slices = 1};
    struct offer *list = NULL, *all[] = {&cheap, &dear, &fair, &whole};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        offer_post(&list, all[i]);
    assert_ptr_equal(offer_choose(list, NULL), &dear);
    assert_ptr_equal(offer_choose(list, &cheap), &dear);
    assert_ptr_equal(offer_choose(list, &fair), &fair);
    /* No other thread would wake its owner. */
    assert_ptr_equal(offer_choose(list, &whole), &whole);
}

/* Two passes over the same tiles, whose items have no pixels. */
enum { TILES = 6 };

struct passes {
    atomic_bool is_collected[2 * TILES];
    atomic_bool was_early, overlapped;
};

static uint32_t begin_item(void *context, size_t item, const struct batch *batch)
{
    struct passes *p = context;
    (void)batch;
    if (item >= TILES && !p->is_collected[item - TILES])
        p->was_early = true;
    return 0;
}

/* The first pass's last item is not done until the second pass has reached the tile before. */
static void end_item(void *context, size_t item, const struct batch *batch)
{
    struct passes *p = context;
    (void)batch;
    for (double until = clock_seconds() + 20;
         item == TILES - 1 && !p->overlapped && clock_seconds() < until;)
        p->overlapped = atomic_load(&p->is_collected[2 * TILES - 2]);
    p->is_collected[item] = true;
}

TEST(passes_overlap_but_a_tiles_own_keep_their_order)
{
    struct error error;
    struct progress progress = {0};
    struct engine *engine = engine_create(&(struct engine_options){.threads = 3}, &error);
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "0", "0", "1", 8, 8, 10);
    struct plan plan = plan_for(engine, scene, (struct plan_request){.limit = 10});
    struct sequel sequels[2 * TILES];
    for (size_t i = 0; i < COUNT_OF(sequels); i++)
        sequels[i] = (struct sequel){i % TILES, &plan};
    struct passes passes = {0};
    struct work work = {COUNT_OF(sequels), COUNT_OF(sequels), &passes,
                        begin_item,        end_item,          .sequels = sequels};
    assert_true(engine_run(engine, &plan, &work, &progress, &error));
    assert_true(passes.overlapped && !passes.was_early && passes.is_collected[2 * TILES - 1]);
    scene_destroy(scene);
    engine_destroy(engine);
}

TEST(rows_are_mirrored_only_where_they_really_mirror)
{
    /* Pixels are 0.1 high: the axis is on a row, between two, off the grid, and at the edge. */
    static const char *const heights[] = {"0", "0.3", "-0.35", "0.03", "1.2", "-1.15"};
    for (size_t i = 0; i < 4 * COUNT_OF(heights); i++) {
        struct scene *scene = scene_make(i % 4 == 1 ? FORMULA_SHIP : FORMULA_MANDELBROT, "-0.5",
                                         heights[i / 4], "1.25", 9, 25, 30);
        scene->axis_down = i % 4 == 2;
        if (i % 4 == 3)
            scene_set_julia(scene, "-0.8", "0.156");
        int64_t *counts = render(scene, 2, 25);
        for (int p = 0; p < 9 * 25; p++) {
            struct point point = pixel_point(scene, p % 9, p / 9);
            if (counts[p] != oracle_at(scene, point).count)
                assert_int_equal(oracle_stable_count(scene, point), ORACLE_UNSTABLE);
        }
        free(counts);
        scene_destroy(scene);
    }
}

struct samples {
    struct sample all[2 * 11][2 * 9];
};

static void take_samples(void *context, const struct row *row)
{
    struct samples *samples = context;
    for (int down = 0; down < 2; down++)
        memcpy(samples->all[2 * row->y + down], row->samples + down * 2 * 9,
               sizeof samples->all[0]);
}

TEST(mirrored_samples_are_those_of_their_own_points)
{
    struct error error;
    struct progress progress = {0};
    struct engine *engine = engine_create(&(struct engine_options){0}, &error);
    for (int round = 0; round < 2 * formula_count; round++) {
        struct scene *scene = scene_make((enum formula)(round / 2), "-0.3",
                                         round % 2 ? "0.5" : "-0.5", "1.375", 9, 11, 60);
        struct plan_request request = {
            .limit = 60, .outputs = OUTPUT_FRACTION | OUTPUT_SLOPE, .oversample = 2};
        struct samples samples;
        struct plan plan = plan_for(engine, scene, request);
        assert_true(region_render(engine, &plan, scene,
                                  &(struct region){0, 0, 9, 11, 2, take_samples, &samples},
                                  &progress, &error));
        struct picture direct = {batch_create(18 * 22)};
        for (int y = 0, i = 0; y < 22; y++)
            for (int x = 0; x < 18; x++, i++) {
                direct.batch.points[i] = (struct point){(x - 8.5) / 2, (y - 10.5) / 2};
                direct.batch.samples[i].count = SAMPLE_FRESH;
            }
        assert_true(engine_run_batch(engine, &plan, &direct.batch, &progress, &error));
        for (int i = 0; i < 18 * 22; i++) {
            const struct sample *got = &samples.all[i / 18][i % 18],
                                *wanted = &direct.batch.samples[i];
            assert_int_equal(sample_count(got, scene->formula, 60),
                             sample_count(wanted, scene->formula, 60));
            if (wanted->count >= 0 && scene->formula != FORMULA_TOWER && wanted->detail & 0x7fff)
                assert_int_equal(got->detail, wanted->detail);
        }
        batch_free(&direct.batch);
        scene_destroy(scene);
    }
    engine_destroy(engine);
}

TEST(the_automatic_limit_leaves_no_blob)
{
    struct scene *scenes[] = {
        scene_make(FORMULA_MANDELBROT, "-0.75", "0", "1.25", 64, 48, ITERATIONS_AUTO),
        scene_make(FORMULA_MANDELBROT, "-0.75", "0.001", "0.001", 64, 48, ITERATIONS_AUTO),
        scene_make(FORMULA_MANDELBROT, "0", "1", "1e-900", 64, 48, ITERATIONS_AUTO),
        scene_make(FORMULA_MANDELBROT, "-0.7436438870371587", "0.131825904205312", "1e-13", 64, 48,
                   ITERATIONS_AUTO)};
    struct error error;
    struct engine *engine = engine_create(&(struct engine_options){0}, &error);
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        struct survey survey;
        assert_true(survey_run(&survey, engine, scenes[s], (struct plan_request){.exploring = true},
                               &(struct progress){0}, &error));
        int black[2] = {0, 0};
        for (int more = 0; more < 2; more++) {
            scenes[s]->iterations = survey.limit * (more ? 64 : 1);
            int64_t *counts = render(scenes[s], 2, 48);
            for (int p = 0; p < 64 * 48; p++)
                black[more] += counts[p] < 0;
            free(counts);
        }
        assert_in_range(black[0] - black[1], 0, 64 * 48 / 200);
        assert_true(s > 0 || survey.limit <= 16384); /* and it does not waste */
        scene_destroy(scenes[s]);
    }
    engine_destroy(engine);
}

static struct survey survey_of(const struct scene *scene, int threads)
{
    struct error error;
    struct survey survey;
    struct engine *engine = engine_create(&(struct engine_options){.threads = threads}, &error);
    assert_true(survey_run(&survey, engine, scene, (struct plan_request){0}, &(struct progress){0},
                           &error));
    engine_destroy(engine);
    return survey;
}

TEST(the_automatic_limit_stops_where_it_would_not_pay)
{
    /* Chaos, which loses a few pixels at every limit; and parabolic points, direct and deep, whose
     * pixels neither escape nor repeat. */
    struct scene *scenes[] = {
        scene_make(FORMULA_SHIP, "-0.5", "-0.6", "0.2", 96, 54, ITERATIONS_AUTO),
        scene_make(FORMULA_MANDELBROT, "0.5", "0", "1e-4", 96, 54, ITERATIONS_AUTO),
        scene_make(FORMULA_MANDELBROT, "-0.75", "0", "1e-13", 96, 54, ITERATIONS_AUTO)};
    scene_set_julia(scenes[1], "0.25", "0");
    for (size_t s = 0; s < COUNT_OF(scenes) - TESTS_RUN_SLOWLY; s++) {
        struct survey survey = survey_of(scenes[s], 1);
        assert_true(survey.too_costly);
        assert_in_range(survey.limit, FIRST_AUTO_LIMIT, s ? 4096 : 1 << 17);
        assert_true(s || survey_of(scenes[s], 5).limit == survey.limit);
    }
    for (size_t s = 0; s < COUNT_OF(scenes); s++)
        scene_destroy(scenes[s]);
}

TEST(the_automatic_limit_goes_far_for_a_whole_picture)
{
    /* Boll: at 0.25 + t every pixel takes pi / sqrt t steps, and none escapes sooner. */
    static const char *const radii[] = {"1e-22", "1e-17"};
    for (size_t r = 0; r < COUNT_OF(radii); r++) {
        struct scene *scene =
            scene_make(FORMULA_MANDELBROT, "0.2500000001", "0", radii[r], 16, 9, ITERATIONS_AUTO);
        struct survey survey = survey_of(scene, 2);
        assert_in_range(survey.limit, 314160, 4 * 314160);
        assert_false(survey.too_costly);
        scene_destroy(scene);
    }
}

TEST(the_time_remaining_follows_the_pace)
{
    struct progress progress = {0};
    progress_scope(&progress, "rendering", 0.5, 1);
    assert_true(progress_remaining(&progress) < 0);
    /* Half of the stage was done before it began, and a tenth has taken a minute. */
    progress_advance(&progress, 0.2, 0.2);
    progress.began -= 60;
    assert_near(progress_remaining(&progress), 240, 20);
    assert_string_equal(progress_describe(&progress, progress.began).text,
                        "rendering 60%, 4 min left");
    assert_string_equal(progress_describe(&progress, clock_seconds() + 60).text, "rendering 60%");
    /* The pixels in hand have then taken an hour over a hundredth of their limit. */
    progress.began -= 3600;
    progress.moved -= 3600;
    progress_note_steps(&progress, 1, 100);
    assert_string_equal(progress_describe(&progress, progress.began).text,
                        "rendering 60%, 4 days left");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_are_the_same_however_the_work_is_shared),
        cmocka_unit_test(the_slices_of_an_offer_cover_it_once),
        cmocka_unit_test(the_dearest_slices_go_first),
        cmocka_unit_test(passes_overlap_but_a_tiles_own_keep_their_order),
        cmocka_unit_test(rows_are_mirrored_only_where_they_really_mirror),
        cmocka_unit_test(mirrored_samples_are_those_of_their_own_points),
        cmocka_unit_test(the_automatic_limit_leaves_no_blob),
        cmocka_unit_test(the_automatic_limit_stops_where_it_would_not_pay),
        cmocka_unit_test(the_automatic_limit_goes_far_for_a_whole_picture),
        cmocka_unit_test(the_time_remaining_follows_the_pace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
