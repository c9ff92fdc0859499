#include "app/export/dive.h"

#include "render/engine/region.h"
#include "render/scene/view.h"

#include <stdlib.h>

/* The location slides from its place in the home view to the middle over this many doublings. */
#define CENTRING_DOUBLINGS 4

/* Coats of colour to a doubling. Fading between tones that are far apart would wash the colours
 * out. */
enum { COLOURS = 4 };

struct key {
    int64_t level;     /* doublings above the location; -1 if unused */
    int width, height; /* in samples */
    struct sample *samples;
    struct statistics *statistics; /* NULL unless the look has some */
    struct survey survey;
};

/* A keyframe in linear RGB, as it looks `step` coats of the way to the next deeper one. */
struct coloured_key {
    int64_t level;   /* -1 if unused */
    int step, frame; /* the frame matters only if the colours cycle */
    uint16_t *light;
    const struct key *outer, *inner; /* these and the paints only while it is being made */
    struct paint paints[2];
};

/* The samples under a pixel: it is 1 to 2 of them wide. */
struct taps {
    int first;
    float weights[3];
};

struct dive {
    struct reel reel;
    const struct location *location; /* the end */
    struct plan_request request;
    double doublings;
    struct point start;             /* the first view's centre, in its pixels from the location */
    struct key keys[2];             /* by level % 2 */
    struct coloured_key colours[2]; /* by step % 2 */

    /* The frame in hand. */
    int frame;
    const struct key *key;
    const uint16_t *early, *late;
    float fade;
    struct affine to_key; /* if it spins: from its pixels to the samples of the key */
    double step;          /* samples to a pixel */
    struct taps *columns, *rows;
    uint8_t *rgb;
};

/* Returns where the first view's centre is, and sets its radius. That is the route's own, or else
 * the home view at the location's size and angle. *excess is above 1 if the location lies outside
 * it, and the view has then been widened so much. */
static struct point find_start(const struct scene *from, const struct scene *scene,
                               struct floatexp *radius, double *excess)
{
    struct scene first = {0}, around = {0};
    scene_copy(&around, scene);
    scene_copy(&first, from ? from : &around);
    if (!from)
        scene_go_home(&first);
    around.radius = first.radius;
    struct affine map = {0};
    *excess = view_map(&first, &around, &map)
                  ? fmax(1, fmax(2 * fabs(map.x) / around.width, 2 * fabs(map.y) / around.height))
                  : INFINITY;
    *radius = floatexp_times(first.radius, isfinite(*excess) ? *excess : 1);
    scene_free(&first);
    scene_free(&around);
    return (struct point){map.x / *excess, map.y / *excess};
}

double dive_doublings(const struct scene *from, const struct scene *scene)
{
    struct floatexp radius;
    find_start(from, scene, &radius, &(double){0});
    return floatexp_log2(floatexp_divide(radius, scene->radius));
}

bool route_is_dive(const struct route *route)
{
    if (route->count != 2)
        return route->count == 1;
    const struct scene *from = &route->stops[0].scene, *to = &route->stops[1].scene;
    double excess;
    find_start(from, to, &(struct floatexp){0}, &excess);
    return excess == 1 && dive_doublings(from, to) >= 1 && scene_same_fractal(from, to) &&
           from->rotation == to->rotation && from->stretch == to->stretch &&
           from->stretch_angle == to->stretch_angle &&
           look_equal(&route->stops[0].look, &route->stops[1].look);
}

/* Where the middle of the frame is, in its pixels from the location. */
static struct point offset_at(const struct dive *dive, double level)
{
    double t = CLAMP((dive->doublings - level) / fmin(CENTRING_DOUBLINGS, dive->doublings), 0, 1);
    double left = 1 - t * t * (3 - 2 * t);
    return (struct point){dive->start.x * left, dive->start.y * left};
}

static void view_at(const struct dive *dive, double level, struct scene *scene)
{
    scene_copy(scene, &dive->location->scene);
    scene->radius = floatexp_multiply(scene->radius, floatexp_exp2(level));
}

/* Doublings above the location. */
static double level_of(const struct dive *dive, int frame)
{
    const struct route *route = dive->reel.route;
    double held = route->hold * route->fps, moving = route->frames - 1 - 2 * held;
    double share = route->ease > 0
                       ? route_share(route, (frame - held) / route->fps, moving / route->fps)
                       : CLAMP((frame - held) / moving, 0, 1);
    return frame == route->frames - 1 ? 0 : dive->doublings * (1 - share);
}

