#include "app/workspace/seeker.h"

#include "render/live/pilot.h"

struct seeking {
    struct find_request request;
    struct point near;
    struct finding finding;
};

/* With no data, it seeks detail. */
static bool run_search(struct task *task)
{
    struct seeking *s = task->data;
    struct scene *scene = &task->location.scene;
    if (s)
        return find_place(scene, &s->request, &s->finding, &task->progress, &task->error);
    struct engine *engine =
        engine_create(&(struct engine_options){.interactive = true}, &task->error);
    bool found = pilot_find_detail(engine, scene, &task->progress, &task->error);
    engine_destroy(engine);
    return found;
}

static void finish_search(struct task *task)
{
    struct navigator *navigator = ((struct seeker *)task->owner)->navigator;
    const struct seeking *s = task->data;
    if (progress_cancelled(&task->progress))
        return;
    if (!task->succeeded) {
        notices_complain(navigator->notices, &task->error);
        return;
    }
    navigate_to_scene(navigator, &task->location.scene);
    if (s && s->request.kind == FIND_NOTHING)
        notices_say(navigator->notices, "stretch: %g", task->location.scene.stretch);
    else if (s)
        notices_say(navigator->notices, "%s: %s",
                    s->finding.preperiod ? "Misiurewicz point"
                    : s->finding.is_bulb ? "A bulb, as no minibrot is near"
                                         : "Minibrot",
                    finding_describe(&s->finding, ", ").text);
}

static const struct task_kind kind = {"Seeking", true, run_search, finish_search};

bool seeker_stop(struct seeker *s)
{
    return tasks_cancel_titled(s->tasks, kind.title);
}

static void start(struct seeker *s, struct seeking *seeking)
{
    seeker_stop(s);
    task_start(s->tasks, &kind, s, &s->navigator->location, NULL, seeking);
}

void seeker_find(struct seeker *s, struct find_request request, struct point near)
{
    struct error error;
    if (!find_is_possible(&s->navigator->location.scene, &request, &error)) {
        notices_complain(s->navigator->notices, &error);
        return;
    }
    struct seeking *seeking = allocate(1, sizeof *seeking);
    *seeking = (struct seeking){request, near};
    seeking->request.near = &seeking->near;
    start(s, seeking);
}

void seeker_find_detail(struct seeker *s)
{
    start(s, NULL);
}
