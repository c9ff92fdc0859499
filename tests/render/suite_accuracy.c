/* Escape counts against MPFR. A pixel is judged only where the accuracy rule fixes its count. */
#include "tests/render/suite.h"

#include "render/scene/view.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

enum { MAX_ENGINES = 4, WIDTH = 48, HEIGHT = 30 };

static struct engine **engines, *scout; /* the second is the CPU, and only finds the way */
static int engine_count, judged;
/* Only the CPU has series. A GPU is emulated, and slow, so it leaves more to the random dives. */
static bool on_cpu;
static unsigned kernels_seen;

/* Draws pixels until this many are found whose counts the rule fixes, or `tries` have been drawn.
 */
static void check_pixels(const struct scene *scene, int pixels, int tries)
{
    /* Where there are cells, each engine renders a second time, from them. */
    bool twice = on_cpu && scene->formula == FORMULA_MANDELBROT && scene->power == 2;
    int picture_total = twice ? 2 * engine_count : engine_count;
    struct picture pictures[2 * MAX_ENGINES];
    for (int e = 0; e < picture_total; e++) {
        pictures[e] = picture_start(scene);
        pictures[e].cell_side = e < engine_count ? 0 : 8;
        picture_advance(&pictures[e], engines[e % engine_count], scene, OUTPUT_FRACTION,
                        &(struct progress){0});
        kernels_seen |= 1U << pictures[e].kernel;
    }
    for (; pixels && tries; tries--) {
        int x = random_below(scene->width), y = random_below(scene->height);
        struct surroundings around = oracle_surroundings(scene, pixel_point(scene, x, y));
        for (int e = 0; e < picture_total; e++) {
            int64_t count = picture_count(&pictures[e], scene, x, y);
            double smooth =
                (double)count + pictures[e].batch.samples[y * scene->width + x].fraction;
            if (!oracle_allows(&around, count, smooth))
                fail_msg("picture %d, %s power %d%s at %s,%s radius %s: pixel %d,%d is %lld (%f), "
                         "not %lld (%f)",
                         e, formulas[scene->formula].name, scene->power,
                         scene->julia ? " Julia" : "", decimal_write(scene->center[0]),
                         decimal_write(scene->center[1]), floatexp_write(scene->radius, 0), x, y,
                         (long long)count, smooth, (long long)around.middle.count,
                         around.middle.smooth);
        }
        judged += !around.unstable;
        pixels -= !around.unstable;
    }
    for (int e = 0; e < picture_total; e++)
        batch_free(&pictures[e].batch);
}

/* Fails unless that many pixels are judged, and at least about half of those drawn. */
static void check_view(const struct scene *scene, int pixels)
{
    judged = 0;
    check_pixels(scene, pixels, 2 * pixels + 2);
    assert_int_equal(judged, pixels);
}

/* Zooms in on a pixel that escapes late, but not so late that the oracle would crawl. Returns false
 * if the view has gone flat. */
static bool descend(struct scene *scene, double factor)
{
    struct picture picture = picture_render(scout, scene, 0);
    int64_t best = -1, least = INT64_MAX;
    struct point target = {0, 0};
    for (int i = 0; i < 24; i++) {
        int x = random_below(scene->width), y = random_below(scene->height);
        int64_t count = picture_count(&picture, scene, x, y);
        least = count >= 0 ? MIN(least, count) : least;
        if (count > best && count < scene->iterations / 2) {
            best = count;
            target = pixel_point(scene, x, y);
        }
    }
    batch_free(&picture.batch);
    view_pan(scene, target);
    view_zoom(scene, (struct point){0, 0}, factor);
    scene->iterations = best < 0 ? 2 * scene->iterations : 3 * best + 200;
    return best != least && scene->iterations < 60000;
}

static struct scene *random_fractal(int round)
{
    static const char *const constants[][2] = {
        {"-0.8", "0.156"}, {"0.3", "0.55"}, {"-0.12", "0.75"}};
    struct scene *scene = scene_make((enum formula)(round % 3), "0", "0", "1", WIDTH, HEIGHT, 200);
    scene->power = round / 3 % 2 ? 3 + random_below(3) : 2;
    if (round / 6 % 2)
        scene_set_julia(scene, constants[round % 3][0], constants[round % 3][1]);
    scene_go_home(scene);
    scene->escape_radius = random_below(2) ? 2 : 256;
    scene->axis_down = random_below(2);
    if (random_below(2)) {
        scene->rotation = random_between(-180, 180);
        scene->stretch = random_between(1, 3);

        scene->stretch_angle = random_between(0, 90);
    }
    return scene;
}

