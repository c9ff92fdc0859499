/* Goes before an entry file of the AVX-512 kernels, so that a processor with only AVX2 can test
 * them. SIMDe gives each intrinsic in portable code, and this adds the few that it lacks. */
#pragma once

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <sleef.h>

/* These two need only be right to 14 bits. */
#undef _mm512_rcp14_pd
#undef _mm512_rsqrt14_pd
#define _mm512_rcp14_pd(a) ((1 + 0x1p-15) / (a))
#define _mm512_rsqrt14_pd(a) _mm512_rcp14_pd(_mm512_sqrt_pd(a))

/* SLEEF gives the same bits at both widths, so each half of a vector goes through AVX2's. */
#define BY_HALVES(whole, half, narrow, ...)                                                        \
    ({                                                                                             \
        union {                                                                                    \
            whole vectors[2];                                                                      \
            half halves[2][2];                                                                     \
        } in = {{__VA_ARGS__}}, out;                                                               \
        for (int i = 0; i < 2; i++)                                                                \
            out.halves[0][i] = narrow;                                                             \
        out.vectors[0];                                                                            \
    })

#define EMULATE_SLEEF(whole, half, pair, wide, narrow)                                             \
    typedef struct {                                                                               \
        whole x, y;                                                                                \
    } pair;                                                                                        \
    static inline whole Sleef_exp##wide##_u10avx512f(whole a)                                      \
    {                                                                                              \
        return BY_HALVES(whole, half, Sleef_exp##narrow##_u10avx2(in.halves[0][i]), a);            \
    }                                                                                              \
    static inline whole Sleef_log##wide##_u35avx512f(whole a)                                      \
    {                                                                                              \
        return BY_HALVES(whole, half, Sleef_log##narrow##_u35avx2(in.halves[0][i]), a);            \
    }                                                                                              \
    static inline whole Sleef_atan2##wide##_u35avx512f(whole y, whole x)                           \
    {                                                                                              \
        return BY_HALVES(whole, half,                                                              \
                         Sleef_atan2##narrow##_u35avx2(in.halves[0][i], in.halves[1][i]), y, x);   \
    }                                                                                              \
    static inline pair Sleef_sincos##wide##_u35avx512f(whole a)                                    \
    {                                                                                              \
        return (pair){                                                                             \
            BY_HALVES(whole, half, Sleef_sincos##narrow##_u35avx2(in.halves[0][i]).x, a),          \
            BY_HALVES(whole, half, Sleef_sincos##narrow##_u35avx2(in.halves[0][i]).y, a)};         \
    }

EMULATE_SLEEF(simde__m512d, __m256d, Sleef___m512d_2, d8, d4)
EMULATE_SLEEF(simde__m512, __m256, Sleef___m512_2, f16, f8)
