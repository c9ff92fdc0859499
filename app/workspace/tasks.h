/* Work that would hold up the event loop, each on a thread of its own. */
#pragma once

#include "app/location/location.h"

#include <pthread.h>

struct task;

struct task_kind {
    const char *title;                 /* shown with its progress and a way to cancel it; or NULL */
    bool cancellable;                  /* by quitting; the others are waited for */
    bool (*run)(struct task *task);    /* on its thread */
    void (*finish)(struct task *task); /* on the event loop, however it ended */
};

struct task {
    const struct task_kind *kind;
    void *owner;              /* for `finish` */
    struct location location; /* as it was at the start */
    char *text;               /* these two are freed with the task */
    void *data;
    struct progress progress;
    double began;
    struct error error;
    bool succeeded;

    struct task *next;
    pthread_t thread;
    atomic_bool ended;
    const struct tasks *all;
};

struct tasks {
    struct task *first;
    void (*wake)(void *context); /* called on a task's thread when it ends */
    void *context;
};

/* Takes over `text` and `data`. Those and the location may be NULL. */
void task_start(struct tasks *tasks, const struct task_kind *kind, void *owner,
                const struct location *location, char *text, void *data);
/* Whether any is one that the user is waiting for. */
bool tasks_are_shown(const struct tasks *tasks);
/* The first of a kind, or NULL. */
struct task *task_running(const struct tasks *tasks, const struct task_kind *kind);
/* Stops those of a kind; with NULL, all that have a title. */
void tasks_cancel(struct tasks *tasks, const struct task_kind *kind);
/* Stops those with this title, in any letter case. Returns whether any was still going. */
bool tasks_cancel_titled(struct tasks *tasks, const char *title);
/* Finishes those that have ended. Returns whether there were any. */
bool tasks_update(struct tasks *tasks);
/* Cancels all that can be, and waits for every one. */
void tasks_end(struct tasks *tasks);
