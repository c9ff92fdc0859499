#include "render/deep/precise.h"

#include <stdlib.h>

_Static_assert(GMP_NUMB_BITS == 64, "fixed point assumes 64-bit limbs");

/* A fixed-point number has `size` limbs. The top one is the whole part, and a step at lower
 * precision uses the top `used` of them. */
struct precise {
    enum formula formula;
    int power;
    mpfr_t z[2], c[2], w[2], t[2];

    mp_size_t size, used;
    mp_limb_t *magnitude[2];
    bool negative[2];
    mp_limb_t *addend[2];  /* c, in two's complement */
    mp_limb_t *squares[3]; /* twice as long */
    mp_limb_t *sum, *scratch;
};

static mp_size_t limbs_for(int64_t bits)
{
    return divide_up(bits, GMP_NUMB_BITS) + 1;
}

/* Returns whether the value is negative. */
static bool fixed_from_mpfr(mp_limb_t *limbs, mp_size_t size, mpfr_t value)
{
    mpz_t whole;
    mpz_init(whole);
    mpfr_mul_2si(value, value, (size - 1) * GMP_NUMB_BITS, MPFR_RNDN);
    mpfr_get_z(whole, value, MPFR_RNDN);
    for (mp_size_t i = 0; i < size; i++)
        limbs[i] = mpz_getlimbn(whole, i);
    bool negative = mpz_sgn(whole) < 0;
    mpz_clear(whole);
    return negative;
}

struct precise *precise_create(const struct scene *scene, const mpfr_t start[2], const mpfr_t c[2],
                               int64_t most_bits)
{
    struct precise *p = allocate(1, sizeof *p);
    p->formula = scene->formula, p->power = scene->power;
    mp_size_t size = p->size = p->used = limbs_for(most_bits);
    mp_limb_t *limbs = allocate(12 * (size_t)size, sizeof *limbs);
    for (int i = 0; i < 3; i++)
        p->squares[i] = limbs + 2 * size * i;
    p->sum = limbs + 6 * size, p->scratch = limbs + 11 * size;
    for (int i = 0; i < 2; i++) {
        mpfr_inits2(size * GMP_NUMB_BITS, p->z[i], p->c[i], p->w[i], p->t[i], NULL);
        decimal_widen(p->c[i], c[i], size * GMP_NUMB_BITS);
        mpfr_set_zero(p->z[i], 1);
        if (start)
            decimal_widen(p->z[i], start[i], size * GMP_NUMB_BITS);
        if (p->power != 2)
            continue;
        p->magnitude[i] = limbs + (7 + i) * size, p->addend[i] = limbs + (9 + i) * size;
        p->negative[i] = fixed_from_mpfr(p->magnitude[i], size, p->z[i]);
        if (fixed_from_mpfr(p->addend[i], size, p->c[i]))
            mpn_neg(p->addend[i], p->addend[i], size);
    }
    return p;
}

void precise_destroy(struct precise *p)
{
    for (int i = 0; i < 2; i++)
        mpfr_clears(p->z[i], p->c[i], p->w[i], p->t[i], NULL);
    free(p->squares[0]);
    free(p);
}

/* a^2, right from limb count - 1 up. The lowest third of a matters only against its highest, which
 * saves a third of the work. Below this many limbs, the extra calls would cost as much. */
enum { SHORT_SQUARE_LIMBS = 14 };

static void square_top(mp_limb_t *product, const mp_limb_t *a, mp_size_t count, mp_limb_t *scratch)
{
    mp_size_t low = count < SHORT_SQUARE_LIMBS ? 0 : (count - 2) / 3, top = low + 2;
    mpn_sqr(product + 2 * low, a + low, count - low);
    if (!low)
        return;
    mp_limb_t *at = product + count - top, *above = at + top + low;
    mpn_mul(scratch, a + count - top, top, a, low);
    mpn_add_1(above, above, product + 2 * count - above, mpn_addmul_1(at, scratch, top + low, 2));
}

/* Returns the limbs of a^2 that line up with a. */
static mp_limb_t *fixed_square(const struct precise *p, int which, const mp_limb_t *a)
{
    mp_limb_t *product = p->squares[which];
    mp_size_t count = p->used;
    bool fraction = a[count - 1] == 0; /* most iterates are below 1, which saves a limb */
    square_top(product, a, count - fraction, p->scratch);
    if (fraction)
        product[2 * count - 2] = 0;
    return product + count - 1;
}

