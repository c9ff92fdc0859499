#include "app/export/dive.h"

#include "render/region.h"
#include "render/view.h"

#include <stdlib.h>

/* The location slides from its place in the home view to the middle over this many doublings. */
#define CENTRING_DOUBLINGS 4

struct key {
    int64_t level;        /* doublings above the location; -1 if unused */
    int width, height;    /* in samples */
    uint16_t *own, *next; /* linear RGB in this keyframe's tone, and in the next deeper one's */
    bool joined;          /* the deeper keyframe has been copied into the middle of `next` */
    struct paint paints[2];
};

/* The samples under a pixel: it is 1 to 2 of them wide. */
struct taps {
    int first;
    float weights[3];
};

struct dive {
    const struct location *location;
    struct engine *engine;
    struct watch *watch;
    struct plan_request request;
    double doublings;
    struct point start; /* the home view's centre, in its pixels from the location */
    struct key keys[2]; /* by level % 2 */
    struct {
        int64_t level;
        struct survey survey;
    } surveys[4]; /* by level % 4 */

    /* The frame in hand. */
    const struct key *key;
    float fade;
    struct taps *columns, *rows;
    uint8_t *rgb;
};

/* The home view at the location's size and angle; wider if the location lies outside it. */
static struct point find_start(const struct scene *scene, struct wide *radius)
{
    struct scene home, around;
    scene_init(&home);
    scene_init(&around);
    scene_copy(&home, scene);
    scene_go_home(&home);
    scene_copy(&around, scene);
    around.radius = home.radius;
    struct affine map = {0};
    view_map(&home, &around, &map);
    double excess = fmax(1, fmax(2 * fabs(map.x) / scene->width, 2 * fabs(map.y) / scene->height));
    *radius = wide_times(home.radius, excess);
    scene_free(&home);
    scene_free(&around);
    return (struct point){map.x / excess, map.y / excess};
}

double dive_doublings(const struct scene *scene)
{
    struct wide radius;
    find_start(scene, &radius);
    return wide_log2(wide_divide(radius, scene->radius));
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
    scene->radius = wide_multiply(scene->radius, wide_exp2(level));
}

void dive_view(const struct dive *dive, double share, struct scene *scene)
{
    double level = dive->doublings * (1 - share);
    view_at(dive, level, scene);
    scene->radius = share < 1 ? wide_round(scene->radius, 12) : scene->radius;
    view_pan(scene, offset_at(dive, level));
}

static const struct survey *survey_at(struct dive *dive, int64_t level, struct error *error)
{
    struct survey *survey = &dive->surveys[level % 4].survey;
    if (dive->surveys[level % 4].level == level)
        return survey;
    struct scene scene;
    scene_init(&scene);
    view_at(dive, (double)level, &scene);
    bool done = survey_run(survey, dive->engine, &scene, dive->request, dive->watch, error);
    scene_free(&scene);
    dive->surveys[level % 4].level = done ? level : -1;
    return done ? survey : NULL;
}

struct dive *dive_create(const struct location *location, struct engine *engine,
                         struct watch *watch, struct error *error)
{
    const struct scene *scene = &location->scene;
    struct dive *dive = allocate(1, sizeof *dive);
    struct wide radius;
    *dive = (struct dive){.location = location,
                          .engine = engine,
                          .watch = watch,
                          .request = {.outputs = look_outputs(&location->look, scene),
                                      .oversample = 2,
                                      .exploring = true},
                          .doublings = dive_doublings(scene),
                          .start = find_start(scene, &radius),
                          .keys = {{.level = -1}, {.level = -1}},
                          .surveys = {{.level = -1}, {.level = -1}, {.level = -1}, {.level = -1}},
                          .columns = allocate((size_t)scene->width, sizeof *dive->columns),
                          .rows = allocate((size_t)scene->height, sizeof *dive->rows)};
    /* The deepest view comes first, so that its reference orbit serves the whole dive. */
    if (survey_at(dive, 0, error))
        return dive;
    dive_destroy(dive);
    return NULL;
}

void dive_destroy(struct dive *dive)
{
    if (!dive)
        return;
    for (int i = 0; i < 2; i++) {
        free(dive->keys[i].own);
        free(dive->keys[i].next);
    }
    free(dive->columns);
    free(dive->rows);
    free(dive);
}

static void take_row(void *context, const struct row *row)
{
    const struct key *key = context;
    for (int down = 0; down < 2; down++) {
        size_t at = 3 * ((size_t)(2 * row->y + down) * (size_t)key->width + 2 * (size_t)row->x);
        const struct sample *samples = row->samples + (size_t)down * 2 * (size_t)row->width;
        paint_light(&key->paints[0], samples, 2 * row->width, key->own + at);
        paint_light(&key->paints[1], samples, 2 * row->width, key->next + at);
    }
}

