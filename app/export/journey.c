#include "app/export/journey.h"

#include "app/export/path.h"

#include <stdlib.h>

/* A leg that hardly moves takes as long as a zoom of this many doublings, for whatever else
 * changes. */
#define LEAST_DOUBLINGS 3.0

/* A view's limit and tone come from its survey, which varies a little at random. So surveys are
 * taken only at knots along a leg, and frames have a mix of the two around them. */
enum { KNOTS_PER_DOUBLING = 3 };

struct leg_of_journey {
    struct path path;
    double begins, seconds;
    int knots; /* less one; 0 if the frames are fewer, and so each is surveyed */
};

/* Where a frame is. */
struct moment {
    int leg;
    double share;
};

struct knot {
    bool is_known;
    int leg, index;
    struct survey survey;
};

struct journey {
    struct reel reel;
    struct leg_of_journey *legs;
    struct knot knots[2][2]; /* by side, and by index % 2 */
    uint8_t *other;          /* a frame in the second look, if two must fade */
};

bool journey_is_possible(const struct route *route, struct error *error)
{
    for (int i = 1; i < route->count; i++)
        if (!path_is_possible(&route->stops[i - 1], &route->stops[i], error))
            return FAIL_IN(error, "location %d", i + 1);
    return true;
}

static double leg_doublings(const struct route *route, int leg)
{
    struct path path = path_between(&route->stops[leg], &route->stops[leg + 1]);
    return fmax(path_doublings(&path), LEAST_DOUBLINGS);
}

static double all_doublings(const struct route *route)
{
    double doublings = 0;
    for (int leg = 0; leg < route->count - 1; leg++)
        doublings += leg_doublings(route, leg);
    return doublings;
}

double journey_seconds(const struct route *route, double zoom_rate)
{
    return all_doublings(route) / zoom_rate + route->ease * (route->count - 1);
}

static bool begin(struct reel *reel, struct error *error)
{
    (void)error;
    struct journey *j = (struct journey *)reel;
    const struct route *route = reel->route;
    int count = route->count - 1;
    /* Each leg has the time that its easing costs, and then all go at one speed. */
    double moving = route_seconds(route) - route->hold * route->count;
    double easing = fmin(route->ease, moving / count / 2), at = route->hold;
    double per_doubling = (moving - easing * count) / all_doublings(route);
    j->legs = allocate((size_t)count, sizeof *j->legs);
    for (int i = 0; i < count; i++) {
        double doublings = leg_doublings(route, i), seconds = easing + doublings * per_doubling;
        double knots = ceil(doublings * KNOTS_PER_DOUBLING);
        j->legs[i] =
            (struct leg_of_journey){path_between(&route->stops[i], &route->stops[i + 1]), at,
                                    seconds, knots < seconds * route->fps ? (int)knots : 0};
        at += seconds + route->hold;
    }
    return true;
}

static void end(struct reel *reel)
{
    struct journey *j = (struct journey *)reel;
    free(j->legs);
    free(j->other);
}

static struct moment moment_of(const struct reel *reel, int frame)
{
    const struct leg_of_journey *legs = ((const struct journey *)reel)->legs;
    const struct route *route = reel->route;
    double now = frame / route->fps;
    int leg = route->count - 2;
    if (frame == route->frames - 1)
        return (struct moment){leg, 1};
    while (leg > 0 && now <= legs[leg].begins)
        leg--;
    return (struct moment){leg, route_share(route, now - legs[leg].begins, legs[leg].seconds)};
}

static const struct path *path_of(const struct reel *reel, struct moment moment)
{
    return &((const struct journey *)reel)->legs[moment.leg].path;
}

static void place_on_side(const struct reel *reel, int frame, int side, struct location *location)
{
    struct moment moment = moment_of(reel, frame);
    path_location(path_of(reel, moment), moment.share, side, location);
    location->scene.rotation += route_turn(reel->route, frame);
    route_cycle(reel->route, frame, &location->look);
}

static void place(const struct reel *reel, int frame, struct location *location)
{
    place_on_side(reel, frame, moment_of(reel, frame).share > 0.5, location);
}

/* The stop below a view serves it, so that one reference orbit does for a whole descent. */
static const struct scene *anchor_at(const struct reel *reel, struct moment moment,
                                     const struct scene *view)
{
    const struct path *path = path_of(reel, moment);
    const struct scene *stop = &path->ends[path_nearer_end(path, moment.share)]->scene;
    bool serves = scene_same_fractal(stop, view) && stop->stretch == view->stretch &&
                  stop->stretch_angle == view->stretch_angle &&
                  !floatexp_less(view->radius, stop->radius);
    return serves ? stop : view;
}