TEST(random_descents_match_mpfr)
{
    random_seed(1);
    judged = 0;
    kernels_seen = 0;
    int views = 0, deep_views = 0;
    const int rounds = on_cpu ? ROUNDS(24) : 6;
    for (int round = 0; round < rounds; round++) {
        struct scene *scene = random_fractal(rounds < 24 ? 5 * round : round);
        for (int step = 0; step < 44; step++) {
            if (step % 4 == 0) {
                check_pixels(scene, 12, 18);
                views++;
                deep_views += scene->radius.exponent < -45;
            }
            if (!descend(scene, 4))
                break;
        }
        scene_destroy(scene);
    }
    assert_true(judged > views * 12 * 3 / 4);
    assert_true(deep_views >= rounds);
    assert_true(kernels_seen & 1U << KERNEL_DIRECT_32 && kernels_seen & 1U << KERNEL_DEEP_64);
}

/* Places with detail at every depth. */
static struct scene *endless_place(int which)
{
    static const struct {
        enum formula formula;
        const char *re, *im;
    } places[] = {{FORMULA_MANDELBROT, "0", "1"},
                  {FORMULA_SHIP, "0", "-1"},
                  {FORMULA_TRICORN, "-2", "0"},
                  {FORMULA_MANDELBROT, "0", "1"},
                  {FORMULA_MANDELBROT, "0", "0"}};
    struct scene *scene = scene_make(places[which].formula, places[which].re, places[which].im, "1",
                                     WIDTH / 3, HEIGHT / 3, 5000);
    if (which >= 3) /* the second is centred on the critical point, which squares every distance */
        scene_set_julia(scene, "0", "1");
    return scene;
}

TEST(both_sides_of_each_change_of_type_match_mpfr)
{
    random_seed(2);
    for (int which = 0; which < 5; which++) {
        struct scene *scene = endless_place(which);
        /* Where the kernel changes; where floats, then doubles, need an exponent; and
         * their ends. */
        double pixels[] = {log2(view_finest_pixel(scene, FLT_MANT_DIG)),
                           log2(view_finest_pixel(scene, DBL_MANT_DIG)),
                           log2(view_finest_pixel(scene, 45)),
                           -45,
                           -66,
                           -90,
                           -126,
                           -149,
                           -450,
                           -900,
                           -1003,
                           -1022,
                           -1074};
        for (size_t i = 0; i < 2 * COUNT_OF(pixels); i++) {
            scene->radius =
                floatexp_exp2(pixels[i / 2] + log2(scene->height / 2.0) + (i % 2 ? 0.6 : -0.6));
            check_view(scene, ROUNDS(4));
        }
        scene_destroy(scene);
    }
}

TEST(a_view_at_1e_10000_matches_mpfr)
{
    /* The orbit of i falls on a cycle of 2 steps that multiplies distances by 4 + 4i. So, by Tan
     * Lei's theorem, the set about i is the same again 2^20 times smaller, and 16 steps later. That
     * lets the oracle judge every pixel from a view that it can afford. */
    const int repeats = TESTS_RUN_SLOWLY ? 330 : 1656;
    struct scene *shallow = scene_make(FORMULA_MANDELBROT, "0", "1", "1e-30", 16, 10, 1000);
    struct scene *deep = scene_clone(shallow);
    deep->radius.exponent -= 20 * repeats;
    deep->iterations += 16 * repeats;
    for (int e = 0; e < engine_count; e++) {
        struct picture picture = picture_render(engines[e], deep, OUTPUT_FRACTION);
        judged = 0;
        for (uint32_t i = 0; i < picture.batch.count; i++) {
            struct surroundings around = oracle_surroundings(shallow, picture.batch.points[i]);
            int64_t count = picture.batch.samples[i].count - 16 * repeats;
            assert_true(
                oracle_allows(&around, count, (double)count + picture.batch.samples[i].fraction));
            judged += !around.unstable;
        }
        assert_true(judged > 150);
        batch_free(&picture.batch);
    }
    if (on_cpu)
        check_view(deep, 1); /* and one with no theorem between */
    scene_destroy(shallow);
    scene_destroy(deep);
}