static struct key *key_at(struct dive *dive, int64_t level, struct error *error)
{
    struct key *key = &dive->keys[level % 2];
    if (key->level == level)
        return key;
    const struct survey *own = survey_at(dive, level, error),
                        *next = own ? survey_at(dive, MAX(level - 1, 0), error) : NULL;
    if (!next)
        return NULL;

    /* It has a margin for the sliding, and even sides so that its middle lies between samples. */
    struct scene scene;
    scene_init(&scene);
    view_at(dive, (double)level, &scene);
    struct point margin = offset_at(dive, (double)level);
    int width = 2 * (int)ceil(scene.width / 2.0 + fabs(margin.x)),
        height = 2 * (int)ceil(scene.height / 2.0 + fabs(margin.y));
    scene.radius = wide_times(scene.radius, (double)height / scene.height);
    scene.width = width, scene.height = height;

    size_t values = (size_t)12 * (size_t)width * (size_t)height;
    *key = (struct key){-1,
                        2 * width,
                        2 * height,
                        reallocate(key->own, values, sizeof *key->own),
                        reallocate(key->next, values, sizeof *key->next),
                        false,
                        {paint_make(&dive->location->look, &scene, own),
                         paint_make(&dive->location->look, &scene, next)}};
    key->paints[1].limit = own->limit;
    struct plan_request request = dive->request;
    request.limit = own->limit;
    struct plan plan;
    struct region region = {0, 0, width, height, 2, take_row, key, NULL, 0, 0};
    if (engine_plan(dive->engine, &plan, &scene, request, dive->watch, error) &&
        region_render(dive->engine, &plan, &scene, &region, dive->watch, error))
        key->level = level;
    scene_free(&scene);
    return key->level == level ? key : NULL;
}

/* Makes the end of one doubling exactly the start of the next. */
static void join_keys(struct key *outer, const struct key *inner)
{
    size_t stride = 3 * (size_t)inner->width;
    size_t left = (size_t)(outer->width / 2 - inner->width / 4),
           top = (size_t)(outer->height / 2 - inner->height / 4);
    for (size_t y = 0; y < (size_t)inner->height / 2; y++) {
        const uint16_t *from = inner->own + 2 * y * stride;
        uint16_t *to = outer->next + 3 * ((top + y) * (size_t)outer->width + left);
        for (int x = 0; x < inner->width / 2; x++, from += 6, to += 3)
            for (size_t i = 0; i < 3; i++)
                to[i] = (uint16_t)((from[i] + from[3 + i] + from[stride + i] +
                                    from[stride + 3 + i] + 2) /
                                   4);
    }
    outer->joined = true;
}

static void set_taps(struct taps *taps, int pixels, int samples, double offset, double step)
{
    for (int i = 0; i < pixels; i++) {
        double from = samples / 2.0 + (i - pixels / 2.0 + offset) * step;
        taps[i].first = CLAMP((int)from, 0, samples - 3);
        for (int k = 0; k < 3; k++) {
            double cover = fmin(from + step, taps[i].first + k + 1) - fmax(from, taps[i].first + k);
            taps[i].weights[k] = (float)(fmax(cover, 0) / step);
        }
    }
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
        const uint16_t *own = dive->key->own + at, *next = dive->key->next + at;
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
    light_to_srgb(light, 3 * width, dive->rgb + 3 * y * (size_t)width);
    free(sums);
}

bool dive_frame(struct dive *dive, double share, uint8_t *rgb, struct error *error)
{
    double level = dive->doublings * (1 - share);
    int64_t above = (int64_t)ceil(level);
    struct key *key = key_at(dive, above, error);
    if (key && above > 0 && !key->joined) {
        const struct key *inner = key_at(dive, above - 1, error);
        if (inner)
            join_keys(key, inner);
    }
    if (!key || (above > 0 && !key->joined))
        return false;

    const struct scene *scene = &dive->location->scene;
    struct point offset = offset_at(dive, level);
    double step = exp2(level - (double)above + 1);
    set_taps(dive->columns, scene->width, key->width, offset.x, step);
    set_taps(dive->rows, scene->height, key->height, offset.y, step);
    dive->key = key, dive->fade = (float)((double)above - level), dive->rgb = rgb;
    engine_for_each(dive->engine, (size_t)scene->height, resample_row, dive);
    return watch_check(dive->watch, error);
}
