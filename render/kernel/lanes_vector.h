/* The lane operations, over CPU vectors. The entry file defines REAL_BITS and VECTOR_BYTES.
 *
 * `real` is LANES numbers with + - * /. `mask` is LANES truths with & and |. lanes_scalar.h gives
 * the same names for one lane. Intrinsics appear in this file only. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if VECTOR_BYTES > 16
#include <immintrin.h>
#include <sleef.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#endif

#define KERNEL static inline __attribute__((always_inline))
#define KERNEL_APART static __attribute__((noinline, unused)) /* large, so not inlined */
#define KERNEL_CALLED KERNEL_APART                            /* and that on a GPU too */
#if FRINGE_SANITIZED
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 8")
#endif

#if REAL_BITS == 64
typedef double scalar;
typedef int64_t scalar_bits;
#define TYPED(single, twice) twice
#else
typedef float scalar;
typedef int32_t scalar_bits;
#define TYPED(single, twice) single
#endif

enum {
    LANES = VECTOR_BYTES * 8 / REAL_BITS,
    MANTISSA_BITS = TYPED(23, 52),
    EXPONENT_BIAS = TYPED(127, 1023)
};

typedef scalar real __attribute__((vector_size(VECTOR_BYTES)));
typedef scalar_bits real_bits __attribute__((vector_size(VECTOR_BYTES)));

#define EACH_LANE(lane) for (int(lane) = 0; (lane) < LANES; (lane)++)

#define EACH_BIT(lane, bits)                                                                       \
    for (unsigned rest_ = (bits), lane; rest_ && ((lane) = (unsigned)__builtin_ctz(rest_), true);  \
         rest_ &= rest_ - 1)

KERNEL real real_of(scalar value)
{
    return value - (real){0}; /* subtracting zero keeps the sign of -0, so it compiles to nothing */
}

KERNEL real real_load(const scalar *from)
{
    real value;
    memcpy(&value, from, sizeof value);
    return value;
}

KERNEL void real_store(scalar *to, real value)
{
    memcpy(to, &value, sizeof value);
}

KERNEL real real_abs(real a)
{
    return (real)((real_bits)a & ~(real_bits)real_of(-(scalar)0));
}

/* a, negated where b is negative. */
KERNEL real real_flip(real a, real b)
{
    return (real)((real_bits)a ^ ((real_bits)b & (real_bits)real_of(-(scalar)0)));
}

#if VECTOR_BYTES == 64
#define INTRINSIC(name) TYPED(_mm512_##name##_ps, _mm512_##name##_pd)
#define SLEEF(name, ulps) TYPED(Sleef_##name##f16_##ulps##avx512f, Sleef_##name##d8_##ulps##avx512f)
#define SLEEF_PAIR TYPED(Sleef___m512_2, Sleef___m512d_2)
#define COMPARE(a, operator, predicate, b)                                                         \
    TYPED(_mm512_cmp_ps_mask, _mm512_cmp_pd_mask)(a, b, predicate)
typedef TYPED(__mmask16, __mmask8) mask;

KERNEL unsigned mask_bits(mask m)
{
    return m;
}

KERNEL real real_select(mask m, real yes, real no)
{
    return INTRINSIC(mask_blend)(m, no, yes);
}
#else
#if VECTOR_BYTES == 32
#define INTRINSIC(name) TYPED(_mm256_##name##_ps, _mm256_##name##_pd)
#define SLEEF(name, ulps) TYPED(Sleef_##name##f8_##ulps##avx2, Sleef_##name##d4_##ulps##avx2)
#define SLEEF_PAIR TYPED(Sleef___m256_2, Sleef___m256d_2)
#elif defined(__SSE2__)
#define INTRINSIC(name) TYPED(_mm_##name##_ps, _mm_##name##_pd)
#endif
#define COMPARE(a, operator, predicate, b) ((mask)((a) operator(b)))
typedef real_bits mask;

