/* How the window is shared between the picture and the panels around it. It takes no toolkit, so
 * it can size a window that is not open yet. */
#pragma once

#include "app/panels/ui.h"
#include "app/workspace/workspace.h"

/* In the window's pixels. What is not shown is empty. */
struct layout {
    int width, height;
    struct box menu_bar, status, side, picture;
};

/* `scale` is of text and controls. */
struct layout layout_of_window(const struct workspace *w, float scale, int width, int height);
/* Of the window whose picture has this size. */
struct layout layout_around_picture(const struct workspace *w, float scale, int width, int height);
