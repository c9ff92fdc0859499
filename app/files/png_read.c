#include "app/files/png.h"

#include "app/files/formats/recognise.h"

#include <png.h>
#include <stdlib.h>
#include <strings.h>

/* Some programs write all their pixels as one chunk. */
enum { MAX_CHUNK_BYTES = 256 << 20 };

static int skip_chunk(png_structp png, png_unknown_chunkp chunk)
{
    (void)png;
    (void)chunk;
    return 1;
}

static void on_error(png_structp png, const char *message)
{
    error_set(png_get_error_ptr(png), "it is a damaged PNG (%s)", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    (void)png;
    (void)message;
}

static const char *find_text(png_structp png, png_infop info, const char *key)
{
    png_textp texts;
    for (int i = png_get_text(png, info, &texts, NULL); i--;)
        if (!strcasecmp(texts[i].key, key))
            return texts[i].text;
    return NULL;
}

/* Each program has its own key, such as XaoS's Metadata, so a location is known by its text. */
static const char *find_peers_text(png_structp png, png_infop info)
{
    png_textp texts;
    for (int i = png_get_text(png, info, &texts, NULL); i--;)
        if (recognise_signs(texts[i].text))
            return texts[i].text;
    return find_text(png, info, "Comment");
}

char *png_read_location(FILE *file, struct error *error)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    char *volatile location = NULL;
    error_set(error, "this PNG holds no location");
    if (info && !setjmp(png_jmpbuf(png))) {
        png_init_io(png, file);
        png_set_sig_bytes(png, PNG_SIGNATURE_BYTES);
        png_set_chunk_malloc_max(png, MAX_CHUNK_BYTES);
        png_set_chunk_cache_max(png, 64);
        png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
        /* Text may follow the pixels, which are then passed over without being unpacked. */
        png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, (png_const_bytep) "IDAT", 1);
        png_set_read_user_chunk_fn(png, NULL, skip_chunk);
        png_read_info(png, info);
        if (!find_text(png, info, PNG_LOCATION_KEY))
            png_read_end(png, info);
        const char *text = find_text(png, info, PNG_LOCATION_KEY);
        if (text || (text = find_peers_text(png, info)))
            location = text_format("%s", text);
    }
    png_destroy_read_struct(&png, &info, NULL);
    return location;
}
