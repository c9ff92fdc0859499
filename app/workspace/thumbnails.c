#include "app/workspace/thumbnails.h"

#include "app/files/import.h"
#include "app/location/assets.h"

#include <stdlib.h>

#define MOST_SECONDS 8.0  /* for one; then it is left blank */
#define YIELD_SECONDS 1.5 /* to a picture that is still being computed */

struct making {
    struct engine *engine;
    struct thumbnail *thumbnail;
    enum subject subject;
    uint64_t edition;
    uint8_t *rgb;
};

void thumbnails_begin_round(struct thumbnails *t)
{
    t->round++;
}

static void thumbnail_free(struct thumbnail *thumbnail)
{
    free(thumbnail->name);
    free(thumbnail->rgb);
    *thumbnail = (struct thumbnail){0};
}

const struct thumbnail *thumbnail_ask(struct thumbnails *t, enum subject subject, const char *name,
                                      uint64_t edition)
{
    struct thumbnail *found = t->each, *oldest = found, *end = found + MAX_THUMBNAILS;
    for (; found < end && !(found->name && found->subject == subject && !strcmp(found->name, name));
         found++)
        oldest = found->asked < oldest->asked ? found : oldest;
    if (found == end) {
        thumbnail_free(found = oldest);
        found->subject = subject;
        found->name = text_format("%s", name);
    }
    found->wanted = subject == SUBJECT_LOOK ? t->view_edition : edition + 1;
    found->asked = t->round;
    return found;
}

/* A task comes with the location of a look, a visit or the pad, and the name of anything else. */
static bool load(struct task *task, enum subject subject)
{
    struct location *location = &task->location;
    struct error *error = &task->error;
    if (subject == SUBJECT_FORMULA || subject == SUBJECT_LOOK)
        return location_set(location, subject == SUBJECT_LOOK ? "look" : "formula", error, "%s",
                            task->text);
    if (subject == SUBJECT_VISIT || subject == SUBJECT_PAD)
        return true;
    struct import import;
    import_init(&import, NULL);
    bool done = subject == SUBJECT_FILE
                    ? import_file(&import, task->text, error)
                    : import_tour(&import, asset_index(TOUR_FOLDER, task->text), error);
    location_copy(location, &import.location);
    import_free(&import);
    return done;
}

static bool run_making(struct task *task)
{
    struct making *m = task->data;
    struct location *location = &task->location;
    struct scene *scene = &location->scene;
    thread_lower_priority();
    bool loaded = load(task, m->subject);
    scene->width = thumbnail_width(m->subject);
    scene->height = thumbnail_height(m->subject);
    if (!loaded || !location_resolve(location, &task->error))
        return false;
    struct plan_request request = look_needs(&location->look, scene);
    struct survey survey;
    if (!survey_run(&survey, m->engine, scene, request, &task->progress, &task->error))
        return false;
    struct paint paint = paint_make(&location->look, scene, &survey);
    request.limit = survey.limit;
    struct development d = {m->engine, scene, request, &paint, {1}, .stage = "rendering"};
    m->rgb = allocate(3 * (size_t)scene->width, (size_t)scene->height);
    return develop(&d, &(struct raster){ENCODING_8, scene->width, 0, scene->height, m->rgb},
                   &task->progress, &task->error);
}

static bool is_wanted(const struct thumbnails *t, const struct thumbnail *thumbnail)
{
    return thumbnail->name && thumbnail->asked == t->round && thumbnail->made != thumbnail->wanted;
}

static bool is_still_wanted(const struct thumbnails *t, const struct task *task)
{
    const struct making *m = task->data;
    return is_wanted(t, m->thumbnail) && m->thumbnail->wanted == m->edition &&
           m->thumbnail->subject == m->subject && !strcmp(m->thumbnail->name, task->text);
}

static void finish_making(struct task *task)
{
    struct thumbnails *t = task->owner;
    struct making *m = task->data;
    bool gave_way =
        progress_cancelled(&task->progress) && clock_seconds() < task->began + MOST_SECONDS;
    if (is_still_wanted(t, task) && !gave_way) {
        free(m->thumbnail->rgb);
        m->thumbnail->rgb = task->succeeded ? m->rgb : NULL;
        m->thumbnail->made = m->edition;
        m->thumbnail->serial = ++t->serials;
        m->rgb = task->succeeded ? NULL : m->rgb;
    }
    free(m->rgb);
}

