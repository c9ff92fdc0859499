/* Complex numbers over lanes. Like every header here, it follows a lanes_*.h. */
#pragma once

#include "render/kernel/part.h"

#define LN_2 ((scalar)0.6931471805599453)

typedef struct {
    part re, im;
} cplx;

KERNEL cplx cplx_make(part re, part im)
{
    cplx z = {re, im};
    return z;
}

KERNEL cplx cplx_of(scalar re, scalar im)
{
    return cplx_make(part_of(real_of(re)), part_of(real_of(im)));
}

KERNEL cplx cplx_of_wide(wide re, wide im)
{
    return cplx_make(part_of_wide(re), part_of_wide(im));
}

KERNEL cplx cplx_add(cplx a, cplx b)
{
    return cplx_make(part_add(a.re, b.re), part_add(a.im, b.im));
}

KERNEL cplx cplx_subtract(cplx a, cplx b)
{
    return cplx_make(part_subtract(a.re, b.re), part_subtract(a.im, b.im));
}

KERNEL cplx cplx_scale(cplx a, real factor)
{
    return cplx_make(part_scale(a.re, factor), part_scale(a.im, factor));
}

KERNEL cplx cplx_conjugate(cplx a)
{
    return cplx_make(a.re, part_negate(a.im));
}

KERNEL cplx cplx_multiply(cplx a, cplx b)
{
    return cplx_make(part_fnma(a.im, b.im, part_multiply(a.re, b.re)),
                     part_fma(a.im, b.re, part_multiply(a.re, b.im)));
}

/* a b + c */
KERNEL cplx cplx_fma(cplx a, cplx b, cplx c)
{
    return cplx_make(part_fma(a.re, b.re, part_fnma(a.im, b.im, c.re)),
                     part_fma(a.re, b.im, part_fma(a.im, b.re, c.im)));
}

/* The greatest power of two that is no more than n, for n >= 1. */
KERNEL int top_bit(int n)
{
#if ON_GPU
    int bit = 1;
    while (bit * 2 <= n)
        bit *= 2;
    return bit;
#else
    return 1 << (31 - __builtin_clz((unsigned)n));
#endif
}

/* For power >= 1, by squaring. */
KERNEL cplx cplx_power(cplx z, int power)
{
    int bit = top_bit(power);
    cplx result = z;
    while ((bit /= 2) != 0) {
        result = cplx_multiply(result, result);
        if (power & bit)
            result = cplx_multiply(result, z);
    }
    return result;
}

KERNEL part cplx_dot(cplx a, cplx b)
{
    return part_fma(a.re, b.re, part_multiply(a.im, b.im));
}

/* |a|^2 */
KERNEL real cplx_norm(cplx a)
{
    real re = part_rough(a.re), im = part_rough(a.im);
    return real_fma(re, re, im * im);
}

/* The larger part: within sqrt 2 of |a|, and it cannot overflow. */
KERNEL real cplx_size(cplx a)
{
    return real_max(real_abs(part_rough(a.re)), real_abs(part_rough(a.im)));
}

KERNEL mask cplx_equal(cplx a, cplx b)
{
    return part_equal(a.re, b.re) & part_equal(a.im, b.im);
}

KERNEL cplx cplx_select(mask m, cplx yes, cplx no)
{
    return cplx_make(part_select(m, yes.re, no.re), part_select(m, yes.im, no.im));
}

/* A real linear map, as the images of 1 and of i. */
struct linear_pair {
    cplx of_re, of_im;
};

/* From a 2x2 matrix by rows, in any memory. */
#define LINEAR_PAIR(pair, m)                                                                       \
    const struct linear_pair pair = {cplx_of_wide((m)[0], (m)[2]), cplx_of_wide((m)[1], (m)[3])}

/* map a + c */
KERNEL cplx cplx_transform(struct linear_pair map, cplx a, cplx c)
{
    return cplx_make(part_fma(map.of_re.re, a.re, part_fma(map.of_im.re, a.im, c.re)),
                     part_fma(map.of_re.im, a.re, part_fma(map.of_im.im, a.im, c.im)));
}

/* It scales first, as |a|^2 can overflow where the result does not. */
KERNEL cplx cplx_invert(cplx a)
{
    real scale = real_power_of_two(-real_exponent(cplx_size(a)));
    a = cplx_scale(a, scale);
    return cplx_scale(cplx_conjugate(a), scale / cplx_norm(a));
}
