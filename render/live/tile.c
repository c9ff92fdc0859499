#include "render/live/tile.h"

#include "render/cpu/series.h"

#include <stdlib.h>

/* Below this limit, taking an open pixel's steps again costs less than keeping its checkpoint. */
enum { LEAST_LIMIT_TO_KEEP = 2048 };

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

static size_t grid_bytes(const struct grid *grid)
{
    return (grid->work ? grid->work->bytes : 0) +
           (grid->whole && grid->whole != grid->work ? grid->whole->bytes : 0);
}

size_t tile_bytes(const struct tile *tile)
{
    return grid_bytes(&tile->plain) + grid_bytes(&tile->fine) +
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

/* A grid is never made coarser. */
static int side_for(const struct grid *grid, int side)
{
    return MAX(side, grid->work ? grid->work->side : 0);
}

/* The count or state of a sample on a grid at least as fine. Those between the old ones are fresh.
 */
static int64_t state_at(const struct image *old, int side, int x, int y)
{
    if (!old)
        return SAMPLE_FRESH;
    int shift = __builtin_ctz((unsigned)side) - __builtin_ctz((unsigned)old->side);
    return (x | y) & ((1 << shift) - 1) ? SAMPLE_FRESH
                                        : image_count(old, (y >> shift) * old->side + (x >> shift));
}

uint32_t tile_fill(struct tile *tile, int side, struct point origin, const struct plan *plan,
                   const struct batch *batch)
{
    struct grid *grid = side == FINE_SIDE ? &tile->fine : &tile->plain;
    side = side_for(grid, side);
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
            int64_t state = state_at(grid->work, side, x, y);
            grid->skipped |= state == SAMPLE_LIMIT && restarts == SAMPLE_PAUSED;
            if (state > restarts)
                continue;
            batch->points[count] =
                (struct point){origin.x + first + x * step, origin.y + first + y * step};
            batch->samples[count++] = (struct sample){SAMPLE_FRESH};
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

/* The grid's image at this side, with the batch's samples put in. */
static struct image *merge(const struct image *old, int side, struct point origin,
                           const struct batch *batch, bool has_statistics)
{
    const size_t count = (size_t)side * (size_t)side;
    struct sample *samples = reallocate(NULL, count, sizeof *samples);
    struct statistics *statistics = has_statistics ? allocate(count, sizeof *statistics) : NULL;
    int step = old ? side / old->side : 0;
    for (size_t i = 0; step != 1 && batch->count < count && i < count; i++)
        samples[i] = (struct sample){SAMPLE_FRESH};
    for (int y = 0; old && y < old->side; y++)
        for (int x = 0; x < old->side; x++) {
            int at = (y * side + x) * step;
            samples[at] = image_sample(old, y * old->side + x);
            if (statistics && old->statistics)
                statistics[at] = old->statistics[y * old->side + x];
        }
    double per_step = 1 / sample_step(side), first = first_sample(side);
    for (uint32_t i = 0; i < batch->count; i++) {
        int x = (int)((batch->points[i].x - origin.x - first) * per_step);
        int y = (int)((batch->points[i].y - origin.y - first) * per_step);
        samples[y * side + x] = batch->samples[i];
        if (statistics)
            statistics[y * side + x] = batch->statistics[i];
    }
    struct image *image = image_pack(side, samples, statistics);
    free(samples);
    free(statistics);
    return image;
}

void tile_collect(struct tile *tile, int side, struct point origin, const struct plan *plan,
                  const struct batch *batch)
{
    struct grid *grid = side == FINE_SIDE ? &tile->fine : &tile->plain;
    struct image *old = grid->work;
    grid->work =
        merge(old, side_for(grid, side), origin, batch, plan->study.channels.statistics[0]);
    image_release(old);
    uint32_t unfinished = 0;
    bool whole = true;
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct sample *sample = &batch->samples[i];
        unfinished += sample->count == SAMPLE_LIMIT || sample->count == SAMPLE_PAUSED;
        whole &= !sample_is_open(&plan->params, sample, &batch->checkpoint[i]);
    }
    grid->work_limit = whole ? plan->params.limit : 0;
    if (whole) {
        grid->limit = unfinished || grid->skipped ? plan->params.limit : MAX_ITERATIONS;
        image_release(grid->whole);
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
