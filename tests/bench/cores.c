/* A simulation of the window's render thread on many cores. One thread does the work, cut up as for
 * that many, and each piece is timed. The pieces are then dealt out by the queue's own rules. It
 * leaves out what cores cost each other: memory, shared caches and a lower clock. */
#include "render/engine/offers.h"
#include "tests/bench/bench.h"
#include "tests/support/live.h"

#include <stdlib.h>

enum { MOST_CORES = 64, ROUNDS = 9 };
#define WAKING_SECONDS 50e-6 /* for a run's threads to start, and to report back */

struct timed_piece {
    struct piece piece;
    double seconds;
};

struct record {
    struct timed_piece *pieces;
    size_t count;
    double last; /* by the render thread's own clock, which its rest does not move */
};

static void note(void *context, struct piece piece)
{
    struct record *r = context;
    struct timespec own;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &own);
    double now = (double)own.tv_sec + 1e-9 * (double)own.tv_nsec;
    if (r->count % 1024 == 0)
        r->pieces = reallocate(r->pieces, r->count + 1024, sizeof *r->pieces);
    r->pieces[r->count++] = (struct timed_piece){piece, now - r->last};
    r->last = now;
}

static void ignore_wake(void *context)
{
    (void)context;
}

/* It fixes an automatic limit, which may come out differently on another number of threads. */
static struct record record_view(struct scene *scene, int cores)
{
    struct record record = {0};
    struct timekeeper keeper = {note, &record};
    struct snapshot snapshot = {0};
    struct explorer *explorer = explorer_create(
        engine_create(&(struct engine_options){.threads = cores, .timekeeper = &keeper},
                      &(struct error){0}),
        ignore_wake, NULL);
    explorer_await(explorer,
                   explorer_request(explorer, scene,
                                    &(struct plan_request){.outputs = OUTPUT_FRACTION},
                                    (struct point){0, 0}),
                   PHASE_FINISHED, &snapshot);
    scene->iterations = snapshot.survey.limit;
    explorer_destroy(explorer);
    snapshot_free(&snapshot);
    return record;
}

/* A core, with the batch that it filled and has yet to collect. */
struct core {
    double free_at;
    const struct timed_piece *next, *collect; /* NULL if it has none */
    double offered_at, done_at;               /* when it was filled; when its slices end */
    ptrdiff_t slices;
    double slice_share;
    size_t first_item;   /* of its last batch, */
    double collected_at; /* which is INFINITY until it is */
};

/* As offer_choose does. */
static struct core *best_offer(struct core *cores, int count, struct core *own)
{
    struct core *best = NULL;
    for (struct core *c = cores; c < cores + count; c++)
        if (c->next != c->collect && (!best || c->slice_share > best->slice_share))
            best = c;
    if (!best || own->next == own->collect)
        return best;
    bool keeps_own = own->slices == 1 || best->slice_share <= OWN_SLICE_FAVOUR * own->slice_share;
    return keeps_own || best->offered_at > own->free_at ? own : best;
}

/* When a run's first so many items have all been collected, as far as is known. */
static double time_of_first(const struct core *cores, int count, size_t items)
{
    double time = 0;
    for (const struct core *c = cores; c < cores + count; c++)
        time = c->first_item < items ? fmax(time, c->collected_at) : time;
    return time;
}

/* Replays the run that begins at *piece, and moves that past it. */
static double replay_run(const struct timed_piece **piece, const struct timed_piece *end, int count)
{
    struct core cores[MOST_CORES] = {{0}};
    size_t items = 0;
    for (double last = 0;;) {
        struct core *c = cores;
        for (int i = 1; i < count; i++)
            c = cores[i].free_at < c->free_at ? &cores[i] : c;
        if (isinf(c->free_at))
            return last;
        struct core *owner = best_offer(cores, count, c);
        const bool has_more = *piece < end && (*piece)->piece.kind == PIECE_FILL;
        if (c->collect && c->next == c->collect && (c->done_at <= c->free_at || !owner)) {
            c->collected_at = c->free_at = fmax(c->free_at, c->done_at) + c->collect->seconds;
            c->next = c->collect = NULL;
        } else if (!c->collect && !(owner && owner->offered_at <= c->free_at) && has_more &&
                   time_of_first(cores, count, (*piece)->piece.awaited) <= c->free_at) {
            const double share = (*piece)->piece.share;
            c->first_item = items;
            c->collected_at = INFINITY;
            items += (*piece)->piece.items;
            c->offered_at = c->done_at = c->free_at += (*piece)->seconds;
            for (c->next = ++*piece; (*piece)->piece.kind == PIECE_SLICE;)
                ++*piece;
            c->collect = (*piece)++;
            c->slices = c->collect - c->next;
            c->slice_share = share / (double)c->slices;
        } else if (owner) {
            c->free_at = fmax(c->free_at, owner->offered_at) + owner->next++->seconds;
            owner->done_at = fmax(owner->done_at, c->free_at);
        } else if (has_more) {
            c->free_at += WAKING_SECONDS;
        } else {
            last = fmax(last, c->free_at);
            c->free_at = INFINITY;
        }
    }
}

/* Seconds to the end, and to the start of the last run, which is antialiasing. */
struct span {
    double whole, sharp;
};

static struct span replay(struct record record, int cores)
{
    struct span span = {0};
    for (const struct timed_piece *p = record.pieces, *end = p + record.count; p < end;) {
        span.sharp = span.whole;
        double between = p++->seconds, run = replay_run(&p, end, cores);
        span.whole += between + run + (cores > 1 ? WAKING_SECONDS : 0);
    }
    free(record.pieces);
    return span;
}

void bench_cores(const char *deep)
{
    (void)deep;
    static const char *const places[] = {"minibrot", "seahorse-valley"};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct location location;
        bench_load(&location, places[i], "size", "1280x720", NULL);
        free(record_view(&location.scene, 1).pieces);
        double whole[ROUNDS], sharp[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            struct span one = replay(record_view(&location.scene, 1), 1);
            struct span many = replay(record_view(&location.scene, 32), 32);
            whole[round] = one.whole / many.whole;
            sharp[round] = one.sharp / many.sharp;
        }
        char line[96];
        snprintf(line, sizeof line, "%s at 1280x720, simulated on 32 cores", places[i]);
        bench_report(line, bench_median(whole, ROUNDS), "times", "24");
        bench_report("the same, before antialiasing", bench_median(sharp, ROUNDS), "times", "");
        location_free(&location);
    }
}
