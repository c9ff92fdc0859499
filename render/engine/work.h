/* What the engine is asked to compute: numbered items, each a group of pixels. */
#pragma once

#include "render/kernel/contract.h"

struct plan;

enum { ITEM_MAX_PIXELS = 1 << 16, LATTICE_SIDE = 64 };

/* A rectangle of fresh samples, by rows, with oversample x oversample to a pixel. A GPU makes such
 * points itself. */
struct lattice {
    struct point corner; /* the top left of its first pixel */
    int columns, rows;   /* of samples; at most LATTICE_SIDE */
    int oversample;
    int direction; /* 1 if each row of pixels is below the one before, and -1 if above */
};

/* What lets one run hold several passes over a picture, so that they overlap. */
struct sequel {
    size_t after; /* the earlier item that must be collected first; or itself, for none */
    /* In place of the run's. A GPU takes no note of it, so only its cells may differ. */
    const struct plan *plan;
};

/* Items are begun in order; the functions run on any thread, for different items at once. */
struct work {
    size_t items;
    uint64_t pixels; /* in all, roughly */
    void *context;
    /* Writes an item's points and samples, and the checkpoints of any that resume. Returns how
     * many. NULL if the items are lattices. */
    uint32_t (*fill)(void *context, size_t item, const struct batch *batch);
    /* Takes them back. After a stop, some are still open. A lattice may come without its points,
     * and without checkpoints unless OUTPUT_LAST asks for those. */
    void (*collect)(void *context, size_t item, const struct batch *batch);
    struct lattice (*lattice)(void *context, size_t item);
    /* It matters which samples are proved interior, and which only reach the limit. Proofs are
     * shared within a batch, so each item is then a batch, at any thread count. */
    bool heeds_proofs;
    /* By item, or NULL if they are thought alike: what each should cost, in any unit and above 0. A
     * dear one is cut into slices for idle threads. The run leaves here the seconds that the CPU
     * took, or 0. */
    float *costs;
    const struct sequel *sequels; /* by item, or NULL */
};

/* Fills a batch with an item of either kind, and returns its count. */
uint32_t work_fill(const struct work *work, size_t item, const struct batch *batch);

/* Not zeroed: most of a large one is never touched. */
struct batch batch_create(uint32_t count);
void batch_free(struct batch *batch);

static inline struct batch batch_slice(const struct batch *batch, size_t first, uint32_t count)
{
    return (struct batch){count, batch->points + first, batch->samples + first,
                          batch->checkpoint + first, batch->statistics + first};
}
