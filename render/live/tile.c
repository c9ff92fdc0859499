#include "render/live/tile.h"

#include "render/cpu/series.h"

#include <stdlib.h>

/* Below this limit, taking an open pixel's steps again costs less than keeping its checkpoint. */
enum { LEAST_LIMIT_TO_KEEP = 2048 };

struct image *image_retain(struct image *image)
{
    if (image)
        image->references++;
    return image;
}

void image_release(struct image *image)
{
    if (image && --image->references == 0)
        free(image);
}

static size_t bytes_for(int side, bool has_statistics)
{
    size_t each = sizeof(struct sample) + (has_statistics ? sizeof(struct statistics) : 0);
    return sizeof(struct image) + (size_t)(side * side) * each;
}

static size_t image_bytes(const struct image *image)
{
    return image ? bytes_for(image->side, image->statistics) : 0;
}

/* A copy to write in, on a grid at least as fine. The samples between the old ones are fresh. */
static struct image *image_refine(const struct image *old, int side, bool has_statistics)
{
    static _Atomic uint64_t serials;
    struct image *image = reallocate(NULL, 1, bytes_for(side, has_statistics));
    image->references = 1;
    image->serial = ++serials;
    image->side = side;
    image->statistics = has_statistics ? (void *)(image->samples + side * side) : NULL;
    int step = old ? side / old->side : 0;
    for (int i = 0; i < side * side && step != 1; i++)
        image->samples[i] = (struct sample){.count = SAMPLE_FRESH};
    for (int y = 0; old && y < old->side; y++)
        for (int x = 0; x < old->side; x++) {
            size_t at = (size_t)(y * side + x) * (size_t)step;
            image->samples[at] = old->samples[y * old->side + x];
            if (has_statistics && old->statistics)
                image->statistics[at] = old->statistics[y * old->side + x];
        }
    return image;
}

/* Views with nothing in them would fill the cache with copies of one image, so they share it. */
static struct image *_Atomic blanks[2][2]; /* plain or fine; inside or at the limit */

static bool is_blank(const struct image *image)
{
    int64_t state = image->samples[0].count;
    bool blank = image->side >= TILE_SIDE && (state == SAMPLE_INTERIOR || state == SAMPLE_LIMIT);
    for (int i = 1; blank && i < image->side * image->side; i++)
        blank = image->samples[i].count == state;
    return blank;
}

/* Takes over a finished image, and returns it or its shared equal. */
static struct image *image_share(struct image *image)
{
    if (!is_blank(image))
        return image;
    struct image *shared = NULL;
    if (atomic_compare_exchange_strong(
            &blanks[image->side == FINE_SIDE][image->samples[0].count == SAMPLE_LIMIT], &shared,
            image))
        return image_retain(image);
    image_release(image);
    return image_retain(shared);
}

static void grid_free(struct grid *grid)
{
    image_release(grid->work);
    image_release(grid->whole);
    *grid = (struct grid){0};
}

static void forget_checkpoints(struct tile *tile)
{
    free(tile->open);
    tile->open = NULL;
    tile->open_count = 0;
}

void tile_shed(struct tile *tile)
{
    grid_free(&tile->fine);
    forget_checkpoints(tile);
}

void tile_free(struct tile *tile)
{
    grid_free(&tile->plain);
    grid_free(&tile->fine);
    free(tile->open);
}

size_t tile_bytes(const struct tile *tile)
{
    return image_bytes(tile->plain.work) + image_bytes(tile->fine.work) +
           tile->open_count * sizeof *tile->open;
}

struct image *tile_image(const struct tile *tile, int64_t limit)
{
    return tile->fine.limit >= limit ? tile->fine.whole : tile->plain.whole;
}

bool tile_needs(const struct tile *tile, int side, int64_t limit)
{
    const struct grid *grid = side == FINE_SIDE ? &tile->fine : &tile->plain;
    return grid->limit < limit || grid->whole->side < side;
}

/* Sample i of a row lies at first + i * step pixels. */
static double sample_step(int side)
{
    return (double)TILE_SIDE / side;
}

static double first_sample(int side)
{
    return side == FINE_SIDE ? -0.25 : 0;
}

