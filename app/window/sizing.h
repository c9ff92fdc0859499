/* The window's size, which is its picture's and its panels'. An SDL_Point here is a size in the
 * desktop's units, which a dense display has fewer of than pixels. */
#pragma once

#include "app/window/gl.h"
#include "app/workspace/workspace.h"

struct sizing {
    struct screen *screen;
    struct workspace *workspace;

    int width, height;    /* in pixels */
    double pixel_ratio;   /* pixels to one of the desktop's units */
    float scale;          /* of text and controls */
    SDL_Point first_size; /* which was not the user's choice, so is not remembered */
};

/* Of the window whose picture has this many pixels. */
SDL_Point sizing_around(const struct sizing *s, int width, int height);
/* Notes the window's pixels and its scale, as they are now. */
void sizing_measure(struct sizing *s);
/* Shows the hidden window. If the location was given a size, the picture has that. Otherwise the
 * window takes the one that the user last left it at. */
void sizing_show(struct sizing *s, const struct location *location);
