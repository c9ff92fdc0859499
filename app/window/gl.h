/* The window's OpenGL 3.3 context. Whatever draws needs it to be current. */
#pragma once

#include "render/base/base.h"

#include <GL/glew.h>
#include <SDL.h>

/* Anything larger is a poster's size, and is shrunk to fit the display. */
enum { LARGEST_WINDOW = 4096 };

struct screen {
    SDL_Window *window;
    SDL_GLContext context;
};

/* The window is hidden until screen_show. The error points to `fringe render`. */
bool screen_open(struct screen *screen, struct error *error);
/* The part of its display that windows may use. This and the size below are in the desktop's units.
 */
SDL_Rect screen_room(const struct screen *screen);
void screen_show(struct screen *screen, int width, int height);
/* The part of screen_open that makes the context. */
bool screen_connect(struct screen *screen, struct error *error);
void screen_close(struct screen *screen);

/* Links shaders/NAME.vert and .frag, with `defines` after the version line. 0 on failure. */
GLuint program_build(const char *name, const char *defines, struct error *error);
/* A bound texture, for texelFetch. */
GLuint texture_create(void);
