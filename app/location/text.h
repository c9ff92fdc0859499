/* Text as people and other programs save it, made plain in one place. */
#pragma once

#include "render/base/base.h"

#include <stdio.h>

enum { TEXT_MAX_BYTES = 16 << 20 };

/* Returns UTF-8 with \n line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark,
 * or else Windows-1252. The caller frees it. */
char *text_decode(const char *bytes, size_t size, struct error *error);

/* Walks the lines of a text, cutting it up in place. */
struct lines {
    char *rest;
    int number; /* of the line last returned, from 1 */
};

/* The next line that is not blank, trimmed; NULL at the end. */
char *lines_next(struct lines *lines);
/* Cuts a line at its first `separator`. Returns what follows, or NULL; both sides are trimmed. */
char *text_split(char **line, char separator);
/* The next run of anything but white space, cut out in place; NULL at the end. */
char *text_word(char **rest);
char *text_trim(char *text);
/* With each %XX turned into its byte. The caller frees it. */
char *text_unescape(const char *text);
bool text_ends_with(const char *text, const char *ending); /* in any letter case */
/* The same for any of a list with spaces between, such as ".png .jpg". */
bool text_ends_with_any(const char *text, const char *endings);
/* Whether they are one name, in any letter case, and with "colour" or "color". */
bool text_same_name(const char *a, const char *b);
/* Six hexadecimal digits, RRGGBB, and nothing else. */
bool text_to_colour(const char *text, uint8_t rgb[3]);
/* A finite decimal number and nothing else, whatever the locale. */
bool text_to_number(const char *text, double *value);
/* The same, with an error that says what `name` should have been. */
bool text_need_number(const char *name, const char *text, double *value, struct error *error);
/* A leading ~ becomes the home folder. The caller frees the result. */
char *path_expand(const char *path);
/* The same, with an extension added. */
char *path_with(const char *name, const char *extension);
/* Without the quotes around it, if it has a pair. */
char *text_unquote(char *text);

/* A text that is built by printing to a stream. */
struct text_stream {
    FILE *file;
    char *text;
    size_t length;
};

FILE *text_stream_open(struct text_stream *stream);
/* The caller frees the text. */
char *text_stream_close(struct text_stream *stream);
