/* A power-2 orbit in fixed point on GMP's limbs, at three squarings a step. */
#include "render/deep/arithmetic.h"

#include <stdlib.h>

_Static_assert(GMP_NUMB_BITS == 64, "fixed point assumes 64-bit limbs");

/* a^2, right from limb count - 1 up. The lowest third of a matters only against its highest, which
 * saves a third of the work. So it is two products, which may be taken on different threads. */
struct square {
    const mp_limb_t *a;
    mp_size_t count, low;       /* limbs of a, and of its lowest third */
    mp_limb_t *product, *cross; /* the first is twice as long as a number */
};

/* With fewer limbs, the extra calls would cost what they save; and so would waking a thread. */
enum { SHORT_SQUARE_LIMBS = 14, SHARED_LIMBS = 400 };

/* A number has `size` limbs. The top one is the whole part, and a step at lower precision uses the
 * top `used` of them. c has only zeros below its top `c_used`. */
struct limbs {
    struct precise precise;
    mp_size_t size, used, c_used;
    mp_limb_t *magnitude[2];
    bool negative[2];
    mp_limb_t *addend[2]; /* c, in two's complement */
    mp_limb_t *sum;
    struct square squares[3]; /* of x, y and their sum */
    struct team *team;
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

/* Less any limbs at the low end that are zero in both parts. */
static mp_size_t trim(mp_limb_t *const parts[2], mp_size_t size, mp_size_t count)
{
    while (count > 1 && !parts[0][size - count] && !parts[1][size - count])
        count--;
    return count;
}

static struct precise *create(const struct precise_request *request, mpfr_t z[2], mpfr_t c[2])
{
    struct limbs *p = allocate(1, sizeof *p);
    mp_size_t size = p->size = limbs_for(request->most_bits);
    mp_limb_t *limbs = allocate(14 * (size_t)size, sizeof *limbs);
    for (int i = 0; i < 3; i++)
        p->squares[i] =
            (struct square){.product = limbs + 2 * size * i, .cross = limbs + (11 + i) * size};
    p->sum = limbs + 6 * size;
    p->team = request->team;
    for (int i = 0; i < 2; i++) {
        p->magnitude[i] = limbs + (7 + i) * size;
        p->addend[i] = limbs + (9 + i) * size;
        p->negative[i] = fixed_from_mpfr(p->magnitude[i], size, z[i]);
        if (fixed_from_mpfr(p->addend[i], size, c[i]))
            mpn_neg(p->addend[i], p->addend[i], size);
    }
    p->used = trim(p->magnitude, size, size);
    p->c_used = trim(p->addend, size, size);
    return &p->precise;
}

static void destroy(struct precise *precise)
{
    free(((struct limbs *)precise)->squares[0].product);
    free(precise);
}

static void square_begin(struct square *s, const mp_limb_t *a, mp_size_t count)
{
    s->a = a;
    s->count = count - (a[count - 1] == 0); /* most iterates are below 1, which saves a limb */
    s->low = s->count < SHORT_SQUARE_LIMBS ? 0 : (s->count - 2) / 3;
}

/* One of the six products of three squares. The longer ones come first. */
static void take_product(void *context, size_t i)
{
    const struct square *s = (const struct square *)context + i % 3;
    if (i < 3)
        mpn_sqr(s->product + 2 * s->low, s->a + s->low, s->count - s->low);
    else if (s->low)
        mpn_mul(s->cross, s->a + s->count - s->low - 2, s->low + 2, s->a, s->low);
}

/* Returns the limbs of a^2 that line up with a, which has `count`. */
static mp_limb_t *square_finish(const struct square *s, mp_size_t count)
{
    if (s->low) {
        mp_limb_t *at = s->product + s->count - s->low - 2, *above = at + 2 * s->low + 2;
        mpn_add_1(above, above, s->product + 2 * s->count - above,
                  mpn_addmul_1(at, s->cross, above - at, 2));
    }
    if (s->count < count)
        s->product[2 * count - 2] = 0;
    return s->product + count - 1;
}

static void step(struct precise *precise, struct folded_power line, int64_t bits)
{
    struct limbs *p = (struct limbs *)precise;
    /* An orbit such as that of i is exact in a few limbs, however deep the view. */
    mp_size_t count = MIN(MIN(limbs_for(bits), p->size), MAX(2 * p->used, p->c_used));
    mp_size_t low = p->size - count;
    mp_limb_t *x = p->magnitude[0] + low, *y = p->magnitude[1] + low;
    for (mp_size_t i = 0; i < count - p->used; i++)
        x[i] = y[i] = 0;
    p->used = count;

    mpn_add_n(p->sum, x, y, count);
    square_begin(&p->squares[0], x, count);
    square_begin(&p->squares[1], y, count);
    square_begin(&p->squares[2], p->sum, count);
    team_for_each(count < SHARED_LIMBS ? NULL : p->team, 6, take_product, p->squares);
    mp_limb_t *xx = square_finish(&p->squares[0], count),
              *yy = square_finish(&p->squares[1], count);
    mp_limb_t *cross = square_finish(&p->squares[2], count);
    mpn_sub_n(cross, cross, xx, count);
    mpn_sub_n(cross, cross, yy, count); /* 2|xy| */

    int sign = 1;
    for (int i = 0; i < 2; i++)
        sign *= (p->negative[i] ? -1 : 1) * fold_sign(line.before, i, p->negative[i]);
    if (sign < 0)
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
    p->used = trim(p->magnitude, p->size, count);
}

static struct floatexp get(const struct precise *precise, int part)
{
    const struct limbs *p = (const struct limbs *)precise;
    const mp_limb_t *limbs = p->magnitude[part];
    mp_size_t top = p->size - 1, low = p->size - p->used;
    while (top > low && !limbs[top])
        top--;
    /* The leading 63 bits, so that converting them is one signed instruction. */
    int zeros = __builtin_clzll(limbs[top] | 1);
    mp_limb_t next = top > low ? limbs[top - 1] >> 1 >> (63 - zeros) : 0;
    double leading = (double)(int64_t)((limbs[top] << zeros | next) >> 1);
    return floatexp_make(p->negative[part] ? -leading : leading,
                         (top - (p->size - 1)) * GMP_NUMB_BITS - zeros + 1);
}

static void get_exact(const struct precise *precise, int part, mpfr_t value)
{
    const struct limbs *p = (const struct limbs *)precise;
    mpz_t whole;
    mpz_roinit_n(whole, p->magnitude[part] + p->size - p->used,
                 p->negative[part] ? -p->used : p->used);
    mpfr_set_prec(value, p->used * GMP_NUMB_BITS);
    mpfr_set_z_2exp(value, whole, -(p->used - 1) * GMP_NUMB_BITS, MPFR_RNDN);
}

const struct arithmetic limb_arithmetic = {create, destroy, step, get, get_exact};
