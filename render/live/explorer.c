#include "render/live/explorer.h"

#include "render/base/ram.h"
#include "render/live/refiner.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#define REST_NANOSECONDS 150000000 /* of stillness before antialiasing */
/* Tiles are made on many threads and freed out of order, which leaves holes all over the heap. They
 * are given back this often, and only between pictures. */
#define RELEASE_SECONDS 5

struct explorer {
    struct engine *engine;
    void (*wake)(void *context);
    void *context;
    pthread_t thread;
    struct progress progress; /* stopped by each new request */

    pthread_mutex_t lock; /* guards the next five */
    pthread_cond_t asked;
    struct request next;
    struct snapshot shown;
    struct polish_order order; /* its number is 0 if none is waiting */
    bool polishing, closing;

    /* The render thread's own. */
    struct request request;
    struct refiner *refiner;
};

static void show(void *context, struct snapshot next)
{
    struct explorer *e = context;
    pthread_mutex_lock(&e->lock);
    struct snapshot old = e->shown;
    next.version = old.version + 1;
    next.seconds = next.phase == PHASE_FINISHED ? old.seconds : next.seconds;
    e->shown = next;
    pthread_mutex_unlock(&e->lock);
    snapshot_free(&old);
    e->wake(e->context);
}

static void show_tile(void *context, int index, struct image *image)
{
    struct explorer *e = context;
    pthread_mutex_lock(&e->lock);
    struct image *old = e->shown.images[index];
    e->shown.images[index] = image_retain(image);
    e->shown.version++;
    pthread_mutex_unlock(&e->lock);
    image_release(old);
    e->wake(e->context);
}

/* False if a new request came first. */
static bool rest(void *context)
{
    struct explorer *e = context;
    struct timespec until = clock_deadline(REST_NANOSECONDS);
    pthread_mutex_lock(&e->lock);
    while (!progress_cancelled(&e->progress) &&
           !pthread_cond_timedwait(&e->asked, &e->lock, &until))
        continue;
    pthread_mutex_unlock(&e->lock);
    return !progress_cancelled(&e->progress);
}

static void show_polished(void *context, struct polished *polished, int rows)
{
    struct explorer *e = context;
    pthread_mutex_lock(&e->lock);
    struct polished *old = e->shown.polished;
    e->shown.polished = polished_retain(polished);
    e->shown.polished_rows = rows;
    e->shown.version++;
    pthread_mutex_unlock(&e->lock);
    polished_release(old);
    e->wake(e->context);
}

/* Called with the lock held, and lets go of it while it works. */
static void serve_order(struct explorer *e)
{
    const struct polish_order order = e->order;
    const struct survey survey = e->shown.survey;
    e->order.number = 0;
    e->polishing = true;
    e->progress.cancel = false;
    pthread_mutex_unlock(&e->lock);
    struct development d = {e->engine, &e->request.scene, e->request.needs, .context = e};
    d.request.limit = survey.limit;
    d.request.exploring = true;
    if (rest(e))
        polish(&order, d, &survey, show_polished, &e->progress);
    pthread_mutex_lock(&e->lock);
    e->polishing = false;
}

static void *explorer_main(void *argument)
{
    struct explorer *e = argument;
    double released = clock_seconds();
    thread_lower_priority();
    pthread_mutex_lock(&e->lock);
    while (!e->closing) {
        if (e->next.number == e->request.number) {
            if (e->order.number && e->shown.phase == PHASE_FINISHED)
                serve_order(e);
            else
                pthread_cond_wait(&e->asked, &e->lock);
            continue;
        }
        scene_copy(&e->request.scene, &e->next.scene);
        e->request.number = e->next.number;
        e->request.needs = e->next.needs;
        e->request.focus = e->next.focus;
        e->progress.cancel = false;
        pthread_mutex_unlock(&e->lock);
        refiner_serve(e->refiner, &e->request);
        if (!progress_cancelled(&e->progress) && clock_seconds() > released + RELEASE_SECONDS) {
            ram_release_unused();
            released = clock_seconds();
        }
        pthread_mutex_lock(&e->lock);
    }
    pthread_mutex_unlock(&e->lock);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    return NULL;
}

struct explorer *explorer_create(struct engine *engine, void (*wake)(void *context), void *context)
{
    struct explorer *e = allocate(1, sizeof *e);
    e->engine = engine;
    e->wake = wake;
    e->context = context;
    e->refiner = refiner_create(engine, &e->progress, (struct audience){e, show, show_tile, rest});
    scene_init(&e->next.scene);
    scene_init(&e->request.scene);
    progress_report(&e->progress, "rendering", 0);
    pthread_mutex_init(&e->lock, NULL);
    pthread_cond_init(&e->asked, NULL);
    if (pthread_create(&e->thread, NULL, explorer_main, e))
        out_of_memory();
    return e;
}

void explorer_destroy(struct explorer *e)
{
    if (!e)
        return;
    pthread_mutex_lock(&e->lock);
    e->closing = true;
    e->progress.cancel = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
    pthread_join(e->thread, NULL);
    engine_destroy(e->engine);
    refiner_destroy(e->refiner);
    snapshot_free(&e->shown);
    scene_free(&e->next.scene);
    scene_free(&e->request.scene);
    pthread_cond_destroy(&e->asked);
    pthread_mutex_destroy(&e->lock);
    free(e);
}

uint64_t explorer_request(struct explorer *e, const struct scene *scene,
                          const struct plan_request *needs, struct point focus)
{
    static _Atomic uint64_t numbers;
    uint64_t number = ++numbers;
    pthread_mutex_lock(&e->lock);
    scene_copy(&e->next.scene, scene);
    e->next.number = number;
    e->next.needs = (struct plan_request){.outputs = needs->outputs,
                                          .channels = needs->channels,
                                          .least_auto_limit = needs->least_auto_limit};
    e->order.number = 0;
    e->next.focus = focus;
    e->progress.cancel = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
    return number;
}

void explorer_polish(struct explorer *e, const struct polish_order *order)
{
    pthread_mutex_lock(&e->lock);
    e->order.number = 0;
    if (order)
        e->order = *order;
    if (e->polishing)
        e->progress.cancel = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
}

bool explorer_poll(struct explorer *e, struct snapshot *snapshot)
{
    struct snapshot next = {0};
    pthread_mutex_lock(&e->lock);
    bool changed = e->shown.request &&
                   (e->shown.version != snapshot->version || e->shown.request != snapshot->request);
    if (changed)
        snapshot_copy(&next, &e->shown);
    pthread_mutex_unlock(&e->lock);
    if (changed) {
        snapshot_free(snapshot);
        *snapshot = next;
    }
    return changed;
}

const struct progress *explorer_progress(const struct explorer *e)
{
    return &e->progress;
}
