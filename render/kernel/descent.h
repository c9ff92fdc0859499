/* The way down from a station's longest BLA step to its shortest. */
#pragma once

#include "render/kernel/contract.h"

#if !ON_GPU
#include <stdatomic.h>

/* What kernels see of the details of thin tables (render/deep/details.h). A GPU gets whole ones. */
struct details {
    uint32_t first_thin, thin_count; /* the stations that begin thin leaves */
    /* The first station of the detail of the leaf that begins there. It is at the same step. */
    uint32_t (*enter)(struct details *details, uint32_t station);
    atomic_bool are_too_large; /* for the limit on memory, so the work must stop */
};

static inline bool details_are_too_large(const struct deep_tables *tables)
{
    return tables->details &&
           atomic_load_explicit(&tables->details->are_too_large, memory_order_relaxed);
}

static inline bool thin_bla_shorten(const struct deep_tables *tables, uint32_t *station,
                                    uint32_t *bla)
{
    /* By steps, as a detail's BLA steps end at the leaf's own last station, and not at its copy. */
    if (tables->stations[tables->bla_steps[*bla].end].step != tables->stations[*station + 1].step)
        return ++*bla;
    struct details *details = tables->details;
    if (*station - details->first_thin >= details->thin_count)
        return false;
    *station = details->enter(details, *station);
    *bla = tables->stations[*station].bla;
    return true;
}
#endif

/* Moves *bla, which begins at *station, to the next shorter BLA step that does. That may be in a
 * detail, which changes *station too. False if only plain steps are left, as far as *bla goes. */
SHARED bool bla_shorten(LOCAL const struct deep_tables *tables, uint32_t *station, uint32_t *bla)
{
#if !ON_GPU
    if (tables->details)
        return thin_bla_shorten(tables, station, bla);
#endif
    return tables->bla_steps[*bla].end != *station + 1 && ++*bla;
}
