#include "render/engine/plan_deep.h"

#include "render/cpu/interior.h"
#include "render/deep/period.h"
#include "render/scene/view.h"

/* The share of a pixel by which one BLA step may move a sample. The accuracy rule allows 2^-8, and
 * a pixel takes a few BLA steps near their limit. */
#define BLA_ERROR 0x1p-11

/* A reference that takes less than this is a quick one. */
#define QUICK_REFERENCE_NANOSECONDS 1e7

/* As FARTHEST_BITS, for float-float, which then has 14 bits beyond the rule's. */
#define FARTHEST_IN_FLOATS 0x1p24

/* With its tables, that is 120 MB. A view that needs every detail of a thin orbit computes it
 * twice. */
enum { LONGEST_WHOLE_ORBIT = 5000000 };

/* A reference that is interior may run to the limit. So at this limit, and each time that grows by
 * the factor, it stops to try for a period map, or a disc that covers the view. */
enum { FIRST_STAGE = 4096, STAGE_GROWTH = 8 };
/* What a try for a disc may cost, at the prover's prices: for each pixel, and for each nanosecond
 * that the reference has taken. Each is a few percent. */
#define DISC_WORK_PER_PIXEL 4
#define DISC_WORK_PER_NANOSECOND 0.25

/* How a view stands to a reference. */
struct standing {
    struct floatexp offset[2]; /* of its centre */
    struct floatexp reach;     /* of its farthest pixel */
    struct floatexp pixel;     /* between samples, at its narrowest */
    double pixels;             /* the most that a delta exceeds the spacing of its neighbours */
    double squeeze;            /* how much more than the view's stretch the orbit distorts it */
};

/* How much of a leg a plan uses. It is set by the limit, so that a picture does not depend on what
 * was rendered before it; but while exploring, tables for the whole leg save making others. */
static uint32_t length_used(const struct leg *leg, const struct plan_request *request)
{
    return leg->ended && request->exploring ? leg->length
                                            : (uint32_t)MIN(leg->length, request->limit + 1);
}

static struct standing stand(const struct reference *reference, const struct scene *scene,
                             const struct plan_request *request)
{
    struct standing s = {.pixel =
                             floatexp_times(view_narrow_pixel(scene), 1.0 / request->oversample)};
    for (int i = 0; i < 2; i++)
        s.offset[i] = decimal_difference(scene->center[i], reference->scene.center[i]);
    struct floatexp corner =
        floatexp_times(view_pixel(scene), (view_corner(scene) + OVERHANG) * scene->stretch);
    struct floatexp farthest = s.reach =
        floatexp_add(floatexp_hypot(s.offset[0], s.offset[1]), corner);
    double distortion = s.squeeze = scene->stretch * scene->stretch;
    for (int i = 0; i < reference->leg_count; i++) {
        const struct leg *leg = &reference->legs[i];
        uint32_t length = length_used(leg, request);
        if (leg->ended && length == leg->length)
            farthest = floatexp_max(farthest, leg->overrun);
        /* While exploring, the limit falls and rises again, and one set of tables should do. */
        int bits = 0;
        while (bits < MAX_DISTORTION_BITS && leg->distorted_by[bits] &&
               (request->exploring || leg->distorted_by[bits] <= length))
            bits++;
        distortion = fmax(distortion, ldexp(1, bits));
    }
    s.pixels = floatexp_ratio(farthest, s.pixel);
    s.squeeze = distortion / s.squeeze;
    return s;
}

static uint32_t thin_after(const struct plan_request *request)
{
    /* Statistics of whole orbits would need every detail. */
    const struct channels *channels = &request->channels;
    if (request->for_gpu || (channels->statistics[0] && channels->steps == WHOLE_ORBIT))
        return 0;
    return request->thin_after ? request->thin_after : LONGEST_WHOLE_ORBIT;
}

static bool reference_serves(const struct reference *reference, const struct scene *scene,
                             const struct plan_request *request, bool narrow)
{
    if (!reference || !scene_same_fractal(&reference->scene, scene) ||
        reference->request.narrow != narrow ||
        reference->request.thin_after != thin_after(request) ||
        reference->scene.stretch != scene->stretch ||
        reference->scene.stretch_angle != scene->stretch_angle)
        return false;
    if (request->anchor)
        return scene_equal(&reference->scene, request->anchor);
    /* Growing one that was begun for a far deeper view would take longer than a new one. */
    if (request->exploring && !reference_reaches(reference, request->limit) &&
        reference->finest.exponent < 2 * scene->radius.exponent - 256)
        return false;
    struct standing s = stand(reference, scene, request);
    double corners =
        QUICK_REFERENCE_CORNERS * (view_corner(scene) + OVERHANG) * request->oversample;
    /* Float-float has few bits to spend on distance. */
    bool costly = reference->work > QUICK_REFERENCE_NANOSECONDS && !narrow && !scene->julia;
    return !floatexp_less(s.pixel, reference->finest) &&
           s.pixels <= (costly ? 1 << FARTHEST_BITS : corners) * scene->stretch * scene->stretch;
}

