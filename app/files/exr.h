/* OpenEXR files with a location inside, and the raw channels that Kalles Fraktaler and Fraktaler 3
 * write. docs/files.md lists them. */
#pragma once

#include "app/files/output.h"

#include <stdio.h>

#define EXR_SIGNATURE "\x76\x2f\x31\x01"

enum { EXR_BAND_ROWS = 16, EXR_COUNT_BIAS = 1024 };

/* A pixel's raw channels. */
struct exr_raw {
    uint32_t count[2]; /* with the bias: its low and high words; all ones if it has none */
    float fraction, turns;
    float distance[2];
};

struct exr_writer;

/* The output must be a file. A `dpi` of 0 states no resolution. NULL if it fails. */
struct exr_writer *exr_begin(struct output *output, int width, int height, int64_t limit,
                             double dpi, const char *location, struct error *error);
/* A multiple of EXR_BAND_ROWS, unless they are the last. */
bool exr_append(struct exr_writer *writer, const float *rgb, const struct exr_raw *raw, int rows,
                struct error *error);
/* Completes the file if it has all its rows, and frees the writer. Takes NULL. */
void exr_end(struct exr_writer *writer);

/* The text of Fringe's location, or of one of those programs'. The caller frees it. */
char *exr_read_location(FILE *file, struct error *error);
