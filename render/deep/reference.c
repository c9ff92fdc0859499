#include "render/deep/reference.h"

#include "render/deep/cruise.h"
#include "render/deep/precise.h"
#include "render/deep/thin.h"
#include "render/scene/view.h"

#include <stdlib.h>

/* Beyond the spacing of neighbouring orbits: 8 bits for the accuracy rule, and the rest for the sum
 * over many steps. */
enum { GUARD_BITS = 32 };

/* Pixels rebase at the end of the orbit, so a very short one would keep them from running. */
enum { SHORTEST_ORBIT = 256 };

/* The orbit may end where it passes 0 as closely as a pixel this many corners away would. */
#define END_REACH 4

/* An orbit that has shrunk its neighbourhood by this many bits has fallen into a cycle. */
enum { ATTRACTED_BITS = 100 };

/* A step with this many takes so long that each one is followed by a look at the progress. */
enum { SLOW_BITS = 20000 };

/* A step's number fits 31 bits, and so does a station's. */
enum { MOST_STEPS = 2000000000 };

static int guard_bits(const struct reference *r)
{
    /* A later squeeze can magnify an error made before it. */
    int squeeze_bits = r->traits.is_analytic ? 0 : 48;
    return GUARD_BITS + squeeze_bits + r->request.spare_bits;
}

/* Roughly: long multiplication is quadratic, and an FFT nearly linear. */
static double step_nanoseconds(double bits)
{
    return 100 + bits * fmin(bits / 4096, 2);
}

double reference_step_nanoseconds(const struct reference *reference)
{
    return step_nanoseconds((double)reference->legs->follower->most_bits);
}

int64_t reference_bytes(const struct reference *reference)
{
    int64_t bytes = 0;
    for (const struct leg *leg = reference->legs; leg < reference->legs + reference->leg_count;
         leg++) {
        size_t step = sizeof *leg->orbit + (leg->powers ? sizeof *leg->powers : 0);
        bytes +=
            (int64_t)((leg->length - leg->dropped) * step + leg->rare_count * sizeof *leg->rare);
        bytes += leg->thin ? thin_bytes(leg->thin) : 0;
    }
    return bytes;
}

bool reference_check_memory(const struct reference *reference, int64_t extra, struct error *error)
{
    return deep_memory_suffices(reference_bytes(reference) + extra, reference->request.most_bytes,
                                error);
}

static bool is_tiny(struct floatexp part, bool narrow)
{
    return part.mantissa != 0 && part.exponent < (narrow ? -60 : -900);
}

/* For a number whose parts are folded, so that each one's sign counts, however small it is. */
static bool has_tiny_part(const struct reference *r, struct leg *leg, const struct floatexp z[2])
{
    bool tiny = is_tiny(z[0], r->request.narrow) || is_tiny(z[1], r->request.narrow);
    leg->needs_doubles |= !tiny && (is_tiny(z[0], true) || is_tiny(z[1], true));
    return tiny;
}

static void add_rare_step(struct leg *leg, uint32_t step, struct floatexp room)
{
    struct follower *f = leg->follower;
    if (!leg->rare || leg->rare_count == f->rare_capacity)
        leg->rare =
            reallocate(leg->rare, f->rare_capacity = 2 * f->rare_capacity + 64, sizeof *leg->rare);
    leg->rare[leg->rare_count++] = (struct rare_step){step, {f->z[0], f->z[1]}, room};
}

/* Makes room for a cruise, and the iterate that ends it. */
static void make_room(const struct reference *r, struct leg *leg)
{
    struct follower *f = leg->follower;
    if (leg->length - leg->dropped + CRUISE_STEPS < f->capacity)
        return;
    leg->orbit = reallocate(leg->orbit, f->capacity += f->capacity / 2 + 4096, sizeof *leg->orbit);
    if (traits_fold_powers(&r->traits))
        leg->powers = reallocate(leg->powers, f->capacity, sizeof *leg->powers);
}

/* Appends the follower's iterate. Returns whether it has escaped. */
static bool record(const struct reference *r, struct leg *leg)
{
    struct follower *f = leg->follower;
    if (leg->powers)
        leg->powers[leg->length] = (struct power_of_step){0};
    double *z = *leg_iterates(leg, leg->length);
    double x = z[0] = floatexp_double(f->z[0]), y = z[1] = floatexp_double(f->z[1]);
    double radius = r->scene.escape_radius, room = radius * radius - (x * x + y * y);

    bool folds = line_at(&r->traits, leg, leg->length).before & FOLD_ABS;
    if ((folds ? has_tiny_part(r, leg, f->z)
               : (is_tiny(f->z[0], false) || is_tiny(f->z[1], false)) &&
                     fabs(x) + fabs(y) < 0x1p-30) ||
        fabs(room) < radius * radius * 0x1p-20) {
        struct floatexp exact = precise_room(f->precise, radius);
        add_rare_step(leg, leg->length, exact);
        room = exact.mantissa;
    }
    leg->length++;
    return room < 0 || fabs(x) > PRECISE_MAX || fabs(y) > PRECISE_MAX;
}

