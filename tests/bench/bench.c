/* Usage: bench [--deep LOCATION] [SECTION...] */
#include "tests/bench/bench.h"

#include "app/files/import.h"
#include "app/location/settings.h"
#include "render/engine/region.h"

#include <stdarg.h>
#include <stdlib.h>

void bench_load(struct location *location, const char *name, ...)
{
    struct import import;
    struct error error;
    import_init(&import, NULL);
    bool valid = !name || import_location(&import, name, &error);
    va_list pairs;
    va_start(pairs, name);
    for (const char *setting; valid && (setting = va_arg(pairs, const char *));)
        valid = location_set(&import.location, setting, &error, "%s", va_arg(pairs, const char *));
    va_end(pairs);
    if (!valid || !location_resolve(&import.location, &error)) {
        fprintf(stderr, "%s\n", error.text);
        exit(2);
    }
    location_init(location);
    location_copy(location, &import.location);
    import_free(&import);
}

void bench_report(const char *what, double value, const char *unit, const char *goal)
{
    printf("%-62s %9.3g %-8s %s%s\n", what, value, unit, *goal ? "goal: " : "", goal);
    fflush(stdout);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double bench_median(double *values, int count)
{
    qsort(values, (size_t)count, sizeof *values, compare);
    return values[count / 2];
}

struct engine *bench_engine(int threads)
{
    struct error error;
    const char *simd = getenv("BENCH_SIMD");
    struct engine_options options = {.threads = threads};
    while (simd && options.simd < SIMD_BASELINE && strcmp(simd_names[options.simd], simd) != 0)
        options.simd++;
    return engine_create(&options, &error);
}

static void take_row(void *context, const struct row *row)
{
    const struct bench_counts *sink = context;
    int32_t *counts = sink->counts + (size_t)row->y * (size_t)sink->scene->width + row->x;
    samples_to_counts(row->samples, row->width, sink->scene->formula,
                      (int32_t)sink->scene->iterations, counts);
}

struct bench_counts bench_counts_create(const struct scene *scene)
{
    size_t bytes = (size_t)scene->width * (size_t)scene->height * sizeof(int32_t);
    return (struct bench_counts){scene, memset(allocate(bytes, 1), 1, bytes)};
}

double bench_render_to(struct engine *engine, struct bench_counts sink, bool series)
{
    const struct scene *scene = sink.scene;
    struct region region = {0, 0, scene->width, scene->height, 1, take_row, &sink};
    struct progress progress = {0};
    struct error error;
    struct plan plan;
    double began = clock_seconds();
    if (!engine_plan(engine, &plan, scene,
                     (struct plan_request){.limit = scene->iterations, .whole = series}, &progress,
                     &error) ||
        !region_render(engine, &plan, scene, &region, &progress, &error))
        abort();
    return clock_seconds() - began;
}

double bench_render(struct engine *engine, const struct scene *scene, bool series,
                    double *iterations)
{
    size_t pixels = (size_t)scene->width * (size_t)scene->height;
    struct bench_counts sink = bench_counts_create(scene);
    double seconds = bench_render_to(engine, sink, series);
    /* A pixel with no count is credited with nothing. */
    for (size_t i = 0; iterations && i < pixels; i++)
        *iterations += MAX(sink.counts[i], 0);
    free(sink.counts);
    return seconds;
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*run)(const char *deep);
    } sections[] = {
        {"memory", bench_memory},         {"poster", bench_poster},     {"rates", bench_rates},
        {"formulas", bench_formulas},     {"programs", bench_programs}, {"folds", bench_folds},
        {"colourings", bench_colourings}, {"gpu", bench_gpu},           {"latency", bench_latency},
        {"video", bench_video},           {"window", bench_window},     {"cores", bench_cores}};
    int first = count > 2 && !strcmp(words[1], "--deep") ? 3 : 1;
    for (size_t s = 0; s < COUNT_OF(sections); s++) {
        bool wanted = first == count;
        for (int i = first; i < count; i++)
            wanted |= !strcmp(words[i], sections[s].name);
        if (wanted)
            sections[s].run(first == 3 ? words[2] : "frost");
    }
    return 0;
}
