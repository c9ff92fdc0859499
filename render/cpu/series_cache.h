/* The grid of cells (series.h), and those that a batch has met. */
#pragma once

#include "render/cpu/series.h"

enum { SERIES_SLOTS = 32 };

/* The cells of one batch, made when first asked for. */
struct series_cache {
    const struct params *params;
    const struct progress *progress;
    struct series slots[SERIES_SLOTS];
    const struct series *last; /* that was found */
    int64_t attracted_moves;   /* the most that a cell took before its orbits drew together, or 0 */
};

void series_cache_begin(struct series_cache *series_cache, const struct params *params,
                        const struct progress *progress);
/* The cell about a point, which lasts until the next call. The params must have a cell side. Once
 * it is cancelled, a cell may not have gone as far as it could. */
const struct series *series_find(struct series_cache *series_cache, struct point point);

static inline bool series_covers(const struct series *series, const struct params *params,
                                 struct point point)
{
    const struct point corner = series->corner;
    return point.x >= corner.x && point.x < corner.x + params->cell_side && point.y >= corner.y &&
           point.y < corner.y + params->cell_side;
}
