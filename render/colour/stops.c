/* Changes to a gradient's stops. */
#include "render/colour/gradient.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* A dragged stop is placed to a thousandth, so that a location's text stays short. The others must
 * not be seen to move, even if there are a thousand. */
#define DRAGGED_PLACES 1e3
#define KEPT_PLACES 1e6

static double rounded(double place, double places)
{
    return round(CLAMP(place, 0, 1) * places) / places;
}

static void make_own(struct palette *palette)
{
    for (int i = 0; !palette->is_placed && i < palette->count; i++)
        palette->places[i] = rounded(palette_place(palette, i), KEPT_PLACES);
    palette->is_placed = true;
    palette->is_built_in = false;
    palette->name[0] = '\0';
}

static void sample(const struct palette *palette, enum blend blend, double place, uint8_t rgb[3])
{
    double levels[3];
    palette_at(palette, blend, place, levels);
    for (int i = 0; i < 3; i++)
        rgb[i] = (uint8_t)lround(levels[i]);
}

void palette_simplify(struct palette *palette, enum blend blend, int most)
{
    if (palette->count > most) {
        struct palette simple = {.cyclic = palette->cyclic, .count = most};
        for (int i = 0; i < most; i++)
            sample(palette, blend, palette_place(&simple, i), simple.colours[i]);
        *palette = simple;
    }
    make_own(palette);
}

static int insert(struct palette *palette, double place, const uint8_t rgb[3])
{
    assert(palette->count < PALETTE_MAX_COLOURS);
    int stop = palette->count++;
    for (; stop > 0 && palette->places[stop - 1] > place; stop--) {
        palette->places[stop] = palette->places[stop - 1];
        memcpy(palette->colours[stop], palette->colours[stop - 1], sizeof *palette->colours);
    }
    palette->places[stop] = place;
    memcpy(palette->colours[stop], rgb, sizeof *palette->colours);
    return stop;
}

static void take_out(struct palette *palette, int stop)
{
    size_t after = (size_t)(--palette->count - stop);
    memmove(palette->places + stop, palette->places + stop + 1, after * sizeof *palette->places);
    memmove(palette->colours + stop, palette->colours + stop + 1, after * sizeof *palette->colours);
}

int palette_add_stop(struct palette *palette, enum blend blend, double place)
{
    uint8_t rgb[3];
    make_own(palette);
    sample(palette, blend, rounded(place, DRAGGED_PLACES), rgb);
    return insert(palette, rounded(place, DRAGGED_PLACES), rgb);
}

int palette_move_stop(struct palette *palette, int stop, double place)
{
    uint8_t rgb[3];
    make_own(palette);
    memcpy(rgb, palette->colours[stop], sizeof rgb);
    take_out(palette, stop);
    return insert(palette, rounded(place, DRAGGED_PLACES), rgb);
}

void palette_remove_stop(struct palette *palette, int stop)
{
    make_own(palette);
    if (palette->count > 1)
        take_out(palette, stop);
}
