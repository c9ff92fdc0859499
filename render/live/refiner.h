/* Refines the picture of one request: coarse to fine, nearest the focus first, and only then deep.
 * It keeps the tiles for later requests. One thread at a time. */
#pragma once

#include "render/live/snapshot.h"

struct request {
    uint64_t number;
    struct scene scene;
    struct plan_request needs;
    struct point focus;
};

/* Whoever is shown the picture as it grows. */
struct audience {
    void *context;
    /* Takes over a snapshot, which has no version yet. */
    void (*show)(void *context, struct snapshot snapshot);
    /* On any thread: a newer image, which is borrowed, for one tile of the last snapshot. */
    void (*show_tile)(void *context, int index, struct image *image);
    /* Waits before work that a moving view would waste. False if it is cancelled meanwhile. */
    bool (*rest)(void *context);
};

struct refiner;

/* It borrows the engine and the progress. */
struct refiner *refiner_create(struct engine *engine, struct progress *progress,
                               struct audience audience);
void refiner_destroy(struct refiner *refiner);
/* Returns when the picture is finished, has failed, or is cancelled. */
void refiner_serve(struct refiner *refiner, const struct request *request);
