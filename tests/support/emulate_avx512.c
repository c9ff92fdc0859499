/* Tells the engine that its AVX-512 kernels are those of emulate_avx512.h. */
#include "render/base/cores.h"

__attribute__((constructor)) static void offer_avx512(void)
{
    simd_emulated = SIMD_AVX512;
}
