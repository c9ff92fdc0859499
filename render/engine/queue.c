#include "render/engine/queue.h"

#include "render/engine/glitches.h"

#include <float.h>

/* A batch takes in no more items than this, however small they are. */
enum { BATCH_MAX_ITEMS = 1024 };
/* For each CPU thread. A lone pixel is several times as fast there as on a GPU, which makes up for
 * starting it again. */
enum { TAIL_PIXELS = 8 };

#define PATIENCE_SECONDS 0.02   /* with a required GPU that is not ready, if someone is watching */
#define LEAST_SLOW_SECONDS 0.05 /* a parcel that takes less is never slow */

void run_fail(struct run *run, const struct error *error)
{
    if (!atomic_exchange(&run->failed, true))
        run->failure = *error;
}

static bool has_stopped(const struct run *run)
{
    return run->failed || progress_cancelled(run->progress);
}

bool run_is_spent(const struct run *run)
{
    return has_stopped(run) || run->next >= run->work->items;
}

static const struct plan *plan_of(const struct run *run, size_t item)
{
    return run->work->sequels ? run->work->sequels[item].plan : run->plan;
}

static bool may_begin(const struct run *run, size_t item)
{
    const struct sequel *sequels = run->work->sequels;
    return item < run->work->items && !has_stopped(run) &&
           (!sequels || sequels[item].after == item || run->collected[sequels[item].after]);
}

/* Takes the next item, if it may begin and has this plan. NULL is for any. */
static bool claim(struct run *run, const struct plan *plan, size_t *item)
{
    for (*item = run->next; may_begin(run, *item) && (!plan || plan_of(run, *item) == plan);)
        if (atomic_compare_exchange_weak(&run->next, item, *item + 1))
            return true;
    return false;
}

/* The share of the run that its first so many items should take. */
static double share_of(const struct run *run, size_t items)
{
    return (run->costs_before ? run->costs_before[items] : (double)items) /
           fmax(run->whole_cost, DBL_MIN);
}

static void report(const struct run *run)
{
    double finished = share_of(run, run->finished);
    progress_advance(run->progress, finished, share_of(run, run->next) - finished);
}

/* A pixel that a GPU brought to an earlier limit has no checkpoint, and starts again. */
static void reopen_lost(const struct run *run, const struct batch *batch)
{
    for (uint32_t i = 0; run->work->fill && i < batch->count; i++)
        if (batch->samples[i].count == SAMPLE_LIMIT && isnan(batch->checkpoint[i].saved[0]) &&
            batch->checkpoint[i].steps < run->plan->params.limit)
            batch->samples[i].count = SAMPLE_FRESH;
}

static uint32_t fill(const struct run *run, size_t item, struct batch *batch)
{
    batch->count = work_fill(run->work, item, batch);
    reopen_lost(run, batch);
    return batch->count;
}

/* Glitches are mended item by item, so the result does not depend on how items fell into batches.
 */
static void finish(struct run *run, struct cpu_worker *worker, size_t item,
                   const struct batch *batch)
{
    struct error error;
    if (run->plan->program_reference &&
        !glitches_mend(run->plan, batch, worker, run->progress, &error) &&
        !progress_cancelled(run->progress))
        run_fail(run, &error);
    if (run->plan->tables && !tables_check_memory(run->plan->tables, &error))
        run_fail(run, &error);
    if (!run->failed || run->work->fill)
        run->work->collect(run->work->context, item, batch);
    run->samples += batch->count;
    run->finished++;
    if (run->collected)
        run->collected[item] = true;
}

static void note(const struct run *run, struct piece piece)
{
    if (run->timekeeper)
        run->timekeeper->note(run->timekeeper->context, piece);
}

/* Returns the seconds that it took. */
static double advance(struct run *run, struct cpu_worker *worker, const struct plan *plan,
                      const struct batch *batch)
{
    double began = clock_seconds();
    cpu_advance(worker, plan, batch, run->progress);
    double seconds = clock_seconds() - began;
    run->cpu_nanoseconds += (uint64_t)(1e9 * seconds);
    run->cpu_samples += batch->count;
    note(run, (struct piece){PIECE_SLICE});
    return seconds;
}

