/* A power-2 orbit in fixed point, as digits held in doubles. Vector FMAs multiply those several
 * times as fast as GMP does limbs. render/cpu/digits.h has the step itself, and fft.h beside it the
 * longest ones. */
#include "render/cpu/fft.h"
#include "render/deep/arithmetic.h"

#include <assert.h>
#include <stdlib.h>

/* An orbit that needs more bits than this takes narrow digits, and the FFT. */
enum { FFT_BITS = 7000 };

/* An FFT is exact in the widest of these up to 9,000 bits, and in the narrowest to 6 million. */
enum { WIDEST_FFT_DIGIT = 18, NARROWEST_DIGIT = 13 };

struct digits {
    struct precise precise;
    digit_kernel *kernel;
    int width;        /* bits of a digit */
    int size;         /* digits of a number */
    int used, c_used; /* of z and of c; only zeros follow */
    struct digit_orbit orbit;
    double *memory;
};

static inline int digits_for(int64_t bits, int width)
{
    /* The first column that is dropped can move the last digit by the base times the count. This
     * is asked at every step, and a division by a constant is quicker. */
    int64_t fraction = width == WIDE_DIGIT_BITS ? divide_up(bits + 11, WIDE_DIGIT_BITS)
                                                : divide_up(bits + 20, width);
    return (int)(divide_up(2 + fraction, DIGIT_GRAIN) * DIGIT_GRAIN);
}

static bool width_suits(const struct precise_request *request, int width)
{
    int count = digits_for(request->most_bits, width);
    /* The whole part of an iterate that has not escaped must be a digit too. */
    return request->escape_radius < ldexp(0.5, width) &&
           (width == WIDE_DIGIT_BITS ? count <= MOST_WIDE_DIGITS : fft_is_exact(count, width));
}

/* Returns 0 if no width will do. */
static int width_for(const struct precise_request *request)
{
    for (int width = WIDEST_FFT_DIGIT; request->most_bits > FFT_BITS && width >= NARROWEST_DIGIT;
         width--)
        if (width_suits(request, width))
            return width;
    return width_suits(request, WIDE_DIGIT_BITS) ? WIDE_DIGIT_BITS : 0;
}

bool digits_suit(const struct precise_request *request)
{
    return cpu_digit_kernel(request->simd) && width_for(request);
}

/* The unused bits of a 32-bit word that holds a digit, as GMP imports and exports it. */
static size_t nail_bits(const struct digits *d)
{
    return (size_t)(32 - d->width);
}

static void digits_from_mpfr(const struct digits *d, double *digits, mpfr_t value)
{
    const int size = d->size, base = 1 << d->width;
    digits[0] = trunc(mpfr_get_d(value, MPFR_RNDZ));
    mpfr_sub_d(value, value, digits[0], MPFR_RNDN);
    mpfr_mul_2si(value, value, (long)(size - 1) * d->width, MPFR_RNDN);
    mpz_t fraction;
    mpz_init(fraction);
    mpfr_get_z(fraction, value, MPFR_RNDZ);
    uint32_t *words = allocate((size_t)size, sizeof *words);
    mpz_export(words, NULL, -1, sizeof *words, 0, nail_bits(d), fraction);
    int carry = 0;
    for (int at = size - 1; at > 0; at--) {
        int digit = (int)words[size - 1 - at] + carry;
        carry = digit > base / 2;
        digits[at] = mpz_sgn(fraction) * (digit - carry * base);
    }
    digits[0] += mpz_sgn(fraction) * carry;
    free(words);
    mpz_clear(fraction);
}

/* Less any whole grains of zeros at the end of both parts. */
static int trim(double *const parts[2], int count)
{
    int last = count - 1;
    while (last > 0 && parts[0][last] == 0 && parts[1][last] == 0)
        last--;
    return last - last % DIGIT_GRAIN + DIGIT_GRAIN;
}

