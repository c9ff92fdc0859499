#include "gpu/probe.h"

#include "gpu/slices.h"
#include "render/engine/cpu_backend.h"
#include "render/engine/planner.h"

#include <stdlib.h>

enum { QUICK_SIDE = 24, REPORT_SIDE = 2 * LATTICE_SIDE };

/* Of the pixels that are judged. In chaos, a few seem stable by chance. */
#define MOST_DIFFERENT 0.01

#define BIT(symbol) (1U << ENTRY_##symbol)
#define MANDELBROT_AT_I FORMULA_MANDELBROT, "0", "1"
/* Its orbit of 0 at c = i is the Mandelbrot set's, but it runs as a program. */
#define TYPED_AT_I FORMULA_TYPED, "0", "1"
#define PROGRAM .step = "z^2 + c + (c - i) prev"
#define HYBRID .step = "z^2 + c; |re(z^2)| + i im(z^2) + c"

/* Escape-time probes stand where the set has detail at every depth, and quick counts. */
static const struct probe {
    const char *name;
    enum formula formula;
    const char *re, *im, *radius;
    unsigned checks; /* the kernels that it is the quick check of */
    const char *step;
    const char *julia_im; /* c is this times i; NULL if it is no Julia set */
    int64_t limit;
} probes[] = {
    {"mandelbrot", MANDELBROT_AT_I, "0.8", BIT(DIRECT_32)},
    {"mandelbrot", MANDELBROT_AT_I, "1e-6", BIT(DIRECT_48) | BIT(DIRECT_64)},
    {"mandelbrot", MANDELBROT_AT_I, "1e-400", BIT(DEEP_48) | BIT(DEEP_64)},
    {"mandelbrot", MANDELBROT_AT_I, "1e-40", BIT(GUIDE_48) | BIT(DEEP_32)},
    {"minibrot", FORMULA_MANDELBROT, "-1.7598171308048479165788371088816",
     "-0.012593310799749657334528260187647", "3e-21", BIT(PERIOD_48) | BIT(PERIOD_64),
     .limit = 40000},
    {"tower", FORMULA_TOWER, "1", "0.2", "0.8", BIT(CONVERGE), .limit = 200},
    {"newton", FORMULA_NEWTON, "0.3", "0.1", "0.8", BIT(CONVERGE), .limit = 200},
    {"typed", TYPED_AT_I, "0.8", BIT(PROGRAM_DIRECT), PROGRAM, .limit = 200},
    {"typed", TYPED_AT_I, "1e-400", BIT(PROGRAM_DEEP), PROGRAM},
    {"hybrid", FORMULA_TYPED, "-2", "0", "0.8", HYBRID, .limit = 200},
    {"hybrid", FORMULA_TYPED, "-2", "0", "1e-400", HYBRID},
    {"burning-ship", FORMULA_SHIP, "0", "-1", "0.8", .limit = 200},
    {"burning-ship", FORMULA_SHIP, "-2", "0", "1e-400"},
    {"tricorn", FORMULA_TRICORN, "-2", "0", "1e-6"},
    {"tricorn", FORMULA_TRICORN, "-2", "0", "1e-400"},
    {"julia", MANDELBROT_AT_I, "0.8", .julia_im = "1"},
    {"julia", MANDELBROT_AT_I, "1e-400", .julia_im = "1"},
};

struct outcome {
    struct route route;
    uint32_t judged, different, wide;
    double gpu_seconds, cpu_seconds;
};

static void set_scene(struct scene *scene, const struct probe *probe, int side)
{
    scene_init(scene);
    scene_set_formula(scene, probe->formula);
    if (probe->step)
        snprintf(scene->step, sizeof scene->step, "%s", probe->step);
    scene->width = scene->height = side;
    scene->julia = probe->julia_im;
    decimal_read(&scene->constant[1], probe->julia_im ? probe->julia_im : "0");
    decimal_read(&scene->center[0], probe->re);
    decimal_read(&scene->center[1], probe->im);
    floatexp_read(&scene->radius, probe->radius);
    snprintf(scene->function, sizeof scene->function, "z^3 - 1 + sin(z) exp(z/9) / 9");
}