/* Adds the power of the last recorded iterate, once the step from it has been taken. */
static void record_power(const struct reference *r, struct leg *leg)
{
    uint32_t step = leg->length - 1;
    struct floatexp w[2];
    precise_get_power(leg->follower->precise, w);
    bool tiny = has_tiny_part(r, leg, w);
    for (int i = 0; i < 2; i++) {
        int64_t exponent = tiny ? MAX(w[i].exponent, -(1 << 30)) : 0;
        leg->powers[step].mantissa[i] = floatexp_in_units(w[i], exponent);
        leg->powers[step].exponent[i] = (int32_t)exponent;
    }
    const double *z = *leg_iterates(leg, step), radius = r->scene.escape_radius;
    if (tiny && !(leg->rare_count && leg->rare[leg->rare_count - 1].step == step))
        add_rare_step(leg, step, floatexp_from(radius * radius - (z[0] * z[0] + z[1] * z[1])));
}

static bool is_attracted(struct attraction *a, int64_t step, struct floatexp size)
{
    if ((step & (step - 1)) == 0) {
        a->closest_before = a->closest;
        a->closest = size;
    }
    a->closest = floatexp_min(a->closest, size);
    if (a->gain.exponent > -a->bits)
        return false;
    if (!a->since)
        a->since = step;
    /* By then the doubling before holds a whole period. */
    return step >= 4 * a->since && !floatexp_less(floatexp_times(a->closest_before, 2), size);
}

static inline void measure_spacing(struct follower *f)
{
    f->spacing = matrix_gains(f->spread);
    /* The narrow direction can be lost in the wide one's rounding, and come out as nothing. */
    struct floatexp floor = {1, f->spacing.most.exponent - MAX_DISTORTION_BITS + 2};
    f->spacing.least = floatexp_max(f->spacing.least, floatexp_max(floor, f->least_spacing));
}

static void note_spacing(const struct reference *r, struct leg *leg, uint32_t step)
{
    struct follower *f = leg->follower;
    if (!r->traits.is_analytic) {
        int64_t bits =
            floatexp_divide(floatexp_times(f->spacing.most, 0.999), f->spacing.least).exponent;
        for (; f->distortion_bits <= bits; f->distortion_bits++)
            leg->distorted_by[f->distortion_bits] = step + 1;
    }
    partings_note(&f->partings, step, f->spacing.most.exponent);
}

/* Records the next iterate. Returns whether the leg ends with it. */
static bool arrive(const struct reference *r, struct leg *leg, double reach)
{
    struct follower *f = leg->follower;
    uint32_t step = leg->length;
    precise_get(f->precise, f->z);
    if (record(r, leg))
        return true;
    struct floatexp size = floatexp_hypot(f->z[0], f->z[1]);
    if (step > 0 || f->start) {
        if (floatexp_less(size, floatexp_times(f->spacing.most, 4 * reach)))
            f->closest = floatexp_min(f->closest, f->spacing.least);
        note_spacing(r, leg, step);
    }
    /* A Julia set's centre must end at once: past a close approach to 0, the pixels' spacing is no
     * longer the derivative's. */
    if ((step >= SHORTEST_ORBIT || f->start) &&
        floatexp_less(size, floatexp_times(f->spacing.least, reach))) {
        leg->overrun =
            floatexp_times(view_narrow_pixel(&r->scene), floatexp_ratio(size, f->spacing.least));
        return true;
    }
    return is_attracted(&f->attraction, step, size) && step >= SHORTEST_ORBIT;
}

/* Steps on from the last iterate, perhaps by many steps. Returns the bits that it took. */
static int64_t depart(const struct reference *r, struct leg *leg, double reach)
{
    struct follower *f = leg->follower;
    if (f->most_bits < SLOW_BITS && cruise_can_begin(&r->scene, &r->traits, leg)) {
        int64_t bits = cruise(&r->scene, &r->traits, leg, reach);
        measure_spacing(f);
        return bits;
    }
    if (leg->length > 1 || f->start) {
        struct matrix derivative =
            derivative_at(line_at(&r->traits, leg, leg->length - 1), f->z, NULL);
        f->spread = matrix_add(matrix_multiply(derivative, f->spread), f->source);
        measure_spacing(f);
        double a = derivative.m[0], c = derivative.m[2];
        f->attraction.gain = floatexp_multiply(
            f->attraction.gain, floatexp_make(sqrt(a * a + c * c), derivative.exponent));
    }
    int64_t bits = bits_for_spacing(f, f->spacing.least.exponent);
    precise_step(f->precise, bits);
    if (leg->powers)
        record_power(r, leg);
    return bits;
}

