/* Iteration rates against the machine's peak, and how they scale. */
#include "tests/bench/bench.h"

enum { ROUNDS = 15, PEAK_VECTORS = 6, PEAK_STEPS = 10000000 };

/* Six independent vectors, three FMAs and an add to a step, and no test. This file is compiled with
 * contraction on. Returns the iterations done. */
#define DEFINE_PEAK(name, bytes, attributes)                                                       \
    attributes static double name(void)                                                            \
    {                                                                                              \
        typedef double vector __attribute__((vector_size(bytes)));                                 \
        static volatile double start = 0.2;                                                        \
        vector x[PEAK_VECTORS], y[PEAK_VECTORS], c = (vector){0} + start, sum = {0};               \
        for (int v = 0; v < PEAK_VECTORS; v++)                                                     \
            x[v] = y[v] = c * start * v;                                                           \
        for (int step = 0; step < PEAK_STEPS; step++) {                                            \
            _Pragma("GCC unroll 6") for (int v = 0; v < PEAK_VECTORS; v++)                         \
            {                                                                                      \
                vector twice = x[v] + x[v];                                                        \
                x[v] = x[v] * x[v] + (c - y[v] * y[v]);                                            \
                y[v] = twice * y[v] + c;                                                           \
            }                                                                                      \
        }                                                                                          \
        for (int v = 0; v < PEAK_VECTORS; v++)                                                     \
            sum += x[v];                                                                           \
        return isnan(sum[0]) ? 0 : (double)PEAK_STEPS * PEAK_VECTORS * (bytes) / 8;                \
    }

DEFINE_PEAK(peak_baseline, 16, )
#ifdef __x86_64__
DEFINE_PEAK(peak_avx2, 32, __attribute__((target("avx2,fma"))))
DEFINE_PEAK(peak_avx512, 64, __attribute__((target("avx512f"))))
#else
#define peak_avx2 peak_baseline
#define peak_avx512 peak_baseline
#endif

static void run_peak(void *done, size_t thread)
{
    ((double *)done)[thread] = simd_is_native(SIMD_AVX512) ? peak_avx512()
                               : simd_is_native(SIMD_AVX2) ? peak_avx2()
                                                           : peak_baseline();
}

static double peak_rate(struct engine *engine, size_t threads)
{
    double done[2] = {0, 0}, began = clock_seconds();
    engine_for_each(engine, threads, run_peak, done);
    return (done[0] + done[1]) / (clock_seconds() - began);
}

static double rate_of(struct engine *engine, const struct location *location, bool with_series)
{
    double iterations = 0,
           seconds = bench_render(engine, &location->scene, with_series, &iterations);
    return iterations / seconds;
}

void bench_rates(const char *deep)
{
    (void)deep;
    struct location seahorse, small, slow, whole;
    bench_load(&seahorse, NULL, SEAHORSE, "size", "1920x1080", "iterations", "10000",
               "escape-radius", "2", NULL);
    bench_load(&small, NULL, SEAHORSE, "size", "607x342", "iterations", "10000", "escape-radius",
               "2", NULL);
    bench_load(&slow, "garlands", "size", "400x225", "radius", "2e-10", "iterations", "50000",
               NULL);
    bench_load(&whole, NULL, "size", "1000x1000", "iterations", "80", "escape-radius", "2", NULL);
    struct engine *one = bench_engine(1), *two = bench_engine(2);

    /* The machine's speed wanders, so each ratio is of neighbouring runs. */
    enum {
        PEAK,
        PEAK_THREADS,
        SEAHORSE_SHARE,
        SLOW_SHARE,
        THREADS,
        PIXELS,
        CELLS,
        CELL_THREADS,
        CELL_PIXELS,
        WHOLE,
        FIGURES
    };
    double figures[FIGURES][ROUNDS];
    for (int i = 0; i < ROUNDS; i++) {
        double lone_peak = peak_rate(one, 1), peak = peak_rate(two, 2), rates[2];
        figures[PEAK][i] = peak / 1e9;
        figures[PEAK_THREADS][i] = peak / lone_peak;
        figures[SLOW_SHARE][i] = 100 * rate_of(two, &slow, false) / peak;
        for (int with_series = 0; with_series < 2; with_series++) {
            double rate = rates[with_series] = rate_of(two, &seahorse, with_series);
            figures[with_series ? CELL_PIXELS : PIXELS][i] =
                10 * rate_of(two, &small, with_series) / rate;
            figures[with_series ? CELL_THREADS : THREADS][i] =
                rate / rate_of(one, &seahorse, with_series);
        }
        figures[SEAHORSE_SHARE][i] = 100 * rates[0] / peak;
        figures[CELLS][i] = rates[1] / rates[0];
        figures[WHOLE][i] = 1000 * bench_render(two, &whole.scene, true, NULL);
    }
    static const char *const rows[FIGURES][3] = {
        {"peak rate, 2 threads", "G/s", ""},
        {"peak rate, 2 threads against 1", "times", ""},
        {"seahorse 1e-8, 1920x1080, by brute force", "% peak", "60"},
        {"garlands at radius 2e-10, 400x225, by brute force", "% peak", "60"},
        {"seahorse by brute force, 2 threads against 1", "times", "1.9"},
        {"seahorse by brute force, time for 10 times the pixels", "times", "10.5 at most"},
        {"seahorse from cells, against brute force", "times", ""},
        {"seahorse from cells, 2 threads against 1", "times", "1.9"},
        {"seahorse from cells, time for 10 times the pixels", "times", "10.5 at most"},
        {"whole set, 1000x1000, 80 iterations", "ms", "a tenth of Numba's"}};
    for (int f = 0; f < FIGURES; f++)
        bench_report(rows[f][0], bench_median(figures[f], ROUNDS), rows[f][1], rows[f][2]);
    engine_destroy(one);
    engine_destroy(two);
    struct location *all[] = {&seahorse, &small, &slow, &whole};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        location_free(all[i]);
}
