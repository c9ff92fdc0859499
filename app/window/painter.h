/* Colours tiles of samples in the shader, and stamps them on the screen. A tile keeps its colours
 * until the paint changes, so moving the picture costs little even where OpenGL is software. */
#pragma once

#include "app/window/gl.h"
#include "render/colour/paint.h"
#include "render/live/tile.h"
#include "render/scene/view.h"

struct painter;

enum { PATCH_SAMPLES, PATCH_COLOURS, PATCH_STATISTICS, PATCH_TEXTURES };

/* A tile on the GPU. Zeroed is empty. */
struct patch {
    GLuint textures[PATCH_TEXTURES];
    uint64_t serial; /* of the image in it; 0 for none */
    int side;
    bool is_short; /* its texels are each a struct short_sample */

    struct patch_paint {
        uint64_t paint; /* any number that changes with the paint; never 0 */
        int64_t limit;
        bool settled; /* if not, samples at the limit are left transparent */
        bool draft;   /* not antialiased, as the paint is still changing */
    } colouring;
};

struct painter *painter_create(struct error *error);
void painter_destroy(struct painter *painter);

void painter_upload(struct patch *patch, const struct image *image);
/* Makes a patch of colours that are ready to stamp. Its serial is then the number of rows. */
void painter_upload_colours(struct patch *patch, const uint8_t *rgb, int width, int rows);
/* Colours a patch, unless it has these colours already. It changes the viewport. */
void painter_colour(struct painter *painter, struct patch *patch, const struct paint *paint,
                    struct patch_paint colouring);
/* `place` maps the tile's unit square to clip space. */
void painter_stamp(struct painter *painter, const struct patch *patch, const struct affine *place);
/* Fails, once for each, if the driver has rejected a shader. A plainer one stands in for it. */
bool painter_check(struct painter *painter, struct error *error);
