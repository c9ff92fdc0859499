/* Statistics and cycles, against their definitions applied to orbits from MPFR. */
#include "render/scene/view.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

#include <complex.h>

static struct engine *engine;

struct known_orbit {
    double complex *z, c;
    int64_t count, steps; /* -1 if it has none; and how many it took */
};

static struct known_orbit orbit_at(const struct scene *scene, struct point point)
{
    double complex *z = allocate((size_t)scene->iterations + 1, sizeof *z);
    int64_t count = oracle_orbit(scene, point, (struct point *)z).count;
    struct decimal place[2] = {0};
    view_place(scene, point, place);
    const struct decimal *c = scene->julia ? scene->constant : place;
    struct known_orbit orbit = {z, decimal_double(c[0]) + I * decimal_double(c[1]), count,
                                count < 0 ? scene->iterations : count};
    decimal_free(&place[0]);
    decimal_free(&place[1]);
    return orbit;
}

static double term_at(const struct scene *scene, const struct channels *channels,
                      enum statistic statistic, const struct known_orbit *orbit, int64_t n)
{
    const double complex *z = orbit->z + n, turning = scene->tolerance > 0 ? z[0] - z[-1] : z[0];
    const struct trap *trap = &channels->trap;
    double complex offset = *z - (trap->center[0] + I * trap->center[1]);
    double a = cabs(*z - orbit->c), b = cabs(orbit->c), turns = channels->sectors * carg(turning);
    switch (statistic) {
    case STATISTIC_STRIPES:
        return (1 + sin(channels->stripes * carg(turning))) / 2;
    case STATISTIC_TRIANGLE:
        return (cabs(*z) - fabs(a - b)) / (a + b - fabs(a - b));
    case STATISTIC_CURVATURE:
        return fabs(carg((z[0] - z[-1]) / (z[-1] - z[-2]))) / PI;
    case STATISTIC_TRAP:
        return trap->shape == TRAP_CROSS    ? fmin(fabs(creal(offset)), fabs(cimag(offset)))
               : trap->shape == TRAP_CIRCLE ? fabs(cabs(offset) - trap->size)
                                            : cabs(offset);
    case STATISTIC_ANGLE:
        return fabs(remainder(turns, 2 * PI)) / PI;
    default:
        return turns / (2 * PI) - floor(turns / (2 * PI));
    }
}

/* Over the steps that end with `last`. */
static double over_steps(const struct scene *scene, const struct channels *channels,
                         enum statistic statistic, const struct known_orbit *orbit, int64_t last)
{
    int64_t span = statistic >= STATISTIC_ANGLE ? 1 : channels->steps ? channels->steps : last;
    int64_t first = statistic == STATISTIC_TRIANGLE || statistic == STATISTIC_CURVATURE ? 2 : 1;
    double sum = 0, least = INFINITY;
    int terms = 0;
    for (int64_t n = MAX(last - span + 1, first); n <= last; n++, terms++) {
        double term = term_at(scene, channels, statistic, orbit, n);
        sum += term;
        least = fmin(least, term);
    }
    if (statistic == STATISTIC_TRAP)
        return 1 - channels->trap.size / (least + channels->trap.size);
    return terms > 0 ? sum / terms : 0.5;
}

static double height_of(double size)
{
    return size > M_E ? log(log(size)) : log(size) - 1;
}

static double statistic_at(const struct scene *scene, const struct channels *channels, int slot,
                           struct point point)
{
    struct known_orbit orbit = orbit_at(scene, point);
    enum statistic statistic = channels->statistics[slot];
    double value = NAN;
    if (orbit.count > 1) {
        const double complex *z = orbit.z + orbit.count;
        bool escaped = cabs(*z) > scene->escape_radius;
        double from = height_of(escaped ? cabs(z[-1]) : 1 / cabs(z[-1] - z[-2]));
        double to = height_of(escaped ? cabs(z[0]) : 1 / cabs(z[0] - z[-1]));
        double line = height_of(escaped ? scene->escape_radius : 1 / scene->tolerance);
        double share = statistic == STATISTIC_TURNS ? 1 : (line - from) / (to - from);
        value = share * over_steps(scene, channels, statistic, &orbit, orbit.count) +
                (1 - share) * over_steps(scene, channels, statistic, &orbit, orbit.count - 1);
    }
    free(orbit.z);
    return value;
}

