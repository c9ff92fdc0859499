/* PNG files with a location inside.
 *
 * Rows are compressed in bands that do not depend on each other, so threads, or machines, can share
 * the work and the file is the same however they do. */
#pragma once

#include "app/files/output.h"
#include "render/colour/paint.h"

#include <stdio.h>

#define PNG_SIGNATURE "\x89PNG\r\n\x1a\n"
#define PNG_LOCATION_KEY "fringe"

enum { PNG_SIGNATURE_BYTES = 8 };

/* The text of Fringe's location, or of another program's under any key. The signature has been
 * read. The caller frees it. */
char *png_read_location(FILE *file, struct error *error);

/* Compressed rows, as whole chunks. */
struct png_rows {
    uint32_t checksum; /* Adler-32 of what was compressed, */
    uint64_t raw_size; /* and its length */
    size_t size;
    uint8_t *chunks; /* the caller frees them */
};

struct png_writer {
    struct output *output;
    uint32_t checksum;
};

/* A picture may be cut into separately compressed runs at multiples of this. */
int png_band_rows(int width);
/* Compresses rows of 8 or 16 bits, on the engine's threads unless that is NULL. */
struct png_rows png_compress(struct engine *engine, const struct raster *raster, bool fast);

/* A `dpi` of 0 states no resolution. */
void png_begin(struct png_writer *writer, struct output *output, int width, int height,
               bool is_16_bit, double dpi, const char *location);
void png_append(struct png_writer *writer, const struct png_rows *rows);
void png_end(struct png_writer *writer);
/* All of that, for a picture in memory. */
void png_write_picture(struct output *output, struct engine *engine, const struct raster *raster,
                       bool fast, const char *location);
