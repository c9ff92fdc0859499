/* A thread for each GPU, which opens it once there is work enough, feeds it from the queue, and
 * releases it after a failure or a rest. A driver can block for seconds, so nothing waits for these
 * threads: they may outlive the engine, and the last frees what they share. */
#pragma once

#include "render/engine/queue.h"

struct feeders;

/* Fails only if a GPU is required. */
struct feeders *feeders_create(const struct engine_options *options, struct error *error);
void feeders_dismiss(struct feeders *all);
struct queue *feeders_queue(struct feeders *all);

/* Around each run. The end waits only for feeders that are using the run's memory. */
void feeders_begin(struct feeders *all, struct run *run);
void feeders_end(struct feeders *all);

/* Appends " + " and the name of each GPU that is open, and says so if one is opening. */
void feeders_name(struct feeders *all, char *text, size_t size);
uint64_t feeders_bus_bytes(struct feeders *all);
/* Waits up to this long for every feeder of the process to end. Returns whether they have. */
bool feeders_await(double seconds);
