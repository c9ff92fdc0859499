/* The Julia pad: a small view of the plane of constants, for the fractal on show. */
#pragma once

#include "render/scene/view.h"

enum { PAD_WIDTH = 320, PAD_HEIGHT = 208 };

/* Zeroed is ready. */
struct pad {
    struct scene *view; /* NULL until a Julia set has been shown */
    uint64_t edition;   /* changes with it */
};

/* Follows the formula and its parameters, if the scene is a Julia set. A new constant that is off
 * the pad sends it home. */
void pad_update(struct pad *pad, const struct scene *scene);
/* Magnifies about a point of the pad, unless that would pass a limit. */
void pad_zoom(struct pad *pad, struct point about, double factor);
void pad_go_home(struct pad *pad);
/* Where a constant is, which may be far off the pad. */
struct point pad_point_of(const struct pad *pad, const struct decimal constant[2]);
void pad_free(struct pad *pad);
