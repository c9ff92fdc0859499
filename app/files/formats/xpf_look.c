/* XaoS's colours. A count, or a measure of the last iterate inside, picks an entry of its palette.
 */
#include "app/files/formats/xpf_look.h"

#include "app/files/formats/conventions.h"
#include "app/files/formats/xpf_palette.h"

#include <stdlib.h>
#include <strings.h>

static void read_own_stops(struct reading *r, struct xaos_palette *palette)
{
    char *copy = text_format("%s", take_text(r, "palettecolors", "")), *rest = copy;
    palette->gap = 8;
    for (palette->count = 0; palette->count < XAOS_OWN_STOPS; palette->count++) {
        const char *word = text_word(&rest);
        if (!word)
            refuse(r, "palettecolors has %d colours, not %d", palette->count, XAOS_OWN_STOPS);
        else if (!text_to_colour(word, palette->stops[palette->count]))
            refuse(r, "palettecolors has \"%.20s\", which is not a colour", word);
    }
    free(copy);
}

/* The last command that makes a palette counts, and the shifts after it. Returns false if that is
 * XaoS's default. */
static bool read_palette(struct reading *r, struct xaos_palette *palette, double *shift)
{
    const char *maker = "defaultpalette";
    for (int i = 0; i < r->count; i++) {
        const struct pair *pair = &r->pairs[i];
        double more = 0;
        if (!strcasecmp(pair->key, "shiftpalette") && text_to_number(pair->value, &more))
            *shift += fmod(more, XAOS_CYCLE);
        if (!strcasecmp(pair->key, "palette") || !strcasecmp(pair->key, "palettecolors") ||
            !strcasecmp(pair->key, "defaultpalette")) {
            maker = pair->key;
            *shift = 0;
        }
    }
    take_number(r, "shiftpalette", 0);
    struct fields f = take_fields(r, "palette", ' ');
    double algorithm = field_number(r, &f, 0, 0), seed = field_number(r, &f, 1, 0);
    if (!strcasecmp(maker, "palettecolors")) {
        read_own_stops(r, palette);
        return true;
    }
    if (strcasecmp(maker, "palette") != 0 || algorithm == 0)
        return false;
    if (algorithm < 1 || algorithm > XAOS_ALGORITHMS || fabs(seed) > UINT32_MAX)
        refuse(r, "palette needs an algorithm from 0 to %d, and a seed of 32 bits",
               XAOS_ALGORITHMS);
    else
        xaos_palette_grow(palette, (int)algorithm, (uint32_t)(int64_t)seed);
    *shift += fmod(field_number(r, &f, 2, 0), XAOS_CYCLE);
    return true;
}

/* Its measure is in entries of the palette, and the length is the most that it comes to. The other
 * modes mix the last iterate's parts in many ways, and get whichever of these two is more alike. */
static struct shading_inside read_inside(struct reading *r, int count_excess)
{
    enum { FLAT, ZMAG, ANGLE, RATIO, SQUARES = 9 };
    const double per_turn = 20000 / 256.0;
    double mode = take_number(r, "incoloring", FLAT), limit = take_number(r, "maxiter", 170);
    double steps = limit + count_excess, per_norm = floor(limit / 2);
    if (mode == FLAT)
        return (struct shading_inside){INTERIOR_FLAT};
    if (mode != ZMAG && mode != ANGLE)
        import_ignores(r->import, "the pattern of incoloring=%g", mode);
    if (mode == ANGLE || mode == RATIO || mode == SQUARES)
        return (struct shading_inside){INTERIOR_ANGLE, steps, per_turn, per_turn / 4,
                                       1.25 * per_turn};
    return (struct shading_inside){INTERIOR_ZMAG, steps, per_norm, 1,
                                   1 + per_norm * fmin(pow(r->scene->escape_radius, 2), 16)};
}

void xaos_read_look(struct reading *r, int count_excess)
{
    enum { SMOOTH = 9, DEFAULT_CYCLE = 8 * XAOS_OWN_STOPS };
    bool is_smooth = take_number(r, "outcoloring", 0) == SMOOTH;
    if (!is_smooth)
        take_if_neutral(r, "outcoloring", "0");
    if (take_truth(r, "filter anti", false))
        put_supersample(r, 2);
    r->look->banded = !is_smooth;

    struct shading_inside inside = read_inside(r, count_excess);
    struct xaos_palette table;
    double shift = 0;
    if (!read_palette(r, &table, &shift)) {
        import_ignores(r->import, "its default palette");
        inside.length = DEFAULT_CYCLE;
        if (inside.kind != INTERIOR_FLAT)
            put_shaded_interior(r, inside);
        return;
    }
    if (r->failed)
        return;
    /* The first entry is the interior's, so a count of 0 has the next. */
    int entry = 1 + ((int)fmod(shift, XAOS_CYCLE) + XAOS_CYCLE) % XAOS_CYCLE;
    struct xaos_excerpt part = xaos_palette_excerpt(
        &table, entry, fmax((double)r->scene->iterations, inside.length), &r->look->palette);
    r->import->location.given |= GIVEN_COLORMAP;
    double length = inside.length = part.spacing * r->look->palette.count;
    if (!part.is_whole && (double)r->scene->iterations > length)
        import_ignores(r->import, "its colours above a count of %.0f", length);
    inside.origin += entry - part.first;
    if (inside.kind == INTERIOR_FLAT)
        put_interior(r, table.stops[0]);
    else
        put_shaded_interior(r, inside);
    put_cycle(r, (struct cycle){length, count_excess - (entry - part.first), 0, TRANSFER_NONE,
                                !is_smooth});
}