KERNEL unsigned mask_bits(mask m)
{
#ifdef INTRINSIC
    return (unsigned)INTRINSIC(movemask)((real)m);
#else
    unsigned bits = 0;
    EACH_LANE (lane)
        bits |= (unsigned)(m[lane] & 1) << lane;
    return bits;
#endif
}

KERNEL real real_select(mask m, real yes, real no)
{
#if VECTOR_BYTES == 32
    return INTRINSIC(blendv)(no, yes, (real)m);
#else
    return (real)(((real_bits)yes & m) | ((real_bits)no & ~m));
#endif
}
#endif

#if REAL_BITS == 64
/* For each lane, the two numbers that lie this many bytes past its own pointer. The processor's own
 * gathers are several times slower than this, wherever its microcode guards against Downfall. */
KERNEL void real_gather_pairs(const void *const *pointers, size_t bytes, real *first, real *second)
{
#define PAIR(lane) ((const double *)((const char *)pointers[lane] + bytes))
#if VECTOR_BYTES == 16
    *first = (real){PAIR(0)[0], PAIR(1)[0]};
    *second = (real){PAIR(0)[1], PAIR(1)[1]};
#else
    real halves[2];
    UNROLLED
    for (int i = 0; i < 2; i++) {
        __m256d low = _mm256_loadu2_m128d(PAIR(i + 2), PAIR(i));
#if VECTOR_BYTES == 64
        halves[i] = _mm512_insertf64x4(_mm512_castpd256_pd512(low),
                                       _mm256_loadu2_m128d(PAIR(i + 6), PAIR(i + 4)), 1);
#else
        halves[i] = low;
#endif
    }
    *first = INTRINSIC(unpacklo)(halves[0], halves[1]);
    *second = INTRINSIC(unpackhi)(halves[0], halves[1]);
#endif
#undef PAIR
}
#endif

KERNEL mask mask_of_bits(unsigned bits)
{
#if VECTOR_BYTES == 64
    return (mask)bits;
#else
    real_bits each = {0};
    UNROLLED
    EACH_LANE (lane)
        each[lane] = 1 << lane;
    return (mask)((each & (scalar_bits)bits) == each);
#endif
}

/* Stores the lanes in `bits` side by side. It may write a whole vector's width. */
KERNEL void real_store_packed(scalar *to, real value, unsigned bits)
{
#if VECTOR_BYTES == 64
    real_store(to, INTRINSIC(maskz_compress)((mask)bits, value));
#else
    UNROLLED
    EACH_LANE (lane) {
        *to = value[lane];
        to += bits >> lane & 1;
    }
#endif
}

/* The same for a number for each lane. */
KERNEL void indices_store_packed(uint32_t *to, const uint32_t *from, unsigned bits)
{
#if VECTOR_BYTES == 64 && REAL_BITS == 64
    _mm256_storeu_si256((void *)to, _mm256_maskz_compress_epi32(
                                        (mask)bits, _mm256_loadu_si256((const void *)from)));
#elif VECTOR_BYTES == 64
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32((mask)bits, _mm512_loadu_si512(from)));
#else
    UNROLLED
    EACH_LANE (lane) {
        *to = from[lane];
        to += bits >> lane & 1;
    }
#endif
}

/* Each is false where either side is NaN. */
KERNEL mask real_less(real a, real b)
{
    return COMPARE(a, <, _CMP_LT_OQ, b);
}

KERNEL mask real_at_most(real a, real b)
{
    return COMPARE(a, <=, _CMP_LE_OQ, b);
}

KERNEL mask real_equal(real a, real b)
{
    return COMPARE(a, ==, _CMP_EQ_OQ, b);
}

KERNEL mask mask_not(mask m)
{
    return (mask)~m;
}

KERNEL bool mask_any(mask m)
{
    return mask_bits(m) != 0;
}

/* b where either is NaN. */
KERNEL real real_max(real a, real b)
{
#ifdef INTRINSIC
    return INTRINSIC(max)(a, b);
#else
    return real_select(real_less(b, a), a, b);
#endif
}

