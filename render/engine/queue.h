/* The one queue of items that the CPU's threads and every GPU take from, each at its own pace.
 *
 * A GPU takes a parcel of many items, and any thread collects them when it comes back. No run waits
 * for a slow GPU: once the queue is empty, the CPU takes items back out of the parcel. Its
 * threads help each other too, with slices of dear batches. */
#pragma once

#include "render/engine/cpu_backend.h"
#include "render/engine/device.h"
#include "render/engine/offers.h"

#include <pthread.h>

#define POLL_SECONDS 0.002 /* cancelling wakes nobody */

/* A parcel on its round trip. */
struct trip {
    enum { TRIP_RUNNING, TRIP_BACK, TRIP_ABANDONED } state;
    struct parcel parcel;
    struct batch space;   /* for the items' batches */
    int untaken, in_hand; /* the first items are no thread's yet; others are being worked on */
    double began;
    double pace;           /* the device's seconds for a sample of this run; 0 if it is not known */
    struct progress *stop; /* the device's */
    bool was_slow;         /* it was abandoned for that */
};

/* One call of engine_run. */
struct run {
    const struct plan *plan;
    const struct work *work;
    struct progress *progress;
    int workers;
    uint32_t batch_size;
    bool slices;          /* dear batches may be cut up */
    double whole_cost;    /* of the work's items */
    double *costs_before; /* of the first so many of them; NULL if they are alike */
    const struct timekeeper *timekeeper;
    double began;
    atomic_size_t next, finished; /* items */
    atomic_bool *collected;       /* by item, if they have sequels */
    _Atomic uint64_t samples, cpu_nanoseconds, cpu_samples;
    atomic_bool failed;
    struct error failure; /* written by the thread that set that */

    /* Under the queue's lock. */
    struct offer *offers;
    int filling;  /* threads that are taking items, which others may then help with */
    int guests;   /* feeders that are otherwise using the run */
    int declined; /* feeders that will take no part */
    bool has_parcels;
};

struct queue {
    pthread_mutex_t lock; /* guards the rest, and the trips */
    pthread_cond_t changed;
    struct run *run; /* NULL between runs */
    bool gpu_required, interactive;
    int device_count;
    struct trip *trips[2 * MAX_DEVICES];
    uint64_t samples_on_gpu, samples_wide;
};

/* A CPU thread's part in a run. When all have returned, every item that was begun is collected. */
void queue_work(struct queue *queue, struct run *run, struct cpu_worker *worker);
void run_fail(struct run *run, const struct error *error);

/* Whether no more of its items will be begun. */
bool run_is_spent(const struct run *run);

/* These are for a feeder. They are called with the lock held, and let go of it while they work. */

/* Fills a trip with about this many samples. False if there are none to be had just now. */
bool queue_fill(struct queue *queue, struct trip *trip, struct device *device, uint32_t samples);
/* Finishes one item of a trip. */
void queue_take_from(struct queue *queue, struct trip *trip, struct cpu_worker *worker);
/* Waits for a change, or at most this long. */
void queue_wait(struct queue *queue, double seconds);
