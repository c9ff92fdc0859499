/* GIMP's palettes (.gpl): a heading, and then a line for each colour as in a .map file. */
#include "app/files/formats/readers.h"

#include <strings.h>

bool gpl_read(struct import *import, char *text, struct error *error)
{
    bool has_heading = false;
    for (char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        line += strspn(line, " \t");
        if (!has_heading && *line != '\n' && strncasecmp(line, "GIMP Palette", 12) != 0)
            return FAIL(error, "it does not begin with \"GIMP Palette\"");
        has_heading |= *line != '\n';
        if (!strncasecmp(line, "Channels:", 9) && strcasestr(line, "RGBA"))
            import_ignores(import, "its transparency");
        /* As remarks, they keep the other lines' numbers. */
        if (!strncasecmp(line, "GIMP", 4) || !strncasecmp(line, "Name:", 5) ||
            !strncasecmp(line, "Columns:", 8) || !strncasecmp(line, "Channels:", 9))
            *line = '#';
    }
    return colour_lines_read(import, text, LINES_STRICT, error);
}
