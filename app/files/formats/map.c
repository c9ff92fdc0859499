/* Fractint's palettes (.map): a line for each colour, `red green blue` and perhaps a remark. */
#include "app/files/formats/readers.h"

#include <ctype.h>
#include <stdlib.h>

/* Fractint itself refuses nothing: it keeps the low byte of a level, and the line before's level in
 * place of a word. `rgb` is left so, even on failure. */
static bool read_colour(uint8_t rgb[3], char *line, struct error *error)
{
    static const char *const names[] = {"red", "green", "blue"};
    bool valid = true;
    for (int i = 0; i < 3; i++) {
        double level;
        if (!text_need_number(names[i], text_word(&line), &level, error))
            return false;
        if (level < 0 || level > 256 || level != floor(level))
            valid = FAIL(error, "%s is %g, not a whole number from 0 to 255", names[i], level);
        /* Some editors write full brightness as 256. */
        rgb[i] = level == 256 ? 255 : (uint8_t)fmod(fabs(level), 256);
    }
    return valid;
}

/* Takes evenly spaced ones, if a palette cannot hold them all. */
static void put_colours(struct import *import, uint8_t (*colours)[3], int count)
{
    struct palette *palette = &import->location.look.palette;
    *palette = (struct palette){.cyclic = true, .count = MIN(count, PALETTE_MAX_COLOURS)};
    for (int i = 0; i < palette->count; i++)
        memcpy(palette->colours[i], colours[(int64_t)i * count / palette->count], sizeof *colours);
    if (count > palette->count)
        import_ignores(import, "all but %d of its %d colours", palette->count, count);
    import->palette_only = true;
    import->location.given |= GIVEN_COLORMAP;
}

bool colour_lines_read(struct import *import, char *text, enum colour_lines kind,
                       struct error *error)
{
    uint8_t rgb[3] = {0}, (*colours)[3] = allocate(strlen(text) / 2 + 1, sizeof *colours);
    struct lines lines = {text, 0};
    int count = 0, slips = 0, stray_line = 0;
    for (char *line;
         !(kind == LINES_OF_VGA && count == VGA_COLOURS) && (line = lines_next(&lines));) {
        line[strcspn(line, ";#")] = '\0';
        if (!*line)
            continue;
        struct error cause;
        bool is_numeric = isdigit((unsigned char)*line), valid = read_colour(rgb, line, &cause);
        /* Fractint stops reading here, so files put anything after. */
        if (!valid && kind == LINES_OF_MAP && count >= VGA_COLOURS) {
            stray_line = is_numeric ? lines.number : 0;
            break;
        }
        if (!valid && !slips++)
            error_set(error, "line %d: %s", lines.number, cause.text);
        memcpy(colours[count++], rgb, sizeof rgb);
    }
    /* A whole map with a few slips is still evidently one. */
    bool is_evident = kind != LINES_STRICT && count >= VGA_COLOURS && slips <= VGA_COLOURS / 8;
    if (slips && is_evident)
        error_set(&import->warning, "Read as Fractint would, though on %s", error->text);
    if (stray_line)
        import_ignores(import, "line %d and those after it", stray_line);
    put_colours(import, colours, count);
    free(colours);
    if (kind == LINES_STRICT && count > PALETTE_MAX_COLOURS)
        return FAIL(error, "it has more than %d colours", PALETTE_MAX_COLOURS);
    return (!slips || is_evident) && (count || FAIL(error, "it holds no colours"));
}

bool map_read(struct import *import, char *text, struct error *error)
{
    return colour_lines_read(import, text, LINES_OF_MAP, error);
}
