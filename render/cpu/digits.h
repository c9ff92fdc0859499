/* The step of a precise orbit, on vectors of digits (struct digit_orbit).
 *
 * z^2 is (x + y)(x - y) + 2xy i: two long multiplications, of which only the leading columns are
 * wanted. No column's sum is ever rounded, so every instruction set gives the same digits, and so
 * does the FFT that takes their place in the longest numbers. */
#pragma once

#include "render/cpu/fft.h"
#include "render/cpu/pool.h"

/* With fewer digits, long multiplication is faster than an FFT. */
enum { FFT_DIGITS = VECTOR_BYTES == 64 ? 256 : 128 };

/* Vectors of columns that are summed together. The two products then have eight sums, as many as
 * there can be FMAs in flight. */
enum { COLUMN_GROUP = 4 };

_Static_assert(DIGIT_PADDING >= COLUMN_GROUP * LANES && DIGIT_GRAIN % LANES == 0,
               "a group of columns must fit");

/* One product's share of a group. Vector 0 holds the last columns, and vector v those that lie
 * v vectors before them. */
struct columns {
    real sums[COLUMN_GROUP];
    real factors[COLUMN_GROUP];
};

/* Multiplies a vector of one number's digits into the first `active` sums. The other number's
 * digits pass from sum to sum in registers: loading each anew would take longer than the FMAs. */
KERNEL void columns_take(struct columns *columns, int active, scalar digit, const scalar *digits)
{
    real multiplicand = real_load(digits);
    UNROLLED
    for (int v = COLUMN_GROUP - 1; v >= 0; v--) {
        columns->factors[v] = v ? columns->factors[v - 1] : real_of(digit);
        if (v < active)
            columns->sums[v] = real_fma(columns->factors[v], multiplicand, columns->sums[v]);
    }
}

/* Writes the sums of the group of columns that ends with the vector at `last`. It may begin in the
 * padding. */
KERNEL void sum_columns(const struct digit_orbit *o, int last, scalar fold)
{
    struct columns re = {0}, im = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        const scalar *difference = o->difference + lane, *y = o->z[1] + lane;
        const scalar *sum = o->sum + last - lane, *x = o->z[0] + last - lane;
        /* A column has as many terms as its number, so the earlier vectors join one by one. */
        UNROLLED
        for (int v = 0; v < COLUMN_GROUP - 1; v++) {
            columns_take(&re, v + 1, difference[v * LANES], sum - v * LANES);
            columns_take(&im, v + 1, y[v * LANES], x - v * LANES);
        }
        _Pragma("GCC unroll 4") for (int at = (COLUMN_GROUP - 1) * LANES; at <= last; at += LANES)
        {
            columns_take(&re, COLUMN_GROUP, difference[at], sum - at);
            columns_take(&im, COLUMN_GROUP, y[at], x - at);
        }
    }
    UNROLLED
    for (int v = 0; v < COLUMN_GROUP; v++) {
        int at = last - v * LANES;
        real_store(o->columns[0] + at, re.sums[v] + real_load(o->c[0] + at));
        real_store(o->columns[1] + at,
                   real_fma(im.sums[v], real_of(fold), real_load(o->c[1] + at)));
    }
}

KERNEL void multiply_long(const struct digit_orbit *o, int count, scalar fold)
{
    for (int at = 0; at < count; at += LANES) {
        real x = real_load(o->z[0] + at), y = real_load(o->z[1] + at);
        real_store(o->sum + at, x + y);
        real_store(o->difference + at, x - y);
    }
    for (int last = count - LANES; last >= 0; last -= COLUMN_GROUP * LANES)
        sum_columns(o, last, fold);
}

/* How many of the next higher digit's units are in each, to the nearest. */
KERNEL real carry_of(real digits, real unit)
{
    const real rounder = real_of(0x1.8p52);
    return real_fma(digits, unit, rounder) - rounder;
}

/* Carries by one place. */
KERNEL void carry(scalar *to, const scalar *from, int count, scalar base)
{
    const real unit = real_of(1 / base);
    /* The whole part keeps all that it gets. */
    real bases = real_select(mask_before(0, 1), real_of(0), real_of(base));
    for (int at = 0; at < count; at += LANES, bases = real_of(base)) {
        real own = real_load(from + at);
        real_store(to + at, real_fnma(carry_of(own, unit), bases, own) +
                                carry_of(real_load(from + at + 1), unit));
    }
}

KERNEL void digits_kernel(const struct digit_orbit *shared, int count, scalar fold)
{
    const struct digit_orbit o = *shared; /* a copy, which no store can alias */
    if (o.fft && count >= FFT_DIGITS)
        fft_columns(shared, count, fold);
    else
        multiply_long(&o, count, fold);
    /* Two carries bring wide digits back into their range, and three bring narrow ones. */
    UNROLLED
    for (int i = 0; i < 2; i++) {
        o.columns[i][count] = 0;
        carry(o.columns[i], o.columns[i], count, o.base);
    }
    for (int i = 0; o.fft && i < 2; i++)
        carry(o.columns[i], o.columns[i], count, o.base);
    UNROLLED
    for (int i = 0; i < 2; i++)
        carry(o.z[i], o.columns[i], count, o.base);
}
