#include "app/location/text.h"

#include "render/base/decimal.h"

#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>
#include <strings.h>

#define SPACES " \t\n\v\f"

static const char *guess_encoding(const unsigned char *bytes, size_t size)
{
    if (size < 4)
        return "UTF-8";
    /* Without a mark, the zeros of the first character, which is ASCII, tell. */
    bool little = (bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]);
    if (little)
        return bytes[2] || bytes[3] ? "UTF-16LE" : "UTF-32LE";
    if (!bytes[0] && !bytes[1])
        return "UTF-32BE";
    return (bytes[0] == 0xfe && bytes[1] == 0xff) || !bytes[0] ? "UTF-16BE" : "UTF-8";
}

/* NULL unless all of it is valid, and free of NULs. */
static char *convert(const char *encoding, const char *bytes, size_t size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * size;
    char *text = allocate(room + 1, 1), *out = text, *in = (char *)bytes;
    bool valid = iconv(converter, &in, &size, &out, &room) != (size_t)-1 &&
                 strlen(text) == (size_t)(out - text);
    iconv_close(converter);
    if (!valid)
        free(text);
    return valid ? text : NULL;
}

char *text_decode(const char *bytes, size_t size, struct error *error)
{
    if (size > TEXT_MAX_BYTES) {
        error_set(error, "it is larger than the limit of %d MiB", TEXT_MAX_BYTES >> 20);
        return NULL;
    }
    const char *encoding = guess_encoding((const unsigned char *)bytes, size);
    char *text = convert(encoding, bytes, size);
    /* Only names and comments hold such bytes, so a wrong guess moves no view. */
    if (!text && !strcmp(encoding, "UTF-8") && !(text = convert("WINDOWS-1252", bytes, size)))
        text = convert("ISO-8859-1", bytes, size);
    if (!text) {
        error_set(error, "it is neither text nor a PNG, JPEG or EXR");
        return NULL;
    }

    char *out = text;
    for (const char *in = text; *in && *in != '\x1a';) { /* DOS ends a file with Ctrl+Z */
        if (!strncmp(in, "\xef\xbb\xbf", 3))
            in += 3;
        else if (!strncmp(in, "\xc2\xa0", 2)) {
            *out++ = ' ';
            in += 2;
        } else if (!strncmp(in, "\xe2\x88\x92", 3)) /* a typeset minus */
        {
            *out++ = '-';
            in += 3;
        } else if (*in == '\r') {
            *out++ = '\n';
            in += 1 + (in[1] == '\n');
        } else
            *out++ = *in++;
    }
    *out = '\0';
    return text;
}

char *text_trim(char *text)
{
    text += strspn(text, SPACES);
    size_t length = strlen(text);
    while (length && strchr(SPACES, text[length - 1]))
        text[--length] = '\0';
    return text;
}

char *text_unescape(const char *text)
{
    char *plain = allocate(strlen(text) + 1, 1);
    for (char *out = plain; *text; out++) {
        bool escape =
            *text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2]);
        *out = (char)(escape ? strtol((char[]){text[1], text[2], 0}, NULL, 16) : *text);
        text += escape ? 3 : 1;
    }
    return plain;
}

char *lines_next(struct lines *lines)
{
    while (lines->rest) {
        char *line = text_trim(strsep(&lines->rest, "\n"));
        lines->number++;
        if (*line)
            return line;
    }
    return NULL;
}

char *text_split(char **line, char separator)
{
    char *value = strchr(*line, separator);
    if (!value)
        return NULL;
    *value = '\0';
    *line = text_trim(*line);
    return text_trim(value + 1);
}

char *text_word(char **rest)
{
    char *word = *rest + strspn(*rest, SPACES), *end = word + strcspn(word, SPACES);
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return *word ? word : NULL;
}

bool text_ends_with(const char *text, const char *ending)
{
    size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && !strcasecmp(text + length - tail, ending);
}

bool text_to_number(const char *text, double *value)
{
    struct floatexp number;
    if (!floatexp_read(&number, text) || number.exponent > 1023)
        return false;
    *value = floatexp_double(number) + 0.0;
    return true;
}

bool text_need_number(const char *name, const char *text, double *value, struct error *error)
{
    if (!text || !*text)
        return FAIL(error, "%.40s is missing", name);
    return text_to_number(text, value) ||
           FAIL(error, "%.40s is \"%.40s\", which %s", name, text,
                strchr(text, ',') ? "has a comma; use a decimal point, and no separators"
                                  : "is not a number");
}

bool text_same_name(const char *a, const char *b)
{
    while (*a && !strncasecmp(a, b, 1)) {
        bool is_colour = !strncasecmp(a, "colo", 4) && !strncasecmp(b, "colo", 4);
        a += !is_colour ? 1 : strncasecmp(a + 4, "ur", 2) ? 4 : 5;
        b += !is_colour ? 1 : strncasecmp(b + 4, "ur", 2) ? 4 : 5;
    }
    return !*a && !*b;
}

bool text_to_colour(const char *text, uint8_t rgb[3])
{
    if (strspn(text, "0123456789abcdefABCDEF") != 6 || text[6])
        return false;
    unsigned long value = strtoul(text, NULL, 16);
    for (int i = 0; i < 3; i++)
        rgb[i] = (uint8_t)(value >> (16 - 8 * i));
    return true;
}

char *path_expand(const char *path)
{
    const char *home = getenv("HOME");
    bool tilde = home && path[0] == '~' && (path[1] == '/' || !path[1]);
    return text_format("%s%s", tilde ? home : "", path + tilde);
}

char *path_with(const char *name, const char *extension)
{
    char *expanded = path_expand(name), *path = text_format("%s%s", expanded, extension);
    free(expanded);
    return path;
}

char *text_unquote(char *text)
{
    size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", *text) || text[length - 1] != *text)
        return text;
    text[length - 1] = '\0';
    return text_trim(text + 1);
}

FILE *text_stream_open(struct text_stream *stream)
{
    stream->file = open_memstream(&stream->text, &stream->length);
    if (!stream->file)
        out_of_memory();
    return stream->file;
}

char *text_stream_close(struct text_stream *stream)
{
    if (ferror(stream->file) || fclose(stream->file))
        out_of_memory();
    return stream->text;
}

bool text_ends_with_any(const char *text, const char *endings)
{
    char *words = text_format("%s", endings), *rest = words;
    const char *word;
    while ((word = text_word(&rest)) && !text_ends_with(text, word))
        continue;
    bool has = word;
    free(words);
    return has;
}
