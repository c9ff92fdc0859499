#include "app/workspace/tasks.h"

#include <stdlib.h>
#include <strings.h>

static void *task_main(void *argument)
{
    struct task *task = argument;
    task->succeeded = task->kind->run(task);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    task->ended = true;
    task->all->wake(task->all->context);
    return NULL;
}

void task_start(struct tasks *tasks, const struct task_kind *kind, void *owner,
                const struct location *location, char *text, void *data)
{
    struct task *task = allocate(1, sizeof *task);
    task->kind = kind;
    task->began = clock_seconds();
    task->text = text;
    task->data = data;
    task->owner = owner;
    task->all = tasks;
    location_init(&task->location);
    if (location)
        location_copy(&task->location, location);
    progress_report(&task->progress, "starting", 0);
    if (pthread_create(&task->thread, NULL, task_main, task))
        out_of_memory();
    struct task **last = &tasks->first;
    while (*last)
        last = &(*last)->next;
    *last = task;
}

bool tasks_are_shown(const struct tasks *tasks)
{
    const struct task *task = tasks->first;
    while (task && (!task->kind->title || progress_cancelled(&task->progress)))
        task = task->next;
    return task;
}

struct task *task_running(const struct tasks *tasks, const struct task_kind *kind)
{
    struct task *task = tasks->first;
    while (task && task->kind != kind)
        task = task->next;
    return task;
}

void tasks_cancel(struct tasks *tasks, const struct task_kind *kind)
{
    for (struct task *task = tasks->first; task; task = task->next)
        if (kind ? task->kind == kind : task->kind->title != NULL)
            task->progress.cancel = true;
}

bool tasks_cancel_titled(struct tasks *tasks, const char *title)
{
    bool any = false;
    for (struct task *task = tasks->first; task; task = task->next)
        if (task->kind->title && !strcasecmp(task->kind->title, title))
            any |= !atomic_exchange(&task->progress.cancel, true);
    return any;
}

static bool finish(struct tasks *tasks, bool wait)
{
    bool any = false;
    for (struct task **link = &tasks->first; *link;) {
        struct task *task = *link;
        if (!wait && !task->ended) {
            link = &task->next;
            continue;
        }
        pthread_join(task->thread, NULL);
        *link = task->next;
        task->kind->finish(task);
        location_free(&task->location);
        free(task->text);
        free(task->data);
        free(task);
        any = true;
    }
    return any;
}

bool tasks_update(struct tasks *tasks)
{
    return finish(tasks, false);
}

void tasks_end(struct tasks *tasks)
{
    for (struct task *task = tasks->first; task; task = task->next)
        if (task->kind->cancellable)
            task->progress.cancel = true;
    finish(tasks, true);
}