static bool has_keyframes(const struct dive *dive)
{
    return dive->doublings < dive->reel.route->frames - 1;
}

static void place(const struct reel *reel, int frame, struct location *location)
{
    const struct dive *dive = (const struct dive *)reel;
    struct scene *scene = &location->scene;
    double level = level_of(dive, frame);
    location_copy(location, dive->location);
    view_at(dive, level, scene);
    scene->radius = level > 0 ? floatexp_round(scene->radius, 12) : scene->radius;
    view_pan(scene, offset_at(dive, level));
    scene->rotation += route_turn(reel->route, frame);
    route_cycle(reel->route, frame, &location->look);
}

static const struct scene *anchor(const struct reel *reel, int frame, const struct scene *view)
{
    (void)frame;
    (void)view;
    return &route_end(reel->route)->scene;
}

static bool survey_at(struct dive *dive, int64_t level, struct survey *survey, struct error *error)
{
    struct scene scene = {0};
    view_at(dive, (double)level, &scene);
    bool done =
        survey_run(survey, dive->reel.engine, &scene, dive->request, dive->reel.progress, error);
    scene_free(&scene);
    return done;
}

static int renders_for(const struct reel *reel, int previous, int frame)
{
    const struct dive *dive = (const struct dive *)reel;
    if (!has_keyframes(dive))
        return 1;
    /* A frame takes the keyframe above it and, unless that is the last, the next. */
    int64_t above = (int64_t)ceil(level_of(dive, frame)), needed = above > 0 ? 2 : 1;
    int64_t moved =
        previous < 0 || previous > frame ? 2 : (int64_t)ceil(level_of(dive, previous)) - above;
    return (int)MAX(needed - MAX(2 - moved, 0), 0);
}

static bool begin(struct reel *reel, struct error *error)
{
    struct dive *dive = (struct dive *)reel;
    const struct location *location = route_end(reel->route);
    *dive = (struct dive){
        *reel,
        location,
        reel_request(location),
        dive_doublings(route_start(reel->route), &location->scene),
        find_start(route_start(reel->route), &location->scene, &(struct floatexp){0}, &(double){0}),
        .keys = {{.level = -1}, {.level = -1}},
        .colours = {{.level = -1}, {.level = -1}},
        .columns = allocate((size_t)location->scene.width, sizeof *dive->columns),
        .rows = allocate((size_t)location->scene.height, sizeof *dive->rows)};
    /* The deepest view's reference orbit serves the whole dive. */
    dive->request.anchor = &location->scene;
    return survey_at(dive, 0, &(struct survey){0}, error);
}

static void end(struct reel *reel)
{
    struct dive *dive = (struct dive *)reel;
    for (int i = 0; i < 2; i++) {
        free(dive->keys[i].samples);
        free(dive->keys[i].statistics);
        free(dive->colours[i].light);
    }
    free(dive->columns);
    free(dive->rows);
}

static void take_row(void *context, const struct row *row)
{
    const struct key *key = context;
    size_t across = 2 * (size_t)row->width;
    for (size_t down = 0; down < 2; down++) {
        size_t at = (2 * (size_t)row->y + down) * (size_t)key->width + 2 * (size_t)row->x;
        memcpy(key->samples + at, row->samples + down * row->stride, across * sizeof *key->samples);
        if (key->statistics)
            memcpy(key->statistics + at, row->statistics + down * row->stride,
                   across * sizeof *key->statistics);
    }
}

static void paint_key(const struct paint *paint, const struct key *key, size_t y, int rows,
                      uint16_t *light)
{
    size_t first = y * (size_t)key->width;
    paint_light(paint, key->samples + first, key->statistics ? key->statistics + first : NULL,
                rows * key->width, light);
}

static struct key *key_at(struct dive *dive, int64_t level, struct error *error)
{
    struct key *key = &dive->keys[level % 2];
    if (key->level == level)
        return key;
    key->level = -1;
    if (!survey_at(dive, level, &key->survey, error))
        return NULL;

    /* It has a margin for the sliding, and even sides so that its middle lies between samples. */
    struct scene scene;
    scene_init(&scene);
    view_at(dive, (double)level, &scene);
    struct point margin = offset_at(dive, (double)level);
    struct point half = {scene.width / 2.0, scene.height / 2.0};
    if (dive->reel.route->spin != 0)
        half.x = half.y = view_corner(&scene) + 1;
    int width = 2 * (int)ceil(half.x + fabs(margin.x)),
        height = 2 * (int)ceil(half.y + fabs(margin.y));
    scene.radius = floatexp_times(scene.radius, (double)height / scene.height);
    scene.width = width;
    scene.height = height;

