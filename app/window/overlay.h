/* Everything drawn over the picture. It is composed anew for each frame, with its hotspots. */
#pragma once

#include "app/window/window.h"

#include <limits.h>

#define COLOUR_PANEL 0x10131ce6
#define COLOUR_TEXT 0xeef1f7ff
#define COLOUR_FAINT 0x9aa4b8ff
#define COLOUR_ACCENT 0xffc247ff
#define COLOUR_CHOSEN 0x33466eff
#define COLOUR_BAD 0xff9a8cff

/* The part of the screen that is still free. */
struct layout {
    struct window *window;
    struct canvas *canvas;
    struct cell cell;
    int width, bottom;
    int row; /* the height of a line with its spacing */
};

void overlay_compose(struct window *window);

/* Makes a box take clicks. Returns whether the pointer is over it. */
bool layout_hotspot(struct layout *layout, SDL_Rect box, const char *command, int item);
/* Draws up to `most` characters in the middle of a row. Returns what is left of the text. */
const char *layout_text(struct layout *layout, int x, int y, const char *text, int most,
                        uint32_t colour);

/* Each takes what it needs from the bottom of the layout. */
void status_compose(struct layout *layout);
void menu_compose(struct layout *layout);
void panel_compose(struct layout *layout);
void orbit_compose(struct window *window, struct cell cell);
