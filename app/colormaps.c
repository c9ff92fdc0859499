#include "app/colormaps.h"

#include "app/assets.h"
#include "app/files/readers.h"

#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

void colormap_builtin(struct palette *palette, int index)
{
    const struct asset *asset = asset_at(COLORMAP_FOLDER, index);
    char *text = text_format("%s", asset->text);
    struct error error;
    map_parse(palette, text, &error);
    free(text);
    palette->cyclic = strstr(asset->path, "/cycles/") != NULL;
    snprintf(palette->name, sizeof palette->name, "%.*s", PALETTE_MAX_NAME, asset_name(asset).text);
}

static bool read_colours(struct palette *palette, const char *text, struct error *error)
{
    *palette = (struct palette){.cyclic = !strncasecmp(text, "cycle:", 6)};
    for (text = strchr(text, ':') + 1; *(text += strspn(text, " \t")); text += 6) {
        if (strspn(text, "0123456789abcdefABCDEF") != 6 || palette->count == PALETTE_MAX_COLOURS)
            break;
        unsigned long rgb =
            strtoul((char[]){text[0], text[1], text[2], text[3], text[4], text[5], 0}, NULL, 16);
        for (int i = 0; i < 3; i++)
            palette->colours[palette->count][i] = (uint8_t)(rgb >> (16 - 8 * i));
        palette->count++;
    }
    return (palette->count && !*text) ||
           FAIL(error,
                "colour %d is bad; it accepts 1 to %d colours such as ff8800, with spaces between",
                palette->count + 1, PALETTE_MAX_COLOURS);
}

bool colormap_read(struct palette *palette, const char *text, bool allow_file, const char *entry,
                   struct error *warning, struct error *error)
{
    int index = asset_index(COLORMAP_FOLDER, text);
    if (index >= 0) {
        colormap_builtin(palette, index);
        return true;
    }
    if (!strncasecmp(text, "cycle:", 6) || !strncasecmp(text, "ramp:", 5))
        return read_colours(palette, text, error);
    if (allow_file && (strpbrk(text, "./") || !access(text, F_OK)))
        return import_palette(palette, text, entry, warning, error);

    char names[400] = "";
    for (int i = 0; i < asset_count(COLORMAP_FOLDER); i++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s, ",
                 asset_name(asset_at(COLORMAP_FOLDER, i)).text);
    return FAIL(error, "got \"%.60s\"; it accepts %sor a palette file", text, names);
}

char *colormap_write(const struct palette *palette)
{
    if (*palette->name)
        return text_format("%s", palette->name);
    size_t size = 8 + 7 * (size_t)palette->count;
    char *text = allocate(size, 1);
    size_t length = (size_t)snprintf(text, size, "%s", palette->cyclic ? "cycle:" : "ramp:");
    for (int i = 0; i < palette->count; i++) {
        const uint8_t *rgb = palette->colours[i];
        length +=
            (size_t)snprintf(text + length, size - length, " %02x%02x%02x", rgb[0], rgb[1], rgb[2]);
    }
    return text;
}
