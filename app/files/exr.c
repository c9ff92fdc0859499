#include "app/files/exr.h"

#include "app/files/exr_padding.h"

#include <errno.h>
#include <openexr.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LOCATION_KEY "fringe"

enum { ZIP_LEVEL = 3 }; /* floats gain next to nothing from a higher one */

/* Where each channel is, in a pixel's colour or in its raw channels. */
static const struct channel {
    const char *name;
    enum { COLOUR, RAW, SHORT_COUNT, LONG_COUNT } kind;
    size_t offset;
} channels[] = {{"R", COLOUR, 0},
                {"G", COLOUR, sizeof(float)},
                {"B", COLOUR, 2 * sizeof(float)},
                {"N", SHORT_COUNT, offsetof(struct exr_raw, count[0])},
                {"N0", LONG_COUNT, offsetof(struct exr_raw, count[0])},
                {"N1", LONG_COUNT, offsetof(struct exr_raw, count[1])},
                {"NF", RAW, offsetof(struct exr_raw, fraction)},
                {"T", RAW, offsetof(struct exr_raw, turns)},
                {"DEX", RAW, offsetof(struct exr_raw, distance[0])},
                {"DEY", RAW, offsetof(struct exr_raw, distance[1])}};

struct exr_writer {
    exr_context_t context;
    struct output *output;
    int width, row; /* the next */
};

/* Every result is checked, and the library would otherwise print them too. */
static void keep_quiet(exr_const_context_t context, exr_result_t code, const char *message)
{
    (void)context;
    (void)code;
    (void)message;
}

/* A failure stays in the output, whose error names its cause. */
static int64_t write_at(exr_const_context_t context, void *output, const void *bytes, uint64_t size,
                        uint64_t offset, exr_stream_error_func_ptr_t on_error)
{
    (void)context;
    (void)on_error;
    output_write_at(output, bytes, size, offset);
    return (int64_t)size;
}

static bool succeeded(const struct exr_writer *w, exr_result_t result, struct error *error)
{
    return !result || FAIL(error, "cannot write %s: %s", w->output->path,
                           exr_get_default_error_message(result));
}

/* The padding's name puts it next, whether the library keeps attributes in order or sorts them. */
static exr_result_t add_location(exr_context_t context, const char *location)
{
    exr_result_t result = exr_attr_set_string(context, 0, LOCATION_KEY, location);
    struct exr_padding padding = exr_padding_after(strlen(location));
    if (result || !padding.name)
        return result;
    char *spaces = text_format("%*s", padding.length, "");
    result = exr_attr_set_string(context, 0, padding.name, spaces);
    free(spaces);
    return result;
}

static exr_result_t describe(exr_context_t context, int width, int height, int64_t limit,
                             double dpi, const char *location)
{
    exr_result_t result = exr_add_part(context, NULL, EXR_STORAGE_SCANLINE, &(int){0});
    result = result ? result
                    : exr_initialize_required_attr_simple(context, 0, width, height,
                                                          EXR_COMPRESSION_ZIP);
    bool is_long = limit + EXR_COUNT_BIAS >= UINT32_MAX;
    for (const struct channel *c = channels; !result && c < channels + COUNT_OF(channels); c++)
        if (c->kind != (is_long ? SHORT_COUNT : LONG_COUNT))
            result = exr_add_channel(context, 0, c->name,
                                     c->kind > RAW ? EXR_PIXEL_UINT : EXR_PIXEL_FLOAT,
                                     EXR_PERCEPTUALLY_LOGARITHMIC, 1, 1);
    char digits[24];
    snprintf(digits, sizeof digits, "%lld", (long long)limit);
    if (!result)
        result = limit + EXR_COUNT_BIAS < INT32_MAX
                     ? exr_attr_set_int(context, 0, "Iterations", (int32_t)limit)
                     : exr_attr_set_string(context, 0, "Iterations", digits);
    result = result ? result : exr_attr_set_int(context, 0, "IterationsBias", EXR_COUNT_BIAS);
    if (!result && dpi > 0)
        result = exr_attr_set_float(context, 0, "xDensity", (float)dpi);
    result = result ? result : add_location(context, location);
    return result ? result : exr_write_header(context);
}

struct exr_writer *exr_begin(struct output *output, int width, int height, int64_t limit,
                             double dpi, const char *location, struct error *error)
{
    struct exr_writer *w = allocate(1, sizeof *w);
    *w = (struct exr_writer){NULL, output, width};
    exr_context_initializer_t options = EXR_DEFAULT_CONTEXT_INITIALIZER;
    options.error_handler_fn = keep_quiet;
    options.user_data = output;
    options.write_fn = write_at;
    options.zip_level = ZIP_LEVEL;
    /* With an unfinished file, the library removes the one of this name; so it is given none. */
    if (succeeded(w, exr_start_write(&w->context, "/", EXR_WRITE_FILE_DIRECTLY, &options), error) &&
        succeeded(w, describe(w->context, width, height, limit, dpi, location), error))
        return w;
    exr_end(w);
    return NULL;
}

