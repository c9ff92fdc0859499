/* The benchmark. Each section prints figures beside their goals; none passes or fails. */
#pragma once

#include "app/location/location.h"

/* A file or a place of the tour, then settings as name and value in turn, ended by NULL. */
__attribute__((sentinel)) void bench_load(struct location *location, const char *name, ...);
void bench_report(const char *what, double value, const char *unit, const char *goal);
double bench_median(double *values, int count);
struct engine *bench_engine(int threads);
/* Seconds to compute every count, planning included. Adds up the iterations that they stand for.
 * Without `series`, a shallow view's escaping pixels take every step. */
double bench_render(struct engine *engine, const struct scene *scene, bool series,
                    double *iterations);

#define SEAHORSE "center", "-0.743643887037151,0.131825904205330", "radius", "1e-8"

/* `deep` names a deep location. */
void bench_rates(const char *deep);
void bench_formulas(const char *deep);
void bench_programs(const char *deep);
void bench_folds(const char *deep);
void bench_cores(const char *deep);
void bench_gpu(const char *deep);
void bench_latency(const char *deep);
struct bench_counts {
    const struct scene *scene;
    int32_t *counts; /* the caller frees them */
};

/* The same in two steps, so that the memory's own cost is left out. */
struct bench_counts bench_counts_create(const struct scene *scene);
double bench_render_to(struct engine *engine, struct bench_counts sink, bool series);

void bench_colourings(const char *deep);
void bench_memory(const char *deep);
void bench_poster(const char *deep);
void bench_video(const char *deep);
void bench_window(const char *deep);
