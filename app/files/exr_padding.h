/* ffmpeg 5.1 skips only 255 bytes of an EXR attribute that it does not know, and reads the rest as
 * more attributes. It then runs past the header's end, and loses rows. A string of spaces after the
 * long attribute puts it back in step, if it ends where one of those imagined attributes does. */
#pragma once

#include <stddef.h>

struct exr_padding {
    const char *name; /* NULL if none is needed */
    int length;
};

/* The attribute to follow the string `fringe`, when that has this many bytes. */
struct exr_padding exr_padding_after(size_t length);