    key->width = 2 * width;
    key->height = 2 * height;
    size_t count = (size_t)key->width * (size_t)key->height;
    key->samples = reallocate(key->samples, count, sizeof *key->samples);
    if (dive->request.channels.statistics[0])
        key->statistics = reallocate(key->statistics, count, sizeof *key->statistics);
    if (reel_render(&dive->reel, &scene, dive->request, &key->survey, take_row, key, error))
        key->level = level;
    scene_free(&scene);
    return key->level == level ? key : NULL;
}

/* The deeper keyframe fades in over the middle, so that one doubling ends as the next begins. */
CLONED static void colour_row(void *context, size_t y)
{
    const struct coloured_key *colouring = context;
    const struct key *outer = colouring->outer, *inner = colouring->inner;
    uint16_t *to = colouring->light + 3 * y * (size_t)outer->width;
    paint_key(&colouring->paints[0], outer, y, 1, to);
    size_t row = y - (size_t)(outer->height / 2 - inner->height / 4),
           stride = 3 * (size_t)inner->width;
    if (!colouring->step || row >= (size_t)inner->height / 2)
        return;
    uint16_t *pair = reallocate(NULL, 2 * stride, sizeof *pair);
    paint_key(&colouring->paints[1], inner, 2 * row, 2, pair);
    to += 3 * (outer->width / 2 - inner->width / 4);
    for (const uint16_t *from = pair; from < pair + stride; from += 6, to += 3)
        for (size_t i = 0; i < 3; i++) {
            int sum = from[i] + from[3 + i] + from[stride + i] + from[stride + 3 + i];
            to[i] = (uint16_t)((4 * to[i] * (COLOURS - colouring->step) + sum * colouring->step) /
                               (4 * COLOURS));
        }
    free(pair);
}

static const uint16_t *colour_at(struct dive *dive, const struct key *outer,
                                 const struct key *inner, int step)
{
    struct coloured_key *colouring = &dive->colours[step % 2];
    int frame = dive->reel.route->cycle != 0 ? dive->frame : 0;
    if (colouring->level == outer->level && colouring->step == step && colouring->frame == frame)
        return colouring->light;
    struct look look = dive->location->look;
    route_cycle(dive->reel.route, frame, &look);
    colouring->frame = frame;
    colouring->level = outer->level;
    colouring->step = step;
    colouring->outer = outer;
    colouring->inner = inner;
    colouring->light =
        reallocate(colouring->light, 3 * (size_t)outer->width * (size_t)outer->height,
                   sizeof *colouring->light);
    struct tone tone = tone_mix(&outer->survey.tone, &inner->survey.tone, (double)step / COLOURS);
    struct scene scene = {0};
    for (int i = 0; i < 2; i++) {
        const struct key *key = i ? inner : outer;
        view_at(dive, (double)key->level, &scene);
        colouring->paints[i] = paint_make(&look, &scene, &(struct survey){key->survey.limit, tone});
    }
    scene_free(&scene);
    engine_for_each(dive->reel.engine, (size_t)outer->height, colour_row, colouring);
    return colouring->light;
}

/* For a pixel whose middle is `offset` samples from that of the key. */
static inline struct taps taps_at(int samples, double offset, double step)
{
    double from = (samples - step) / 2 + offset;
    struct taps taps = {CLAMP((int)from, 0, samples - 3)};
    for (int k = 0; k < 3; k++) {
        double cover = MIN(from + step, taps.first + k + 1) - MAX(from, taps.first + k);
        taps.weights[k] = (float)(MAX(cover, 0) / step);
    }
    return taps;
}

static void set_taps(struct taps *taps, int pixels, int samples, double offset, double step)
{
    for (int i = 0; i < pixels; i++)
        taps[i] = taps_at(samples, (i + 0.5 - pixels / 2.0 + offset) * step, step);
}

CLONED static void resample_row(void *context, size_t y)
{
    const struct dive *dive = context;
    int width = dive->location->scene.width, first = dive->columns[0].first;
    size_t count = 3 * (size_t)(dive->columns[width - 1].first + 3 - first),
           stride = 3 * (size_t)dive->key->width;
    float *sums = allocate(count + 3 * (size_t)width, sizeof *sums), *light = sums + count;
    for (int k = 0; k < 3; k++) {
        size_t at = (size_t)(dive->rows[y].first + k) * stride + 3 * (size_t)first;
        const uint16_t *own = dive->early + at, *next = dive->late + at;
        float weight = dive->rows[y].weights[k] / FULL_LIGHT, late = weight * dive->fade,
              early = weight - late;
        for (size_t i = 0; i < count && weight > 0; i++)
            sums[i] += early * (float)own[i] + late * (float)next[i];
    }

    for (int x = 0; x < width; x++) {
        const float *at = sums + 3 * (size_t)(dive->columns[x].first - first),
                    *w = dive->columns[x].weights;
        for (int i = 0; i < 3; i++)
            light[3 * x + i] = w[0] * at[i] + w[1] * at[3 + i] + w[2] * at[6 + i];
    }
    light_to_srgb(light, width, (int)y, dive->location->look.dither,
                  dive->rgb + 3 * y * (size_t)width);
    free(sums);
}

