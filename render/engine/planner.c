#include "render/engine/planner.h"

#include "render/base/ram.h"
#include "render/cpu/basin.h"
#include "render/cpu/interior.h"
#include "render/cpu/native.h"
#include "render/cpu/series.h"
#include "render/engine/plan_deep.h"
#include "render/engine/plan_program.h"
#include "render/scene/view.h"

#include <stdlib.h>

/* Of the mantissa of float-float, after its sums have lost a little. */
enum { FLOAT_FLOAT_BITS = 45 };

/* Every pixel waits for the search, which would never end in a Siegel disc. This is about 30 ms. */
enum { MOST_BASIN_STEPS = 1 << 23 };

void planner_free(struct planner *planner)
{
    tables_destroy(planner->tables);
    reference_destroy(planner->reference);
    reference_destroy(planner->spare);
    program_reference_destroy(planner->program_reference);
    free(planner->program);
    free(planner->plain);
    free(planner->tangents);
    native_destroy(planner->native);
    *planner = (struct planner){0};
}

/* Whether an orbit that has escaped stays out. */
static bool escape_is_final(const struct scene *scene, int least_power)
{
    double radius = scene->escape_radius;
    return !scene->julia ||
           hypot(decimal_double(scene->constant[0]), decimal_double(scene->constant[1])) <=
               pow(radius, least_power) - radius;
}

static int least_power_of(const struct traits *traits)
{
    int least = MAX_POWER;
    for (int i = 0; i < traits->line_count; i++)
        least = MIN(least, traits->lines[i].power);
    return least;
}

/* Whether a folded power stays within the range of floats. */
static bool floats_hold(const struct scene *scene, const struct traits *traits,
                        const struct plan_request *request)
{
    double radius = floatexp_double(scene->radius) * scene->stretch;
    return floats_suit(scene, traits, request) && traits->order * log2(4 * radius) < 60;
}

static enum kernel choose_kernel(const struct scene *scene, const struct traits *traits,
                                 const struct plan_request *request)
{
    if (!formula_escapes(scene->formula))
        return scene->formula == FORMULA_TOWER ? KERNEL_TOWER : KERNEL_NEWTON;
    bool fits = view_fits_in(scene, request->oversample, DBL_MANT_DIG);
    enum kernel program =
        fits || !traits->is_algebraic ? KERNEL_PROGRAM_DIRECT : KERNEL_PROGRAM_DEEP;
    /* A hybrid's loops test for escape once in a rotation at most. */
    if (!traits->is_folded_power ||
        (traits->line_count > 1 && !escape_is_final(scene, least_power_of(traits))))
        return program;

    double radius = floatexp_double(scene->radius) * scene->stretch;
    bool floats = floats_hold(scene, traits, request);
    if (floats && view_fits_in(scene, request->oversample, FLT_MANT_DIG))
        return KERNEL_DIRECT_32;
    /* The deep kernel always tests z_0. */
    double reach = hypot(decimal_double(scene->center[0]), decimal_double(scene->center[1])) +
                   4 * radius * view_corner(scene) / scene->height;
    if (scene->julia && !scene_tests_start(scene) && reach >= scene->escape_radius * (1 - 0x1p-40))
        return fits ? KERNEL_DIRECT_64 : program;
    bool detour = floats && request->narrow && floatexp_double(scene->radius) < 1;
    return fits && !detour ? KERNEL_DIRECT_64 : KERNEL_DEEP_64;
}

static void set_view(struct params *params, const struct scene *scene, bool deep)
{
    struct floatexp pixel = view_pixel(scene);
    params->exponent = deep ? (int32_t)pixel.exponent : 0;
    struct affine axes = view_axes(scene);
    for (int i = 0; i < 4; i++)
        params->axes[i] = axes.m[i] * floatexp_in_units(pixel, params->exponent);
    params->pixel = floatexp_in_units(view_narrow_pixel(scene), params->exponent);
    for (int i = 0; i < 2; i++) {
        params->origin[i] = decimal_double(scene->center[i]);
        params->constant[i] = decimal_double(scene->constant[i]);
    }
}

