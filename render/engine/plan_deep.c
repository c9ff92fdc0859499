#include "render/engine/plan_deep.h"

#include "render/cpu/interior.h"
#include "render/deep/period.h"
#include "render/deep/program_period.h"
#include "render/scene/view.h"

/* The share of a pixel by which one BLA step may move a sample. The accuracy rule allows 2^-8, and
 * a pixel takes a few BLA steps near their limit. */
#define BLA_ERROR 0x1p-11

/* A reference serves pixels up to 2^24 of their widths away: a double then still has 21 bits beyond
 * the rule's 8. Far ones skip less, so a reference that is quick to make is made again sooner. */
enum { FARTHEST_BITS = 24 };
#define QUICK_REFERENCE_NANOSECONDS 1e7
#define QUICK_REFERENCE_CORNERS 8

/* The same for float-float, which then has 14 bits beyond the rule's. */
#define FARTHEST_IN_FLOATS 0x1p24

/* The window computes whole tiles, which reach this many pixels past a corner of the view. */
enum { OVERHANG = 192 };

/* With its tables, that is 120 MB. A view that needs every detail of a thin orbit computes it
 * twice. */
enum { LONGEST_WHOLE_ORBIT = 5000000 };

/* A reference that is interior may run to the limit. So at this limit, and each time that grows by
 * the factor, it stops to try for a disc that covers the view. */
enum { FIRST_DISC_LIMIT = 4096, DISC_LIMIT_GROWTH = 8 };
/* What a try may cost, at the prover's prices: for each pixel, and for each nanosecond that the
 * reference has taken. Each is a few percent. */
#define DISC_WORK_PER_PIXEL 4
#define DISC_WORK_PER_NANOSECOND 0.25

enum { FIRST_PERIOD_LIMIT = 256 };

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
                           const struct plan_request *request, struct progress *progress,
                           struct error *error)
{
    /* Rounded to powers of two, so that nearby views share tables. */
    double tolerance = fmax(BLA_ERROR / (s->pixels * s->squeeze), 1e-30);
    struct tables_request wanted = {.reach = floatexp_make(1, s->reach.exponent + 1),
                                    .tolerance = power_of_two(exponent_of(tolerance)),
                                    .team = planner->team};
    for (int i = 0; i < planner->reference->leg_count; i++)
        wanted.lengths[i] = length_used(&planner->reference->legs[i], request);
    if (tables_serve(planner->tables, &wanted, request->exploring))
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

/* Gives the plan tables that reach this request's limit, which the reference must. */
static bool use_tables(struct plan *plan, struct planner *planner,
                       const struct plan_request *request, struct progress *progress,
                       struct error *error)
{
    struct standing s = stand(planner->reference, plan->scene, request);
    if (!prepare_tables(planner, &s, request, progress, error))
        return false;
    plan->tables = planner->tables;
    plan->params.deep = plan->tables->deep;
    plan->params.bla_tolerance = plan->tables->request.tolerance;
    return true;
}

/* Looks for a disc about the reference that is all interior, and notes it there. The reference
 * grows no further than the search needs. */
static bool seek_disc(struct plan *plan, struct planner *planner, struct progress *progress,
                      struct error *error)
{
    struct reference *reference = planner->reference;
    const struct scene *scene = plan->scene;
    struct plan_request part = plan->request;
    while (reference->disc.mantissa == 0 && reference->disc_limit < plan->request.limit) {
        part.limit = MAX(DISC_LIMIT_GROWTH * reference->disc_limit, FIRST_DISC_LIMIT);
        bool is_last = part.limit > plan->request.limit / 4 ||
                       reference_reaches(reference, plan->request.limit);
        part.limit = is_last ? plan->request.limit : part.limit;
        if (!extend(planner, part.limit, progress, error))
            return false;
        /* Orbits that still part fast are near no cycle yet, so tables would be wasted. */
        if (!reference_has_left(reference) &&
            (is_last || reference_timescale(reference, part.limit) <= part.limit / 4)) {
            if (!use_tables(plan, planner, &part, progress, error))
                return false;
            struct params params = plan->params;
            params.limit = part.limit;
            params.origin[0] = params.origin[1] = 0;
            double work = DISC_WORK_PER_PIXEL * (double)scene->width * scene->height +
                          DISC_WORK_PER_NANOSECOND * reference->work;
            reference->disc =
                floatexp_times(view_narrow_pixel(scene),
                               disc_about(&params, (struct point){0, 0}, work, progress));
        }
        if (!progress_check(progress, error))
            return false;
        reference->disc_limit = part.limit;
    }
    return true;
}

static struct period_view period_view_of(const struct plan *plan)
{
    const struct scene *scene = plan->scene;
    return (struct period_view){&plan->params,
                                (view_corner(scene) + OVERHANG) * scene->stretch * scene->stretch,
                                plan->request.oversample};
}

bool plan_deep(struct plan *plan, struct planner *planner, const struct scene *scene,
               const struct traits *traits, const struct plan_request *request,
               struct progress *progress, struct error *error)
{
    choose_reference(planner, scene, request);
    struct reference *reference = planner->reference;
    /* An interior's colours need its orbits. */
    if (proof_for(&plan->params) == PROOF_BY_KOEBE && !request->channels.cycle &&
        !request->for_gpu) {
        if (!seek_disc(plan, planner, progress, error))
            return false;
        plan->is_interior = reference->disc.mantissa > 0 &&
                            floatexp_less(stand(reference, scene, request).reach, reference->disc);
        plan->tables = NULL;
        plan->params.deep = (struct deep_tables){0};
        if (plan->is_interior)
            return true;
    }
    if (!extend(planner, request->limit, progress, error))
        return false;
    if (planner->spare && reference->legs->ended) {
        reference_destroy(planner->spare);
        planner->spare = NULL;
    }
    if (!use_tables(plan, planner, request, progress, error))
        return false;