static const struct task_kind making_kind = {NULL, true, run_making, finish_making};

static void start_making(struct thumbnails *t, struct thumbnail *thumbnail)
{
    const struct trail *trail = &t->navigator->back;
    struct location location;
    location_init(&location);
    if (thumbnail->subject == SUBJECT_LOOK) {
        scene_copy(&location.scene, t->view);
        location.scene.iterations = shown_limit(t->shown, t->view);
        location.look.lock = t->lock;
        location.given = ~0U;
    }
    if (thumbnail->subject == SUBJECT_PAD) {
        scene_copy(&location.scene, t->pad->view);
        location.given = ~(unsigned)GIVEN_COLORMAP;
    }
    for (int i = 0; thumbnail->subject == SUBJECT_VISIT && i < trail->count; i++)
        if (trail->steps[i].serial == strtoull(thumbnail->name, NULL, 10))
            visit_restore(&trail->steps[i], &location);
    if (!t->engine)
        t->engine = engine_create(&(struct engine_options){.threads = 1}, &(struct error){0});
    struct making *m = allocate(1, sizeof *m);
    *m = (struct making){t->engine, thumbnail, thumbnail->subject, thumbnail->wanted};
    task_start(t->tasks, &making_kind, t, &location, text_format("%s", thumbnail->name), m);
    location_free(&location);
}

static struct thumbnail *next_wanted(const struct thumbnails *t)
{
    const struct thumbnail *next = NULL;
    for (const struct thumbnail *each = t->each; each < t->each + MAX_THUMBNAILS; each++)
        next = is_wanted(t, each) && (!next || each->subject == SUBJECT_PAD) ? each : next;
    return (struct thumbnail *)next;
}

static bool is_pad(const struct thumbnail *thumbnail)
{
    return thumbnail && thumbnail->subject == SUBJECT_PAD;
}

/* The pad is a control, so it does not wait for the picture. */
static double free_from(const struct thumbnails *t)
{
    return t->shown->phase >= PHASE_FINISHED || is_pad(next_wanted(t))
               ? 0
               : t->shown->requested + YIELD_SECONDS;
}

double thumbnails_next_update(const struct thumbnails *t)
{
    const struct task *task = task_running(t->tasks, &making_kind);
    if (task)
        return progress_cancelled(&task->progress) ? INFINITY : task->began + MOST_SECONDS;
    return next_wanted(t) ? free_from(t) : INFINITY;
}

void thumbnails_update(struct thumbnails *t)
{
    const struct scene *scene = &t->navigator->location.scene;
    const struct tone_lock *lock = &t->navigator->location.look.lock;
    if (shown_is_settled_at(t->shown, t->navigator->version) &&
        !(t->view && scene_equal(t->view, scene) && lock_equal(&t->lock, lock))) {
        t->lock = *lock;
        scene_destroy(t->view);
        t->view = scene_clone(scene);
        t->view_edition++;
    }
    struct task *task = task_running(t->tasks, &making_kind);
    struct thumbnail *next = next_wanted(t);
    double now = clock_seconds();
    bool holds_up_pad =
        task && is_pad(next) && ((const struct making *)task->data)->thumbnail != next;
    if (task && (!is_still_wanted(t, task) || holds_up_pad || now < free_from(t) ||
                 now >= task->began + MOST_SECONDS)) {
        task->progress.cancel = true;
    } else if (!task && next && now >= free_from(t)) {
        start_making(t, next);
    } else if (!task && !next) { /* it may hold a long reference orbit */
        engine_destroy(t->engine);
        t->engine = NULL;
    }
}

void thumbnails_free(struct thumbnails *t)
{
    for (int i = 0; i < MAX_THUMBNAILS; i++)
        thumbnail_free(&t->each[i]);
    scene_destroy(t->view);
    engine_destroy(t->engine);
    *t = (struct thumbnails){t->navigator, t->tasks, t->shown, t->pad, .serials = t->serials};
}
