/* What the render thread hands over to be shown. */
#pragma once

#include "render/live/polish.h"
#include "render/live/tile.h"

enum phase {
    PHASE_STARTING,     /* nothing to show yet */
    PHASE_SURVEYING,    /* the picture is coarse, and much of it may still escape */
    PHASE_REFINING,     /* towards a sample for every pixel, at a limit that is soon reached */
    PHASE_DEEPENING,    /* every pixel has one, and the limit is rising for those still open */
    PHASE_ANTIALIASING, /* the limit and the tone are final */
    PHASE_FINISHED,
    PHASE_FAILED
};

/* The picture as it stood at some moment. Zeroed is empty. */
struct snapshot {
    uint64_t request, version; /* the version changes whenever anything else does */
    enum phase phase;
    struct survey survey;
    double seconds;    /* that the request took, before antialiasing */
    uint64_t computed; /* pixels that it has sent to a back end */
    char backend[96];
    struct error error;

    struct scene *scene; /* of the request; NULL while empty */
    uint64_t sheet;      /* tiles of one sheet at the same column and row are the same */
    int64_t first_column, first_row;
    int columns, rows;
    int left, top;         /* the view's first pixel, within the first tile */
    struct image **images; /* by rows; NULL where there is nothing yet */

    struct polished *polished; /* or NULL */
    int polished_rows;         /* of it that are done */
};

/* Paints the whole of a finished snapshot, from its 2x2 samples to a pixel. */
void snapshot_paint(const struct snapshot *snapshot, const struct paint *paint,
                    const struct raster *raster);
void snapshot_copy(struct snapshot *to, const struct snapshot *from);
void snapshot_free(struct snapshot *snapshot);
