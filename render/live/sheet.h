/* A sheet is an endless grid of tiles at one scale. Views that differ by whole pixels share a
 * sheet, so a pan computes only what it uncovers; and recent sheets are kept, so going back is
 * free. */
#pragma once

#include "render/live/tile.h"

struct sheet {
    uint64_t serial;           /* no other sheet has it */
    struct scene anchor;       /* its top left pixel is the sheet's 0,0 */
    struct plan_request needs; /* the outputs and channels that its samples have */
    /* The highest limits that its views have been sharpened at, have taken their tone at, and have
     * ended at. */
    int64_t sharp_limit, auto_limit, final_limit;
    bool sharp_is_own; /* it was not cut short by a limit that was given */
    /* The last view for which that was chosen. Coming back to it need not choose again. */
    struct {
        int64_t left, top;
        int width, height;
        bool too_costly;
    } chosen;
    struct tile **tiles;
    size_t count;
};

enum { CACHE_MAX_SHEETS = 64 };

/* Zeroed is empty. One thread at a time. */
struct tile_cache {
    struct sheet *sheets[CACHE_MAX_SHEETS]; /* most recent first */
    int count;
};

/* The tiles under a view. */
struct cover {
    struct sheet *sheet;
    int64_t left, top; /* the view's first pixel, on the sheet */
    int64_t first_column, first_row;
    int columns, rows;
    struct tile **tiles; /* by rows; the caller frees the array */
};

void cache_free(struct tile_cache *cache);
struct cover cache_cover(struct tile_cache *cache, const struct scene *scene,
                         const struct plan_request *needs);
/* Forgets the least useful tiles until the rest fit in `bytes`. Those of the cover stay. */
void cache_trim(struct tile_cache *cache, const struct cover *cover, size_t bytes);
