/* Text and shapes over the picture, in screen pixels from the top left. Composing a frame makes
 * no OpenGL calls until canvas_present. Colours are 0xRRGGBBAA. */
#pragma once

#include "app/window/gl.h"
#include "render/kernel/contract.h"

struct canvas;

/* Of the fixed-width font. */
struct cell {
    int width, height;
};

struct canvas *canvas_create(struct error *error);
void canvas_destroy(struct canvas *canvas);

/* Begins a frame, with the font at `scale` times its usual size. */
struct cell canvas_begin(struct canvas *canvas, double scale);
void canvas_box(struct canvas *canvas, SDL_Rect box, uint32_t colour);
/* A box that shades from left to right. */
void canvas_fade(struct canvas *canvas, SDL_Rect box, uint32_t left, uint32_t right);
void canvas_line(struct canvas *canvas, struct point from, struct point to, double width,
                 uint32_t colour);
/* Draws up to `most` characters of UTF-8. Returns what is left of the text. */
const char *canvas_text(struct canvas *canvas, int x, int y, const char *text, int most,
                        uint32_t colour);
void canvas_present(struct canvas *canvas, int width, int height);

/* In characters. */
int utf8_length(const char *text);
const char *utf8_skip(const char *text, int count);
