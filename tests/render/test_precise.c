/* Each way of holding a precise orbit, one step at a time against exact MPFR arithmetic. */
#include "render/cpu/fft.h"
#include "render/deep/precise.h"
#include "tests/support/support.h"

static struct team *team;

static char *random_decimal(int digits)
{
    char *text = allocate((size_t)digits + 4, 1);
    snprintf(text, 4, "%s0.", random_below(2) ? "-" : "+");
    for (int i = 0; i < digits; i++)
        text[3 + i] = (char)('0' + random_below(i ? 10 : 6));
    return text;
}

/* z becomes fold(z)^power + c. */
static void step_by_definition(const struct scene *scene, mpfr_t z[2], mpfr_prec_t bits)
{
    mpfr_t w[2], t;
    mpfr_inits2(bits, w[0], w[1], t, NULL);
    for (int i = 0; i < 2; i++) {
        mpfr_prec_round(z[i], bits, MPFR_RNDN);
        if (scene->formula == FORMULA_SHIP)
            mpfr_abs(z[i], z[i], MPFR_RNDN);
        if (scene->formula == FORMULA_TRICORN && i)
            mpfr_neg(z[i], z[i], MPFR_RNDN);
        mpfr_set(w[i], z[i], MPFR_RNDN);
    }
    for (int k = 1; k < scene->power; k++) {
        mpfr_fmms(t, w[0], z[0], w[1], z[1], MPFR_RNDN);
        mpfr_fmma(w[1], w[0], z[1], w[1], z[0], MPFR_RNDN);
        mpfr_swap(w[0], t);
    }
    for (int i = 0; i < 2; i++) {
        decimal_to_mpfr(t, scene->center[i]);
        mpfr_add(z[i], w[i], t, MPFR_RNDN);
    }
    mpfr_clears(w[0], w[1], t, NULL);
}

/* Returns how many steps it took before the orbit escaped. */
static int check_orbit(const struct scene *scene, const struct decimal *start, int most_bits,
                       enum simd simd)
{
    struct traits traits = scene_traits(scene);
    struct precise *p = precise_create(&(struct precise_request){
        &traits, scene->escape_radius, start, scene->center, most_bits, simd, .team = team});
    mpfr_t z[2], got;
    mpfr_inits(z[0], z[1], got, NULL);
    int step = 0;
    for (; step < 12 && precise_room(p, scene->escape_radius).mantissa >= 0; step++) {
        int bits = step % 3 < 2 ? most_bits : 64 + random_below(most_bits - 63);
        for (int i = 0; i < 2; i++)
            precise_get_exact(p, i, z[i]);
        /* Dropping bits of z costs as much as the step's derivative magnifies them. */
        double size = hypot(mpfr_get_d(z[0], MPFR_RNDN), mpfr_get_d(z[1], MPFR_RNDN));
        double allowed = log2(8 + 2 * scene->power * pow(size, scene->power - 1)) - bits;
        step_by_definition(scene, z, most_bits + 300);
        precise_step(p, bits);
        struct floatexp rough[2];
        precise_get(p, rough);
        double plain[2];
        precise_get_plain(p, plain);
        for (int i = 0; i < 2; i++) {
            precise_get_exact(p, i, got);
            if (!mpfr_zero_p(got))
                assert_near(floatexp_ratio(rough[i], floatexp_from_mpfr(got)), 1, 0x1p-51);
            assert_near(plain[i], mpfr_get_d(got, MPFR_RNDN), 0x1p-51 * fabs(plain[i]) + 0x1p-120);
            mpfr_sub(z[i], z[i], got, MPFR_RNDN);
            if (!mpfr_zero_p(z[i]) && (double)mpfr_get_exp(z[i]) > allowed + 1)
                fail_msg("%s, step %d at %d bits, is out by 2^%ld", simd_names[simd], step, bits,
                         mpfr_get_exp(z[i]));
        }
    }
    mpfr_clears(z[0], z[1], got, NULL);
    precise_destroy(p);
    return step;
}