KERNEL real real_min(real a, real b)
{
#ifdef INTRINSIC
    return INTRINSIC(min)(a, b);
#else
    return real_select(real_less(a, b), a, b);
#endif
}

#define LIBM(name) TYPED(name##f, name)
#define RETURN_BY_LANE(expression)                                                                 \
    real result = {0};                                                                             \
    EACH_LANE (lane)                                                                               \
        result[lane] = (expression);                                                               \
    return result

/* a b + c. A processor without FMA rounds twice: emulating it would be far too slow. */
KERNEL real real_fma(real a, real b, real c)
{
#if VECTOR_BYTES > 16
    return INTRINSIC(fmadd)(a, b, c);
#elif defined(FP_FAST_FMA)
    RETURN_BY_LANE(LIBM(fma)(a[lane], b[lane], c[lane]));
#else
    return a * b + c;
#endif
}

/* c - a b */
KERNEL real real_fnma(real a, real b, real c)
{
#if VECTOR_BYTES > 16
    return INTRINSIC(fnmadd)(a, b, c);
#else
    return real_fma(-a, b, c);
#endif
}

KERNEL real real_sqrt(real a)
{
#ifdef INTRINSIC
    return INTRINSIC(sqrt)(a);
#else
    RETURN_BY_LANE(LIBM(sqrt)(a[lane]));
#endif
}

/* Until it is undone, results below the normal range are zero: x86 takes a hundred times as long
 * to make a subnormal. Only for code that keeps what matters far above them. */
KERNEL unsigned subnormals_flush(void)
{
#ifdef INTRINSIC
    unsigned mode = _MM_GET_FLUSH_ZERO_MODE();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    return mode;
#else
    return 0;
#endif
}

KERNEL void subnormals_restore(__attribute__((unused)) unsigned mode)
{
#ifdef INTRINSIC
    _MM_SET_FLUSH_ZERO_MODE(mode);
#endif
}

/* Adding this to a small whole number leaves the number in the low bits. */
#define SHIFTER real_of((scalar)((scalar_bits)1 << MANTISSA_BITS))

/* floor(log2 a) for a >= 0; -EXPONENT_BIAS for zero and subnormals. */
KERNEL real real_exponent(real a)
{
    typedef TYPED(uint32_t, uint64_t) unsigned_bits __attribute__((vector_size(VECTOR_BYTES)));
    real_bits field = (real_bits)((unsigned_bits)a >> MANTISSA_BITS);
    return (real)(field | (real_bits)SHIFTER) - (SHIFTER + real_of(EXPONENT_BIAS));
}

/* 2^e for whole e, held to 0 and the largest power of two. */
KERNEL real real_power_of_two(real e)
{
    e = real_min(real_max(e, real_of(-EXPONENT_BIAS)), real_of(EXPONENT_BIAS));
    return (real)((real_bits)(e + (SHIFTER + real_of(EXPONENT_BIAS))) << MANTISSA_BITS);
}

#ifdef SLEEF
#define RETURN_MATH(name, ulps, a) return SLEEF(name, ulps)(a)
#else
#define RETURN_MATH(name, ulps, a) RETURN_BY_LANE(LIBM(name)((a)[lane]))
#endif

KERNEL real real_exp(real a)
{
    RETURN_MATH(exp, u10, a);
}

KERNEL real real_log(real a)
{
    RETURN_MATH(log, u35, a);
}

KERNEL real real_atan2(real y, real x)
{
#ifdef SLEEF
    return SLEEF(atan2, u35)(y, x);
#else
    RETURN_BY_LANE(LIBM(atan2)(y[lane], x[lane]));
#endif
}

KERNEL void real_sincos(real a, real *sine, real *cosine)
{
#ifdef SLEEF
    SLEEF_PAIR pair = SLEEF(sincos, u35)(a);
    *sine = pair.x;
    *cosine = pair.y;
#else
    *sine = *cosine = a;
    EACH_LANE (lane) {
        (*sine)[lane] = LIBM(sin)(a[lane]);
        (*cosine)[lane] = LIBM(cos)(a[lane]);
    }
#endif
}
