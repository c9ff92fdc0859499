/* The window's event loop, and its frame: handle events, update, upload, arrange, present.
 * All of it belongs to the event loop's thread. */
#pragma once

#include "app/window/input.h"
#include "app/window/pane.h"
#include "app/window/sizing.h"

struct window {
    struct screen screen;
    struct workspace *workspace;
    struct panels *panels;
    struct input input;
    struct painter *painter;
    struct pane pane, inset;
    struct sizing sizing;

    Uint32 wake_event;
    atomic_bool woken;
    struct pace {
        bool hidden, animating;
        bool dirty, stale; /* a frame is due at once; or soon, for new tiles */
        double last_update, last_frame, frame_cost;
    } pace;
};

/* At the size that sizing_show describes. */
struct window *window_open(const struct location *location, const struct options *options,
                           struct error *error);
/* Abandons any pictures that are being saved. */
void window_close(struct window *window);
void window_run(struct window *window);
/* One frame, in parts, so that the window's own time can be told from the driver's. */
void window_handle(struct window *window, const SDL_Event *event);
void window_update(struct window *window);
void window_upload(struct window *window);
void window_arrange(struct window *window);
void window_present(struct window *window);
/* Draws the picture alone, in its place. */
void window_draw_picture(struct window *window);
/* Makes what needs an OpenGL context, and ends it. */
bool window_connect(struct window *window, struct error *error);
void window_disconnect(struct window *window);
