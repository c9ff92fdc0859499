/* Draws tiles of samples through the colouring shader. */
#pragma once

#include "app/window/gl.h"
#include "render/colour.h"
#include "render/live/tile.h"
#include "render/view.h"

struct painter;

struct painter *painter_create(struct error *error);
void painter_destroy(struct painter *painter);

/* Puts an image in a texture, making one if *texture is 0. */
void painter_upload(GLuint *texture, const struct image *image);
/* Sets the colours of the tiles that follow. The paint lasts until they are drawn. */
void painter_begin(struct painter *painter, const struct paint *paint);

struct stamp {
    GLuint texture;
    bool fine;
    bool settled;        /* whether samples at the limit are drawn */
    int64_t limit;
    struct affine place; /* from the tile's unit square to clip space */
};

void painter_draw(struct painter *painter, const struct stamp *stamp);
