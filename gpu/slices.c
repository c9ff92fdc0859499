#include "gpu/slices.h"

#include <stdlib.h>

#define SLICE_SECONDS 0.01
/* The pixels of a parcel only get fewer, so a slice takes at most this many times the last. */
#define MOST_GROWTH 4
/* Operations a second that a kernel is trusted with until it has shown more: about the slowest
 * card's rate for doubles. */
#define SLOWEST_RATE 2e10

enum { MOST_FIRST_BUDGET = 2400, MOST_BUDGET = 1 << 28, LENGTHS_BLOCK = 2, LIST_BLOCK };
/* The host looks for interior pixels after this many moves, and each time that they double. */
enum { FIRST_REVIEW = 8192 };

struct job {
    struct card *card;
    const struct route *route;
    struct parcel *parcel;
    struct progress *progress;
    struct error *error;
    struct launch launch; /* with what every stage shares */
    size_t lists[3];      /* two that slices take in turn, and the onward one */
    uint32_t *lengths;    /* the host's copy */
    uint8_t *marks;       /* as in struct review; NULL before the first */
};

/* Sets the launch's offsets, and returns the arena's size. */
static size_t lay_out(struct job *job, const struct packing *packing)
{
    struct launch *l = &job->launch;
    const struct params *params = &job->route->stages[job->route->count - 1].params;
    size_t used = 0, count = job->parcel->count;
#define ROOM(bytes) offset_as_pointer(take_room(&used, bytes))
    l->lengths = ROOM(sizeof(uint32_t[LIST_COUNT]));
    l->patches = ROOM(packing->patch_count * sizeof *l->patches);
    l->patch_index = ROOM((count / PATCH_INDEX_STEP + 1) * sizeof *l->patch_index);
    l->samples = ROOM(count * sizeof *l->samples);
    l->points = packing->has_points ? ROOM(count * sizeof *l->points) : NULL;
    l->lasts = params->outputs & OUTPUT_LAST ? ROOM(count * sizeof *l->lasts) : NULL;
    l->states = ROOM(count * (params->program ? sizeof(struct spill) : sizeof(struct checkpoint)));
    l->waypoints = ROOM((size_t)packing->guide_count * GUIDE_LENGTH * sizeof(struct waypoint));
    for (size_t i = 0; i < COUNT_OF(job->lists); i++)
        job->lists[i] = take_room(&used, count * sizeof(uint32_t));
    return used;
}

static bool upload(const struct job *job, const void *place, const void *from, size_t size)
{
    return card_upload(job->card, BUFFER_ARENA, (size_t)place, from, size, job->error);
}

static bool send_patches(const struct job *job, struct packing *packing)
{
    const struct launch *l = &job->launch;
    size_t count = job->parcel->count, marks = (count + PATCH_INDEX_STEP - 1) / PATCH_INDEX_STEP;
    uint32_t *index = reallocate(NULL, marks, sizeof *index);
    for (uint32_t i = 0, patch = 0; i < marks; index[i++] = patch)
        while (packing->patches[patch].end <= i * PATCH_INDEX_STEP)
            patch++;
    bool split = entries[job->route->stages->entry].bits < 64;
    for (struct patch *p = packing->patches; split && p < packing->patches + packing->patch_count;
         p++) {
        split_doubles((double *)&p->centre, 2);
        split_doubles((double *)&p->corner, 2);
        split_doubles(&p->step, 1);
    }
    if (split && l->points)
        split_doubles((double *)packing->points, 2 * count);
    bool sent =
        upload(job, l->patch_index, index, marks * sizeof *index) &&
        upload(job, l->patches, packing->patches, packing->patch_count * sizeof *l->patches) &&
        upload(job, l->points, packing->points, l->points ? count * sizeof *l->points : 0);
    free(index);
    return sent;
}

