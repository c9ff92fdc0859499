/* The render thread. It takes the newest request, drops older work, and refines the picture
 * (refiner.h). No call waits for computation; all are for one thread. */
#pragma once

#include "render/live/snapshot.h"

struct explorer;

/* Owns the engine. `wake` is called on any thread when there is a new snapshot. */
struct explorer *explorer_create(struct engine *engine, void (*wake)(void *context), void *context);
void explorer_destroy(struct explorer *explorer);
/* Of `needs`, only the outputs and channels count. Returns the request's number. */
uint64_t explorer_request(struct explorer *explorer, const struct scene *scene,
                          const struct plan_request *needs, struct point focus);
/* Asks for the last request to be polished, once it has finished and rested. A new request or a new
 * order drops that, and NULL only drops it. */
void explorer_polish(struct explorer *explorer, const struct polish_order *order);
/* Brings a snapshot up to date. Returns whether it changed. */
bool explorer_poll(struct explorer *explorer, struct snapshot *snapshot);
const struct progress *explorer_progress(const struct explorer *explorer);
