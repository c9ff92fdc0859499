/* Real 2x2 matrices with one shared exponent: the derivatives of an orbit. */
#pragma once

#include "render/base/base.h"
#include "render/base/complex.h"
#include "render/base/floatexp.h"
#include "render/kernel/contract.h"

struct matrix {
    double m[4]; /* by rows; the largest is in [1, 2) */
    int64_t exponent;
};

static inline struct matrix matrix_make(double a, double b, double c, double d, int64_t exponent)
{
    double top = MAX(fabs(a), fabs(b)), bottom = MAX(fabs(c), fabs(d));
    int64_t shift = exponent_of(MAX(top, bottom));
    if (shift == -1023 || exponent < FLOATEXP_ZERO_EXPONENT / 2)
        return (struct matrix){{0}, FLOATEXP_ZERO_EXPONENT};
    double s = power_of_two(-shift);
    return (struct matrix){{a * s, b * s, c * s, d * s}, exponent + shift};
}

static inline struct matrix matrix_scalar(struct floatexp value)
{
    return (struct matrix){{value.mantissa, 0, 0, value.mantissa}, value.exponent};
}

static inline struct matrix matrix_multiply(struct matrix a, struct matrix b)
{
    return matrix_make(a.m[0] * b.m[0] + a.m[1] * b.m[2], a.m[0] * b.m[1] + a.m[1] * b.m[3],
                       a.m[2] * b.m[0] + a.m[3] * b.m[2], a.m[2] * b.m[1] + a.m[3] * b.m[3],
                       a.exponent + b.exponent);
}

static inline struct matrix matrix_add(struct matrix a, struct matrix b)
{
    int64_t exponent = MAX(a.exponent, b.exponent);
    double s = power_of_two(a.exponent - exponent), t = power_of_two(b.exponent - exponent);
    return matrix_make(a.m[0] * s + b.m[0] * t, a.m[1] * s + b.m[1] * t, a.m[2] * s + b.m[2] * t,
                       a.m[3] * s + b.m[3] * t, exponent);
}

/* The most and the least that a matrix stretches any vector. */
struct gains {
    struct floatexp most, least;
};

static inline void gains_plain(const double m[4], double *most, double *least)
{
    /* It is the sum of a rotation and a reflection, each scaled. */
    double p = m[0] + m[3], q = m[2] - m[1], r = m[0] - m[3], s = m[2] + m[1];
    double turning = sqrt(p * p + q * q), mirroring = sqrt(r * r + s * s);
    *most = (turning + mirroring) / 2;
    *least = fabs(turning - mirroring) / 2;
}

static inline struct gains matrix_gains(struct matrix a)
{
    double most, least;
    gains_plain(a.m, &most, &least);
    return (struct gains){floatexp_make(most, a.exponent), floatexp_make(least, a.exponent)};
}

static const struct folded_power plain_square = {.power = 2};

/* The derivative of a line at x + iy, in plain doubles. `power` has the signs of before(z)^power;
 * if it is NULL they are worked out, which can be wrong very near a fold. */
static inline void derivative_plain(double m[4], struct folded_power line, double x, double y,
                                    const double *power)
{
    double flip_x = 1, flip_y = 1;
    if (line.before) {
        x *= flip_x = fold_sign(line.before, 0, signbit(x));
        y *= flip_y = fold_sign(line.before, 1, signbit(y));
    }
    double re = line.power * x, im = line.power * y;
    for (int i = 2; i < line.power; i++) {
        double next = re * x - im * y;
        im = re * y + im * x;
        re = next;
    }
    m[0] = re * flip_x;
    m[1] = -im * flip_y;
    m[2] = im * flip_x;
    m[3] = re * flip_y;
    for (int row = 0; line.after && row < 2; row++) {
        double part = power ? power[row] : row ? re * y + im * x : re * x - im * y;
        for (int i = 2 * row; i < 2 * row + 2; i++)
            m[i] *= fold_sign(line.after, row, part < 0);
    }
}

static inline struct matrix derivative_at(struct folded_power line, const struct floatexp z[2],
                                          const double *power)
{
    int64_t exponent = floatexp_common_exponent(z[0], z[1]);
    double m[4];
    derivative_plain(m, line, floatexp_in_units(z[0], exponent), floatexp_in_units(z[1], exponent),
                     power);
    return matrix_make(m[0], m[1], m[2], m[3], exponent * (line.power - 1));
}

/* A complex number of any size is a matrix that only turns and scales. */
static inline struct matrix complex_of(const struct floatexp z[2])
{
    int64_t exponent = floatexp_common_exponent(z[0], z[1]);
    double x = floatexp_in_units(z[0], exponent), y = floatexp_in_units(z[1], exponent);
    return matrix_make(x, -y, y, x, exponent);
}

static inline struct matrix complex_scaled(double complex z, int64_t exponent)
{
    return matrix_make(creal(z), -cimag(z), cimag(z), creal(z), exponent);
}

/* Times 2^exponent. */
static inline double complex complex_value(struct matrix a, int64_t exponent)
{
    return CMPLX(a.m[0], a.m[2]) * power_of_two(a.exponent + exponent);
}

static inline struct matrix complex_real(double value)
{
    return matrix_scalar(floatexp_from(value));
}

static inline struct floatexp complex_abs(struct matrix a)
{
    return matrix_gains(a).most;
}

/* Of any matrix. A singular one gives one that is huge. */
static inline struct matrix matrix_invert(struct matrix a)
{
    double determinant = a.m[0] * a.m[3] - a.m[1] * a.m[2];
    double scale = 1 / copysign(fabs(determinant) + 1e-300, determinant);
    return matrix_make(a.m[3] * scale, -a.m[1] * scale, -a.m[2] * scale, a.m[0] * scale,
                       -a.exponent);
}
