#include "app/workspace/workspace.h"

#include "app/engines.h"

#include <stdlib.h>

#define CYCLES_PER_SECOND 0.1
/* A view with any of the boundary in it has smooth counts that differ by more. */
#define LEAST_RANGE 1.5

struct workspace *workspace_create(struct host host, const struct location *location)
{
    static const struct snapshot nothing;
    static const struct progress idle = {.stage = "starting"};
    struct workspace *w = allocate(1, sizeof *w);
    struct navigator *navigator = &w->navigator;
    struct tasks *tasks = &w->tasks;
    w->host = host;
    *tasks = (struct tasks){NULL, host.wake, host.context};
    navigator->notices = &w->notices;
    location_init(&navigator->location);
    location_copy(&navigator->location, location);
    navigator_refresh(navigator, MOTION_JUMP);
    w->shown = (struct shown){.snapshot = &nothing, .progress = &idle};
    w->memory = (struct memory){navigator, tasks};
    w->opener = (struct opener){navigator, tasks, &w->menu};
    w->saver =
        (struct saver){navigator, tasks, &w->memory, &w->shown, &w->options, text_format(".")};
    w->estimator = (struct estimator){navigator, tasks, &w->shown};
    w->keeper = (struct keeper){navigator, tasks, &w->menu};
    w->seeker = (struct seeker){navigator, tasks, .part = 1};
    w->flight = (struct flight){navigator, tasks, &w->shown};
    w->tracer.tasks = w->chooser.tasks = tasks;
    w->thumbnails = (struct thumbnails){navigator, tasks, &w->shown, &w->pad};
    w->order = (struct export_order){false, 3840, 2160, 3, EXPORT_PNG, 92, 20, 60};
    w->tour_stop = -1;
    memory_recall(&w->memory);
    return w;
}

void workspace_destroy(struct workspace *w)
{
    saver_drop_shots(&w->saver);
    tasks_end(&w->tasks);
    memory_update(&w->memory, true);
    tasks_end(&w->tasks);

    engine_destroy(w->flight.engine);
    thumbnails_free(&w->thumbnails);
    chooser_free(&w->chooser);
    memory_free(&w->memory);
    navigator_free(&w->navigator);
    menu_close(&w->menu);
    bar_free(&w->bar);
    free(w->tracer.trace);
    free(w->opener.source);
    free(w->saver.folder);
    pad_free(&w->pad);
    free(w->engine_notice);
    free(w);
}

static void leave_notice(void *context, const char *text)
{
    struct workspace *w = context;
    fprintf(stderr, "fringe: %s\n", text);
    free(atomic_exchange(&w->engine_notice, text_format("%s", text)));
    w->host.wake(w->host.context);
}

/* On any thread. */
static struct engine *make_engine(struct workspace *w, const struct options *options,
                                  struct error *error)
{
    struct engine_options wanted = engine_options_for(options);
    wanted.interactive = true;
    wanted.notice = leave_notice;
    wanted.context = w;
    struct engine *engine = engine_create(&wanted, error);
    engine_keep_orbits(engine, options, true);
    return engine;
}

static void take_engine(struct workspace *w, struct engine *engine, const struct options *options)
{
    w->options = *options;
    w->gpu_trouble = (struct error){""};
    w->host.attach(w->host.context, engine);
}

bool workspace_set_options(struct workspace *w, const struct options *options, struct error *error)
{
    struct engine *engine = make_engine(w, options, error);
    if (engine)
        take_engine(w, engine, options);
    return engine;
}

struct change {
    struct options options;
    struct engine *engine;
};

static bool run_change(struct task *task)
{
    struct change *change = task->data;
    return (change->engine = make_engine(task->owner, &change->options, &task->error));
}

static void finish_change(struct task *task)
{
    struct workspace *w = task->owner;
    const struct change *change = task->data;
    if (progress_cancelled(&task->progress)) {
        engine_destroy(change->engine);
    } else if (task->succeeded) {
        take_engine(w, change->engine, &change->options);
        notices_say(&w->notices, "%s", task->text);
    } else {
        notices_complain(&w->notices, &task->error);
    }
}

static const struct task_kind change_kind = {NULL, true, run_change, finish_change};

