/* A picture in any format that Fringe writes, a strip of rows at a time. */
#pragma once

#include "app/files/exr.h"
#include "app/files/jpeg.h"
#include "app/files/png.h"
#include "app/location/location.h"

enum picture_kind { PICTURE_PNG, PICTURE_JPEG, PICTURE_EXR };

/* Zeroed is an 8-bit PNG. */
struct picture_format {
    enum picture_kind kind;
    bool is_16_bit; /* a PNG's */
    int quality;    /* a JPEG's */
    double dpi;     /* the resolution that the file states; 0 for none */
};

/* By the file's name; a pipe that is not named for a format gets a PNG. `bits` and `quality` are 0
 * unless they were given. It fails if the format cannot hold that, or the scene's size. It
 * leaves `dpi` at 0. */
bool picture_format_choose(struct picture_format *format, const char *path, int bits, int quality,
                           const struct scene *scene, struct error *error);
enum encoding picture_encoding(struct picture_format format);
/* Strips are multiples of this. */
int picture_band_rows(struct picture_format format, int width);

/* Only a PNG's strips can be compressed apart. */
struct picture_strip {
    int rows;
    struct png_rows compressed; /* a PNG's */
    const uint8_t *pixels;      /* the others' */
    const struct exr_raw *raw;  /* an EXR's */
};

/* Zeroed is closed. */
struct picture_file {
    struct png_writer png;
    struct jpeg_writer *jpeg;
    struct exr_writer *exr;
};

bool picture_begin(struct picture_file *file, struct output *output, struct picture_format format,
                   const struct location *location, int64_t limit, struct error *error);
bool picture_append(struct picture_file *file, const struct picture_strip *strip,
                    struct error *error);
/* Ends it. If it lacks some rows, the output is only fit to discard. */
void picture_end(struct picture_file *file, bool is_whole);
