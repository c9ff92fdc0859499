/* Random dives on a GPU's float32 path, over whole patches of large pictures. Usage: floats FIRST
 * LAST
 *
 * Each number is the seed of one dive. Every sample is compared with the CPU's, and MPFR judges
 * those that differ by more than the CPU's own neighbours do. */
#include "gpu/gpu.h"
#include "render/engine/survey.h"
#include "render/scene/view.h"
#include "tests/dives/print.h"
#include "tests/dives/wander.h"
#include "tests/support/oracle.h"
#include "tests/support/support.h"

enum {
    PATCHES = 4,
    PATCH_SAMPLES = LATTICE_SIDE * LATTICE_SIDE,
    SAMPLES = PATCHES * PATCH_SAMPLES
};

static struct engine *gpu, *cpu;
static int first_seed, last_seed, seed;
static long views, samples, in_float32, differing, by_mpfr, wrong;

static struct lattice lattices[PATCHES];
static struct sample theirs[SAMPLES];

static struct lattice lattice_of(void *context, size_t item)
{
    (void)context;
    return lattices[item];
}

static void keep(void *context, size_t item, const struct batch *batch)
{
    (void)context;
    memcpy(theirs + item * PATCH_SAMPLES, batch->samples, PATCH_SAMPLES * sizeof *theirs);
}

static double smooth_of(const struct scene *scene, const struct sample *sample)
{
    int64_t count = sample_count(sample, scene->formula, scene->iterations);
    return count < 0 ? -1 : (double)count + sample->fraction;
}

static void run_batch(const struct plan *plan, const struct batch *batch)
{
    struct error error;
    for (uint32_t i = 0; i < batch->count; i++)
        batch->samples[i].count = SAMPLE_FRESH;
    assert_true(engine_run_batch(cpu, plan, batch, &(struct progress){0}, &error));
}

/* Whether the CPU finds the sample's like within 1/256 pixel, or counts that differ there. */
static bool cpu_allows(const struct scene *scene, const struct batch *around,
                       const struct sample *sample)
{
    double least = INFINITY, greatest = -INFINITY, smooth = smooth_of(scene, sample);
    int64_t count = sample_count(around->samples, scene->formula, scene->iterations);
    for (uint32_t k = 0; k < around->count; k++) {
        if (sample_count(&around->samples[k], scene->formula, scene->iterations) != count)
            return true;
        least = fmin(least, smooth_of(scene, &around->samples[k]));
        greatest = fmax(greatest, smooth_of(scene, &around->samples[k]));
    }
    return count == sample_count(sample, scene->formula, scene->iterations) && smooth >= least &&
           smooth <= greatest;
}

/* In chaos, all but one in thousands of nearby points can have no count. */
static bool cpu_allows_at_length(const struct scene *scene, const struct plan *plan, struct point p,
                                 const struct sample *sample)
{
    struct batch disc = batch_create(20000);
    for (uint32_t i = 0; i < disc.count; i++) {
        double away = sqrt((double)i / disc.count) / 256, angle = 2.4 * i;
        disc.points[i] = (struct point){p.x + away * cos(angle), p.y + away * sin(angle)};
    }
    run_batch(plan, &disc);
    bool allows = cpu_allows(scene, &disc, sample);
    batch_free(&disc);
    return allows;
}

static bool judge(const struct scene *scene, const struct plan *plan, const struct batch *ours)
{
    enum { AROUND = 8 };
    static uint32_t suspects[SAMPLES];
    uint32_t count = 0;
    for (uint32_t i = 0; i < SAMPLES; i++)
        if (fabs(smooth_of(scene, &theirs[i]) - smooth_of(scene, &ours->samples[i])) > 1e-5)
            suspects[count++] = i;
    differing += count;
    struct batch nudged = batch_create(count * AROUND);
    for (uint32_t i = 0; i < nudged.count; i++) {
        struct point p = ours->points[suspects[i / AROUND]];
        double angle = 2 * PI * (i % AROUND) / AROUND;
        nudged.points[i] = (struct point){p.x + cos(angle) / 256, p.y + sin(angle) / 256};
    }
    run_batch(plan, &nudged);
    bool right = true;
    for (uint32_t i = 0; i < count && right; i++) {
        const struct sample *sample = &theirs[suspects[i]];
        struct batch around = batch_slice(&nudged, (size_t)i * AROUND, AROUND);
        if (cpu_allows(scene, &around, sample))
            continue;
        by_mpfr++;
        struct surroundings s = oracle_surroundings(scene, ours->points[suspects[i]]);
        right = oracle_allows(&s, sample_count(sample, scene->formula, scene->iterations),
                              smooth_of(scene, sample)) ||
                cpu_allows_at_length(scene, plan, s.point, sample);
        if (!right)
            printf("dive %d: point %g,%g is %.6f, not %lld (%.6f to %.6f)\n", seed, s.point.x,
                   s.point.y, smooth_of(scene, sample), (long long)s.middle.count, s.least,
                   s.greatest);
    }
    batch_free(&nudged);
    return right;
}

