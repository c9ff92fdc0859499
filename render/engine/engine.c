#include "render/engine/engine.h"

#include "render/base/team.h"
#include "render/cpu/interior.h"
#include "render/engine/feeders.h"
#include "render/engine/planner.h"

#include <stdio.h>
#include <stdlib.h>

struct engine {
    struct planner planner;
    char *store_folder;
    struct team *team;
    struct feeders *feeders;
    struct engine_stats stats;
    struct run *run;
    const struct timekeeper *timekeeper;
    enum simd simd;
    int threads;
    struct cpu_worker workers[];
};

struct engine *engine_create(const struct engine_options *options, struct error *error)
{
    struct feeders *feeders = feeders_create(options, error);
    if (!feeders)
        return NULL;
    int threads = options->threads ? options->threads : cpu_count();
    struct engine *engine = allocate(1, sizeof *engine + (size_t)threads * sizeof *engine->workers);
    engine->feeders = feeders;
    engine->team = team_create(options->timekeeper ? 1 : threads, options->interactive);
    engine->timekeeper = options->timekeeper;
    engine->planner.team = engine->team;
    engine->simd = simd_choose(options->simd);
    engine->threads = threads;
    for (int i = 0; i < threads; i++)
        engine->workers[i].simd = engine->simd;
    return engine;
}

void engine_destroy(struct engine *engine)
{
    if (!engine)
        return;
    feeders_dismiss(engine->feeders);
    team_destroy(engine->team);
    for (int i = 0; i < engine->threads; i++)
        cpu_worker_free(&engine->workers[i]);
    planner_free(&engine->planner);
    free(engine->store_folder);
    free(engine);
}

bool engines_await(double seconds)
{
    return feeders_await(seconds);
}

bool engine_plan(struct engine *engine, struct plan *plan, const struct scene *scene,
                 struct plan_request request, struct progress *progress, struct error *error)
{
    double began = clock_seconds();
    request.simd = engine->simd;
    bool done = plan_make(plan, &engine->planner, scene, &request, progress, error);
    engine->stats.seconds_reference += clock_seconds() - began;
    return done;
}

void engine_set_store(struct engine *engine, struct orbit_store store)
{
    free(engine->store_folder);
    store.folder = engine->store_folder = store.folder ? text_format("%s", store.folder) : NULL;
    engine->planner.store = store;
}

int engine_threads(const struct engine *engine)
{
    return engine->threads;
}

void engine_name(struct engine *engine, char *text, size_t size)
{
    snprintf(text, size, "CPU %s x%d", simd_names[engine->simd], engine->threads);
    feeders_name(engine->feeders, text, size);
}

struct engine_stats engine_stats(struct engine *engine)
{
    struct engine_stats stats = engine->stats;
    const struct queue *queue = feeders_queue(engine->feeders);
    stats.samples_on_gpu = queue->samples_on_gpu;
    stats.samples_wide = queue->samples_wide;
    stats.bus_bytes = feeders_bus_bytes(engine->feeders);
    return stats;
}

static void run_member(void *context, int member)
{
    struct engine *engine = context;
    queue_work(feeders_queue(engine->feeders), engine->run, &engine->workers[member]);
}

bool engine_run(struct engine *engine, const struct plan *plan, const struct work *work,
                struct progress *progress, struct error *error)
{
    struct run run = {plan,
                      work,
                      progress,
                      engine->threads,
                      .timekeeper = engine->timekeeper,
                      .began = clock_seconds()};
    /* A few batches each even out the load. */
    run.batch_size =
        (uint32_t)CLAMP(work->pixels / (uint64_t)engine->threads / 4, 1,
                        cpu_pools_stragglers(plan) ? CPU_LONG_BATCH_SIZE : CPU_BATCH_SIZE);
    run.slices = !(work->heeds_proofs || plan->study.channels.cycle) ||
                 proof_for(&plan->params) == PROOF_NONE;
    if (!run.slices)
        run.batch_size = 1;
    run.whole_cost = work->costs ? 0 : (double)work->items;
    run.costs_before = work->costs ? allocate(work->items + 1, sizeof *run.costs_before) : NULL;
    for (size_t i = 0; work->costs && i < work->items; i++)
        run.costs_before[i + 1] = run.whole_cost += work->costs[i];
    run.collected = work->sequels ? allocate(work->items, sizeof *run.collected) : NULL;
    size_t pieces = MAX(work->items, run.slices ? work->pixels / LEAST_SLICE : 0);
    if (run.timekeeper)
        run.timekeeper->note(run.timekeeper->context, (struct piece){PIECE_BETWEEN_RUNS});
    engine->run = &run;
    progress_advance(progress, 0, 0);
    feeders_begin(engine->feeders, &run);
    team_run(engine->team, (int)MIN((size_t)engine->threads, pieces), run_member, engine);
    feeders_end(engine->feeders);
    engine->run = NULL;
    free(run.costs_before);
    free(run.collected);
    engine->stats.samples += run.samples;
    engine->stats.seconds_pixels += clock_seconds() - run.began;
    if (!progress_check(progress, error))
        return false;
    progress_advance(progress, 1, 0);
    return !run.failed || FAIL(error, "%s", run.failure.text);
}

struct whole_batch {
    const struct batch *batch;
    uint32_t item_size;
};

static uint32_t copy_batch(const struct batch *to, const struct batch *from)
{
    memcpy(to->points, from->points, from->count * sizeof *to->points);
    memcpy(to->samples, from->samples, from->count * sizeof *to->samples);
    memcpy(to->statistics, from->statistics, from->count * sizeof *to->statistics);
    for (uint32_t i = 0; i < from->count; i++)
        if (from->samples[i].count != SAMPLE_FRESH)
            to->checkpoint[i] = from->checkpoint[i];
    return from->count;
}

static struct batch item_of(const struct whole_batch *whole, size_t item)
{
    size_t first = item * whole->item_size;
    return batch_slice(whole->batch, first,
                       (uint32_t)MIN(whole->item_size, whole->batch->count - first));
}

static uint32_t fill_from_batch(void *context, size_t item, const struct batch *batch)
{
    struct batch part = item_of(context, item);
    return copy_batch(batch, &part);
}

static void collect_to_batch(void *context, size_t item, const struct batch *batch)
{
    struct batch part = item_of(context, item);
    copy_batch(&part, batch);
}

bool engine_run_batch(struct engine *engine, const struct plan *plan, const struct batch *batch,
                      struct progress *progress, struct error *error)
{
    struct whole_batch whole = {batch, 256};
    struct work work = {(size_t)divide_up(batch->count, whole.item_size),
                        batch->count,
                        &whole,
                        fill_from_batch,
                        collect_to_batch,
                        .heeds_proofs = true};
    return engine_run(engine, plan, &work, progress, error);
}

void engine_for_each(struct engine *engine, size_t count, void (*function)(void *context, size_t i),
                     void *context)
{
    team_for_each(engine->team, count, function, context);
}
