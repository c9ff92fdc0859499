/* A square of pixels that is refined in passes, and keeps its unfinished pixels for later. */
#pragma once

#include "render/engine/plan.h"
#include "render/live/image.h"

enum {
    TILE_SIDE = 128,
    FINE_SIDE = 2 * TILE_SIDE /* 2x2 samples to a pixel, for antialiasing */
};

struct open_pixel {
    uint32_t pixel; /* y * TILE_SIDE + x */
    struct checkpoint checkpoint;
};

/* Zeroed, with its place set, is empty. One thread at a time. */
struct tile {
    int64_t column, row;
    /* Its samples on a grid of some side. A coarse one is that of the top left pixel of its block.
     */
    struct grid {
        struct image *work;  /* may have open samples */
        struct image *whole; /* the last that had none */
        int64_t limit;       /* that `whole` is complete for; 0 if there is none */
        int64_t work_limit;  /* that every SAMPLE_LIMIT in `work` is known to have reached */
        bool skipped;        /* the pass in hand left some of those out */
    } plain, fine;
    struct open_pixel *open; /* all of the plain grid's, or none: those start again instead */
    uint32_t open_count;
    uint64_t lineage; /* of their checkpoints */
    /* For judging what its next pass will cost. */
    uint32_t unfinished; /* samples that the last left for a higher limit */
    float seconds;       /* that they have all taken */
};

void tile_free(struct tile *tile);
/* Frees all that the plain picture can do without. */
void tile_shed(struct tile *tile);
size_t tile_bytes(const struct tile *tile);
/* The best there is to show, or NULL. */
struct image *tile_image(const struct tile *tile, int64_t limit);

bool tile_needs(const struct tile *tile, int side, int64_t limit);
/* The two halves of a pass, as struct work wants them. `origin` is the point of the first pixel. */
uint32_t tile_fill(struct tile *tile, int side, struct point origin, const struct plan *plan,
                   const struct batch *batch);
void tile_collect(struct tile *tile, int side, struct point origin, const struct plan *plan,
                  const struct batch *batch);
