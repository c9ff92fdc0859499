#include "app/panels/layout.h"

#include "app/panels/toolkit.h"

#define SIDE_EMS 22

enum { FEWEST_ROWS = 5 }; /* a window with less height is all picture */

struct layout layout_of_window(const struct workspace *w, float scale, int width, int height)
{
    const struct arrangement *a = &w->memory.arrangement;
    const float row = toolkit_row_height(scale), across = (float)MAX(width, 1),
                down = (float)MAX(height, 1);
    struct layout l = {width, height, .picture = {0, 0, across, down}};
    if (a->is_bare || down < FEWEST_ROWS * row)
        return l;
    l.menu_bar = (struct box){0, 0, across, row};
    if (!w->hides_status)
        l.status = (struct box){0, down - row, across, row};
    float side = a->has_side ? fminf(SIDE_EMS * toolkit_em(scale), across - 1) : 0;
    l.picture = (struct box){0, row, across - side, down - row - l.status.h};
    l.side = (struct box){l.picture.w, row, side, l.picture.h};
    return l;
}

struct layout layout_around_picture(const struct workspace *w, float scale, int width, int height)
{
    const int ample = 4096;
    struct box picture = layout_of_window(w, scale, ample, ample).picture;
    struct layout l =
        layout_of_window(w, scale, width + ample - (int)picture.w, height + ample - (int)picture.h);
    return (int)l.picture.h == height ? l : layout_of_window(w, scale, width, height);
}