typedef exr_result_t compressor(exr_encode_pipeline_t *encoder);

/* Readers take a chunk of its plain size to be plain. OpenEXR 3.1 stores one plain if zipping makes
 * it larger, but leaves it zipped if the size is the same. */
static exr_result_t zip_if_smaller(exr_encode_pipeline_t *encoder)
{
    compressor *const *zip = encoder->encoding_user_data;
    exr_result_t result = (*zip)(encoder);
    if (!result && encoder->compressed_bytes == encoder->packed_bytes)
        memmove(encoder->compressed_buffer, encoder->packed_buffer, encoder->packed_bytes);
    return result;
}

static exr_result_t write_band(struct exr_writer *w, const float *rgb, const struct exr_raw *raw)
{
    exr_chunk_info_t chunk;
    exr_encode_pipeline_t encoder;
    exr_result_t result = exr_write_scanline_chunk_info(w->context, 0, w->row, &chunk);
    if (result || (result = exr_encoding_initialize(w->context, 0, &chunk, &encoder)))
        return result;
    for (int i = 0; i < encoder.channel_count; i++) {
        exr_coding_channel_info_t *to = &encoder.channels[i];
        const struct channel *c = channels;
        while (strcmp(c->name, to->channel_name) != 0)
            c++;
        bool is_colour = c->kind == COLOUR;
        to->encode_from_ptr = (is_colour ? (const uint8_t *)rgb : (const uint8_t *)raw) + c->offset;
        to->user_pixel_stride = (int32_t)(is_colour ? 3 * sizeof *rgb : sizeof *raw);
        to->user_line_stride = to->user_pixel_stride * w->width;
    }
    result = exr_encoding_choose_default_routines(w->context, 0, &encoder);
    compressor *zip = encoder.compress_fn;
    encoder.encoding_user_data = (void *)&zip;
    encoder.compress_fn = zip_if_smaller;
    result = result ? result : exr_encoding_run(w->context, 0, &encoder);
    exr_encoding_destroy(w->context, &encoder);
    w->row += chunk.height;
    return result;
}

bool exr_append(struct exr_writer *writer, const float *rgb, const struct exr_raw *raw, int rows,
                struct error *error)
{
    for (int y = 0; y < rows; y += EXR_BAND_ROWS) {
        size_t first = (size_t)y * (size_t)writer->width;
        if (!succeeded(writer, write_band(writer, rgb + 3 * first, raw + first), error))
            return false;
    }
    return true;
}

void exr_end(struct exr_writer *writer)
{
    if (writer && writer->context)
        exr_finish(&writer->context);
    free(writer);
}

static int64_t read_at(exr_const_context_t context, void *file, void *bytes, uint64_t size,
                       uint64_t offset, exr_stream_error_func_ptr_t on_error)
{
    (void)context;
    (void)on_error;
    return offset > INT64_MAX || fseeko(file, (off_t)offset, SEEK_SET)
               ? -1
               : (int64_t)fread(bytes, 1, size, file);
}

/* With it, the library refuses a length that the file could not hold. */
static int64_t size_of(exr_const_context_t context, void *file)
{
    (void)context;
    return fseeko(file, 0, SEEK_END) ? -1 : ftello(file);
}

char *exr_read_location(FILE *file, struct error *error)
{
    static const char *const keys[] = {LOCATION_KEY, "Fraktaler3", "KallesFraktaler2+"};
    if (fseek(file, 0, SEEK_SET)) {
        error_set(error, "an EXR must be read from a file: %s", strerror(errno));
        return NULL;
    }
    exr_context_t context = NULL;
    exr_context_initializer_t options = EXR_DEFAULT_CONTEXT_INITIALIZER;
    options.error_handler_fn = keep_quiet;
    options.user_data = file;
    options.read_fn = read_at;
    options.size_fn = size_of;
    exr_result_t result = exr_start_read(&context, "/", &options);
    char *location = NULL;
    for (size_t i = 0; !result && !location && i < COUNT_OF(keys); i++) {
        int32_t length;
        const char *text;
        if (!exr_attr_get_string(context, 0, keys[i], &length, &text))
            location = text_format("%.*s", length, text);
    }
    if (result)
        error_set(error, "it is a damaged EXR (%s)", exr_get_default_error_message(result));
    else if (!location)
        error_set(error, "this EXR holds no location");
    if (context)
        exr_finish(&context);
    return location;
}