/* The squares that a view is cut into. */
static struct lattice square_of(void *context, size_t item)
{
    const struct scene *scene = context;
    int side = MIN(scene->width, LATTICE_SIDE), across = scene->width / side;
    int column = (int)item % across, row = (int)item / across;
    return (struct lattice){
        {column * side - scene->width / 2.0, row * side - scene->width / 2.0}, side, side, 1, 1};
}

static bool samples_agree(const struct sample *a, const struct sample *b, int64_t limit)
{
    bool counted = a->count >= 0 && a->count <= limit;
    if (counted != (b->count >= 0 && b->count <= limit))
        return false;
    return !counted || (a->count == b->count && fabsf(a->fraction - b->fraction) < 0.05F);
}

/* Processors round differently, so a pixel is judged only if the accuracy rule fixes its sample: if
 * the CPU finds the same a little way off in each direction. */
static void judge(struct outcome *outcome, const struct plan *plan, struct cpu_worker *worker,
                  const struct work *work, size_t item, const struct sample *theirs)
{
    static const struct point nudges[] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    struct batch batches[COUNT_OF(nudges)];
    for (size_t k = 0; k < COUNT_OF(nudges); k++) {
        struct batch *b = &batches[k];
        *b = batch_slice(cpu_space(worker), k * LATTICE_SIDE * LATTICE_SIDE, 0);
        b->count = work_fill(work, item, b);
        for (uint32_t i = 0; i < b->count; i++)
            b->points[i] = (struct point){b->points[i].x + nudges[k].x / 256,
                                          b->points[i].y + nudges[k].y / 256};
        double began = clock_seconds();
        cpu_advance(worker, plan, b, &(struct progress){0});
        outcome->cpu_seconds += k ? 0 : clock_seconds() - began;
    }
    for (uint32_t i = 0; i < batches->count; i++) {
        bool stable = true;
        for (size_t k = 1; k < COUNT_OF(nudges); k++)
            stable &=
                samples_agree(&batches->samples[i], &batches[k].samples[i], plan->params.limit);
        outcome->judged += stable;
        outcome->different +=
            stable && !samples_agree(&batches->samples[i], &theirs[i], plan->params.limit);
    }
}

static bool compare(struct outcome *outcome, struct card *card, const struct plan *plan,
                    enum simd simd, struct error *error)
{
    struct work work = {.context = (void *)plan->scene, .lattice = square_of};
    int across = (int)divide_up(plan->scene->width, LATTICE_SIDE);
    struct parcel *parcel = allocate(1, sizeof *parcel);
    struct packing packing = {0};
    struct progress progress = {0};
    for (int i = 0; i < across * across; i++) {
        parcel->items[parcel->item_count++].lattice = square_of(work.context, (size_t)i);
        packing_add(&packing, parcel, &outcome->route);
    }
    bool done = card_open(card, route_entries(&outcome->route), error) &&
                card_load_tables(card, &outcome->route, plan, &progress, error);
    double began = clock_seconds();
    done = done && slices_run(card, &outcome->route, &packing, parcel, &progress, error);
    outcome->gpu_seconds = clock_seconds() - began;
    outcome->wide = parcel->wide;
    struct cpu_worker worker = {simd};
    for (int i = 0; done && i < parcel->item_count; i++)
        judge(outcome, plan, &worker, &work, (size_t)i, parcel->samples + parcel->items[i].first);
    cpu_worker_free(&worker);
    packing_free(&packing);
    free(parcel);
    return done;
}

