/* On zlib directly: libpng compresses a picture as one stream, on one thread. */
#include "app/files/png.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

#define METRES_PER_INCH 0.0254

enum {
    BAND_BYTES = 1 << 19, /* 16 times deflate's window, so little is lost by starting afresh */
    CHUNK_HEAD = 8,
    CHUNK_FRAME = 12,
    FILTER_SUB = 1,
    LEVEL = 4 /* zlib's higher ones take far longer, for a few per cent */
};

static void put_32(uint8_t *at, uint32_t value)
{
    for (int i = 0; i < 4; i++)
        at[i] = (uint8_t)(value >> (24 - 8 * i));
}

/* Frames the `size` bytes that stand CHUNK_HEAD into `chunk`. */
static size_t frame_chunk(uint8_t *chunk, const char *type, size_t size)
{
    put_32(chunk, (uint32_t)size);
    memcpy(chunk + 4, type, 4);
    put_32(chunk + CHUNK_HEAD + size, (uint32_t)crc32_z(0, chunk + 4, 4 + size));
    return size + CHUNK_FRAME;
}

static void write_chunk(struct output *output, const char *type, const void *data, size_t size)
{
    uint8_t *chunk = allocate(size + CHUNK_FRAME, 1);
    memcpy(chunk + CHUNK_HEAD, data, size);
    output_write(output, chunk, frame_chunk(chunk, type, size));
    free(chunk);
}

int png_band_rows(int width)
{
    return CLAMP(BAND_BYTES / (3 * width), 8, 64);
}

struct bands {
    const struct raster *raster;
    bool fast;
    struct png_rows *results;
};

static void compress_band(void *context, size_t index)
{
    const struct bands *bands = context;
    const struct raster *raster = bands->raster;
    size_t pixel = encoding_pixel_bytes(raster->encoding), row_size = pixel * (size_t)raster->width;
    size_t band = (size_t)png_band_rows(raster->width), first = index * band;
    size_t rows = MIN(band, (size_t)raster->rows - first), raw_size = rows * (row_size + 1);
    uint8_t *raw = reallocate(NULL, raw_size, 1);
    for (size_t y = 0; y < rows; y++) {
        const uint8_t *restrict in = raster->bytes + (first + y) * row_size;
        uint8_t *restrict out = raw + y * (row_size + 1) + 1;
        out[-1] = FILTER_SUB;
        memcpy(out, in, pixel);
        for (size_t i = pixel; i < row_size; i++)
            out[i] = (uint8_t)(in[i] - in[i - pixel]);
    }

    size_t room = raw_size + raw_size / 4 + 64;
    uint8_t *chunk = reallocate(NULL, room + CHUNK_FRAME, 1);
    z_stream stream = {.next_in = raw,
                       .avail_in = (uInt)raw_size,
                       .next_out = chunk + CHUNK_HEAD,
                       .avail_out = (uInt)room};
    if (deflateInit2(&stream, LEVEL, Z_DEFLATED, -MAX_WBITS, 8, bands->fast ? Z_RLE : Z_FILTERED) !=
        Z_OK)
        out_of_memory();
    deflate(&stream, Z_SYNC_FLUSH); /* ends on a byte, and does not end the stream */
    bands->results[index] = (struct png_rows){(uint32_t)adler32_z(1, raw, raw_size), raw_size,
                                              frame_chunk(chunk, "IDAT", stream.total_out), chunk};
    deflateEnd(&stream);
    free(raw);
}

static uint32_t extend_checksum(uint32_t checksum, const struct png_rows *rows)
{
    return (uint32_t)adler32_combine(checksum, rows->checksum, (z_off_t)rows->raw_size);
}

struct png_rows png_compress(struct engine *engine, const struct raster *raster, bool fast)
{
    size_t count = (size_t)divide_up(raster->rows, png_band_rows(raster->width)), size = 0;
    struct bands bands = {raster, fast, allocate(count, sizeof *bands.results)};
    if (engine)
        engine_for_each(engine, count, compress_band, &bands);
    for (size_t i = 0; i < count; i++) {
        if (!engine)
            compress_band(&bands, i);
        size += bands.results[i].size;
    }
    struct png_rows all = {.checksum = 1, .chunks = reallocate(NULL, size, 1)};
    for (size_t i = 0; i < count; i++) {
        const struct png_rows *band = &bands.results[i];
        memcpy(all.chunks + all.size, band->chunks, band->size);
        all.checksum = extend_checksum(all.checksum, band);
        all.raw_size += band->raw_size;
        all.size += band->size;
        free(band->chunks);
    }
    free(bands.results);
    return all;
}

static void write_resolution(struct output *output, double dpi)
{
    uint8_t sides[9] = {[8] = 1}; /* pixels to a metre, across and down */
    put_32(sides, (uint32_t)CLAMP(round(dpi / METRES_PER_INCH), 1, INT32_MAX));
    memcpy(sides + 4, sides, 4);
    write_chunk(output, "pHYs", sides, sizeof sides);
}

void png_begin(struct png_writer *writer, struct output *output, int width, int height,
               bool is_16_bit, double dpi, const char *location)
{
    *writer = (struct png_writer){output, 1};
    output_write(output, PNG_SIGNATURE, PNG_SIGNATURE_BYTES);
    uint8_t header[13] = {[8] = is_16_bit ? 16 : 8, [9] = 2}; /* bits of red, green and blue */
    put_32(header, (uint32_t)width);
    put_32(header + 4, (uint32_t)height);
    write_chunk(output, "IHDR", header, sizeof header);
    write_chunk(output, "sRGB", "", 1);
    if (dpi > 0)
        write_resolution(output, dpi);
    /* The key, no compression, no language and no translation, each ended by a zero. */
    char *text = text_format("%s%c%c%c%c%c%s", PNG_LOCATION_KEY, 0, 0, 0, 0, 0, location);
    write_chunk(output, "iTXt", text, strlen(PNG_LOCATION_KEY) + 5 + strlen(location));
    free(text);
    write_chunk(output, "IDAT", "\x78\x9c", 2); /* zlib's header */
}

void png_append(struct png_writer *writer, const struct png_rows *rows)
{
    output_write(writer->output, rows->chunks, rows->size);
    writer->checksum = extend_checksum(writer->checksum, rows);
}

void png_end(struct png_writer *writer)
{
    uint8_t end[6] = {3, 0}; /* an empty last block */
    put_32(end + 2, writer->checksum);
    write_chunk(writer->output, "IDAT", end, sizeof end);
    write_chunk(writer->output, "IEND", "", 0);
}

void png_write_picture(struct output *output, struct engine *engine, const struct raster *raster,
                       bool fast, const char *location)
{
    struct png_writer writer;
    struct png_rows rows = png_compress(engine, raster, fast);
    png_begin(&writer, output, raster->width, raster->rows, raster->encoding == ENCODING_16, 0,
              location);
    png_append(&writer, &rows);
    png_end(&writer);
    free(rows.chunks);
}
