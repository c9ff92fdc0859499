#include "app/files/formats/xpf_palette.h"

#include <math.h>
#include <string.h>

enum { RANDOM_TOP = 0xffffff };

/* The C standard's sample generator, cut to 24 bits. */
static int draw(uint32_t *state)
{
    *state = (*state * 1103515245U + 12345U) & RANDOM_TOP;
    return (int)*state;
}

static void draw_colour(uint32_t *state, int levels, uint8_t rgb[3])
{
    for (int part = 0; part < 3; part++)
        rgb[part] = (uint8_t)(draw(state) % levels);
}

/* Its hue, saturation and value are bytes, and wrap round. */
static void draw_hue(uint32_t *state, bool is_dark, uint8_t rgb[3])
{
    int saturation = draw(state) % 256, hue = draw(state) % 96, value = draw(state) % 128;
    hue = (hue + (is_dark ? 58 : 186)) % 256;
    value += is_dark ? 0 : 192;
    for (int part = 0; part < 3; part++) {
        double sector = fmod(hue * 6 / 256.0 + 11 - 2 * part, 6),
               fall = CLAMP(fmin(sector, 4 - sector), 0, 1);
        rgb[part] = (uint8_t)(int)(value * (1 - saturation / 256.0 * fall));
    }
}

static void draw_stop(uint32_t *state, int algorithm, bool from_white, int stop, uint8_t rgb[3])
{
    if (algorithm == 1 && from_white && !stop) /* dark and bright in turn */
        memset(rgb, 255, 3);
    else if (algorithm == 1)
        draw_colour(state, stop % 2 == from_white ? 35 : 256, rgb);
    else if (algorithm == 2 && stop % 3 == 1) /* a colour between black and white */
        draw_colour(state, 256, rgb);
    else if (algorithm == 2)
        memset(rgb, (stop % 3 == 2) == from_white ? 255 : 0, 3);
    else if (stop % 3) /* two colours between them */
        draw_hue(state, (stop % 6 > 3) != (stop % 3 == 1), rgb);
    else
        memset(rgb, stop % 6 ? 255 : 0, 3);
}

static int segments_of(const struct xaos_palette *palette)
{
    return (XAOS_CYCLE + palette->gap - 2) / palette->gap;
}

void xaos_palette_grow(struct xaos_palette *palette, int algorithm, uint32_t seed)
{
    uint32_t state = seed, colour_state = (uint32_t)draw(&state);
    bool from_white = draw(&state) % 2;
    /* The sum of four draws, folded about its middle, so that short gaps are the likeliest. */
    int sum = 0;
    for (int i = 0; i < 4; i++)
        sum += (int)(draw(&state) / (double)RANDOM_TOP * 89);
    palette->gap = MAX(MAX(sum / 2 - 82, 82 - sum / 2), 8);
    palette->count = MIN(segments_of(palette), XAOS_MOST_STOPS);
    for (int stop = 0; stop < palette->count; stop++)
        draw_stop(&colour_state, algorithm, from_white, stop, palette->stops[stop]);
    /* The first algorithm draws in pairs, and closes the cycle only at the end of one. */
    if (algorithm != 1 || palette->count % 2 == 0)
        memcpy(palette->stops[palette->count - 1], palette->stops[0], sizeof *palette->stops);
}

/* The last segment has what is left of the table, and leads back to the first stop. */
static void colour_of_entry(const struct xaos_palette *palette, int entry, uint8_t rgb[3])
{
    entry = entry > XAOS_CYCLE ? (entry - 1) % XAOS_CYCLE + 1 : entry;
    int last = segments_of(palette) - 1, segment = MIN(entry / palette->gap, last);
    int start = segment * palette->gap,
        length = segment < last ? palette->gap : XAOS_CYCLE + 1 - start;
    const uint8_t *from = palette->stops[segment % palette->count],
                  *to = palette->stops[segment < last ? (segment + 1) % palette->count : 0];
    for (int part = 0; part < 3; part++)
        rgb[part] = (uint8_t)(from[part] + (to[part] - from[part]) * (entry - start) / length);
}

struct xaos_excerpt xaos_palette_excerpt(const struct xaos_palette *palette, int from,
                                         double length, struct palette *excerpt)
{
    /* Past the table's end the stops are out of step, so a short run there has more of its own. */
    bool wraps = from + length > (segments_of(palette) - 1) * palette->gap;
    int spacing =
        wraps ? (int)fmin(ceil(length / (PALETTE_MAX_COLOURS - 3)), palette->gap) : palette->gap;
    int first = from / spacing * spacing;
    double count = floor((from - first + length) / spacing) + 2;
    if (spacing == palette->gap && palette->count == XAOS_OWN_STOPS)
        count = XAOS_OWN_STOPS;
    *excerpt = (struct palette){.cyclic = true, .count = (int)fmin(count, PALETTE_MAX_COLOURS)};
    for (int i = 0; i < excerpt->count; i++)
        colour_of_entry(palette, first + i * spacing, excerpt->colours[i]);
    return (struct xaos_excerpt){first, spacing, excerpt->count == count};
}