static const struct scene *anchor(const struct reel *reel, int frame, const struct scene *view)
{
    return anchor_at(reel, moment_of(reel, frame), view);
}

static bool is_still(const struct reel *reel, int previous, int frame)
{
    if (previous < 0 || reel->route->spin != 0 || reel->route->cycle != 0)
        return false;
    struct moment before = moment_of(reel, previous), now = moment_of(reel, frame);
    return before.leg == now.leg && before.share == now.share;
}

static int renders_for(const struct reel *reel, int previous, int frame)
{
    return !is_still(reel, previous, frame);
}

static bool survey_at(struct reel *reel, struct moment moment, int side, struct survey *survey,
                      struct error *error)
{
    /* At an end, the path has only that end's look. */
    struct location location = {0};
    path_location(path_of(reel, moment), moment.share, side, &location);
    if (moment.share <= 0 || moment.share >= 1)
        location.look = path_of(reel, moment)->ends[side]->look;
    struct plan_request request = reel_request(&location);
    request.anchor = anchor_at(reel, moment, &location.scene);
    bool done = survey_run(survey, reel->engine, &location.scene, request, reel->progress, error);
    location_free(&location);
    return done;
}

static bool survey_between_knots(struct reel *reel, struct moment moment, int side,
                                 struct survey *survey, struct error *error)
{
    struct journey *j = (struct journey *)reel;
    int knots = j->legs[moment.leg].knots, below = (int)(moment.share * knots);
    double share = moment.share * knots - below;
    reel->mixed.limit = 0;
    if (!knots)
        return survey_at(reel, moment, side, survey, error);
    const struct survey *around[2];
    for (int i = 0; i < 2; i++) {
        int index = below + (i && share > 0);
        struct knot *knot = &j->knots[side][index % 2];
        if (!knot->is_known || knot->leg != moment.leg || knot->index != index) {
            *knot = (struct knot){false, moment.leg, index};
            if (!survey_at(reel, (struct moment){moment.leg, (double)index / knots}, side,
                           &knot->survey, error))
                return false;
            knot->is_known = true;
        }
        around[i] = &knot->survey;
    }
    double low = (double)around[0]->limit, high = (double)around[1]->limit;
    *survey = (struct survey){llround(low * pow(high / low, share)),
                              tone_mix(&around[0]->tone, &around[1]->tone, share),
                              around[0]->too_costly && around[1]->too_costly};
    if (share > 0 || reel->route->spin != 0)
        reel->mixed = *survey;
    return true;
}

static bool draw_side(struct reel *reel, struct moment moment, int side,
                      const struct location *location, uint8_t *rgb, struct error *error)
{
    struct survey survey;
    struct plan_request request = reel_request(location);
    request.anchor = anchor_at(reel, moment, &location->scene);
    return survey_between_knots(reel, moment, side, &survey, error) &&
           reel_paint(reel, location, request, &survey, rgb, error);
}

/* Two looks that differ in kind are both drawn, and one fades into the other. */
static bool draw(struct reel *reel, int frame, uint8_t *rgb, struct error *error)
{
    struct journey *j = (struct journey *)reel;
    if (is_still(reel, reel->previous, frame))
        return progress_check(reel->progress, error);
    struct moment moment = moment_of(reel, frame);
    struct location *sides = allocate(2, sizeof *sides);
    for (int side = 0; side < 2; side++)
        place_on_side(reel, frame, side, &sides[side]);
    bool fades = !look_equal(&sides[0].look, &sides[1].look);
    size_t bytes = 3 * (size_t)sides->scene.width * (size_t)sides->scene.height;
    if (fades && !j->other)
        j->other = allocate(bytes, 1);
    reel->per_render /= 1 + fades;
    bool done = draw_side(reel, moment, moment.share >= 1, sides, rgb, error) &&
                (!fades || draw_side(reel, moment, 1, sides + 1, j->other, error));
    for (size_t i = 0; done && fades && i < bytes; i++)
        rgb[i] = (uint8_t)(rgb[i] + (j->other[i] - rgb[i]) * moment.share + 0.5);
    location_free(&sides[0]);
    location_free(&sides[1]);
    free(sides);
    return done;
}

const struct reel_kind journey_reel = {
    sizeof(struct journey), begin, end, place, anchor, renders_for, draw};
