#include "app/window/sizing.h"

#include "app/window/scale.h"

enum { LEAST_WIDTH_FOR_SIDE = 720 }; /* to begin with it open, at a scale of 1 */

SDL_Point sizing_around(const struct window *window, int width, int height)
{
    struct layout layout = layout_around_picture(window->workspace, window->scale, width, height);
    return (SDL_Point){(int)ceil(layout.width / window->input.pixel_ratio),
                       (int)ceil(layout.height / window->input.pixel_ratio)};
}

void sizing_measure(struct window *window)
{
    int units;
    SDL_GL_GetDrawableSize(window->screen.window, &window->width, &window->height);
    SDL_GetWindowSize(window->screen.window, &units, NULL);
    window->input.pixel_ratio = (double)MAX(window->width, 1) / MAX(units, 1);
    window->scale = scale_of_desktop(window->screen.window, window->input.pixel_ratio);
}

/* It closes the side panel if that would not fit beside a picture that must keep its size. */
static SDL_Point first_size(struct window *window, const struct location *location)
{
    struct memory *memory = &window->workspace->memory;
    const SDL_Rect room = screen_room(&window->screen);
    const bool is_given = location->given & GIVEN_SIZE;
    if (!is_given && memory->arrangement.width && memory->arrangement.height)
        return (SDL_Point){memory->arrangement.width, memory->arrangement.height};
    double factor = is_given ? 1 : window->scale;
    if (MAX(location->scene.width, location->scene.height) > LARGEST_WINDOW) {
        SDL_Point panels = sizing_around(window, LARGEST_WINDOW, LARGEST_WINDOW);
        double across = room.w + LARGEST_WINDOW / window->input.pixel_ratio - panels.x,
               down = room.h + LARGEST_WINDOW / window->input.pixel_ratio - panels.y;
        factor = window->input.pixel_ratio *
                 fmin(across / location->scene.width, down / location->scene.height);
    }
    int width = MAX((int)(location->scene.width * factor), 1),
        height = MAX((int)(location->scene.height * factor), 1);
    SDL_Point size = sizing_around(window, width, height);
    if (!is_given) /* with room for its frame */
        return (SDL_Point){MIN(size.x, room.w * 9 / 10), MIN(size.y, room.h * 9 / 10)};
    if (size.x > room.w)
        memory_close_side(memory);
    return sizing_around(window, width, height);
}

void sizing_show(struct window *window, const struct location *location)
{
    struct memory *memory = &window->workspace->memory;
    sizing_measure(window);
    SDL_Point size = first_size(window, location);
    double width =
        location->given & GIVEN_SIZE ? location->scene.width : size.x * window->input.pixel_ratio;
    if (width < LEAST_WIDTH_FOR_SIDE * window->scale) {
        memory_close_side(memory);
        size = first_size(window, location);
    }
    window->first_size = size;
    screen_show(&window->screen, size.x, size.y);
}