/* Does one slice of an offer. It lets go of the lock meanwhile. */
static void help(struct queue *queue, struct run *run, struct offer *offer,
                 struct cpu_worker *worker)
{
    struct batch slice = offer_take(&run->offers, offer);
    slice.may_leave_stragglers = offer->batch.may_leave_stragglers;
    pthread_mutex_unlock(&queue->lock);
    double seconds = advance(run, worker, offer->plan, &slice);
    pthread_mutex_lock(&queue->lock);
    offer->seconds += seconds;
    if (++offer->done == offer->slices && offer->slices > 1)
        pthread_cond_broadcast(&queue->changed);
}

/* Items that go through the CPU together. */
struct load {
    struct {
        size_t item;
        struct batch part;
    } taken[BATCH_MAX_ITEMS];
    int items;
    struct batch batch;
    const struct plan *plan;
    double share;   /* of the run's cost */
    size_t awaited; /* as in struct piece */
};

static void load_up(struct run *run, struct load *load, const struct batch *space)
{
    const struct work *work = run->work;
    double most = full_share(run->workers);
    load->items = 0;
    load->batch = batch_slice(space, 0, 0);
    load->plan = NULL;
    load->share = 0;
    load->awaited = 0;
    for (size_t item; load->batch.count < run->batch_size && load->share < most &&
                      load->items < BATCH_MAX_ITEMS && claim(run, load->plan, &item);
         load->items++) {
        load->plan = plan_of(run, item);
        if (work->sequels && work->sequels[item].after != item)
            load->awaited = MAX(load->awaited, work->sequels[item].after + 1);
        struct batch *part = &load->taken[load->items].part;
        load->taken[load->items].item = item;
        *part = batch_slice(space, load->batch.count, ITEM_MAX_PIXELS);
        load->batch.count += fill(run, item, part);
        load->share += (work->costs ? work->costs[item] : 1) / run->whole_cost;
    }
}

/* Takes a batch from the queue through the CPU. It lets go of the lock while it works. */
static void take_batch(struct queue *queue, struct run *run, struct cpu_worker *worker)
{
    struct load load;
    run->filling++;
    pthread_mutex_unlock(&queue->lock);
    load_up(run, &load, cpu_space(worker));
    report(run);
    note(run, (struct piece){PIECE_FILL, (size_t)load.items, load.awaited, load.share});
    /* A slice has less work to pay for proofs. With no costs to go by, cheap items would be cut as
     * finely as dear ones, so all are cut half as finely. */
    double share = run->work->costs ? load.share : load.share / 2;
    struct offer offer = {load.plan, load.batch, load.share,
                          run->slices ? slices_for(load.batch.count, share, run->workers) : 1};
    offer.batch.may_leave_stragglers = run->slices && cpu_pools_stragglers(run->plan) &&
                                       (offer.slices > 1 || load.batch.count > 2 * CPU_BATCH_SIZE);
    pthread_mutex_lock(&queue->lock);
    run->filling--;
    /* Others are waiting only if there is nothing to take. */
    if (!may_begin(run, run->next))
        pthread_cond_broadcast(&queue->changed);
    if (!load.items)
        return;
    offer_post(&run->offers, &offer);
    while (offer.done < offer.slices) {
        if (run->offers)
            help(queue, run, offer_choose(run->offers, &offer), worker);
        else
            queue_wait(queue, INFINITY);
    }
    pthread_mutex_unlock(&queue->lock);
    if (offer.batch.may_leave_stragglers)
        cpu_finish_stragglers(worker, load.plan, &load.batch, run->progress);
    for (int i = 0; i < load.items; i++) {
        if (run->work->costs)
            run->work->costs[load.taken[i].item] =
                (float)(offer.seconds * load.taken[i].part.count / MAX(load.batch.count, 1));
        finish(run, worker, load.taken[i].item, &load.taken[i].part);
    }
    note(run, (struct piece){PIECE_COLLECT});
    pthread_mutex_lock(&queue->lock);
    if (run->collected)
        pthread_cond_broadcast(&queue->changed);
}

CLONED static uint32_t count_unfinished(const struct sample *samples, uint32_t count)
{
    uint32_t unfinished = 0;
    for (uint32_t i = 0; i < count; i++)
        unfinished += samples[i].count < SAMPLE_LIMIT;
    return unfinished;
}

