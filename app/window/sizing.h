/* The window's size, which is its picture's and its panels'. An SDL_Point here is a size in the
 * desktop's units, which a dense display has fewer of than pixels. */
#pragma once

#include "app/window/window.h"

/* Of the window whose picture has this many pixels. */
SDL_Point sizing_around(const struct window *window, int width, int height);
/* Notes the window's pixels and its scale, as they are now. */
void sizing_measure(struct window *window);
/* Shows the hidden window at its first size, as window_open describes. */
void sizing_show(struct window *window, const struct location *location);