static void check_view(const struct scene *scene, const struct plan *plan)
{
    struct batch ours = batch_create(SAMPLES);
    struct work work = {PATCHES, SAMPLES, .collect = keep, .lattice = lattice_of};
    for (size_t i = 0; i < PATCHES; i++) {
        struct point corner = {random_below(scene->width - LATTICE_SIDE) - scene->width / 2.0,
                               random_below(scene->height - LATTICE_SIDE) - scene->height / 2.0};
        lattices[i] = (struct lattice){corner, LATTICE_SIDE, LATTICE_SIDE, 1 + !random_below(4), 1};
        struct batch part = batch_slice(&ours, i * PATCH_SAMPLES, PATCH_SAMPLES);
        work_fill(&work, i, &part);
    }
    struct error error;
    struct engine_stats before = engine_stats(gpu);
    if (!engine_run(gpu, plan, &work, &(struct progress){0}, &error))
        fail_msg("dive %d: %s", seed, error.text);
    struct engine_stats after = engine_stats(gpu);
    in_float32 += (long)(after.samples_on_gpu - after.samples_wide -
                         (before.samples_on_gpu - before.samples_wide));
    samples += SAMPLES;
    views++;
    run_batch(plan, &ours);
    if (!judge(scene, plan, &ours)) {
        print_view(scene);
        wrong++;
    }
    batch_free(&ours);
}

static void check_place(const struct scene *place, enum place_kind kind)
{
    struct scene *scene = scene_clone(place);
    scene->height = (int)exp2(random_between(7, 13));
    scene->width = scene->height * 16 / 9;
    scene->rotation = random_between(0, 360);
    struct plan plan;
    struct error error;
    struct plan_request request = {.limit = scene->iterations,
                                   .outputs = OUTPUT_FRACTION | random_below(2) * OUTPUT_SLOPE,
                                   .oversample = 2};
    /* Interiors go to float-float, which the other dives judge. */
    if (kind != PLACE_INTERIOR && scene_traits(scene).is_folded_power &&
        engine_plan(cpu, &plan, scene, request, &(struct progress){0}, &error) && plan.may_narrow &&
        plan.kernel != KERNEL_DIRECT_32 &&
        (!plan.period_map.period || plan.period_map.has_quartic) && !plan.params.deep.powers)
        check_view(scene, &plan);
    scene_destroy(scene);
}

TEST(float32_keeps_the_accuracy_rule)
{
    for (seed = first_seed; seed <= last_seed; seed++) {
        struct error error;
        struct engine *guide = engine_create(&(struct engine_options){.threads = 1}, &error);
        random_seed((uint64_t)seed << 32);
        wander(guide, check_place);
        engine_destroy(guide);
        fflush(stdout);
    }
    printf("%ld views, %ld samples, %ld of them finished in float32. %ld differ from the CPU's, "
           "and MPFR "
           "judged %ld of those. %ld views are wrong.\n",
           views, samples, in_float32, differing, by_mpfr, wrong);
    assert_int_equal(wrong, 0);
    assert_true(in_float32 > samples / 4);
}

int main(int count, char **words)
{
    if (count != 3)
        return puts("Usage: floats FIRST LAST"), 2;
    first_seed = (int)strtol(words[1], NULL, 10);
    last_seed = (int)strtol(words[2], NULL, 10);
    struct error error;
    setenv("STAND_IN_DOUBLE_RATIO", "64", 1);
    if (!(gpu = engine_create(
              &(struct engine_options){.threads = 1, .find_gpus = gpu_find, .gpu_required = true},
              &error)))
        return printf("There is no GPU. %s\n", error.text), 1;
    cpu = engine_create(&(struct engine_options){.threads = 1}, &error);
    const struct CMUnitTest tests[] = {cmocka_unit_test(float32_keeps_the_accuracy_rule)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    engine_destroy(gpu);
    engine_destroy(cpu);
    return failures + !engines_await(60);
}