/* Makes the planner's reference one that serves the scene. The one that it replaces is kept as the
 * spare, so that going back from a view whose own is slow costs nothing. */
static void choose_reference(struct planner *planner, const struct scene *scene,
                             const struct plan_request *request)
{
    bool narrow = request->narrow;
    struct reference *old = planner->reference, *spare = planner->spare;
    if (reference_serves(old, scene, request, narrow))
        return;
    tables_destroy(planner->tables);
    planner->tables = NULL;
    if (reference_serves(spare, scene, request, narrow)) {
        planner->spare = old;
        planner->reference = spare;
        return;
    }
    bool keep_spare = spare && (planner->interrupted || old->work < spare->work);
    reference_destroy(keep_spare ? old : spare);
    planner->spare = keep_spare ? spare : old;
    planner->reference =
        reference_create(request->anchor ? request->anchor : scene,
                         (struct reference_request){
                             .spare_bits = request->exploring && !scene->julia ? FARTHEST_BITS : 4,
                             .narrow = narrow,
                             .thin_after = thin_after(request),
                             .simd = request->simd,
                             .most_bytes = request->most_bytes,
                             .team = planner->team});
}

static bool tables_serve(const struct tables *tables, const struct tables_request *wanted,
                         bool exploring)
{
    bool serve = tables && tables_are_at_hand(tables) &&
                 floatexp_equal(tables->request.reach, wanted->reach) &&
                 tables->request.tolerance == wanted->tolerance;
    for (int i = 0; serve && i < MAX_LEGS; i++)
        serve = exploring ? tables->request.lengths[i] >= wanted->lengths[i]
                          : tables->request.lengths[i] == wanted->lengths[i];
    return serve;
}

static bool prepare_tables(struct planner *planner, const struct standing *s,
                           const struct plan_request *request, bool one_period,
                           struct progress *progress, struct error *error)
{
    /* Rounded to powers of two, so that nearby views share tables. */
    double tolerance = fmax(BLA_ERROR / (s->pixels * s->squeeze), 1e-30);
    struct tables_request wanted = {.reach = floatexp_make(1, s->reach.exponent + 1),
                                    .tolerance = power_of_two(exponent_of(tolerance)),
                                    .team = planner->team};
    const struct reference *reference = planner->reference;
    for (int i = 0; i < reference->leg_count; i++) {
        int64_t steps = reference->scene.julia && i == 0 ? reference->approach : reference->period;
        wanted.lengths[i] =
            one_period ? (uint32_t)steps + 1 : length_used(&reference->legs[i], request);
    }
    if (tables_serve(planner->tables, &wanted, request->exploring && !one_period))
        return true;
    if (!request->exploring) {
        tables_destroy(planner->tables);
        planner->tables = NULL;
    }
    struct tables *tables =
        tables_create(planner->reference, &wanted, planner->tables, progress, error);
    if (tables) {
        tables_destroy(planner->tables);
        planner->tables = tables;
    }
    return tables;
}

static bool extend(struct planner *planner, int64_t limit, struct progress *progress,
                   struct error *error)
{
    planner->interrupted =
        !store_extend(&planner->store, planner->reference, limit, progress, error);
    tables_rebind(planner->tables);
    return !planner->interrupted;
}

/* Gives the plan tables that reach this limit, which the reference must, and any period map that
 * they have. */
static bool use_tables(struct plan *plan, struct planner *planner, int64_t limit,
                       struct progress *progress, struct error *error)
{
    struct plan_request request = plan->request;
    request.limit = limit;
    struct standing s = stand(planner->reference, plan->scene, &request);
    if (!prepare_tables(planner, &s, &request, plan->has_one_period, progress, error))
        return false;
    plan->tables = planner->tables;
    plan->params.deep = plan->tables->deep;
    plan->params.bla_tolerance = plan->tables->request.tolerance;
    for (int i = 0; i < 2; i++)
        plan->params.origin[i] = floatexp_in_units(s.offset[i], plan->params.exponent);
    struct period_view view = plan_period_view(plan);
    if (plan_allows_shortcuts(plan))
        plan->period_map = period_find(plan->tables, &view);
    return true;
}

/* Pixels that leave a period map need only one period of the reference, however high the limit.
 * But a hybrid's other legs have no period. */
static bool one_period_may_do(const struct plan *plan)
{
    return plan_allows_shortcuts(plan) && plan->params.line_count == 1 && !plan->request.for_gpu &&
           !plan->request.whole_orbit;
}

/* Tries tables of one period: that of the plan's map, or else of the last that the reference had.
 */
