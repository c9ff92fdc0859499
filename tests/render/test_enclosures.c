/* What series and proofs rest on in a typed formula: that a step of a whole disc, in Taylor models
 * or in expansions, holds MPFR's step of each of its points. */
#include "render/formula/compile.h"
#include "render/formula/taylor.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

#define REAL_BITS 64
#define HOST_MACHINE

#include "render/kernel/lanes_scalar.h"

#include "render/cpu/expansion.h"

struct disc {
    double complex centre;
    double radius;
    struct scene *scene; /* a Julia set of one step, whose one pixel the disc fills */
    struct program program;
};

/* Returns whether the method claims to hold the disc. */
typedef bool disc_check(const struct disc *disc);

/* For |u| <= 1. */
static double complex exact_step(const struct disc *disc, double complex u)
{
    struct verdict exact = oracle_at(disc->scene, (struct point){creal(u) / 2, -cimag(u) / 2});
    return CMPLX(exact.re, exact.im);
}

/* Many of the discs are near a pole or a branch cut. */
static void check_discs(const char *step, disc_check *check)
{
    enum { DISCS = 100 };
    static struct disc disc;
    int held = 0;
    for (int round = 0; round < DISCS; round++) {
        const double re = random_between(-1.7, 1.7), im = random_between(-0.4, 0.4);
        disc.centre = CMPLX(re, im);
        disc.radius = exp2(random_between(-6, -1));
        char words[3][32];
        for (int i = 0; i < 3; i++)
            snprintf(words[i], sizeof *words, "%.17g", (double[]){re, im, disc.radius}[i]);
        disc.scene = scene_make(FORMULA_TYPED, words[0], words[1], words[2], 1, 1, 1);
        scene_set_step(disc.scene, step, "0");
        scene_set_julia(disc.scene, "0", "0");
        struct recurrence r;
        struct error error;
        assert_true(scene_read_formula(disc.scene, &r, &error) &&
                    compile_direct(&disc.program, &r, false, &error));
        recurrence_free(&r);
        held += check(&disc);
        scene_destroy(disc.scene);
    }
    assert_true(held > DISCS / 4);
}

static bool check_model(const struct disc *disc)
{
    const struct params params = {.program = &disc->program, .bailout = 1e30};
    struct taylor_machine m = taylor_machine_create(&params);
    m.registers[REGISTER(BANK_Z, STREAM_VALUE)] = (struct taylor){{disc->centre, disc->radius}};
    bool holds = taylor_machine_step(&m, 0);
    struct taylor next = taylor_rescale(&m.registers[REGISTER(BANK_NEXT_Z, STREAM_VALUE)], 0);
    for (int i = 0; holds && i < 16; i++) {
        double complex u = cexp(PI * I * i / 8), value = 0;
        for (int k = TAYLOR_DEGREE; k >= 0; k--)
            value = value * u + next.terms[k];
        assert_near(cabs(value - exact_step(disc, u)), 0,
                    taylor_error(&next) + 1e-13 * (1 + cabs(value)));
    }
    taylor_machine_free(&m);
    return holds;
}

static bool check_expansion(const struct disc *disc)
{
    static struct expander x;
    expander_begin(&x, &disc->program, expansion_of(cplx_of(0, 0)));
    x.reach = disc->radius;
    *expansion_in(&x, BANK_Z) = (struct expansion){
        cplx_of(creal(disc->centre), cimag(disc->centre)), cplx_of(1, 0), cplx_of(0, 1)};
    expand_routine(&x, disc->program.steps[0]);
    const struct expansion *next = expansion_in(&x, BANK_NEXT_Z);
    for (int i = 0; i < 24 && !isnan(next->bend); i++) {
        double complex u = cexp(CMPLX(0, i)) * (i % 2 ? 1 : random_between(0, 1)),
                       t = u * disc->radius;
        cplx linear = cplx_add(next->value, cplx_add(cplx_scale(next->by_x, creal(t)),
                                                     cplx_scale(next->by_y, cimag(t))));
        assert_near(cabs(CMPLX(linear.re, linear.im) - exact_step(disc, u)), 0,
                    next->bend * pow(cabs(t), 2) + next->error + 1e-14);
    }
    return !isnan(next->bend);
}

static const char *const analytic_steps[] = {"z^9 - z", "1/z",    "sqrt(z)", "log(z)", "exp(z)",
                                             "sin(2z)", "cos(z)", "tan(z)",  "z^2.5",  "z^z"};

TEST(a_taylor_model_holds_its_whole_disc_or_says_that_it_cannot)
{
    random_seed(3);
    for (size_t i = 0; i < COUNT_OF(analytic_steps); i++)
        check_discs(analytic_steps[i], check_model);
}

TEST(so_does_an_expansion)
{
    random_seed(4);
    for (size_t i = 0; i < COUNT_OF(analytic_steps); i++)
        check_discs(analytic_steps[i], check_expansion);
    check_discs("|z|", check_expansion);
    check_discs("fold(z)", check_expansion);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_taylor_model_holds_its_whole_disc_or_says_that_it_cannot),
        cmocka_unit_test(so_does_an_expansion)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
