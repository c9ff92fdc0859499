/* Streams: work that waits until someone waits for it. */
#pragma once

#include "tests/gpu/stand_in/host.h"

struct event {
    double time;         /* by its stream's clock */
    struct queue *queue; /* that it was last recorded on */
};

struct job {
    struct job *next;
    void *to;
    const void *from;
    size_t size;  /* of a copy */
    void *staged; /* a pageable source is read at once, as the driver does */
    struct event *event;
    entry_point *kernel;
    unsigned grid, block;
    struct launch launch;
};

struct queue {
    struct job *first;
    double clock;
};

extern struct stand_in_counts counts;
extern bool spoil_counts;

void queue_add(struct queue *queue, struct job job);
/* Runs the jobs up to an event's; all of them if that is NULL. */
void queue_run(struct queue *queue, const struct event *until);
bool queue_holds(const struct queue *queue, const struct event *event);
