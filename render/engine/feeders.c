#include "render/engine/feeders.h"

#include "render/engine/parcel_proofs.h"

#include <stdio.h>
#include <stdlib.h>

/* Opening a GPU takes about this long, so a job that has not yet run as long is unlikely to gain.
 */
#define OPEN_AFTER_SECONDS 0.3
#define RELEASE_AFTER_SECONDS 20
/* A GPU that was too slow rests this many times as long as it wasted. */
#define REST_FACTOR 40
/* Parcels grow while they take less than this. Large ones keep the GPU full. */
#define PARCEL_SECONDS 0.05
enum { TRIAL_PARCEL = 1 << 15, LEAST_PARCEL = 1 << 17 };

struct feeder {
    struct feeders *all;
    struct device *device; /* NULL until the first feeder has looked for them */
    struct trip trips[2];  /* one is collected while the other runs */
    struct cpu_worker worker;
    struct progress stop;
    uint64_t served; /* the last run that it has done its part in */
    bool is_open, has_failed;
    bool is_opening;  /* which takes as long as its driver likes */
    double busy_mark; /* the engine's busy seconds when it was last released */
    double rest_until, last_used;
    uint32_t parcel_size;
};

struct feeders {
    struct queue queue; /* its lock guards all of this */
    struct engine_options options;
    int references;
    bool dismissed;
    uint64_t serial;      /* of the run in hand, or the last */
    double busy_seconds;  /* in earlier runs */
    struct error failure; /* of a required GPU */
    int count;
    struct feeder *each[MAX_DEVICES];
};

static atomic_int living;

static void notify(struct feeders *all, const char *instead, const struct error *cause)
{
    struct error notice;
    error_set(&notice, "Using %s: %s", instead, cause->text);
    if (all->options.notice && !all->dismissed)
        all->options.notice(all->options.context, notice.text);
}

/* Lets go of the lock too. */
static void unreference(struct feeders *all)
{
    bool last = !--all->references;
    pthread_mutex_unlock(&all->queue.lock);
    if (!last)
        return;
    for (struct feeder **f = all->each; f < all->each + all->count; f++) {
        if ((*f)->device)
            (*f)->device->destroy((*f)->device);
        batch_free(&(*f)->trips[0].space);
        batch_free(&(*f)->trips[1].space);
        cpu_worker_free(&(*f)->worker);
        free(*f);
    }
    pthread_cond_destroy(&all->queue.changed);
    pthread_mutex_destroy(&all->queue.lock);
    free(all);
}

/* The run that it is serving, unless that has ended. */
static struct run *run_of(const struct feeder *f)
{
    return f->served == f->all->serial ? f->all->queue.run : NULL;
}

static void leave(struct feeder *f, struct run *run)
{
    run->guests--;
    pthread_cond_broadcast(&f->all->queue.changed);
}

/* Waits until every item of a trip has been collected, and helps. */
static void await_trip(struct feeder *f, struct trip *trip)
{
    struct queue *queue = &f->all->queue;
    while (trip->untaken || trip->in_hand) {
        if (trip->untaken && trip->state == TRIP_BACK) {
            struct run *run = queue->run;
            run->guests++;
            queue_take_from(queue, trip, &f->worker);
            leave(f, run);
        } else {
            queue_wait(queue, INFINITY);
        }
    }
}

static void release(struct feeder *f)
{
    struct feeders *all = f->all;
    for (int i = 0; i < 2; i++)
        await_trip(f, &f->trips[i]);
    f->is_open = false;
    f->busy_mark = all->busy_seconds;
    pthread_mutex_unlock(&all->queue.lock);
    f->device->release(f->device);
    for (int i = 0; i < 2; i++)
        batch_free(&f->trips[i].space);
    cpu_worker_free(&f->worker);
    pthread_mutex_lock(&all->queue.lock);
}

static void fail(struct feeder *f, const struct error *cause)
{
    struct feeders *all = f->all;
    f->has_failed = true;
    if (!all->options.gpu_required)
        notify(all, "the CPU", cause);
    else
        all->failure = *cause;
    if (all->options.gpu_required && all->queue.run)
        run_fail(all->queue.run, cause);
    pthread_cond_broadcast(&all->queue.changed);
    release(f);
}