static struct precise *create(const struct precise_request *request, mpfr_t z[2], mpfr_t c[2])
{
    struct digits *d = allocate(1, sizeof *d);
    d->kernel = cpu_digit_kernel(request->simd);
    d->width = width_for(request);
    assert(d->width);
    d->size = digits_for(request->most_bits, d->width);
    struct digit_orbit *o = &d->orbit;
    o->base = ldexp(1, d->width);
    o->fft = d->width == WIDE_DIGIT_BITS ? NULL : fft_create(d->size, request->team);
    double **numbers[] = {&o->z[0], &o->z[1],       &o->c[0],       &o->c[1],
                          &o->sum,  &o->difference, &o->columns[0], &o->columns[1]};
    size_t stride = (size_t)d->size + DIGIT_PADDING + DIGIT_GRAIN;
    d->memory = allocate(COUNT_OF(numbers) * stride + DIGIT_GRAIN, sizeof *d->memory);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        *numbers[i] = (double *)vector_aligned(d->memory) + i * stride + DIGIT_PADDING;
    for (int i = 0; i < 2; i++) {
        digits_from_mpfr(d, o->z[i], z[i]);
        digits_from_mpfr(d, o->c[i], c[i]);
    }
    d->used = trim(o->z, d->size);
    d->c_used = trim(o->c, d->size);
    return &d->precise;
}

static void destroy(struct precise *p)
{
    struct digits *d = (struct digits *)p;
    fft_destroy(d->orbit.fft);
    free(d->memory);
    free(d);
}

static struct floatexp get(const struct precise *p, int part)
{
    const struct digits *d = (const struct digits *)p;
    const double *digit = d->orbit.z[part], *last = digit + d->used - 1, unit = 1 / d->orbit.base;
    /* Two at a time, as whether the whole part is 0 cannot be predicted. */
    while (digit[0] + digit[1] * unit == 0 && digit < last)
        digit++;
    /* Three more digits if they are wide, or else five, then hold at least 62 bits. */
    double high = digit[0] + digit[1] * unit;
    double rest = d->orbit.fft ? digit[4] + (digit[5] + digit[6] * unit) * unit : digit[4];
    double low = digit[2] + (digit[3] + rest * unit) * unit;
    return floatexp_make(high + low * (unit * unit), (d->orbit.z[part] - digit) * d->width);
}

static void step(struct precise *p, struct folded_power line, int64_t bits)
{
    struct digits *d = (struct digits *)p;
    int sign = 1;
    for (int i = 0; line.before && i < 2; i++)
        sign *= fold_sign(line.before, i, line.before & FOLD_ABS && get(p, i).mantissa < 0);
    /* An orbit such as that of i is exact in a few digits, however deep the view. */
    int count = MIN(MIN(digits_for(bits, d->width), d->size), MAX(2 * d->used, d->c_used));
    d->kernel(&d->orbit, count, 2 * sign);
    for (; d->used > count; d->used--)
        d->orbit.z[0][d->used - 1] = d->orbit.z[1][d->used - 1] = 0;
    d->used = trim(d->orbit.z, count);
}

static void get_exact(const struct precise *p, int part, mpfr_t value)
{
    const struct digits *d = (const struct digits *)p;
    uint32_t *words = allocate((size_t)d->used, sizeof *words);
    int32_t borrow = 0;
    for (int at = d->used - 1; at > 0; at--) {
        int32_t digit = (int32_t)d->orbit.z[part][at] - borrow;
        borrow = digit < 0;
        words[at] = (uint32_t)(digit + (borrow << d->width));
    }
    mpz_t fraction;
    mpz_init(fraction);
    mpz_import(fraction, (size_t)d->used, 1, sizeof *words, 0, nail_bits(d), words);
    mpfr_set_prec(value, (long)d->used * d->width + 64);
    mpfr_set_z_2exp(value, fraction, -(long)(d->used - 1) * d->width, MPFR_RNDN);
    mpfr_add_d(value, value, d->orbit.z[part][0] - borrow, MPFR_RNDN);
    mpz_clear(fraction);
    free(words);
}

const struct arithmetic digit_arithmetic = {create, destroy, step, get, get_exact};