/* Copies a GPU's results into the item's batch. What it left unfinished stays as it was. */
static void merge(const struct params *params, const struct parcel *parcel,
                  const struct parcel_item *item, const struct batch *batch)
{
    for (uint32_t i = item->first; i < item->first + item->count; i++) {
        uint32_t pixel = item->batch.points ? parcel->sources[i] : i - item->first;
        if (parcel->samples[i].count < SAMPLE_LIMIT)
            continue;
        batch->samples[pixel] = parcel->samples[i];
        if (parcel->samples[i].count == SAMPLE_LIMIT)
            batch->checkpoint[pixel] = (struct checkpoint){params->limit, .saved = {NAN}};
        if (params->outputs & OUTPUT_LAST)
            memcpy(batch->checkpoint[pixel].z, parcel->lasts[i], sizeof *parcel->lasts);
    }
}

/* Returns how many of its samples the GPU finished. */
static uint32_t finish_item(struct run *run, const struct parcel *parcel,
                            const struct parcel_item *item, bool is_back, struct cpu_worker *worker)
{
    const struct params *params = &run->plan->params;
    uint32_t left = !is_back ? item->count
                    : parcel->has_leftovers
                        ? count_unfinished(parcel->samples + item->first, item->count)
                        : 0;
    struct batch batch = item->batch;
    if (!batch.points && has_stopped(run))
        return 0;
    bool is_whole = !left && !channels_any(&run->plan->study.channels);
    if (!batch.points && is_whole && !(params->outputs & OUTPUT_LAST)) {
        finish(run, worker, item->number,
               &(struct batch){item->count, NULL, parcel->samples + item->first});
        return item->count;
    }
    if (!batch.points) {
        batch = *cpu_space(worker);
        fill(run, item->number, &batch);
    }
    if (is_back)
        merge(params, parcel, item, &batch);
    if (is_back && !is_whole && !run->failed)
        cpu_complete(worker, run->plan, &batch, run->progress);
    else if (left && !run->failed)
        advance(run, worker, plan_of(run, item->number), &batch);
    finish(run, worker, item->number, &batch);
    return item->count - left;
}

void queue_take_from(struct queue *queue, struct trip *trip, struct cpu_worker *worker)
{
    struct run *run = queue->run;
    const struct parcel *parcel = &trip->parcel;
    const struct parcel_item *item = &parcel->items[--trip->untaken];
    bool is_back = trip->state == TRIP_BACK;
    if (!trip->untaken && trip->state == TRIP_RUNNING)
        trip->stop->cancel = true;
    trip->in_hand++;
    pthread_mutex_unlock(&queue->lock);
    uint64_t done = finish_item(run, parcel, item, is_back, worker);
    report(run);
    pthread_mutex_lock(&queue->lock);
    queue->samples_on_gpu += done;
    if (is_back && item->count) { /* the item's share, in a way that adds up exactly */
        uint64_t before = (uint64_t)parcel->wide * item->first / parcel->count;
        queue->samples_wide += MIN(
            (uint64_t)parcel->wide * (item->first + item->count) / parcel->count - before, done);
    }
    if (!--trip->in_hand && !trip->untaken)
        pthread_cond_broadcast(&queue->changed);
}

bool queue_fill(struct queue *queue, struct trip *trip, struct device *device, uint32_t samples)
{
    struct run *run = queue->run;
    const struct work *work = run->work;
    struct parcel *parcel = &trip->parcel;
    if (!may_begin(run, run->next))
        return false;
    run->filling++;
    pthread_mutex_unlock(&queue->lock);
    if (work->fill && !trip->space.count)
        trip->space = batch_create(PARCEL_MAX_SAMPLES);
    parcel->item_count = 0;
    parcel->count = 0;
    parcel->tail = queue->gpu_required ? 0 : TAIL_PIXELS * (uint32_t)run->workers;
    uint32_t filled = 0;
    bool has_room = true;
    for (size_t number; has_room && parcel->count < samples && claim(run, NULL, &number);) {
        struct parcel_item *item = &parcel->items[parcel->item_count++];
        *item = (struct parcel_item){number};
        if (work->fill) {
            item->batch = batch_slice(&trip->space, filled, ITEM_MAX_PIXELS);
            filled += fill(run, number, &item->batch);
        } else {
            item->lattice = work->lattice(work->context, number);
        }
        if (work->costs)
            work->costs[number] = 0;
        has_room = device->pack(device, parcel) && parcel->item_count < PARCEL_MAX_ITEMS &&
                   filled + ITEM_MAX_PIXELS <= PARCEL_MAX_SAMPLES;
    }
    report(run);
    pthread_mutex_lock(&queue->lock);
    run->filling--;
    run->has_parcels = true;
    trip->state = TRIP_RUNNING;
    trip->untaken = parcel->item_count;
    trip->began = clock_seconds();
    trip->was_slow = false;
    pthread_cond_broadcast(&queue->changed);
    return parcel->item_count > 0;
}