static void set_exit(struct launch *launch, const struct period_map *map, bool split)
{
    launch->exit.period = map->period;
    launch->exit.exponent = (float)map->to_z.exponent;
    for (int i = 0; i < 4; i++) {
        launch->exit.to_z[i] = map->to_z.m[i];
        launch->exit.to_slope[i] =
            map->to_slope.m[i] * power_of_two(map->to_slope.exponent - map->to_z.exponent);
    }
    split_doubles(launch->exit.to_z, split ? 4 : 0);
    split_doubles(launch->exit.to_slope, split ? 4 : 0);
}

/* A generous count of the operations in one step. */
static double step_cost(const struct route *route, const struct stage *stage)
{
    const struct params *params = &stage->params;
    if (params->is_tower)
        return 200;
    if (params->program)
        return 100.0 * MAX(route->program_length, 1);
    return params->power * (params->outputs & OUTPUT_SLOPE ? 12 : 3) * (stage->is_deep ? 8 : 1);
}

static bool launch_kernel(const struct job *job, enum entry entry, const struct launch *launch)
{
    struct driver *driver = job->card->driver;
    *job->card->bus_bytes += sizeof *launch;
    return driver->calls->launch(driver, entry, launch, job->error);
}

static bool wait(const struct job *job)
{
    return job->card->driver->calls->wait(job->card->driver, job->error);
}

static bool run_slice(const struct job *job, enum entry entry, const struct launch *launch)
{
    uint32_t lengths[LIST_COUNT] = {[LIST_ONWARD] = job->lengths[LIST_ONWARD]};
    return progress_check(job->progress, job->error) &&
           upload(job, launch->lengths, lengths, sizeof lengths) &&
           launch_kernel(job, entry, launch) &&
           card_download(job->card, job->lengths, (size_t)launch->lengths, sizeof lengths,
                         job->error) &&
           wait(job) &&
           ((job->lengths[LIST_NEXT] <= launch->count &&
             job->lengths[LIST_ONWARD] <= job->parcel->count) ||
            FAIL(job->error, "the GPU returned more pixels than it was given"));
}

/* Drops those of the launch's pixels that the host can prove interior. */
static bool hold_review(struct job *job, struct launch *launch, double moves, double seconds)
{
    struct parcel *parcel = job->parcel;
    size_t size = launch->count * sizeof(uint32_t);
    uint32_t *pixels = card_block(job->card, LIST_BLOCK, size, job->error), kept = 0;
    if (!pixels || !card_download(job->card, pixels, (size_t)launch->pixels, size, job->error) ||
        !wait(job))
        return false;
    job->marks = job->marks ? job->marks : allocate(parcel->count, sizeof *job->marks);
    for (uint32_t i = 0; i < launch->count; i++) {
        if (pixels[i] >= parcel->count)
            return FAIL(job->error, "the GPU returned a pixel that it was not given");
        job->marks[pixels[i]] = MARK_GOING;
    }
    parcel->prove(parcel->context, parcel, &(struct review){job->marks, moves, seconds});
    for (uint32_t i = 0; i < launch->count; i++)
        if (job->marks[pixels[i]] == MARK_GOING)
            job->marks[pixels[kept++] = pixels[i]] = MARK_NONE;
    size = kept < launch->count ? kept * sizeof *pixels : 0;
    launch->count = kept;
    return upload(job, launch->pixels, pixels, size);
}