/* While neighbours part fast, the leg will end about when they are far apart, whatever the limit.
 */
static double share_done(const struct reference *r, const struct leg *leg, int64_t limit)
{
    const struct partings *p = &leg->follower->partings;
    if (p->steps < leg->length / 4 || p->greatest <= p->first)
        return (double)leg->length / (double)limit;
    double bits = fmax((double)-p->greatest, 0);
    double steps = leg->length * bits / (double)(p->greatest - p->first);
    return r->work / (r->work + steps * step_nanoseconds(bits / sqrt(3)));
}

static struct precise_request precise_request_for(const struct reference *r, const struct leg *leg,
                                                  struct team *team)
{
    const struct follower *f = leg->follower;
    return (struct precise_request){&r->traits,   r->scene.escape_radius, f->start,        f->c,
                                    f->most_bits, r->request.simd,        leg->first_line, team};
}

/* Carries on from the milestone of the last iterate, so that a replay has the very same bits. */
static void resume(const struct reference *r, struct leg *leg, struct team *team)
{
    struct follower *f = leg->follower;
    struct precise_request request = precise_request_for(r, leg, team);
    if (f->precise)
        precise_destroy(f->precise);
    f->precise = thin_resume(r->legs->thin, leg->length - 1, &request);
}

static bool leg_extend(struct reference *r, struct leg *leg, int64_t limit,
                       struct progress *progress, struct error *error)
{
    double reach = END_REACH * view_corner(&r->scene);
    if (!leg->length) {
        struct precise_request request = precise_request_for(r, leg, r->request.team);
        leg->follower->precise = precise_create(&request);
    }
    while (!leg->ended && leg->length <= limit) {
        uint32_t before = leg->length;
        if (before > MOST_STEPS)
            return FAIL(
                error,
                "iterations: the reference orbit here is longer than the limit of %d steps; "
                "use fewer, or move the centre",
                MOST_STEPS);
        make_room(r, leg);
        int64_t bits = before ? depart(r, leg, reach) : 0;
        leg->ended = arrive(r, leg, reach);
        if (!leg->ended && thin_has_milestone(leg->thin, leg->length - 1)) {
            thin_add_milestone(leg->thin, leg->follower);
            resume(r, leg, r->request.team);
            thin_out(leg, &r->scene, &r->traits, r->request.team);
        }
        r->work += (leg->length - before) * step_nanoseconds((double)bits);
        if (leg->length % CRUISE_STEPS == 1 || bits >= SLOW_BITS) {
            progress_report(progress, "reference orbit", share_done(r, leg, limit));
            if (!progress_check(progress, error) || !reference_check_memory(r, 0, error))
                return false;
        }
    }
    return true;
}

struct leg reference_replay(const struct reference *reference, uint32_t first, uint32_t last)
{
    const struct thin *thin = reference->legs->thin;
    const double reach = END_REACH * view_corner(&reference->scene);
    first -= first % MILESTONE_STEPS;
    struct follower *f = allocate(1, sizeof *f);
    *f = thin_milestone(thin, first)->follower;
    f->c = reference->scene.center;
    f->capacity = f->rare_capacity = 0;
    struct leg leg = {.length = first, .dropped = first, .follower = f};
    make_room(reference, &leg);
    for (int i = 0; i < 2; i++)
        leg.orbit[0][i] = floatexp_double(f->z[i]);
    for (leg.length++; leg.length <= last; arrive(reference, &leg, reach)) {
        if (thin_has_milestone(thin, leg.length - 1))
            resume(reference, &leg, NULL);
        make_room(reference, &leg);
        depart(reference, &leg, reach);
    }
    return leg;
}

void leg_free(struct leg *leg)
{
    thin_destroy(leg->thin);
    if (leg->follower && leg->follower->precise)
        precise_destroy(leg->follower->precise);
    free(leg->follower);
    free(leg->orbit);
    free(leg->powers);
    free(leg->rare);
    *leg = (struct leg){0};
}