/* The outcome's route is empty if the GPU cannot do the probe. */
static bool run_probe(struct outcome *outcome, struct card *card, const struct probe *probe,
                      int side, int least_bits, enum simd simd, struct error *error)
{
    struct scene scene;
    set_scene(&scene, probe, side);
    struct plan_request request = {.limit = probe->limit ? probe->limit : 3000,
                                   .outputs = OUTPUT_FRACTION,
                                   .simd = simd,
                                   .for_gpu = true,
                                   .narrow = !probe->checks && !card->driver->has_fast_doubles};
    struct planner planner = {0};
    struct plan plan;
    bool done = plan_make(&plan, &planner, &scene, &request, &(struct progress){0}, error);
    *outcome = (struct outcome){0};
    if (done)
        outcome->route = route_of(card->driver, &plan, least_bits);
    done = done && (!outcome->route.count || compare(outcome, card, &plan, simd, error));
    planner_free(&planner);
    scene_free(&scene);
    return done;
}

static bool agrees(const struct outcome *outcome)
{
    return outcome->judged > 0 && outcome->different <= MOST_DIFFERENT * outcome->judged;
}

bool probe_agrees(struct card *card, unsigned entry_bits, unsigned *checked, enum simd simd,
                  struct error *error)
{
    for (const struct probe *probe = probes; probe < probes + COUNT_OF(probes); probe++) {
        struct outcome outcome;
        if (!(probe->checks & entry_bits))
            continue;
        int least_bits = entries[__builtin_ctz(probe->checks & entry_bits)].bits;
        if (!run_probe(&outcome, card, probe, QUICK_SIDE,
                       probe->checks & BIT(DEEP_32) ? 32 : least_bits, simd, error))
            return false;
        if (!agrees(&outcome))
            return FAIL(error, "%s disagrees with the CPU on %u of %u probe pixels (%s at %s)",
                        card->driver->name, outcome.different, outcome.judged, probe->name,
                        probe->radius);
        *checked |= route_entries(&outcome.route) & probe->checks;
    }
    return true;
}

static void print_outcome(const struct probe *probe, const struct outcome *outcome, FILE *out)
{
    const struct entry_info *entry = &entries[outcome->route.stages->entry];
    fprintf(out, "  %-13s %-7s ", probe->name, probe->radius);
    if (!outcome->route.count)
        fputs("left to the CPU\n", out);
    else
        fprintf(out, "%-14s %4d %5.0f%% %7u %6u %8.2f %8.2f  %s\n", entry->name, entry->bits,
                100.0 * outcome->wide / (REPORT_SIDE * REPORT_SIDE), outcome->judged,
                outcome->different, 1000 * outcome->gpu_seconds, 1000 * outcome->cpu_seconds,
                agrees(outcome) ? "ok" : "WRONG");
}

bool probe_report(struct card *card, enum simd simd, FILE *out)
{
    fprintf(out, "  %dx%d pixels each, against one thread of the CPU\n", REPORT_SIDE, REPORT_SIDE);
    fprintf(out, "  %-13s %-7s %-14s %4s %6s %7s %6s %8s %8s\n", "view", "radius", "kernel", "bits",
            "wide", "judged", "differ", "GPU ms", "CPU ms");
    bool agreed = true;
    for (const struct probe *probe = probes; probe < probes + COUNT_OF(probes); probe++) {
        struct outcome outcome;
        struct error error;
        int least_bits = probe->checks & BIT(DEEP_48) ? 48 : 32;
        /* A driver may finish compiling at the first launch, so a small run goes before. */
        if (!run_probe(&outcome, card, probe, QUICK_SIDE, least_bits, simd, &error) ||
            !run_probe(&outcome, card, probe, REPORT_SIDE, least_bits, simd, &error)) {
            fprintf(out, "  %s at %s failed: %s\n", probe->name, probe->radius, error.text);
            return false;
        }
        print_outcome(probe, &outcome, out);
        fflush(out);
        agreed &= !outcome.route.count || agrees(&outcome);
    }
    return agreed;
}