static void set_folded_power(struct params *params, const struct scene *scene,
                             const struct traits *traits)
{
    params->line_count = traits->line_count;
    memcpy(params->lines, traits->lines, sizeof params->lines);
    params->power = traits->order;
    params->least_power = least_power_of(traits);
    params->analytic = traits->is_analytic;
    params->all_squares = traits->order == 2;
    for (int i = 0; i < traits->line_count; i++)
        params->all_squares &= !(traits->lines[i].after & FOLD_NEGATE_RE);
    params->tests_start = scene_tests_start(scene) || !scene->julia;
    params->escape_is_final = escape_is_final(scene, params->least_power);
    params->rebase_ratio = powf(STATION_MAGNIFICATION, -2 / (float)(traits->order - 1));
    params->glitch_ratio = powf(MOST_MAGNIFICATION, -2 / (float)(traits->order - 1));
}

/* Compiles the formula as written, in a place that is made when it is first needed. */
static struct program *compile(struct program **place, const struct scene *scene, bool derivatives,
                               struct error *error)
{
    if (!*place)
        *place = allocate(1, sizeof **place);
    struct recurrence r;
    bool done =
        scene_read_formula(scene, &r, error) && compile_direct(*place, &r, derivatives, error);
    recurrence_free(&r);
    return done ? *place : NULL;
}

static bool plan_newton(struct plan *plan, struct planner *planner, struct error *error)
{
    if (!planner->program)
        planner->program = allocate(1, sizeof *planner->program);
    plan->params.program = planner->program;
    return compile_newton(planner->program, plan->scene->function, &plan->is_symmetric, error);
}

static bool plan_program(struct plan *plan, struct planner *planner, struct error *error)
{
    const struct scene *scene = plan->scene;
    const struct program *program = plan->params.program =
        compile(&planner->program, scene, plan->params.outputs & OUTPUT_SLOPE, error);
    native_destroy(planner->native);
    plan->params.native = planner->native =
        program ? native_create(program, scene->tolerance > 0, plan->request.simd) : NULL;
    if (!program || !proofs_are_wanted(&plan->params))
        return program;
    if (program->has_derivatives)
        program = compile(&planner->plain, scene, false, error);
    plan->params.proof_program = program && program_is_provable(program) ? program : NULL;
    return program;
}

/* For the params of a Julia set of z^power + c: the plan's own, or its period map's. */
static bool seek_basin(const struct plan *plan, const struct params *params,
                       struct known_basin *known, struct progress *progress, struct error *error)
{
    /* The orbit of 0 must come far nearer to the cycle than a pixel's must. */
    double pixels = (double)plan->scene->width * plan->scene->height;
    int64_t steps =
        (int64_t)fmin((double)params->limit * fmin(pixels / 1024, 16), MOST_BASIN_STEPS);
    if (plan->request.channels.cycle) /* it saves far more then, at any limit */
        steps = MAX(steps, MOST_BASIN_STEPS / 16);
    bool is_same = known->power == params->power && known->constant[0] == params->constant[0] &&
                   known->constant[1] == params->constant[1];
    if (!is_same || known->steps != steps) {
        struct basin basin = basin_find(params, steps, progress);
        if (!progress_check(progress, error))
            return false;
        *known = (struct known_basin){
            {params->constant[0], params->constant[1]}, params->power, steps, basin};
    }
    return true;
}

static bool plan_basins(struct plan *plan, struct planner *planner, struct progress *progress,
                        struct error *error)
{
    struct params *params = &plan->params;
    if (params->julia && params_are_multibrot(params) &&
        (proofs_are_wanted(params) || plan->request.channels.cycle)) {
        if (!seek_basin(plan, params, &planner->known_basin, progress, error))
            return false;
        params->basin = planner->known_basin.basin;
    }
    if (!plan->period_map.julia)
        return true;
    struct params periods = period_map_params(&plan->period_map, params);
    if (!proofs_are_wanted(&periods))
        return true;
    if (!seek_basin(plan, &periods, &planner->period_basin, progress, error))
        return false;
    plan->period_map.basin = planner->period_basin.basin;
    return true;
}