/* Readies a leg whose pixels are `spread` apart at first, and at the narrowest `spacing`. */
static void leg_begin(struct reference *r, struct leg *leg, struct matrix spread,
                      struct floatexp spacing)
{
    const struct scene *scene = &r->scene;
    int64_t bits = MAX(-spacing.exponent, 0) + guard_bits(r);
    leg_free(leg);
    leg->overrun = floatexp_from(0);
    leg->first_line = MAX((int)(leg - r->legs) - scene->julia, 0);
    struct follower *f = leg->follower = allocate(1, sizeof *f);
    *f = (struct follower){.start = scene->julia && leg == r->legs ? scene->center : NULL,
                           .c = scene->julia ? scene->constant : scene->center,
                           /* In a Julia set nothing keeps the spacing from falling, each time the
                            * orbit passes near 0. */
                           .most_bits = scene->julia ? bits * r->traits.order + 256 : bits + 64,
                           .guard_bits = guard_bits(r),
                           .spread = spread,
                           .source = scene->julia ? matrix_scalar(floatexp_from(0)) : spread,
                           .least_spacing = scene->julia ? floatexp_from(0) : spacing,
                           .attraction.gain = floatexp_from(1),
                           .closest = floatexp_from(0x1p-12)};
    f->attraction.bits = f->start ? f->most_bits : ATTRACTED_BITS;
    measure_spacing(f);
    f->partings = partings_begin(f->spacing.most.exponent);
    if (r->request.thin_after && r->leg_count == 1 && !traits_fold_powers(&r->traits))
        leg->thin = thin_create(r->request.thin_after, f->most_bits);
}

static void begin_legs(struct reference *r)
{
    const struct scene *scene = &r->scene;
    struct affine axes = view_axes(scene);
    struct matrix pixel =
        matrix_multiply(matrix_make(axes.m[0], axes.m[1], axes.m[2], axes.m[3], 0),
                        matrix_scalar(view_pixel(scene)));
    for (int i = 0; i < r->leg_count; i++)
        if (i && scene->julia)
            leg_free(&r->legs[i]);
        else
            leg_begin(r, &r->legs[i], pixel, view_narrow_pixel(scene));
    r->work = 0;
}

struct reference *reference_create(const struct scene *scene, struct reference_request request)
{
    struct reference *r = allocate(1, sizeof *r);
    scene_copy(&r->scene, scene);
    r->request = request;
    r->traits = scene_traits(scene);
    r->leg_count = r->traits.line_count + scene->julia;
    r->finest = floatexp_times(view_narrow_pixel(scene), ldexp(1, -request.spare_bits));
    begin_legs(r);
    return r;
}

bool reference_reaches(const struct reference *reference, int64_t limit)
{
    bool reaches = true;
    for (int i = 0; i < reference->leg_count; i++)
        reaches &= reference->legs[i].ended || reference->legs[i].length > limit;
    return reaches;
}

/* Pixels of a Julia set that rebase leave 0 by at least their spacing, which the first step raises
 * to the power. If they turn out to come closer, the orbit of 0 needs more bits, and begins anew.
 */
static void prepare_critical_leg(struct reference *r, struct leg *leg)
{
    const struct follower *centre = r->legs[0].follower, *critical = leg->follower;
    /* The floor is for a centre that fell into a cycle. */
    struct floatexp spacing =
        floatexp_make(1, MAX(centre->closest.exponent, -centre->most_bits) * r->traits.order);
    if (!critical || critical->partings.first != spacing.exponent)
        leg_begin(r, leg, matrix_scalar(spacing), spacing);
}

bool reference_extend(struct reference *reference, int64_t limit, struct progress *progress,
                      struct error *error)
{
    if (reference_reaches(reference, limit))
        return true;
    /* A store keeps no iterate in full, so its orbits cannot be carried on. */
    if (reference->legs->length && !reference->legs->follower->precise)
        begin_legs(reference);
    bool done = leg_extend(reference, reference->legs, limit, progress, error);
    for (int i = 1; i < reference->leg_count; i++) {
        if (reference->scene.julia)
            prepare_critical_leg(reference, &reference->legs[i]);
        done = done && leg_extend(reference, &reference->legs[i], limit, progress, error);
    }
    return done;
}

int64_t reference_timescale(const struct reference *reference, int64_t limit)
{
    const struct leg *leg = reference->legs;
    if (leg->ended && leg->length <= limit + 1)
        return leg->length;
    return partings_last(&leg->follower->partings, limit);
}

bool reference_has_left(const struct reference *reference)
{
    return reference->legs->ended && !reference->legs->follower->attraction.since;
}

void reference_destroy(struct reference *reference)
{
    if (!reference)
        return;
    scene_free(&reference->scene);
    for (int i = 0; i < MAX_LEGS; i++)
        leg_free(&reference->legs[i]);
    free(reference);
}
