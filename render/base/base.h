/* What every module needs: errors, memory and time. All of it is thread-safe. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* For a loop over pixels outside the kernels, and the function that holds it: that is compiled for
 * each instruction set, and chosen as the program loads. A sanitizer is not yet running by then. */
#define VECTORISED _Pragma("omp simd")
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !FRINGE_SANITIZED
#define CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#define CLONED_FOR_FMA __attribute__((target_clones("fma", "default"))) /* for scalar kernels */
#else
#define CLONED
#define CLONED_FOR_FMA
#endif

/* For a function that is compiled anew for the constants that each caller gives it. */
#define SPECIALISED static inline __attribute__((always_inline))

#define PI 3.14159265358979323846

/* One line for the user. A function that takes an error fills it when it returns false or NULL. */
struct error {
    char text[768];
};

/* Control characters are replaced, as messages quote what files and users wrote. */
PRINTF_LIKE(2) void error_set(struct error *error, const char *format, ...);
/* Puts "CONTEXT: " before the message. */
PRINTF_LIKE(2) void error_prefix(struct error *error, const char *format, ...);

/* For `return FAIL(error, ...)`. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)
#define FAIL_IN(error, ...) (error_prefix(error, __VA_ARGS__), false)

/* These end the program when memory runs out. Sizes that a user controls are bounded first. */
_Noreturn void out_of_memory(void);
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size); /* zeroed */
__attribute__((returns_nonnull)) void *reallocate(void *block, size_t count, size_t size);
/* For a block that will be written all over, and is not zeroed. A large one gets huge pages where
 * there are any, as taking it a small page at a time can cost more than a quick render. */
__attribute__((returns_nonnull)) void *allocate_dense(size_t bytes);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *text_format(const char *format, ...);

/* Seconds on a monotonic clock. */
double clock_seconds(void);
/* That far from now, for a timed wait. */
struct timespec clock_deadline(int64_t nanoseconds);

/* Numbers that differ at all give ones that look unrelated. It is the last step of SplitMix64. */
static inline uint64_t bits_scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

static inline int64_t divide_down(int64_t a, int64_t b)
{
    return a / b - (a % b < 0);
}

static inline int64_t divide_up(int64_t a, int64_t b)
{
    return divide_down(a + b - 1, b);
}