static bool try_one_period(struct plan *plan, struct planner *planner, struct progress *progress,
                           struct error *error)
{
    struct reference *reference = planner->reference;
    const struct period_map *map = &plan->period_map;
    if (map->period && map->period < plan->tables->whole_length) {
        reference->period = map->period;
        reference->approach = map->approach;
    }
    int64_t steps = MAX(reference->period, reference->approach);
    bool is_at_hand = reference->legs[plan->params.julia].length > reference->period &&
                      reference->legs->length > reference->approach;
    if (!reference->period || !is_at_hand || steps > plan->request.limit ||
        !one_period_may_do(plan))
        return true;
    plan->has_one_period = true;
    if (!use_tables(plan, planner, steps, progress, error))
        return false;
    plan->has_one_period = map->period == reference->period && map->approach == reference->approach;
    if (!plan->has_one_period)
        reference->period = plan->period_map.period = 0;
    return true;
}

static bool wants_disc(const struct plan *plan)
{
    /* An interior's colours need its orbits. */
    return proof_for(&plan->params) == PROOF_BY_KOEBE && !plan->request.channels.cycle &&
           !plan->request.for_gpu;
}

/* Looks for a disc about the reference that is all interior, and notes it there. */
static void seek_disc(const struct plan *plan, struct reference *reference, int64_t limit,
                      const struct progress *progress)
{
    const struct scene *scene = plan->scene;
    struct params params = plan->params;
    params.limit = limit;
    params.origin[0] = params.origin[1] = 0;
    double work = DISC_WORK_PER_PIXEL * (double)scene->width * scene->height +
                  DISC_WORK_PER_NANOSECOND * reference->work;
    reference->disc = floatexp_times(view_narrow_pixel(scene),
                                     disc_about(&params, (struct point){0, 0}, work, progress));
}

/* Grows the reference only until it shows a period map or a disc, if it ever does. */
static bool grow_in_stages(struct plan *plan, struct planner *planner, struct progress *progress,
                           struct error *error)
{
    struct reference *reference = planner->reference;
    const int64_t limit = plan->request.limit;
    while (!plan->has_one_period && reference->disc.mantissa == 0 && reference->stage < limit) {
        int64_t stage = MAX(STAGE_GROWTH * reference->stage, FIRST_STAGE);
        bool is_last = stage > limit / 4 || reference_reaches(reference, limit);
        stage = is_last ? limit : stage;
        if (!extend(planner, stage, progress, error))
            return false;
        /* Orbits that still part fast are near no cycle yet, so tables would be wasted. */
        if ((plan->params.julia || !reference_has_left(reference)) &&
            (is_last || reference_timescale(reference, stage) <= stage / 4)) {
            if (!use_tables(plan, planner, stage, progress, error))
                return false;
            if (wants_disc(plan))
                seek_disc(plan, reference, stage, progress);
            if (!try_one_period(plan, planner, progress, error))
                return false;
        }
        if (!progress_check(progress, error))
            return false;
        reference->stage = stage;
    }
    return true;
}

static bool use_whole_reference(struct plan *plan, struct planner *planner,
                                struct progress *progress, struct error *error)
{
    const int64_t limit = plan->request.limit;
    if (!extend(planner, limit, progress, error) ||
        !use_tables(plan, planner, limit, progress, error))
        return false;
    /* So that a picture does not depend on how far the reference had grown before. */
    return !plan->period_map.period ||
           (try_one_period(plan, planner, progress, error) &&
            (plan->has_one_period || use_tables(plan, planner, limit, progress, error)));
}

bool plan_deep(struct plan *plan, struct planner *planner, const struct scene *scene,
               const struct traits *traits, const struct plan_request *request,
               struct progress *progress, struct error *error)
{
    choose_reference(planner, scene, request);
    struct reference *reference = planner->reference;
    if (!try_one_period(plan, planner, progress, error) ||
        ((wants_disc(plan) || one_period_may_do(plan)) &&
         !grow_in_stages(plan, planner, progress, error)))
        return false;
    if (wants_disc(plan) && reference->disc.mantissa > 0 &&
        floatexp_less(stand(reference, scene, request).reach, reference->disc)) {
        plan->is_interior = true;
        plan->has_one_period = false;
        plan->tables = NULL;
        plan->params.deep = (struct deep_tables){0};
        plan->period_map = (struct period_map){0};
        return true;
    }
    if (!plan->has_one_period && !use_whole_reference(plan, planner, progress, error))
        return false;
    if (planner->spare && (reference->legs->ended || plan->has_one_period)) {
        reference_destroy(planner->spare);
        planner->spare = NULL;
    }

    struct standing s = stand(reference, scene, request);
    plan->timescale = reference_timescale(reference, request->limit);
    plan->fits_floats =
        floats_suit(scene, traits, request) && s.pixels * s.squeeze <= FARTHEST_IN_FLOATS;
    for (int i = 0; i < reference->leg_count; i++)
        plan->fits_floats &= !reference->legs[i].needs_doubles;
    /* A pixel in the period map depends on the BLA steps of these very tables. */
    plan->lineage = plan->period_map.period
                        ? period_map_lineage(&plan->period_map, plan->tables->serial)
                        : KERNEL_COUNT + plan->tables->lineage;
    return true;
}
