#include "app/files/formats/ugr.h"

#include "app/files/formats/entries.h"

#include <strings.h>

static int wrap(int64_t place)
{
    return (int)(place - divide_down(place, UGR_PLACES) * UGR_PLACES);
}

/* The palette has a colour for each of Ultra Fractal's places. Leaves those that were given. */
static void keep_stops(struct palette *palette, const bool *given)
{
    palette->is_placed = true;
    palette->count = 0;
    for (int place = 0; place < UGR_PLACES; place++)
        if (given[place]) {
            memmove(palette->colours[palette->count], palette->colours[place],
                    sizeof *palette->colours);
            palette->places[palette->count++] = (double)place / UGR_PLACES;
        }
}

bool take_ultra_gradient(struct reading *r)
{
    struct palette *palette = &r->look->palette;
    *palette = (struct palette){.cyclic = true, .count = UGR_PLACES};
    bool given[UGR_PLACES] = {false}, any = false;
    for (int i = 0, place = 0; i < r->count; i++) {
        const struct pair *pair = &r->pairs[i];
        bool is_index = !strcasecmp(pair->key, "gradient.index");
        if (!is_index && strcasecmp(pair->key, "gradient.color") != 0)
            continue;
        double number;
        r->line = pair->line;
        if (!text_to_number(pair->value, &number) || fabs(number) > UINT32_MAX ||
            number != floor(number)) {
            refuse(r, "%s is \"%.40s\", not a whole number of 32 bits", strchr(pair->key, '.') + 1,
                   pair->value);
            break;
        }
        if (is_index)
            place = wrap((int64_t)number);
        for (int part = 0; part < 3 && !is_index; part++) /* red is the low byte */
            palette->colours[place][part] = (uint8_t)((uint64_t)(int64_t)number >> 8 * part);
        any |= given[place] |= !is_index;
    }
    keep_stops(palette, given);
    if (take_truth(r, "gradient.smooth", false))
        import_ignores(r->import, "its curved blends");
    take_all(r, "gradient.");
    r->import->location.given |= any ? GIVEN_COLORMAP : 0;
    return any;
}

bool ugr_read(struct import *import, char *text, struct error *error)
{
    struct entry entry;
    if (!entry_choose(import, text, true, &entry, error))
        return false;
    struct reading r = reading_begin(import, error);
    entry_gather(&r, entry, "gradient");
    import->palette_only = true;
    if (!take_ultra_gradient(&r))
        refuse(&r, "entry %.60s holds no colours", entry.name);
    return reading_end(&r, "*");
}
