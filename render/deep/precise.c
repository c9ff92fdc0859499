#include "render/deep/precise.h"

#include <assert.h>

struct precise *precise_create_from(const struct precise_request *request, mpfr_t z[2], mpfr_t c[2])
{
    const struct traits *traits = request->traits;
    assert(traits->is_folded_power);
    bool fixed = true;
    for (int i = 0; i < traits->line_count; i++)
        fixed &= traits->lines[i].power == 2 && !traits->lines[i].after;
    const struct arithmetic *arithmetic = !fixed                 ? &floating_arithmetic
                                          : words_suit(request)  ? &word_arithmetic
                                          : digits_suit(request) ? &digit_arithmetic
                                                                 : &limb_arithmetic;
    struct precise *p = arithmetic->create(request, z, c);
    *p = (struct precise){arithmetic, traits, request->line};
    return p;
}

struct precise *precise_create(const struct precise_request *request)
{
    mpfr_t z[2], c[2];
    for (int i = 0; i < 2; i++) {
        mpfr_inits2(request->most_bits + PRECISE_SPARE_BITS, z[i], c[i], NULL);
        decimal_to_mpfr(z[i], request->start ? request->start[i] : (struct decimal){0});
        decimal_to_mpfr(c[i], request->c[i]);
    }
    struct precise *p = precise_create_from(request, z, c);
    mpfr_clears(z[0], z[1], c[0], c[1], NULL);
    return p;
}

void precise_destroy(struct precise *p)
{
    p->arithmetic->destroy(p);
}

void precise_get(const struct precise *p, struct floatexp z[2])
{
    for (int i = 0; i < 2; i++)
        z[i] = p->arithmetic->get(p, i);
}

void precise_get_power(const struct precise *p, struct floatexp w[2])
{
    assert(p->arithmetic == &floating_arithmetic);
    for (int i = 0; i < 2; i++)
        w[i] = p->arithmetic->get(p, 2 + i);
}

void precise_get_exact(const struct precise *p, int part, mpfr_t value)
{
    p->arithmetic->get_exact(p, part, value);
}

struct floatexp precise_room(const struct precise *p, double radius)
{
    mpfr_t z[2], room;
    mpfr_inits2(MPFR_PREC_MIN, z[0], z[1], NULL);
    for (int i = 0; i < 2; i++)
        precise_get_exact(p, i, z[i]);
    /* Twice the bits, as an orbit that is exact in few still needs its room exactly. */
    mpfr_prec_t bits = 2 * MAX(mpfr_get_prec(z[0]), mpfr_get_prec(z[1])) + 64;
    mpfr_init2(room, bits);
    mpfr_prec_round(z[1], bits, MPFR_RNDN);
    mpfr_set_d(room, radius, MPFR_RNDN);
    mpfr_fmms(room, room, room, z[0], z[0], MPFR_RNDN);
    mpfr_sqr(z[1], z[1], MPFR_RNDN);
    mpfr_sub(room, room, z[1], MPFR_RNDN);
    struct floatexp result = floatexp_from_mpfr(room);
    mpfr_clears(z[0], z[1], room, NULL);
    return result;
}
