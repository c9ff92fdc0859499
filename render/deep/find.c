#include "render/deep/find.h"

#include "render/deep/minibrot.h"
#include "render/deep/misiurewicz.h"
#include "render/deep/search.h"

#include <stdlib.h>

bool find_is_possible(const struct scene *scene, const struct find_request *request,
                      struct error *error)
{
    static const char *const kinds[] = {"minibrots", "Misiurewicz points", "the skew"};
    if (request->kind == FIND_MISIUREWICZ && request->part != 1)
        return FAIL(error, "part: it is for a minibrot; a Misiurewicz point keeps the radius");
    return (scene_traits(scene).is_folded_power && !scene->julia) ||
           FAIL(error,
                "formula: %s can be found only with julia off, in mandelbrot, its "
                "folded kin such as burning-ship and celtic, and hybrids of those",
                kinds[request->kind]);
}

static bool find_in(struct scene *scene, enum find_kind kind, struct finding *finding,
                    struct progress *progress, struct error *error)
{
    bool is_bulb = false;
    struct landing landing =
        kind == FIND_MINIBROT
            ? (struct landing){0, minibrot_or_bulb_find(scene, &is_bulb, progress, error)}
            : misiurewicz_find(scene, progress, error);
    *finding = (struct finding){landing.preperiod, landing.period, .is_bulb = is_bulb};
    return landing.period;
}

/* Searches ever larger squares. The nearest bulb is kept in case none has a minibrot. */
static bool find_near(struct scene *scene, const struct find_request *request,
                      struct finding *finding, struct progress *progress, struct error *error)
{
    struct scene *view = scene_clone(scene), square = {0};
    bool found = false;
    for (int side = 32;
         (!found || finding->is_bulb) && side <= 6 * MAX(MAX(view->width, view->height), 6) &&
         progress_check(progress, error);
         side *= 3) {
        struct finding next;
        scene_copy(&square, view);
        view_pan(&square, *request->near);
        square.radius = floatexp_times(view_pixel(view), side / 2.0);
        square.width = square.height = side;
        if (find_in(&square, request->kind, &next, progress, error) && !(found && next.is_bulb)) {
            scene_copy(scene, &square);
            *finding = next;
            found = true;
        }
    }
    scene_free(&square);
    scene->width = view->width;
    scene->height = view->height;
    scene->radius = request->kind == FIND_MINIBROT ? scene->radius : view->radius;
    scene_destroy(view);
    return found;
}

/* The centre's derivative by c: after a period, or with none, once the view's image is as large as
 * the set. That image is what the view shows, and each step of a folded power keeps its shape. */
static struct matrix shape_at_centre(const struct scene *scene, int64_t period,
                                     struct progress *progress)
{
    const struct traits traits = scene_traits(scene);
    struct tracked t = tracked_centre(&traits, scene);
    struct matrix attraction = complex_real(1), shape = attraction;
    while (t.steps < (period ? period : search_limit(scene)) && !has_run_away(t.z) &&
           attraction.exponent > -2 * t.bits && !progress_cancelled(progress)) {
        struct matrix step = tracked_step(&t);
        attraction = t.steps > 1 && !period ? matrix_multiply(step, attraction) : attraction;
        /* A pass by 0 wipes the derivative out, so the largest is kept. */
        shape = period || t.slope.exponent >= shape.exponent ? t.slope : shape;
        if (!period && floatexp_multiply(matrix_gains(t.slope).least, scene->radius).exponent > 0)
            break;
    }
    precise_destroy(t.orbit);
    return shape;
}

/* How far the view must reach to hold a disc of iterates. */
static struct floatexp extent_of(const struct scene *scene, struct matrix shape)
{
    return complex_abs(matrix_invert(matrix_multiply(shape, matrix_of_axes(scene))));
}

/* The view must span most along the way that the derivative stretches least. */
static void unskew(struct scene *scene, struct matrix shape)
{
    shape.exponent = 0;
    const double *m = shape.m, most = floatexp_double(complex_abs(shape));
    double stretch = fmin(most / sqrt(fabs(m[0] * m[3] - m[1] * m[2])), MAX_STRETCH);
    double angle = 90 + 90 / PI *
                            atan2(2 * (m[0] * m[1] + m[2] * m[3]),
                                  m[0] * m[0] + m[2] * m[2] - m[1] * m[1] - m[3] * m[3]);
    scene->stretch = floatexp_double(floatexp_round(floatexp_from(stretch), 5));
    int digits = MIN(6 + (int)(2 * log10(stretch)), 16);
    scene->stretch_angle =
        scene->stretch == 1
            ? 0
            : fmod(floatexp_double(floatexp_round(floatexp_from(angle), digits)), 180);
}

bool find_place(struct scene *scene, const struct find_request *request, struct finding *finding,
                struct progress *progress, struct error *error)
{
    struct scene *place = scene_clone(scene);
    bool is_minibrot = request->kind == FIND_MINIBROT;
    *finding = (struct finding){0};
    bool found = request->kind == FIND_NOTHING ||
                 (request->near ? find_near(place, request, finding, progress, error)
                                : find_in(place, request->kind, finding, progress, error));
    if (found && request->unskew) {
        struct matrix shape = shape_at_centre(place, is_minibrot ? finding->period : 0, progress);
        struct floatexp per_extent = floatexp_divide(place->radius, extent_of(place, shape));
        unskew(place, shape);
        if (is_minibrot)
            place->radius =
                floatexp_round(floatexp_multiply(per_extent, extent_of(place, shape)), 4);
    }
    finding->size = floatexp_times(place->radius, 1 / MINIBROT_FRAME);
    if (found && is_minibrot && request->part < 1) {
        double doublings = floatexp_log2(floatexp_divide(place->radius, scene->radius));
        place->radius = floatexp_round(
            floatexp_multiply(scene->radius, floatexp_exp2(doublings * request->part)), 4);
    }
    if ((found = found && progress_check(progress, error)))
        scene_copy(scene, place);
    scene_destroy(place);
    return found;
}

struct progress_text finding_describe(const struct finding *finding, const char *separator)
{
    struct progress_text result;
    char *last = finding->preperiod ? text_format("%lld", (long long)finding->preperiod)
                                    : floatexp_write(finding->size, 3);
    snprintf(result.text, sizeof result.text, "period %lld%s%s %s", (long long)finding->period,
             separator, finding->preperiod ? "preperiod" : "size", last);
    free(last);
    return result;
}