uint32_t tile_fill(struct tile *tile, int side, struct point origin, const struct plan *plan,
                   const struct batch *batch)
{
    struct grid *grid = side == FINE_SIDE ? &tile->fine : &tile->plain;
    struct image *image =
        image_refine(grid->work, side = MAX(side, grid->work ? grid->work->side : 0),
                     plan->study.channels.statistics[0]);
    image_release(grid->work);
    grid->work = image;

    bool resumes = grid == &tile->plain && tile->open_count && tile->lineage == plan->lineage;
    /* The states from this one down start again. */
    int64_t restarts = resumes                                  ? SAMPLE_FRESH
                       : grid->work_limit >= plan->params.limit ? SAMPLE_PAUSED
                                                                : SAMPLE_LIMIT;
    grid->skipped = false;
    uint32_t count = 0;
    double step = sample_step(side), first = first_sample(side);
    /* Cell by cell, so that a slice of the batch needs few series. */
    int cell = CLAMP(side, 1, CELL_SAMPLES), across = side / cell;
    for (int row = 0; row < side * across; row++) {
        int left = row / cell % across * cell, y = row / side * cell + row % cell;
        for (int x = left; x < left + cell; x++) {
            int64_t state = image->samples[y * side + x].count;
            grid->skipped |= state == SAMPLE_LIMIT && restarts == SAMPLE_PAUSED;
            if (state > restarts)
                continue;
            batch->points[count] =
                (struct point){origin.x + first + x * step, origin.y + first + y * step};
            batch->samples[count++].count = SAMPLE_FRESH;
        }
    }
    for (uint32_t i = 0; resumes && i < tile->open_count; i++, count++) {
        const struct open_pixel *open = &tile->open[i];
        uint32_t x = open->pixel % TILE_SIDE, y = open->pixel / TILE_SIDE;
        batch->points[count] = (struct point){origin.x + x, origin.y + y};
        /* It resumes, if it is below this limit. */
        batch->samples[count] = (struct sample){SAMPLE_LIMIT};
        batch->checkpoint[count] = open->checkpoint;
    }
    return count;
}

void tile_collect(struct tile *tile, int side, struct point origin, const struct plan *plan,
                  const struct batch *batch)
{
    struct grid *grid = side == FINE_SIDE ? &tile->fine : &tile->plain;
    side = grid->work->side;
    double per_step = 1 / sample_step(side), first = first_sample(side);
    uint32_t unfinished = 0;
    bool whole = true;
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct sample *sample = &batch->samples[i];
        int x = (int)((batch->points[i].x - origin.x - first) * per_step);
        int y = (int)((batch->points[i].y - origin.y - first) * per_step);
        grid->work->samples[y * side + x] = *sample;
        if (grid->work->statistics)
            grid->work->statistics[y * side + x] = batch->statistics[i];
        unfinished += sample->count == SAMPLE_LIMIT || sample->count == SAMPLE_PAUSED;
        whole &= !sample_is_open(&plan->params, sample, &batch->checkpoint[i]);
    }
    grid->work_limit = whole ? plan->params.limit : 0;
    if (whole) {
        grid->limit = unfinished || grid->skipped ? plan->params.limit : MAX_ITERATIONS;
        image_release(grid->whole);
        if (!plan->study.channels.cycle) /* or else no interior is blank */
            grid->work = image_share(grid->work);
        grid->whole = image_retain(grid->work);
    }
    if (grid == &tile->fine)
        return;
    tile->unfinished = unfinished;
    if (grid->skipped || plan->params.limit < LEAST_LIMIT_TO_KEEP) {
        forget_checkpoints(tile);
        return;
    }

    tile->open = reallocate(tile->open, unfinished, sizeof *tile->open);
    tile->open_count = 0;
    tile->lineage = plan->lineage;
    for (uint32_t i = 0; tile->open_count < unfinished; i++) {
        if (batch->samples[i].count != SAMPLE_LIMIT && batch->samples[i].count != SAMPLE_PAUSED)
            continue;
        uint32_t x = (uint32_t)(batch->points[i].x - origin.x),
                 y = (uint32_t)(batch->points[i].y - origin.y);
        tile->open[tile->open_count++] =
            (struct open_pixel){y * TILE_SIDE + x, batch->checkpoint[i]};
    }
}