static struct picture picture_with(const struct scene *scene, struct channels channels)
{
    struct picture picture = picture_start(scene);
    picture.channels = channels;
    picture.cell_side = 8;
    picture_advance(&picture, engine, scene, OUTPUT_FRACTION, &(struct progress){0});
    return picture;
}

/* The accuracy rule allows the value of any point within 1/256 pixel. A pixel counts as judged only
 * if those are all much the same. */
static void check_statistics(const struct scene *scene, struct channels channels,
                             enum kernel kernel)
{
    struct picture picture = picture_with(scene, channels);
    assert_int_equal(picture.kernel, kernel);
    int judged = 0, wanted = ROUNDS(8);
    for (int tries = 0; judged < wanted && tries < 100 * wanted; tries++) {
        int i = random_below(scene->width * scene->height), slot = judged % STATISTIC_SLOTS;
        struct point p = picture.batch.points[i];
        if (picture_count(&picture, scene, i, 0) < 2)
            continue;
        double expected = statistic_at(scene, &channels, slot, p), slack = 0;
        for (int k = 0; k < 2; k++)
            slack += fabs(statistic_at(scene, &channels, slot,
                                       (struct point){p.x + k / 256.0, p.y + !k / 256.0}) -
                          expected);
        if (!(slack < 0.02))
            continue;
        double actual = picture.batch.statistics[i].values[slot];
        if (!(fabs(actual - expected) <= slack + 1e-5))
            fail_msg("%s %s, radius %s, %d steps: statistic %d of pixel %d is %f, not %f",
                     formulas[scene->formula].name, scene->step, floatexp_write(scene->radius, 3),
                     channels.steps, channels.statistics[slot], i, actual, expected);
        judged++;
    }
    if (judged < wanted)
        fail_msg("%s, radius %s: too few pixels are calm enough to judge",
                 formulas[scene->formula].name, floatexp_write(scene->radius, 3));
    batch_free(&picture.batch);
}

TEST(statistics_match_their_definitions)
{
    static const struct {
        const char *formula, *re, *im, *radius;
        int64_t limit;
        enum kernel kernel;
        bool julia;
    } views[] = {
        {"mandelbrot", "-0.7", "0.1", "1.2", 100, KERNEL_DIRECT_64},
        {"mandelbrot", "-0.7463", "0.1102", "1e-4", 1000, KERNEL_DIRECT_64},
        {"mandelbrot", "-0.10109636384562216", "0.95628651080914150", "1e-14", 400, KERNEL_DEEP_64},
        {"mandelbrot", "0", "1", "1e-400", 1200, KERNEL_DEEP_64},
        {"mandelbrot", "0", "1", "1e-40", 200, KERNEL_DEEP_64, true},
        {"burning-ship", "-1.755", "-0.03", "0.05", 200, KERNEL_DIRECT_64},
        {"mandelship", "-1.2081145629630", "-0.367400551228", "1e-7", 900, KERNEL_DIRECT_64},
        {"mandelship", "-1.20811456296304472", "-0.36740055122821802", "1e-12", 2000,
         KERNEL_DEEP_64},
        {"celtic", "-2", "0", "1e-50", 200, KERNEL_DEEP_64},
        {"phoenix", "-0.7", "-0.5", "0.3", 300, KERNEL_PROGRAM_DIRECT},
        {"nova", "-0.35", "0.1", "0.9", 200, KERNEL_PROGRAM_DIRECT},
        {"lambda", "4", "0", "1e-250", 700, KERNEL_PROGRAM_DEEP}};
    static const struct channels kinds[] = {
        {{STATISTIC_STRIPES, STATISTIC_TRIANGLE}, 16, 5},
        {{STATISTIC_CURVATURE, STATISTIC_TRAP}, 100, .trap = {TRAP_CIRCLE, {0.1, 0}, 0.7}},
        {{STATISTIC_ANGLE, STATISTIC_TURNS}, 1, .sectors = 3},
        {{STATISTIC_TRAP, STATISTIC_STRIPES}, WHOLE_ORBIT, 2, .trap = {TRAP_POINT, {1, 1}, 0.5}},
        {{STATISTIC_TRIANGLE, STATISTIC_TRAP}, 3, .trap = {TRAP_CROSS, {0, 0.3}, 2}}};
    random_seed(14);
    for (size_t v = 0; v < COUNT_OF(views); v++) {
        struct scene *scene = scene_make(formula_named(views[v].formula), views[v].re, views[v].im,
                                         views[v].radius, 24, 16, views[v].limit);
        if (views[v].julia)
            scene_set_julia(scene, "0", "1");
        for (size_t k = 0; k < COUNT_OF(kinds); k++)
            check_statistics(scene, kinds[k], views[v].kernel);
        scene_destroy(scene);
    }
}