    const struct tables *tables = plan->tables;
    struct standing s = stand(reference, scene, request);
    plan->timescale = reference_timescale(reference, request->limit);
    plan->fits_floats =
        floats_suit(scene, traits, request) && s.pixels * s.squeeze <= FARTHEST_IN_FLOATS;
    for (int i = 0; i < reference->leg_count; i++)
        plan->fits_floats &= !reference->legs[i].needs_doubles;
    for (int i = 0; i < 2; i++)
        plan->params.origin[i] = floatexp_in_units(s.offset[i], plan->params.exponent);
    struct period_view view = period_view_of(plan);
    if (plan_allows_shortcuts(plan))
        plan->period_map = period_find(tables, &view);
    /* A pixel in the period map depends on the BLA steps of these very tables. */
    plan->lineage = plan->period_map.period ? period_map_lineage(&plan->period_map, tables->serial)
                                            : KERNEL_COUNT + tables->lineage;
    return true;
}

/* Pixels check their own errors, so any reference gives the right picture. This keeps it quick. */
static bool program_reference_serves(const struct program_reference *reference,
                                     const struct scene *scene, int64_t bits, bool exploring)
{
    if (!reference || !scene_same_fractal(&reference->scene, scene) || reference->bits < bits ||
        reference->bits > (exploring ? 2 * bits + 256 : bits))
        return false;
    struct floatexp distance =
        floatexp_hypot(decimal_difference(scene->center[0], reference->scene.center[0]),
                       decimal_difference(scene->center[1], reference->scene.center[1]));
    return floatexp_ratio(distance, view_pixel(scene)) <=
           (exploring ? QUICK_REFERENCE_CORNERS * (view_corner(scene) + OVERHANG) : 0);
}

/* Gives the plan the reference as far as it goes, and any period map that it has. */
static void use_program_reference(struct plan *plan, const struct program_reference *reference)
{
    struct params *params = &plan->params;
    plan->program_reference = reference;
    params->program = &reference->deep.program;
    params->program_tables = reference->tables;
    for (int i = 0; i < 2; i++)
        params->origin[i] = floatexp_in_units(
            decimal_difference(plan->scene->center[i], reference->scene.center[i]),
            params->exponent);
    struct period_view view = period_view_of(plan);
    if (plan_allows_shortcuts(plan))
        plan->period_map = program_period_find(reference, &view);
    params->follows_period_map = plan->period_map.period;
    plan->lineage = plan->period_map.period
                        ? period_map_lineage(&plan->period_map, reference->first_serial)
                        : plan->kernel;
}

/* A view with a period map needs only one period of its reference. So it looks for one each time
 * that the reference has doubled. */
static bool grow_program_reference(struct plan *plan, struct program_reference *reference,
                                   struct progress *progress, struct error *error)
{
    const int64_t limit = plan->request.limit;
    do {
        int64_t part =
            reference->is_cut ? limit : MIN(MAX(2 * reference->reached, FIRST_PERIOD_LIMIT), limit);
        if (!program_reference_extend(reference, part, limit, progress, error))
            return false;
        use_program_reference(plan, reference);
        if (plan->period_map.period && !reference->is_cut)
            program_reference_cut(reference, plan->period_map.period);
    } while (reference->reached < limit);
    return true;
}

bool plan_deep_program(struct plan *plan, struct planner *planner, const struct scene *scene,
                       const struct plan_request *request, struct progress *progress,
                       struct error *error)
{
    int64_t bits = program_reference_bits(scene, MAX_OVERSAMPLE);
    struct program_reference *reference = planner->program_reference;
    bool serves = program_reference_serves(reference, scene, bits, request->exploring);
    if (serves && reference->is_cut) {
        use_program_reference(plan, reference);
        serves = plan->period_map.period;
    }
    if (!serves) {
        reference = program_reference_create(scene, bits + (request->exploring ? FARTHEST_BITS : 0),
                                             request->most_bytes, error);
        if (!reference)
            return false;
    }
    /* A new one that is cancelled leaves the old one in place. */
    bool done = grow_program_reference(plan, reference, progress, error);
    if (reference != planner->program_reference) {
        program_reference_destroy(done ? planner->program_reference : reference);
        planner->program_reference = done ? reference : planner->program_reference;
    }
    if (done)
        plan->timescale = program_reference_timescale(reference, request->limit);
    return done;
}
