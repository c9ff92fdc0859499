/* Elementary functions of a complex double, on their principal branches. */
#pragma once

#include "render/kernel/cplx.h"

KERNEL void real_sinhcosh(real a, real *sine, real *cosine)
{
    real up = real_exp(real_abs(a)) * 0.5, down = 0.25 / up;
    /* Below 1/4 the difference cancels, and six terms of the series are exact to rounding. */
    real square = a * a, series = real_of(1.0 / 39916800);
    series = real_fma(series, square, real_of(1.0 / 362880));
    series = real_fma(series, square, real_of(1.0 / 5040));
    series = real_fma(series, square, real_of(1.0 / 120));
    series = real_fma(series, square, real_of(1.0 / 6));
    series = real_fma(series * square, a, a);
    *sine = real_select(real_less(square, real_of(1.0 / 16)), series, real_flip(up - down, a));
    *cosine = up + down;
}

KERNEL cplx cplx_exp(cplx a)
{
    real sine, cosine;
    real_sincos(a.im, &sine, &cosine);
    return cplx_scale(cplx_make(cosine, sine), real_exp(a.re));
}

KERNEL real cplx_log_abs(cplx a)
{
    real exponent = real_exponent(cplx_size(a));
    real norm = cplx_norm(cplx_scale(a, real_power_of_two(-exponent)));
    return real_fma(exponent, real_of(LN_2), real_log(norm) * (scalar)0.5);
}

/* Adding zero turns -0 into 0, which puts the whole negative axis on the upper side of the cut. */
KERNEL cplx cplx_log(cplx a)
{
    return cplx_make(real_max(real_of(LOG_OF_ZERO), cplx_log_abs(a)), real_atan2(a.im + 0.0, a.re));
}

KERNEL real cplx_abs(cplx a)
{
    real exponent = real_exponent(cplx_size(a));
    return real_sqrt(cplx_norm(cplx_scale(a, real_power_of_two(-exponent)))) *
           real_power_of_two(exponent);
}

KERNEL cplx cplx_sqrt(cplx a)
{
    real size = cplx_size(a), zero = real_of(0), length = cplx_abs(a);
    real large = real_sqrt((length + real_abs(a.re)) * 0.5),
         small = real_abs(a.im) / (large + large);
    cplx root =
        cplx_select(real_less(a.re, zero), cplx_make(small, large), cplx_make(large, small));
    root.im = real_flip(root.im, a.im + 0.0);
    return cplx_select(real_equal(size, zero), a, root);
}

KERNEL void cplx_sincos(cplx a, cplx *sine, cplx *cosine)
{
    real s, c, sh, ch;
    real_sincos(a.re, &s, &c);
    real_sinhcosh(a.im, &sh, &ch);
    *sine = cplx_make(s * ch, c * sh);
    *cosine = cplx_make(c * ch, -(s * sh));
}

/* tan a and its derivative 1 / cos^2 a, in forms that do not cancel near a pole. */
KERNEL void cplx_tan(cplx a, cplx *tangent, cplx *derivative)
{
    /* By 350 the tangent is i to the last bit, and soon after sinh^2 would overflow. */
    real im = real_max(real_of(-350), real_min(real_of(350), a.im)), s, c, sh, ch;
    real_sincos(a.re, &s, &c);
    real_sinhcosh(im, &sh, &ch);
    real scale = 1 / real_fma(c, c, sh * sh);
    cplx secant = cplx_scale(cplx_make(c * ch, s * sh), scale);
    *tangent = cplx_scale(cplx_make(s * c, sh * ch), scale);
    *derivative = cplx_multiply(secant, secant);
}