/* Along a line that crosses many counts, no step between neighbours stands out. */
TEST(statistics_do_not_jump_between_counts)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "0.5", "0.1", "0.00003", 3000, 1, 100);
    scene->escape_radius = 4;
    for (enum statistic s = STATISTIC_STRIPES; s <= STATISTIC_TURNS; s++) {
        struct channels channels = {{s}, 3, 1, 1, .trap = {TRAP_POINT, {0, 0}, 1}};
        struct picture picture = picture_with(scene, channels);
        const struct batch *b = &picture.batch;
        double largest = 0;
        for (uint32_t i = 1; i < b->count; i++)
            if (b->samples[i].count != b->samples[i - 1].count)
                largest =
                    fmax(largest, fabsf(*b->statistics[i].values - *b->statistics[i - 1].values));
        assert_true(s == STATISTIC_TURNS ? largest > 0.1 : largest > 0 && largest < 0.005);
        batch_free(&picture.batch);
    }
    scene_destroy(scene);
}

/* The least period with which the orbit's end repeats, each iterate to 8 digits; or 0. */
static int64_t period_of(const struct known_orbit *orbit)
{
    const double complex *end = orbit->z + orbit->steps;
    for (int64_t period = 1; orbit->count < 0 && 4 * period <= orbit->steps; period++) {
        int64_t k = 0;
        while (k < 2 * period && cabs(end[-k] - end[-k - period]) <= 1e-8 * cabs(end[-k]))
            k++;
        if (k == 2 * period)
            return period;
    }
    return 0;
}

static void check_cycles(struct scene *scene, enum kernel kernel, bool is_quadratic)
{
    struct picture picture = picture_with(scene, (struct channels){.cycle = CYCLE_MULTIPLIER});
    assert_int_equal(picture.kernel, kernel);
    int lines = scene_traits(scene).line_count, judged = 0, wanted = ROUNDS(12);
    for (int tries = 0; judged < wanted && tries < 100 * wanted; tries++) {
        int i = random_below(scene->width * scene->height);
        const struct sample *sample = &picture.batch.samples[i];
        if (sample->count >= 0)
            continue;
        struct known_orbit orbit = orbit_at(scene, picture.batch.points[i]);
        int64_t period = period_of(&orbit), whole = period;
        while (whole % lines)
            whole += period;
        double log_multiplier = 0;
        for (int64_t k = 0; k < period; k++)
            log_multiplier += log(2 * cabs(orbit.z[orbit.steps - k]));
        if (period && (sample->detail != whole ||
                       (is_quadratic && fabs(sample->fraction - exp(log_multiplier)) > 2e-3)))
            fail_msg("%s %s, radius %s: pixel %d has period %u and multiplier %f, not %lld and %f",
                     formulas[scene->formula].name, scene->step, floatexp_write(scene->radius, 3),
                     i, sample->detail, sample->fraction, (long long)whole, exp(log_multiplier));
        judged += period > 0;
        free(orbit.z);
    }
    assert_int_equal(judged, wanted);
    batch_free(&picture.batch);
    scene_destroy(scene);
}

static struct scene *home_of(const char *formula)
{
    struct scene *scene = scene_make(formula_named(formula), "0", "0", "1", 24, 16, 600);
    scene_go_home(scene);
    return scene;
}

