#include "app/files/picture_file.h"

#include "app/location/settings.h"
#include "app/location/text.h"

#include <stdlib.h>

enum { DEFAULT_QUALITY = 92 };

bool picture_format_choose(struct picture_format *format, const char *path, int bits, int quality,
                           const struct scene *scene, struct error *error)
{
    *format = (struct picture_format){PICTURE_PNG, bits == 16, quality ? quality : DEFAULT_QUALITY};
    if (text_ends_with(path, ".jpg") || text_ends_with(path, ".jpeg"))
        format->kind = PICTURE_JPEG;
    else if (text_ends_with(path, ".exr"))
        format->kind = PICTURE_EXR;
    else if (!text_ends_with(path, ".png") && !output_is_stream(path))
        return FAIL(error, "got \"%.200s\"; it accepts a name that ends in .png, .jpg or .exr",
                    path);

    if (format->kind == PICTURE_JPEG && MAX(scene->width, scene->height) > JPEG_MAX_SIDE)
        return FAIL(error, "a JPEG holds at most %d pixels a side; use .png", JPEG_MAX_SIDE);
    if (format->kind == PICTURE_EXR && output_is_stream(path))
        return FAIL(error, "an EXR cannot be written to a pipe or a device");
    if (format->kind != PICTURE_PNG && bits > (format->kind == PICTURE_JPEG ? 8 : 0))
        return FAIL(error, "--bits %d is for a PNG; a JPEG has 8 bits, and an EXR has floats",
                    bits);
    return format->kind == PICTURE_JPEG || !quality || FAIL(error, "--quality is for a JPEG");
}

enum encoding picture_encoding(struct picture_format format)
{
    if (format.kind == PICTURE_PNG)
        return format.is_16_bit ? ENCODING_16 : ENCODING_8;
    return format.kind == PICTURE_EXR ? ENCODING_LINEAR : ENCODING_ROUND;
}

int picture_band_rows(struct picture_format format, int width)
{
    return format.kind == PICTURE_PNG ? png_band_rows(width) : EXR_BAND_ROWS;
}

bool picture_begin(struct picture_file *file, struct output *output, struct picture_format format,
                   const struct location *location, int64_t limit, struct error *error)
{
    int width = location->scene.width, height = location->scene.height;
    char *text = location_write(location);
    if (format.kind == PICTURE_PNG)
        png_begin(&file->png, output, width, height, format.is_16_bit, format.dpi, text);
    else if (format.kind == PICTURE_JPEG)
        file->jpeg = jpeg_begin(output, width, height, format.quality, format.dpi, text);
    else
        file->exr = exr_begin(output, width, height, limit, format.dpi, text, error);
    free(text);
    return format.kind != PICTURE_EXR || file->exr;
}

bool picture_append(struct picture_file *file, const struct picture_strip *strip,
                    struct error *error)
{
    if (file->png.output)
        png_append(&file->png, &strip->compressed);
    if (file->jpeg)
        jpeg_append(file->jpeg, strip->pixels, strip->rows);
    return !file->exr ||
           exr_append(file->exr, (const void *)strip->pixels, strip->raw, strip->rows, error);
}

void picture_end(struct picture_file *file, bool is_whole)
{
    if (file->png.output && is_whole)
        png_end(&file->png);
    jpeg_end(file->jpeg);
    exr_end(file->exr);
    *file = (struct picture_file){0};
}