void workspace_change_options(struct workspace *w, const struct options *options, char *notice)
{
    tasks_cancel(&w->tasks, &change_kind);
    if (!engine_options_for(options).gpu_required) { /* then it opens no driver yet */
        workspace_set_options(w, options, &(struct error){0});
        notices_say(&w->notices, "%s", notice);
        free(notice);
        return;
    }
    struct change *change = allocate(1, sizeof *change);
    change->options = *options;
    task_start(&w->tasks, &change_kind, w, NULL, notice, change);
}

bool workspace_is_locked(const struct workspace *w)
{
    return w->wants_lock || lock_is_chosen(&w->navigator.location.look.lock);
}

static void lock_when_settled(struct workspace *w)
{
    if (!w->wants_lock || !shown_is_settled_at(&w->shown, w->navigator.version))
        return;
    struct location locked = {0};
    location_copy(&locked, &w->navigator.location);
    if (lock_is_chosen(&locked.look.lock)) /* it is to be taken anew */
        locked.look.lock = (struct tone_lock){0};
    look_lock(&locked.look, &locked.scene, &w->shown.snapshot->survey);
    navigate_to(&w->navigator, &locked, MOTION_FOLLOW);
    location_free(&locked);
    w->wants_lock = false;
    notices_say(&w->notices, "Colours: locked, so that no move changes them");
}

/* Says what a person may wonder about a picture, once its limit is known. */
static void remark(struct workspace *w)
{
    const struct snapshot *snapshot = w->shown.snapshot;
    const struct survey *survey = &snapshot->survey;
    if (snapshot->request == w->remarks.request || flight_is_moving(&w->flight) ||
        !(shown_is_settled(&w->shown) || w->shown.phase == PHASE_FAILED))
        return;
    notices_withdraw(&w->notices, "nearest-detail");
    /* The tone of a view with no counts spans the whole limit. */
    const struct tone *tone = &survey->tone;
    bool is_empty = tone->greatest - tone->least < LEAST_RANGE ||
                    (tone->least == 1 && tone->greatest == (double)survey->limit);
    if (w->shown.phase == PHASE_FAILED) {
        notices_complain(&w->notices, &snapshot->error);
    } else if (survey->too_costly && !w->remarks.was_costly) { /* the status line says it of each */
        notices_say(&w->notices, "Iterations: auto stopped at %lld for cost; ] goes further",
                    (long long)survey->limit);
    }
    if (w->shown.phase != PHASE_FAILED && is_empty && formula_escapes(snapshot->scene->formula)) {
        notices_say(&w->notices, "There is nothing to see here");
        notices_offer(&w->notices, "Go to the nearest detail", "nearest-detail");
    }
    w->remarks = (struct remarks){snapshot->request, survey->too_costly};
}

bool workspace_is_animated(const struct workspace *w)
{
    return w->is_cycling || flight_is_moving(&w->flight);
}

bool workspace_update(struct workspace *w, double seconds)
{
    struct location *location = &w->navigator.location;
    char *notice = atomic_exchange(&w->engine_notice, NULL);
    if (notice) {
        notices_say(&w->notices, "%s", notice);
        error_set(&w->gpu_trouble, "%s", notice);
    }
    free(notice);
    if (w->is_cycling)
        location->look.offset =
            round(fmod(location->look.offset + seconds * CYCLES_PER_SECOND, 2) * 1e6) / 1e6;
    bool changed = tasks_update(&w->tasks) || workspace_is_animated(w);
    flight_update(&w->flight, w->pointer.point, seconds);
    remark(w);
    lock_when_settled(w);
    pad_update(&w->pad, &location->scene);
    tracer_update(&w->tracer, location, w->navigator.version, w->pointer.point,
                  MAX(w->shown.snapshot->survey.limit, 1));
    saver_update(&w->saver);
    estimator_update(&w->estimator, &w->order);
    uint64_t edition = w->thumbnails.view_edition;
    thumbnails_update(&w->thumbnails);
    memory_update(&w->memory, false);
    if (quit_update(&w->quitting, saver_is_busy(&w->saver), &w->menu)) {
        bar_close(&w->bar);
        chooser_close(&w->chooser);
        w->page = PAGE_NONE;
        changed = true;
    }
    return notices_update(&w->notices) || changed || edition != w->thumbnails.view_edition;
}

double workspace_next_update(const struct workspace *w)
{
    if (estimator_is_due(&w->estimator))
        return 0;
    return fmin(fmin(notices_next_update(&w->notices), memory_next_update(&w->memory)),
                fmin(thumbnails_next_update(&w->thumbnails), quit_next_update(&w->quitting)));
}