TEST(shallow_cycles_match_mpfr)
{
    random_seed(15);
    check_cycles(home_of("mandelbrot"), KERNEL_DIRECT_32, true);
    check_cycles(home_of("tricorn"), KERNEL_DIRECT_32, true);
    check_cycles(home_of("burning-ship"), KERNEL_DIRECT_32, false);
    check_cycles(home_of("mandelship"), KERNEL_DIRECT_32, false);
    check_cycles(home_of("phoenix"), KERNEL_PROGRAM_DIRECT, false);
    check_cycles(home_of("lambda"), KERNEL_PROGRAM_DIRECT, false);
    check_cycles(scene_make(FORMULA_MANDELBROT, "-0.75", "0.15", "0.08", 24, 16, 6000),
                 KERNEL_DIRECT_32, true);
    struct scene *rabbit = home_of("mandelbrot");
    scene_set_julia(rabbit, "-0.1", "0.76");
    check_cycles(rabbit, KERNEL_DIRECT_32, true);
}

/* A view of the minibrot nearest to i at this scale, in a formula that is z^2 + c in effect. */
static struct scene *minibrot_at(const char *radius, const char *step)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "0", "1", radius, 12, 8, 10000);
    int64_t period = frame_minibrot_near(scene, (struct point){1, 1});
    assert_true(period > 0);
    scene->iterations = 50 * period;
    scene->radius = floatexp_times(scene->radius, 0.5);
    if (step)
        scene_set_step(scene, step, "0");
    return scene;
}

TEST(deep_cycles_match_mpfr)
{
    random_seed(16);
    check_cycles(minibrot_at("1e-20", NULL), KERNEL_DEEP_64, true);
    check_cycles(minibrot_at("1e-170", NULL), KERNEL_DEEP_64, true);
    check_cycles(minibrot_at("1e-20", "z^2 + c + 1e-99 z^3"), KERNEL_PROGRAM_DEEP, true);
    check_cycles(minibrot_at("1e-8", "z^2 + c + 1e-99 prev"), KERNEL_PROGRAM_DEEP, true);
    /* So far inside that BLA steps cross whole periods. */
    struct scene *inside = minibrot_at("1e-20", NULL);
    view_pan(inside, (struct point){0.3, 0.2});
    inside->radius = floatexp_times(inside->radius, 1e-12);
    check_cycles(inside, KERNEL_DEEP_64, true);
}

/* The disc of period 2 has radius 1/4 and multiplier 4(c + 1). So the estimate, which is
 * (1 - m^2) / (2 |grad m|), is (1 + m) / 2 of the true distance. */
TEST(interior_distances_match_the_disc)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "-1", "0", "0.25", 30, 30, 500);
    struct picture picture = picture_with(scene, (struct channels){.cycle = CYCLE_DISTANCE});
    int judged = 0;
    for (uint32_t i = 0; i < picture.batch.count; i++) {
        double m = hypot(picture.batch.points[i].x, picture.batch.points[i].y) / 15;
        if (m > 0.3 && m < 0.999) {
            assert_int_equal(picture.batch.samples[i].detail, 2);
            assert_near(picture.batch.samples[i].fraction / (15 * (1 - m)), (1 + m) / 2, 0.03);
            judged++;
        }
    }
    assert_true(judged > 500);
    batch_free(&picture.batch);
    scene_destroy(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statistics_match_their_definitions),
        cmocka_unit_test(statistics_do_not_jump_between_counts),
        cmocka_unit_test(shallow_cycles_match_mpfr),
        cmocka_unit_test(deep_cycles_match_mpfr),
        cmocka_unit_test(interior_distances_match_the_disc),
    };
    int failures = 0;
    for (enum simd simd = SIMD_AUTO + 1; simd < SIMD_COUNT; simd++) {
        if (!simd_is_supported(simd))
            continue;
        engine = engine_create(&(struct engine_options){.simd = simd}, &(struct error){0});
        failures += cmocka_run_group_tests_name(simd_names[simd], tests, NULL, NULL);
        engine_destroy(engine);
    }
    return failures;
}