/* Runs the launch's pixels until they close or go onward, or few enough are left for the CPU. */
static bool run_stage(struct job *job, const struct stage *stage, struct launch launch)
{
    double cost = step_cost(job->route, stage), *rate = &job->card->rates[stage->entry];
    double budget = CLAMP(fmax(*rate, SLOWEST_RATE) * SLICE_SECONDS / cost / launch.count, 1,
                          MOST_FIRST_BUDGET);
    int64_t taken = 0, next_review = job->parcel->prove ? FIRST_REVIEW : INT64_MAX;
    double unreviewed = 0; /* seconds */
    for (int slice = 0; launch.count > (slice > 1 ? job->parcel->tail : 0); slice++) {
        launch.lists[LIST_NEXT] = offset_as_pointer(job->lists[slice % 2]);
        launch.budget = (int32_t)budget;
        double began = clock_seconds();
        if (!run_slice(job, stage->entry, &launch))
            return false;
        double seconds = fmax(clock_seconds() - began, 1e-6);
        launch.pixels = launch.lists[LIST_NEXT];
        launch.count = job->lengths[LIST_NEXT];
        launch.fresh = false;
        /* Only those that are still going are known to have used their whole budget. */
        *rate = fmax(*rate, launch.count * cost * launch.budget / seconds);
        progress_note_steps(job->progress, taken += launch.budget, stage->params.limit);
        budget = CLAMP(budget * fmin(SLICE_SECONDS / seconds, MOST_GROWTH), 1, MOST_BUDGET);
        unreviewed += seconds;
        if (taken >= next_review && launch.count) {
            if (!hold_review(job, &launch, (double)taken, unreviewed))
                return false;
            next_review = 2 * taken;
            unreviewed = 0;
        }
    }
    job->parcel->has_leftovers |= launch.count > 0 || stage->entry == ENTRY_PROGRAM_DEEP;
    return true;
}

static bool run_stages(struct job *job, const struct packing *packing)
{
    const struct route *route = job->route;
    const struct stage *first = route->stages;
    struct launch launch = job->launch;
    launch.params = card_params(job->card, first);
    launch.lists[LIST_ONWARD] = offset_as_pointer(job->lists[2]);
    launch.count = packing->patch_count;
    if (route->period_map.period)
        set_exit(&launch, &route->period_map, entries[first->entry].bits < 64);
    if (packing->guide_count && !(launch_kernel(job, ENTRY_GUIDE_48, &launch) && wait(job)))
        return false;
    launch.count = job->parcel->count;
    launch.fresh = true;
    job->lengths[LIST_ONWARD] = 0;
    if (!run_stage(job, first, launch))
        return false;
    launch.count = job->lengths[LIST_ONWARD];
    job->parcel->wide = entries[first->entry].bits == 32 ? launch.count : job->parcel->count;
    if (route->count == 1 || !launch.count)
        return true;
    launch.params = card_params(job->card, first + 1);
    launch.pixels = launch.lists[LIST_ONWARD];
    launch.fresh = first->entry == ENTRY_DEEP_32;
    return run_stage(job, first + 1, launch);
}

bool slices_run(struct card *card, const struct route *route, struct packing *packing,
                struct parcel *parcel, struct progress *progress, struct error *error)
{
    parcel->has_leftovers = false;
    if (!parcel->count)
        return true;
    struct job job = {card, route, parcel, progress, error};
    size_t arena = lay_out(&job, packing), size = parcel->count * sizeof *parcel->samples;
    size_t lasts = job.launch.lasts ? parcel->count * sizeof *parcel->lasts : 0;
    char *results = card_block(card, parcel->slot, size + lasts, error);
    if (!results ||
        !(job.lengths = card_block(card, LENGTHS_BLOCK, sizeof(uint32_t[LIST_COUNT]), error)))
        return false;
    parcel->samples = (struct sample *)results;
    parcel->lasts = (const double(*)[2])(results + size);
    bool done = card_reserve(card, BUFFER_ARENA, arena, error) && send_patches(&job, packing) &&
                run_stages(&job, packing) &&
                card_download(card, results, (size_t)job.launch.samples, size, error) &&
                card_download(card, results + size, (size_t)job.launch.lasts, lasts, error) &&
                wait(&job);
    for (uint32_t i = 0; done && job.marks && i < parcel->count; i++)
        if (job.marks[i] == MARK_PROVED)
            parcel->samples[i] = (struct sample){SAMPLE_INTERIOR};
    free(job.marks);
    return done;
}
