#include "app/window/sizing.h"

#include "app/panels/layout.h"
#include "app/window/scale.h"

enum { LEAST_WIDTH_FOR_SIDE = 720 }; /* to begin with it open, at a scale of 1 */

SDL_Point sizing_around(const struct sizing *s, int width, int height)
{
    struct layout layout = layout_around_picture(s->workspace, s->scale, width, height);
    return (SDL_Point){(int)ceil(layout.width / s->pixel_ratio),
                       (int)ceil(layout.height / s->pixel_ratio)};
}

void sizing_measure(struct sizing *s)
{
    int units;
    SDL_GL_GetDrawableSize(s->screen->window, &s->width, &s->height);
    SDL_GetWindowSize(s->screen->window, &units, NULL);
    s->pixel_ratio = (double)MAX(s->width, 1) / MAX(units, 1);
    s->scale = scale_of_desktop(s->screen->window, s->pixel_ratio);
}

/* It closes the side panel if that would not fit beside a picture that must keep its size. */
static SDL_Point first_size(struct sizing *s, const struct location *location)
{
    struct memory *memory = &s->workspace->memory;
    const SDL_Rect room = screen_room(s->screen);
    const bool is_given = location->given & GIVEN_SIZE;
    if (!is_given && memory->arrangement.width && memory->arrangement.height)
        return (SDL_Point){memory->arrangement.width, memory->arrangement.height};
    double factor = is_given ? 1 : s->scale;
    if (MAX(location->scene.width, location->scene.height) > LARGEST_WINDOW) {
        SDL_Point panels = sizing_around(s, LARGEST_WINDOW, LARGEST_WINDOW);
        double across = room.w + LARGEST_WINDOW / s->pixel_ratio - panels.x,
               down = room.h + LARGEST_WINDOW / s->pixel_ratio - panels.y;
        factor =
            s->pixel_ratio * fmin(across / location->scene.width, down / location->scene.height);
    }
    int width = MAX((int)(location->scene.width * factor), 1),
        height = MAX((int)(location->scene.height * factor), 1);
    SDL_Point size = sizing_around(s, width, height);
    if (!is_given) /* with room for its frame */
        return (SDL_Point){MIN(size.x, room.w * 9 / 10), MIN(size.y, room.h * 9 / 10)};
    if (size.x > room.w)
        memory_close_side(memory);
    return sizing_around(s, width, height);
}

void sizing_show(struct sizing *s, const struct location *location)
{
    struct memory *memory = &s->workspace->memory;
    sizing_measure(s);
    SDL_Point size = first_size(s, location);
    double width = location->given & GIVEN_SIZE ? location->scene.width : size.x * s->pixel_ratio;
    if (width < LEAST_WIDTH_FOR_SIDE * s->scale) {
        memory_close_side(memory);
        size = first_size(s, location);
    }
    s->first_size = size;
    screen_show(s->screen, size.x, size.y);
}