static void fixed_step(struct precise *p, mp_size_t count)
{
    mp_size_t low = p->size - count;
    mp_limb_t *x = p->magnitude[0] + low, *y = p->magnitude[1] + low;
    for (mp_size_t i = 0; i < count - p->used; i++)
        x[i] = y[i] = 0;
    p->used = count;

    mpn_add_n(p->sum, x, y, count);
    mp_limb_t *xx = fixed_square(p, 0, x), *yy = fixed_square(p, 1, y);
    mp_limb_t *cross = fixed_square(p, 2, p->sum);
    mpn_sub_n(cross, cross, xx, count);
    mpn_sub_n(cross, cross, yy, count); /* 2|xy| */

    bool opposite = p->negative[0] != p->negative[1];
    if (p->formula != FORMULA_SHIP && opposite != (p->formula == FORMULA_TRICORN))
        mpn_sub_n(y, p->addend[1] + low, cross, count);
    else
        mpn_add_n(y, p->addend[1] + low, cross, count);
    mpn_sub_n(x, xx, yy, count);
    mpn_add_n(x, x, p->addend[0] + low, count);

    for (int i = 0; i < 2; i++) {
        mp_limb_t *part = i ? y : x;
        p->negative[i] = part[count - 1] >> (GMP_NUMB_BITS - 1);
        if (p->negative[i])
            mpn_neg(part, part, count);
    }
}

/* w = w z */
static void multiply_into(struct precise *p, mpfr_t z[2])
{
    mpfr_fmms(p->t[0], p->w[0], z[0], p->w[1], z[1], MPFR_RNDN);
    mpfr_fmma(p->t[1], p->w[0], z[1], p->w[1], z[0], MPFR_RNDN);
    mpfr_swap(p->w[0], p->t[0]);
    mpfr_swap(p->w[1], p->t[1]);
}

static void floating_step(struct precise *p, mpfr_prec_t bits)
{
    if (p->formula == FORMULA_SHIP)
        mpfr_abs(p->z[0], p->z[0], MPFR_RNDN), mpfr_abs(p->z[1], p->z[1], MPFR_RNDN);
    else if (p->formula == FORMULA_TRICORN)
        mpfr_neg(p->z[1], p->z[1], MPFR_RNDN);
    for (int i = 0; i < 2; i++) {
        mpfr_set_prec(p->t[i], bits);
        mpfr_set_prec(p->w[i], bits);
        mpfr_set(p->w[i], p->z[i], MPFR_RNDN);
    }
    for (int bit = 30 - __builtin_clz((unsigned)p->power); bit >= 0; bit--) {
        multiply_into(p, p->w);
        if (p->power >> bit & 1)
            multiply_into(p, p->z);
    }
    for (int i = 0; i < 2; i++) {
        mpfr_set_prec(p->z[i], bits);
        mpfr_add(p->z[i], p->w[i], p->c[i], MPFR_RNDN);
    }
}

void precise_step(struct precise *p, int64_t bits)
{
    if (p->power == 2)
        fixed_step(p, MIN(limbs_for(bits), p->size));
    else
        floating_step(p, bits + 8); /* the whole part of an iterate that matters is small */
}

void precise_get(const struct precise *p, struct wide z[2])
{
    for (int i = 0; i < 2; i++) {
        if (p->power != 2) {
            z[i] = wide_from_mpfr(p->z[i]);
            continue;
        }
        const mp_limb_t *limbs = p->magnitude[i];
        mp_size_t top = p->size - 1, low = p->size - p->used;
        while (top > low && !limbs[top])
            top--;
        /* The leading 63 bits, so that converting them is one signed instruction. */
        int zeros = __builtin_clzll(limbs[top] | 1);
        mp_limb_t next = top > low ? limbs[top - 1] >> 1 >> (63 - zeros) : 0;
        double leading = (double)(int64_t)((limbs[top] << zeros | next) >> 1);
        z[i] = wide_make(p->negative[i] ? -leading : leading,
                         (top - (p->size - 1)) * GMP_NUMB_BITS - zeros + 1);
    }
}

struct wide precise_room(struct precise *p, double radius)
{
    for (int i = 0; i < 2 && p->power == 2; i++) {
        mpz_t whole;
        mpfr_set_z_2exp(p->z[i], mpz_roinit_n(whole, p->magnitude[i] + p->size - p->used, p->used),
                        -(p->used - 1) * GMP_NUMB_BITS, MPFR_RNDN);
    }
    mpfr_set_d(p->t[0], radius, MPFR_RNDN);
    mpfr_fmms(p->t[1], p->t[0], p->t[0], p->z[0], p->z[0], MPFR_RNDN);
    mpfr_sqr(p->t[0], p->z[1], MPFR_RNDN);
    mpfr_sub(p->t[0], p->t[1], p->t[0], MPFR_RNDN);
    return wide_from_mpfr(p->t[0]);
}