void queue_wait(struct queue *queue, double seconds)
{
    struct timespec until = clock_deadline((int64_t)(1e9 * fmin(seconds, 1e6)));
    if (isinf(seconds))
        pthread_cond_wait(&queue->changed, &queue->lock);
    else
        pthread_cond_timedwait(&queue->changed, &queue->lock, &until);
}

/* What a CPU thread finds when it looks over the trips. */
struct outlook {
    struct trip *due, *overdue; /* with an item to collect; with one worth taking back */
    bool is_out;                /* some items are away, or are about to be */
    double gpu_rate;            /* samples a second, of the GPUs that are at work */
};

static struct outlook look_out(const struct queue *queue, struct run *run, double cpu_pace)
{
    struct outlook o = {.is_out = run->filling > 0};
    for (int i = 0; i < 2 * queue->device_count; i++) {
        struct trip *trip = queue->trips[i];
        if (!trip->untaken)
            continue;
        o.is_out = true;
        double elapsed = clock_seconds() - trip->began, samples = trip->parcel.count;
        /* A GPU that is slower than half of one thread is not worth the one that feeds it. */
        if (trip->state == TRIP_RUNNING && !queue->gpu_required && cpu_pace > 0 &&
            elapsed > fmax(2 * cpu_pace * samples, LEAST_SLOW_SECONDS)) {
            trip->state = TRIP_ABANDONED;
            trip->was_slow = true;
            trip->stop->cancel = true;
        }
        if (trip->state != TRIP_RUNNING || has_stopped(run)) {
            o.due = trip;
            continue;
        }
        if (queue->gpu_required)
            run->progress->reached = trip->stop->reached;
        double expected = trip->pace * samples;
        if (elapsed > 2 * expected ||
            elapsed + cpu_pace * trip->parcel.items[trip->untaken - 1].count < expected)
            o.overdue = trip;
        o.gpu_rate += elapsed < 2 * expected ? 1 / trip->pace : 0;
    }
    return o;
}

/* Not if the GPUs would finish the whole queue before this thread did one item. */
static bool cpu_should_take(const struct queue *queue, const struct run *run, double cpu_pace,
                            double gpu_rate)
{
    if (queue->gpu_required)
        return run->declined == queue->device_count || run->plan->is_interior ||
               (queue->interactive && !run->has_parcels &&
                clock_seconds() > run->began + PATIENCE_SECONDS);
    double waiting = (double)run->work->items - (double)run->next;
    return waiting + 1 > cpu_pace * gpu_rate;
}

void queue_work(struct queue *queue, struct run *run, struct cpu_worker *worker)
{
    pthread_mutex_lock(&queue->lock);
    for (;;) {
        double cpu_pace = 1e-9 * (double)run->cpu_nanoseconds / fmax((double)run->cpu_samples, 1);
        struct outlook o = look_out(queue, run, cpu_pace);
        bool is_empty = run_is_spent(run), is_ready = may_begin(run, run->next);
        bool takes = is_ready && cpu_should_take(queue, run, cpu_pace, o.gpu_rate);
        if (o.due || (o.overdue && !is_ready && !queue->gpu_required)) {
            queue_take_from(queue, o.due ? o.due : o.overdue, worker);
        } else if (run->offers && (!takes || run->work->costs)) {
            /* A dear item may hide a very slow slice, which must not be left to the end. */
            help(queue, run, offer_choose(run->offers, NULL), worker);
        } else if (takes) {
            take_batch(queue, run, worker);
        } else if (is_empty && !o.is_out) {
            break;
        } else {
            queue_wait(queue, POLL_SECONDS);
        }
    }
    pthread_mutex_unlock(&queue->lock);
}