static int check_on_each_set(const struct scene *scene, const struct decimal *start, int most_bits)
{
    int steps = 0;
    for (enum simd simd = SIMD_AUTO + 1; simd < SIMD_COUNT; simd++)
        steps = simd_is_supported(simd) ? check_orbit(scene, start, most_bits, simd) : steps;
    return steps;
}

TEST(random_steps_keep_their_bits)
{
    random_seed(9);
    int steps = 0;
    for (int round = 0; round < ROUNDS(120); round++) {
        int bits = (int)exp2(random_between(6, 15.6)); /* past the most wide digits */
        char *re = random_decimal(bits / 3), *im = random_decimal(bits / 3);
        struct scene *scene = scene_make((enum formula)(round % 3), re, im, "1", 1, 1, 1);
        scene->power = round % 5 ? 2 : 3 + random_below(5);
        scene->escape_radius = scene->power > 2 ? 2 : round % 2 ? 1e6 : 1e9;
        steps += check_on_each_set(scene, NULL, bits);
        scene_destroy(scene);
        free(re);
        free(im);
    }
    assert_true(steps > 8 * ROUNDS(120));
}

TEST(orbits_that_start_short_keep_their_bits)
{
    static const char *const places[][2] = {
        {"0", "1"}, {"-2", "0"}, {"-1.5", "0"}, {"0.25", "-0.125"}, {"-0.75", "1e-500"}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct scene *scene =
            scene_make(FORMULA_MANDELBROT, places[i][0], places[i][1], "1", 1, 1, 1);
        assert_int_equal(check_on_each_set(scene, NULL, 3000), 12);
        assert_int_equal(check_on_each_set(scene, NULL, 300), 12);
        scene_destroy(scene);
    }
}

TEST(long_steps_keep_their_bits)
{
    random_seed(10);
    int steps = 0;
    for (int round = 0; round < ROUNDS(40); round++) {
        int bits = (int)exp2(random_between(12.8, 18));
        char *re = random_decimal(bits / 3), *im = random_decimal(bits / 3);
        struct scene *scene = scene_make((enum formula)(round % 3), re, im, "1", 1, 1, 1);
        scene->escape_radius = round % 2 ? 2 : 10000;
        steps += check_on_each_set(scene, NULL, bits);
        scene_destroy(scene);
        free(re);
        free(im);
    }
    assert_true(steps > 6 * ROUNDS(40));
}

/* Every digit of z is just under half the base, so each column is as large as can be. */
static void check_largest_digits(int width, int bits, double escape_radius)
{
    struct scene *scene = scene_make(FORMULA_MANDELBROT, "-1", "0", "1", 1, 1, 1);
    scene->escape_radius = escape_radius;
    mpfr_t part;
    mpfr_init2(part, bits + 1000);
    mpfr_set_ui(part, (1UL << (width - 1)) - 1, MPFR_RNDN);
    mpfr_div_ui(part, part, (1UL << width) - 1, MPFR_RNDN);
    decimal_from_mpfr(&scene->constant[0], part, floatexp_make(1, -bits - 1000));
    for (int same = 0; same < 2; same++) {
        assert_true(check_on_each_set(scene, scene->constant, bits) > 3);
        decimal_copy(&scene->constant[1], scene->constant[0]);
    }
    mpfr_clear(part);
    scene_destroy(scene);
}

TEST(the_largest_digits_do_not_overflow_a_column)
{
    check_largest_digits(WIDE_DIGIT_BITS, 41900, 1e6); /* too large a radius for narrow digits */
}

TEST(the_largest_digits_leave_an_fft_exact)
{
    for (int width = 18; width >= 15; width--) {
        int count = DIGIT_GRAIN;
        while (fft_is_exact(count + DIGIT_GRAIN, width))
            count += DIGIT_GRAIN;
        check_largest_digits(width, (count - DIGIT_GRAIN) * width, 256);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_steps_keep_their_bits),
        cmocka_unit_test(orbits_that_start_short_keep_their_bits),
        cmocka_unit_test(long_steps_keep_their_bits),
        cmocka_unit_test(the_largest_digits_do_not_overflow_a_column),
        cmocka_unit_test(the_largest_digits_leave_an_fft_exact),
    };
    team = team_create(3, false);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    team_destroy(team);
    return failures;
}