/* A turned pixel takes the samples under an upright one with the same middle. */
CLONED static void resample_turned_row(void *context, size_t y)
{
    const struct dive *dive = context;
    const struct scene *scene = &dive->location->scene;
    float *light = allocate(3 * (size_t)scene->width, sizeof *light);
    for (int x = 0; x < scene->width; x++) {
        struct point at =
            affine_apply(&dive->to_key, (struct point){x + 0.5 - scene->width / 2.0,
                                                       (double)y + 0.5 - scene->height / 2.0});
        struct taps across = taps_at(dive->key->width, at.x, dive->step);
        struct taps down = taps_at(dive->key->height, at.y, dive->step);
        for (int tap = 0; tap < 9; tap++) {
            size_t from = 3 * ((size_t)(down.first + tap / 3) * (size_t)dive->key->width +
                               (size_t)(across.first + tap % 3));
            float weight = down.weights[tap / 3] * across.weights[tap % 3] / FULL_LIGHT;
            for (size_t i = 0; i < 3 && weight > 0; i++) {
                float early = dive->early[from + i], late = dive->late[from + i];
                light[3 * (size_t)x + i] += weight * (early + (late - early) * dive->fade);
            }
        }
    }
    light_to_srgb(light, scene->width, (int)y, dive->location->look.dither,
                  dive->rgb + 3 * y * (size_t)scene->width);
    free(light);
}

static bool render_frame(struct dive *dive, struct error *error)
{
    struct reel *reel = &dive->reel;
    struct location location = {0};
    struct survey survey;
    place(reel, dive->frame, &location);
    bool done =
        survey_run(&survey, reel->engine, &location.scene, dive->request, reel->progress, error) &&
        reel_paint(reel, &location, dive->request, &survey, dive->rgb, error);
    location_free(&location);
    return done;
}

static bool resample_frame(struct dive *dive, double level, struct error *error)
{
    int64_t above = (int64_t)ceil(level);
    const struct key *key = key_at(dive, above, error);
    const struct key *inner = key && above > 0 ? key_at(dive, above - 1, error) : key;
    if (!inner)
        return false;
    double colours = ((double)above - level) * COLOURS;
    int colouring = MIN((int)colours, COLOURS - 1);
    dive->reel.mixed =
        (struct survey){level > 0 ? key->survey.limit : 0,
                        tone_mix(&key->survey.tone, &inner->survey.tone, colours / COLOURS)};
    dive->early = colour_at(dive, key, inner, colouring);
    dive->late = above > 0 ? colour_at(dive, key, inner, colouring + 1) : dive->early;

    const struct scene *scene = &dive->location->scene;
    struct point offset = offset_at(dive, level);
    double step = exp2(level - (double)above + 1);
    set_taps(dive->columns, scene->width, key->width, offset.x, step);
    set_taps(dive->rows, scene->height, key->height, offset.y, step);
    dive->key = key;
    dive->fade = (float)(colours - colouring);
    double angle = route_turn(dive->reel.route, dive->frame) * (scene->axis_down ? PI : -PI) / 180;
    double c = step * cos(angle), s = step * sin(angle);
    dive->to_key = (struct affine){{c, -s, s, c}, offset.x * step, offset.y * step};
    dive->step = step;
    engine_for_each(dive->reel.engine, (size_t)scene->height,
                    angle == 0 ? resample_row : resample_turned_row, dive);
    return progress_check(dive->reel.progress, error);
}

static bool draw(struct reel *reel, int frame, uint8_t *rgb, struct error *error)
{
    struct dive *dive = (struct dive *)reel;
    dive->rgb = rgb;
    dive->frame = frame;
    return has_keyframes(dive) ? resample_frame(dive, level_of(dive, frame), error)
                               : render_frame(dive, error);
}

const struct reel_kind dive_reel = {sizeof(struct dive), begin, end, place, anchor,
                                    renders_for,         draw};
