/* Ultra Fractal's gradients (.ugr): colours at some of 400 places round a circle. */
#include "app/files/readers.h"

#include <strings.h>

enum { UGR_PLACES = 400 };

static int wrap(int64_t place)
{
    return (int)(place - divide_down(place, UGR_PLACES) * UGR_PLACES);
}

static void fill_gaps(struct palette *palette, const bool *given)
{
    for (int from = 0; from < UGR_PLACES; from++) {
        int gap = 1;
        while (given[from] && !given[wrap(from + gap)])
            gap++;
        const uint8_t *a = palette->colours[from], *b = palette->colours[wrap(from + gap)];
        for (int i = 1; i < gap; i++)
            for (int part = 0; part < 3; part++)
                palette->colours[wrap(from + i)][part] =
                    (uint8_t)lround(a[part] + (b[part] - a[part]) * (double)i / gap);
    }
}

bool ugr_read(struct import *import, char *text, struct error *error)
{
    struct entry entry;
    if (!entry_choose(import, text, true, &entry, error))
        return false;
    struct palette *palette = &import->location.look.palette;
    *palette = (struct palette){.cyclic = true, .count = UGR_PLACES};
    bool given[UGR_PLACES] = {false}, any = false, colours = true;
    int place = 0;
    for (char *key, *value; entry_next(&entry, &key, &value);) {
        if (text_ends_with(key, ":"))
            colours = !strcasecmp(key, "gradient:");
        if (colours && !strcasecmp(key, "smooth") && !strcasecmp(value, "yes") &&
            !*import->warning.text)
            import_ignores(import, "its curved blends");
        bool index = !strcasecmp(key, "index");
        if (!colours || (!index && strcasecmp(key, "color") != 0))
            continue;
        double number;
        if (!text_need_number(key, value, &number, error))
            return FAIL_IN(error, "line %d", entry.line);
        if (fabs(number) > UINT32_MAX || number != floor(number))
            return FAIL(error, "line %d: %s is %.40s, not a whole number of 32 bits", entry.line,
                        key, value);
        if (index)
            place = wrap((int64_t)number);
        for (int part = 0; part < 3 && !index; part++) /* red is the low byte */
            palette->colours[place][part] = (uint8_t)((uint64_t)(int64_t)number >> 8 * part);
        any |= given[place] |= !index;
    }
    if (!any)
        return FAIL(error, "entry %.60s holds no colours", entry.name);
    fill_gaps(palette, given);
    import->palette_only = true;
    import->location.given |= GIVEN_COLORMAP;
    return true;
}