/* Readies the device for the run. Unless it fails, *ready says whether it is to be fed. */
static bool get_ready(struct feeder *f, bool *ready, struct error *error)
{
    struct queue *queue = &f->all->queue;
    struct device *device = f->device;
    struct run *run = queue->run;
    device->accept(device, run->plan);
    f->is_opening = !f->is_open;
    pthread_mutex_unlock(&queue->lock);
    bool done = device->prepare(device, ready, &f->stop, error);
    pthread_mutex_lock(&queue->lock);
    if (*device->fell_back_for.text)
        notify(f->all, device->name, &device->fell_back_for);
    device->fell_back_for = (struct error){""};
    f->is_opening = false;
    f->is_open |= !done || *ready;
    if (!done || !run_of(f) || !*ready) {
        if (done && run_of(f))
            run->declined++;
        *ready = false;
        return done;
    }
    run->guests++;
    pthread_mutex_unlock(&queue->lock);
    done = device->load(device, run->plan, &f->stop, error);
    pthread_mutex_lock(&queue->lock);
    leave(f, run);
    return done;
}

/* The device calls this without the lock, and perhaps after the run has ended. */
static void prove(void *context, const struct parcel *parcel, const struct review *review)
{
    struct feeder *f = context;
    struct queue *queue = &f->all->queue;
    pthread_mutex_lock(&queue->lock);
    struct run *run = run_of(f);
    if (run) {
        run->guests++;
        pthread_mutex_unlock(&queue->lock);
        parcel_prove(run->plan, run->work, parcel, review, &f->worker, &f->stop);
        pthread_mutex_lock(&queue->lock);
        leave(f, run);
    }
    pthread_mutex_unlock(&queue->lock);
}

/* Sends parcels until the queue is empty, or the GPU has proved slow. */
static bool feed(struct feeder *f, struct error *error)
{
    struct queue *queue = &f->all->queue;
    double pace = 0;
    for (int slot = 0;; slot = !slot) {
        struct trip *trip = &f->trips[slot];
        await_trip(f, trip);
        trip->pace = pace;
        if (!run_of(f) || run_is_spent(queue->run))
            return true;
        if (!queue_fill(queue, trip, f->device, f->parcel_size)) {
            queue_wait(queue, POLL_SECONDS); /* for an item of the pass before */
            continue;
        }
        trip->parcel.prove = parcel_proofs_apply(queue->run->plan) ? prove : NULL;
        trip->parcel.context = f;
        pthread_mutex_unlock(&queue->lock);
        bool done = f->device->run(f->device, &trip->parcel, &f->stop, error);
        pthread_mutex_lock(&queue->lock);
        trip->state = done ? TRIP_BACK : TRIP_ABANDONED;
        pthread_cond_broadcast(&queue->changed);
        double seconds = clock_seconds() - trip->began;
        if (trip->was_slow) {
            f->rest_until = clock_seconds() + REST_FACTOR * seconds;
            f->parcel_size = TRIAL_PARCEL;
            f->served = 0;
        }
        if (!done || progress_cancelled(&f->stop))
            return done;
        pace = seconds / MAX(trip->parcel.count, 1);
        f->parcel_size = (uint32_t)CLAMP(PARCEL_SECONDS / pace, LEAST_PARCEL, PARCEL_MAX_SAMPLES);
    }
}

static void serve(struct feeder *f)
{
    struct error error;
    bool ready;
    f->served = f->all->serial;
    f->stop.cancel = false;
    if ((!get_ready(f, &ready, &error) || (ready && !feed(f, &error))) &&
        !error_is_cancellation(&error))
        fail(f, &error);
    f->last_used = clock_seconds();
}

/* Seconds until the GPU should join the run in hand. */
static double time_to_join(const struct feeder *f)
{
    const struct feeders *all = f->all;
    if (!all->queue.run || f->served == all->serial || all->queue.run->plan->is_interior)
        return INFINITY;
    double now = clock_seconds(),
           busy = all->busy_seconds + (now - all->queue.run->began) - f->busy_mark;
    return f->is_open || all->options.gpu_required ? f->rest_until - now
                                                   : all->options.open_after - busy;
}

static void start_feeder(struct feeders *all, struct device *device);

static void enlist(struct feeder *f, struct device *device)
{
    struct queue *queue = &f->all->queue;
    f->device = device;
    for (int slot = 0; slot < 2; slot++) {
        f->trips[slot].parcel.slot = slot;
        f->trips[slot].stop = &f->stop;
        queue->trips[2 * queue->device_count + slot] = &f->trips[slot];
    }
    queue->device_count++;
}

/* Even listing GPUs wakes them, so it too waits for work enough. */
static void discover(struct feeder *f)
{
    struct feeders *all = f->all;
    struct device *devices[MAX_DEVICES];
    struct error error = {""};
    pthread_mutex_unlock(&all->queue.lock);
    int count = all->options.find_gpus(&all->options, devices, &error);
    pthread_mutex_lock(&all->queue.lock);
    f->has_failed = !count;
    if (count)
        enlist(f, devices[0]);
    if (*error.text)
        notify(all, count ? devices[0]->name : "the CPU", &error);
    for (int i = 1; i < count; i++)
        start_feeder(all, devices[i]);
}