TEST(the_ends_of_the_settings_match_mpfr)
{
    static const struct {
        enum formula formula;
        int power;
        double escape_radius, stretch;
        const char *re, *im, *radius;
        int64_t iterations;
        const char *julia[2];
    } places[] = {
        /* Pixels fall inside the reference's circle, where a high power shrinks them to nothing. */
        {FORMULA_MANDELBROT, 24, 1e12, 1,
         "-0.4948830319217314647843641373369478184037984821609131065259349207514",
         "0.6920438808576924266767273925535422550775748185918181639993512657795", "1e-59", 2500},
        {FORMULA_TRICORN, 64, 2, 1, "0.6798418960204904300659348", "0.70458723667080283968655706",
         "5e-18", 1500},
        /* The reference flies off, and leaves them behind. */
        {FORMULA_MANDELBROT,
         2,
         1e100,
         1,
         "-0.75620852908541829",
         "0.6175556",
         "1e-11",
         3000,
         {"0.156653714799", "0.638572079377"}},
        /* A pixel's narrow side is lost in the rounding of its long one. */
        {FORMULA_MANDELBROT, 2, 256, MAX_STRETCH, "0", "1", "1e-30", 200},
        {FORMULA_SHIP, 2, 256, MAX_STRETCH, "0", "-1", "1e-30", 200},
        {FORMULA_MANDELBROT, 2, 256, MAX_STRETCH, "0", "1", "1e-30", 200, {"0", "1"}},
    };
    random_seed(12);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct scene *scene = scene_make(places[i].formula, places[i].re, places[i].im,
                                         places[i].radius, WIDTH, HEIGHT, places[i].iterations);
        scene->power = places[i].power;
        scene->escape_radius = places[i].escape_radius;
        scene->stretch = places[i].stretch;
        scene->stretch_angle = 33;
        if (places[i].julia[0])
            scene_set_julia(scene, places[i].julia[0], places[i].julia[1]);
        check_view(scene, 60);
        scene_destroy(scene);
    }
}

TEST(awkward_places_match_mpfr)
{
    static const struct {
        enum formula formula;
        const char *re, *im, *radius, *julia;
        double escape_radius;
    } places[] = {
        {FORMULA_MANDELBROT, "-2", "0", "1e-30", NULL,
         2}, /* the reference runs along the escape circle */
        {FORMULA_MANDELBROT, "-2", "0", "1e-400", NULL, 2},
        {FORMULA_MANDELBROT, "1.2", "1.6", "1e-50", NULL, 2}, /* on the circle, and then outside */
        {FORMULA_MANDELBROT, "1", "1", "1e-400", NULL, 256},  /* the reference escapes at once */
        {FORMULA_MANDELBROT, "0", "0", "1e-400", NULL, 256},  /* it is zero throughout */
        {FORMULA_MANDELBROT, "-0.1", "0.2", "1e-40", NULL, 256}, /* it falls into a cycle */
        {FORMULA_MANDELBROT, "-1.7548776662466927600495", "0", "1e-20", NULL, 256},
        {FORMULA_SHIP, "-2", "3e-401", "1e-400", NULL,
         256}, /* one part of it is far below the other */
        {FORMULA_SHIP, "-1.9", "-2e-41", "1e-40", NULL, 256},
        {FORMULA_MANDELBROT, "0.6", "0.8", "1e-400", "0", 256}, /* the unit circle */
        {FORMULA_MANDELBROT, "0.1", "0.1", "1e-400", "0", 256}, /* inside it */
        {FORMULA_MANDELBROT, "0", "0", "2.5", "-3", 2}, /* orbits leave the circle and return */
        {FORMULA_MANDELBROT, "0", "0", "1e5", NULL, 2},
    };
    random_seed(3);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct scene *scene = scene_make(places[i].formula, places[i].re, places[i].im,
                                         places[i].radius, 21, 15, 3000);
        scene->escape_radius = places[i].escape_radius;
        if (places[i].julia)
            scene_set_julia(scene, places[i].julia, "0");
        check_view(scene, ROUNDS(16));
        scene_destroy(scene);
    }
}

int suite_accuracy(struct engine **tested, int count, bool is_cpu)
{
    on_cpu = is_cpu;
    engines = tested;
    engine_count = count;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_descents_match_mpfr),
        cmocka_unit_test(both_sides_of_each_change_of_type_match_mpfr),
        cmocka_unit_test(a_view_at_1e_10000_matches_mpfr),
        cmocka_unit_test(the_ends_of_the_settings_match_mpfr),
        cmocka_unit_test(awkward_places_match_mpfr),
    };
    scout = engine_create(&(struct engine_options){.threads = 1}, &(struct error){0});
    int failures = cmocka_run_group_tests_name("accuracy", tests, NULL, NULL);
    engine_destroy(scout);
    return failures;
}
