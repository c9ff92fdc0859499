/* Runs a real window in the test's own process, so that its state can be seen. Needs a display. */
#pragma once

#include "app/window/window.h"

/* `location` is a file or a place of the tour; NULL for the home view. */
struct window *drive_open(const char *location, int width, int height);
/* Handles what SDL has queued, and draws a frame. */
void drive_frame(struct window *window);
/* Until the picture is finished and still, and every task has ended. */
void drive_settle(struct window *window);
void drive_move(struct window *window, int x, int y);
void drive_button(struct window *window, int button, bool down);
void drive_wheel(struct window *window, float notches);
/* The picture without overlays, as RGB from the top. The caller frees it. */
uint8_t *drive_capture(struct window *window);
