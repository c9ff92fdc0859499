/* JPEG files with a location inside, in comments. */
#pragma once

#include "app/files/output.h"

#include <stdio.h>

#define JPEG_SIGNATURE "\xff\xd8\xff"

enum { JPEG_MAX_SIDE = 65500 };

struct jpeg_writer;

/* `quality` is from 1 to 100. `dpi` is rounded, and 0 states none. A failure is left in the output.
 */
struct jpeg_writer *jpeg_begin(struct output *output, int width, int height, int quality,
                               double dpi, const char *location);
void jpeg_append(struct jpeg_writer *writer, const uint8_t *rgb, int rows);
/* Completes the file if it has all its rows, and frees the writer. Takes NULL. */
void jpeg_end(struct jpeg_writer *writer);

/* The text of Fringe's location, or of another program's. The caller frees it. */
char *jpeg_read_location(FILE *file, struct error *error);
