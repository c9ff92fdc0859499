/* One function for each format. A reader may cut up its text, which text_decode has made plain. */
#pragma once

#include "app/location/settings.h"
#include "app/location/text.h"

struct import {
    /* Set by the caller. */
    const char *entry;    /* picks from a file of several, by name or else number; may be NULL */
    bool entry_is_number; /* even if some entry has it as a name */

    const char *name; /* of the file, while it is read; NULL for pasted text */

    /* The result: unresolved, so that flags can still change the defaults. */
    struct location location;
    bool palette_only;    /* then only location.look.palette counts */
    struct error warning; /* about a look that cannot be reproduced; usually empty */
    /* If it failed for want of a choice, these are the entries to choose from. */
    char **entries;
    int entry_count;
};

typedef bool reader(struct import *import, char *text, struct error *error);

reader fringe_read, kfr_read, f3_read, par_read, xpf_read, mdz_read, rust_fractal_read,
    deepdrill_read, fractadyne_read, fct_read, upr_read;
reader kfp_read, map_read, ggr_read, gpl_read, ugr_read;

enum { VGA_COLOURS = 256 };

enum colour_lines {
    LINES_STRICT,
    LINES_OF_MAP, /* a few may be bad, and remarks may follow a VGA's worth */
    LINES_OF_VGA  /* the same, but only a VGA's worth are read, as in Fractint */
};

/* A palette from lines of `red green blue`. */
bool colour_lines_read(struct import *import, char *text, enum colour_lines kind,
                       struct error *error);

/* A resolved location as another program's file, or NULL if that cannot hold it. `limit` stands
 * for an automatic one. The caller frees the text. */
typedef char *writer(const struct location *location, int64_t limit, struct error *error);

writer kfr_write, f3_write;

/* Adds to the one line that says what was left out. */
PRINTF_LIKE(2) void import_ignores(struct import *import, const char *format, ...);
/* Reads a .map that the file names, from the file's own folder or a folder of maps next to that.
 * Where there is none to be read, it adds a warning and returns false. */
bool import_map_beside(struct import *import, const char *map, enum colour_lines kind,
                       struct palette *palette);
