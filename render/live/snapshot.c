#include "render/live/snapshot.h"

#include <stdlib.h>

void snapshot_free(struct snapshot *snapshot)
{
    for (int i = 0; i < snapshot->columns * snapshot->rows; i++)
        image_release(snapshot->images[i]);
    free(snapshot->images);
    polished_release(snapshot->polished);
    scene_destroy(snapshot->scene);
    *snapshot = (struct snapshot){0};
}

void snapshot_copy(struct snapshot *to, const struct snapshot *from)
{
    snapshot_free(to);
    *to = *from;
    to->scene = scene_clone(from->scene);
    polished_retain(to->polished);
    to->images = allocate((size_t)from->columns * (size_t)from->rows, sizeof(struct image *));
    for (int i = 0; i < from->columns * from->rows; i++)
        to->images[i] = image_retain(from->images[i]);
}

void snapshot_paint(const struct snapshot *snapshot, const struct paint *paint,
                    const struct raster *raster)
{
    enum { SAMPLES = FINE_SIDE * FINE_SIDE };
    struct sample *samples = reallocate(NULL, SAMPLES, sizeof *samples);
    struct statistics *none = allocate(SAMPLES, sizeof *none); /* for a tile with no counts */
    for (int i = 0; i < snapshot->columns * snapshot->rows; i++) {
        const struct image *image = snapshot->images[i];
        image_unpack(image, samples);
        int left = i % snapshot->columns * TILE_SIDE - snapshot->left,
            top = i / snapshot->columns * TILE_SIDE - snapshot->top;
        int x = MAX(left, 0), width = MIN(left + TILE_SIDE, snapshot->scene->width) - x;
        for (int y = MAX(top, 0); y < MIN(top + TILE_SIDE, snapshot->scene->height); y++) {
            int first = 2 * ((y - top) * FINE_SIDE + x - left);
            paint_row(paint,
                      &(struct row){x, y, width, 2, FINE_SIDE, samples + first,
                                    (image->statistics ? image->statistics : none) + first},
                      raster);
        }
    }
    free(samples);
    free(none);
}