static bool plan_channels(struct plan *plan, struct planner *planner, struct error *error)
{
    const struct scene *scene = plan->scene;
    const struct channels *channels = &plan->request.channels;
    struct orbit_study *study = &plan->study;
    *study = (struct orbit_study){
        plan->kernel, NULL, *channels,
        .center = {decimal_double(scene->center[0]), decimal_double(scene->center[1])}};
    if (channels->cycle && plan->kernel == KERNEL_PROGRAM_DIRECT &&
        !(study->tangents = compile(&planner->tangents, scene, true, error)))
        return false;
    plan->is_symmetric &= !channels->statistics[0] && channels->cycle != CYCLE_LAST_ANGLE;
    if (!channels->statistics[0])
        return true;
    plan->params.outputs |= OUTPUT_FRACTION;
    if (channels->steps != WHOLE_ORBIT && !kernel_runs_formula_program(plan->kernel))
        plan->params.footprint_spacing = channels_lead(channels);
    return plan->kernel == KERNEL_PROGRAM_DEEP ||
           (study->plain = compile(&planner->plain, scene, false, error));
}

static void plan_series(struct plan *plan)
{
    const struct scene *scene = plan->scene;
    const struct plan_request *r = &plan->request;
    int side = CELL_SAMPLES / r->oversample;
    /* A series pays for itself only if there are many steps to save, and the picture fills much of
     * its cell. */
    if (r->whole && r->limit >= SERIES_LEAST_LIMIT &&
        2 * MIN(scene->width, side) * MIN(scene->height, side) >= side * side)
        plan_use_series(plan, (struct point){-scene->width / 2.0, -scene->height / 2.0}, side);
}

bool plan_make(struct plan *plan, struct planner *planner, const struct scene *scene,
               const struct plan_request *request, struct progress *progress, struct error *error)
{
    struct plan_request r = *request;
    r.oversample = MAX(r.oversample, 1);
    r.whole_orbit |= channels_any(&r.channels);
    r.most_bytes = r.most_bytes ? r.most_bytes : deep_most_bytes(ram_bytes());
    struct traits traits = scene_traits(scene);
    enum kernel kernel = choose_kernel(scene, &traits, &r);
    *plan = (struct plan){.kernel = kernel,
                          .params = {.outputs = r.outputs,
                                     .julia = scene_is_julia(scene),
                                     .is_tower = kernel == KERNEL_TOWER,
                                     .limit = r.limit,
                                     .bailout = scene->escape_radius * scene->escape_radius,
                                     .tolerance = scene->tolerance * scene->tolerance,
                                     .per_log_power = 1 / log(traits_smoothing_degree(&traits)),
                                     .log_log_radius = log(log(scene->escape_radius))},
                          .is_symmetric = traits.is_symmetric || kernel == KERNEL_TOWER,
                          .scene = scene,
                          .request = r,
                          .lineage = kernel};
    set_view(&plan->params, scene, kernel_is_deep(kernel));
    if (traits.is_folded_power && least_power_of(&traits) == traits.order)
        plan->params.power = traits.order;
    if (!plan_channels(plan, planner, error))
        return false;
    if (kernel_runs_formula_program(kernel)) {
        bool done = kernel == KERNEL_PROGRAM_DEEP
                        ? plan_deep_program(plan, planner, scene, &r, progress, error)
                        : plan_program(plan, planner, error);
        if (done)
            plan_series(plan);
        return done && plan_basins(plan, planner, progress, error);
    }
    if (!formula_escapes(scene->formula))
        return kernel == KERNEL_TOWER || plan_newton(plan, planner, error);

    set_folded_power(&plan->params, scene, &traits);
    plan->may_narrow = floats_hold(scene, &traits, &r);
    plan->fits_floats = plan->may_narrow && view_fits_in(scene, r.oversample, FLOAT_FLOAT_BITS);
    plan_series(plan);
    return (kernel != KERNEL_DEEP_64 ||
            plan_deep(plan, planner, scene, &traits, &r, progress, error)) &&
           plan_basins(plan, planner, progress, error);
}
