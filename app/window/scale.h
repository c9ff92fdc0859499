/* How much larger than usual the desktop wants text and controls. */
#pragma once

#include <SDL.h>

/* `pixel_ratio` is the window's pixels to one of the desktop's units. From 1 to 4, unless that is
 * more. */
float scale_of_desktop(SDL_Window *window, double pixel_ratio);
