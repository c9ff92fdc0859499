#include "app/files/jpeg.h"

#include <errno.h>
#include <jpeglib.h>
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

/* A deep location takes several comments, and each begins with this. */
#define HEADING "# Fringe\n"

enum { HEADING_BYTES = sizeof HEADING - 1, MAX_COMMENT_BYTES = 65533 };

struct jpeg_writer {
    struct jpeg_compress_struct state; /* first, so that the library's calls lead here */
    struct jpeg_error_mgr errors;
    struct jpeg_destination_mgr destination;
    struct output *output;
    JOCTET buffer[1 << 16];
};

/* The picture has been checked, so only memory can fail. */
static void on_write_error(j_common_ptr state)
{
    (void)state;
    out_of_memory();
}

static void empty_buffer(j_compress_ptr state)
{
    struct jpeg_writer *w = (struct jpeg_writer *)state;
    w->destination.next_output_byte = w->buffer;
    w->destination.free_in_buffer = sizeof w->buffer;
}

static boolean write_buffer(j_compress_ptr state)
{
    struct jpeg_writer *w = (struct jpeg_writer *)state;
    output_write(w->output, w->buffer, sizeof w->buffer);
    empty_buffer(state);
    return TRUE;
}

static void write_rest(j_compress_ptr state)
{
    struct jpeg_writer *w = (struct jpeg_writer *)state;
    output_write(w->output, w->buffer, sizeof w->buffer - w->destination.free_in_buffer);
}

struct jpeg_writer *jpeg_begin(struct output *output, int width, int height, int quality,
                               double dpi, const char *location)
{
    struct jpeg_writer *w = allocate(1, sizeof *w);
    struct jpeg_compress_struct *state = &w->state;
    w->output = output;
    state->err = jpeg_std_error(&w->errors);
    w->errors.error_exit = on_write_error;
    jpeg_create_compress(state);
    w->destination = (struct jpeg_destination_mgr){.init_destination = empty_buffer,
                                                   .empty_output_buffer = write_buffer,
                                                   .term_destination = write_rest};
    state->dest = &w->destination;
    state->image_width = (JDIMENSION)width;
    state->image_height = (JDIMENSION)height;
    state->input_components = 3;
    state->in_color_space = JCS_RGB;
    jpeg_set_defaults(state);
    jpeg_set_quality(state, quality, TRUE);
    /* Filaments are a pixel wide, so colour is kept at full resolution. */
    state->comp_info[0].h_samp_factor = state->comp_info[0].v_samp_factor = 1;
    if (dpi > 0) {
        state->density_unit = 1; /* the inch */
        state->X_density = state->Y_density = (UINT16)CLAMP(round(dpi), 1, UINT16_MAX);
    }
    jpeg_start_compress(state, TRUE);
    while (*location) {
        char *comment = text_format(HEADING "%.*s", MAX_COMMENT_BYTES - HEADING_BYTES, location);
        jpeg_write_marker(state, JPEG_COM, (JOCTET *)comment, (unsigned)strlen(comment));
        location += strlen(comment) - HEADING_BYTES;
        free(comment);
    }
    return w;
}

void jpeg_append(struct jpeg_writer *writer, const uint8_t *rgb, int rows)
{
    for (int y = 0; y < rows; y++, rgb += 3 * (size_t)writer->state.image_width)
        jpeg_write_scanlines(&writer->state, &(JSAMPROW){(JSAMPROW)rgb}, 1);
}

void jpeg_end(struct jpeg_writer *writer)
{
    if (!writer)
        return;
    if (writer->state.next_scanline == writer->state.image_height)
        jpeg_finish_compress(&writer->state);
    jpeg_destroy_compress(&writer->state);
    free(writer);
}

struct reader {
    struct jpeg_decompress_struct state; /* first, likewise */
    struct jpeg_error_mgr errors;
    struct error *error;
    jmp_buf escape;
};

/* Below 0 it is a warning, such as that the file has ended early. */
static void on_read_message(j_common_ptr state, int level)
{
    struct reader *reader = (struct reader *)state;
    char message[JMSG_LENGTH_MAX];
    if (level >= 0)
        return;
    reader->errors.format_message(state, message);
    error_set(reader->error, "it is a damaged JPEG (%s)", message);
    longjmp(reader->escape, 1);
}

static void on_read_error(j_common_ptr state)
{
    on_read_message(state, -1);
}

/* All the comments that have this heading, without it. NULL if there are none. */
static char *join_comments(jpeg_saved_marker_ptr marker, const char *heading)
{
    char *text = NULL;
    for (size_t length = 0, skip = strlen(heading); marker; marker = marker->next) {
        if (marker->data_length <= skip || memcmp(marker->data, heading, skip) != 0)
            continue;
        text = reallocate(text, length + marker->data_length + 1, 1);
        memcpy(text + length, marker->data + skip, marker->data_length - skip);
        text[length += marker->data_length - skip] = '\0';
    }
    return text;
}

char *jpeg_read_location(FILE *file, struct error *error)
{
    struct reader *reader = allocate(1, sizeof *reader);
    char *volatile location = NULL;
    reader->error = error;
    reader->state.err = jpeg_std_error(&reader->errors);
    reader->errors.error_exit = on_read_error;
    reader->errors.emit_message = on_read_message;
    error_set(error, "this JPEG holds no location");
    if (fseek(file, 0, SEEK_SET)) {
        error_set(error, "a JPEG must be read from a file: %s", strerror(errno));
    } else if (!setjmp(reader->escape)) {
        jpeg_create_decompress(&reader->state);
        jpeg_stdio_src(&reader->state, file);
        jpeg_save_markers(&reader->state, JPEG_COM, MAX_COMMENT_BYTES);
        jpeg_read_header(&reader->state, TRUE);
        if (!(location = join_comments(reader->state.marker_list, HEADING)))
            location = join_comments(reader->state.marker_list, "");
    }
    jpeg_destroy_decompress(&reader->state);
    free(reader);
    return location;
}