static void *feeder_main(void *argument)
{
    struct feeder *f = argument;
    struct feeders *all = f->all;
    pthread_mutex_lock(&all->queue.lock);
    while (!all->dismissed && !f->has_failed) {
        double to_join = time_to_join(f);
        double to_release =
            f->is_open ? f->last_used + all->options.release_after - clock_seconds() : INFINITY;
        if (to_join <= 0)
            (f->device ? serve : discover)(f);
        else if (to_release <= 0)
            release(f);
        else
            queue_wait(&all->queue, fmin(to_join, to_release));
    }
    unreference(all);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    living--;
    return NULL;
}

static void start_feeder(struct feeders *all, struct device *device)
{
    struct feeder *f = all->each[all->count++] = allocate(1, sizeof *f);
    f->all = all;
    f->worker.simd = all->options.simd;
    f->parcel_size = all->options.gpu_required ? LEAST_PARCEL : TRIAL_PARCEL;
    if (device)
        enlist(f, device);
    all->references++;
    living++;
    pthread_t thread;
    if (pthread_create(&thread, NULL, feeder_main, f))
        out_of_memory();
    pthread_detach(thread);
}

struct feeders *feeders_create(const struct engine_options *options, struct error *error)
{
    struct device *devices[MAX_DEVICES] = {0};
    int count = options->gpu_required ? options->find_gpus(options, devices, error)
                                      : options->find_gpus != NULL;
    if (options->gpu_required && !count)
        return NULL;
    struct feeders *all = allocate(1, sizeof *all);
    all->options = *options;
    all->options.open_after = options->open_after > 0 ? options->open_after : OPEN_AFTER_SECONDS;
    all->options.release_after =
        options->release_after > 0 ? options->release_after : RELEASE_AFTER_SECONDS;
    all->references = 1;
    all->queue.gpu_required = options->gpu_required;
    all->queue.interactive = options->interactive;
    pthread_mutex_init(&all->queue.lock, NULL);
    pthread_cond_init(&all->queue.changed, NULL);
    pthread_mutex_lock(&all->queue.lock);
    for (int i = 0; i < count; i++)
        start_feeder(all, devices[i]);
    pthread_mutex_unlock(&all->queue.lock);
    return all;
}

void feeders_dismiss(struct feeders *all)
{
    pthread_mutex_lock(&all->queue.lock);
    all->dismissed = true;
    pthread_cond_broadcast(&all->queue.changed);
    unreference(all);
}

struct queue *feeders_queue(struct feeders *all)
{
    return &all->queue;
}

void feeders_begin(struct feeders *all, struct run *run)
{
    pthread_mutex_lock(&all->queue.lock);
    all->queue.run = run;
    all->serial++;
    if (*all->failure.text)
        run_fail(run, &all->failure);
    pthread_cond_broadcast(&all->queue.changed);
    pthread_mutex_unlock(&all->queue.lock);
}

void feeders_end(struct feeders *all)
{
    pthread_mutex_lock(&all->queue.lock);
    struct run *run = all->queue.run;
    all->queue.run = NULL;
    all->busy_seconds += clock_seconds() - run->began;
    for (int i = 0; i < all->count; i++)
        all->each[i]->stop.cancel = true;
    while (run->guests)
        queue_wait(&all->queue, INFINITY);
    pthread_mutex_unlock(&all->queue.lock);
}

void feeders_name(struct feeders *all, char *text, size_t size)
{
    pthread_mutex_lock(&all->queue.lock);
    for (int i = 0; i < all->count; i++) {
        size_t length = strlen(text);
        if (all->each[i]->is_open && !all->each[i]->has_failed)
            snprintf(text + length, size - length, " + %s", all->each[i]->device->name);
        else if (all->each[i]->is_opening)
            snprintf(text + length, size - length, " (waiting for a GPU's driver)");
    }
    pthread_mutex_unlock(&all->queue.lock);
}

uint64_t feeders_bus_bytes(struct feeders *all)
{
    uint64_t bytes = 0;
    pthread_mutex_lock(&all->queue.lock);
    for (int i = 0; i < all->queue.device_count; i++)
        bytes += all->each[i]->device->bus_bytes;
    pthread_mutex_unlock(&all->queue.lock);
    return bytes;
}

bool feeders_await(double seconds)
{
    for (double end = clock_seconds() + seconds; living && clock_seconds() < end;)
        nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
    return !living;
}
