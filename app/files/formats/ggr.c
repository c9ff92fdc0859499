/* GIMP's gradients (.ggr): segments, each with its own blend between two colours. */
#include "app/files/formats/readers.h"

#include <strings.h>

enum { GGR_COLOURS = 512, MAX_SEGMENTS = 10000 };
enum curve { LINEAR, CURVED, SINE, SPHERE_RISING, SPHERE_FALLING, STEP };
enum model { RGB, HUE_RISING, HUE_FALLING };

/* A segment's line. */
enum { LEFT, MIDDLE, RIGHT, FROM, TO = FROM + 4, BLEND = TO + 4, MODEL, FIELD_COUNT };

static double blend_share(enum curve blend, double middle, double at)
{
    middle = CLAMP(middle, 1e-9, 1 - 1e-9);
    double share = at <= middle ? at / middle / 2 : 0.5 + (at - middle) / (1 - middle) / 2;
    switch (blend) {
    case CURVED:
        return pow(at, log(0.5) / log(middle));
    case SINE:
        return (1 - cos(PI * share)) / 2;
    case SPHERE_RISING:
        return sqrt(share * (2 - share));
    case SPHERE_FALLING:
        return 1 - sqrt(1 - share * share);
    case STEP:
        return at >= middle;
    default:
        return share;
    }
}

static void rgb_to_hsv(const double rgb[3], double hsv[3])
{
    double top = fmax(rgb[0], fmax(rgb[1], rgb[2])),
           range = top - fmin(rgb[0], fmin(rgb[1], rgb[2]));
    int lead = top == rgb[0] ? 0 : top == rgb[1] ? 1 : 2;
    hsv[0] =
        range > 0 ? fmod(6 + 2 * lead + (rgb[(lead + 1) % 3] - rgb[(lead + 2) % 3]) / range, 6) : 0;
    hsv[1] = top > 0 ? range / top : 0;
    hsv[2] = top;
}

static void segment_colour(const double *f, double position, uint8_t result[3])
{
    double width = f[RIGHT] - f[LEFT], from[3], to[3], mix[3];
    double share = width > 0 ? blend_share((enum curve)f[BLEND], (f[MIDDLE] - f[LEFT]) / width,
                                           CLAMP((position - f[LEFT]) / width, 0, 1))
                             : 0.5;
    memcpy(from, f + FROM, sizeof from);
    memcpy(to, f + TO, sizeof to);
    if (f[MODEL] != RGB) {
        rgb_to_hsv(f + FROM, from);
        rgb_to_hsv(f + TO, to);
        to[0] += f[MODEL] == HUE_RISING ? 6 * (to[0] <= from[0]) : -6 * (to[0] >= from[0]);
    }
    for (int i = 0; i < 3; i++)
        mix[i] = from[i] + (to[i] - from[i]) * share;
    for (int i = 0; i < 3; i++) {
        double sector = fmod(mix[0] + 11 - 2 * i, 6), fall = CLAMP(fmin(sector, 4 - sector), 0, 1);
        result[i] =
            (uint8_t)lround(255 * (f[MODEL] == RGB ? mix[i] : mix[2] * (1 - mix[1] * fall)));
    }
}

/* Unless it repeats the last. False if there is no room. */
static bool add_stop(struct palette *palette, const double *fields, double place)
{
    int last = palette->count - 1;
    uint8_t rgb[3];
    segment_colour(fields, place, rgb);
    place = fmax(round(place * 1e6) / 1e6, last < 0 ? 0 : palette->places[last]);
    if (last >= 0 && place == palette->places[last] &&
        !memcmp(rgb, palette->colours[last], sizeof rgb))
        return true;
    if (palette->count == PALETTE_MAX_COLOURS)
        return false;
    memcpy(palette->colours[palette->count], rgb, sizeof rgb);
    palette->places[palette->count++] = place;
    return true;
}

/* A straight blend needs only its ends, and its middle if that has been moved. Any other is
 * sampled. */
static bool add_segment(struct palette *palette, const double *f)
{
    double width = f[RIGHT] - f[LEFT];
    bool is_straight = f[BLEND] == LINEAR && f[MODEL] == RGB, fits = true;
    int gaps = is_straight ? 1 : MAX((int)ceil(width * GGR_COLOURS), 1);
    for (int i = 0; i < gaps; i++)
        fits &= add_stop(palette, f, f[LEFT] + width * i / gaps);
    if (is_straight && fabs(f[MIDDLE] - f[LEFT] - width / 2) > 1e-5)
        fits &= add_stop(palette, f, f[MIDDLE]);
    return fits && add_stop(palette, f, f[RIGHT]);
}

/* `fields` holds the segment before. Gnofract 4D writes a + for the place and the colour at which
 * that one ended. */
static bool read_segment(double *fields, char *line, struct error *error)
{
    bool continues = *line == '+';
    line += continues;
    for (int i = 0; i < FIELD_COUNT; i++) {
        if (continues && (i == LEFT || (i >= FROM && i < TO))) {
            fields[i] = fields[i == LEFT ? RIGHT : i - FROM + TO];
            continue;
        }
        double most = i == BLEND ? STEP : i == MODEL ? HUE_FALLING : 1;
        if (!text_need_number("a field of the segment", text_word(&line), &fields[i], error))
            return false;
        if (fields[i] < -1e-3 || fields[i] > most + 1e-3)
            return FAIL(error, "field %d is %g, not from 0 to %g", i + 1, fields[i], most);
        fields[i] = i < BLEND ? CLAMP(fields[i], 0, 1) : round(fields[i]);
    }
    return true;
}

bool ggr_read(struct import *import, char *text, struct error *error)
{
    struct lines lines = {text, 0};
    char *line = lines_next(&lines);
    if (!line || strncasecmp(line, "GIMP", 4) != 0)
        return FAIL(error, "line %d: expected \"GIMP Gradient\"", lines.number);
    if ((line = lines_next(&lines)) && !strncasecmp(line, "Name", 4))
        line = lines_next(&lines);
    double segments;
    if (!line || !text_to_number(line, &segments) || segments < 1 || segments > MAX_SEGMENTS)
        return FAIL(error, "line %d: expected the number of segments, from 1 to %d", lines.number,
                    MAX_SEGMENTS);

    /* The file's own stops; or if they are too many, even samples. */
    struct palette own = {.is_placed = true}, *palette = &import->location.look.palette;
    *palette = (struct palette){0};
    bool fits = true;
    double fields[FIELD_COUNT] = {0};
    for (int segment = 1; segment <= (int)segments; segment++) {
        if (!(line = lines_next(&lines)))
            return FAIL(error, "it ends after %d of its %d segments", segment - 1, (int)segments);
        if (!read_segment(fields, line, error))
            return FAIL_IN(error, "line %d", lines.number);
        if (fields[FROM + 3] < 1 || fields[TO + 3] < 1)
            import_ignores(import, "its transparency");
        fits = fits && add_segment(&own, fields);
        for (; palette->count < GGR_COLOURS; palette->count++) {
            double position = palette->count / (GGR_COLOURS - 1.0);
            if (position > fields[RIGHT] && segment < (int)segments)
                break;
            segment_colour(fields, position, palette->colours[palette->count]);
        }
    }
    if (fits)
        *palette = own;
    /* One that ends as it began was made to repeat. */
    palette->cyclic = !memcmp(palette->colours[0], palette->colours[palette->count - 1], 3);
    palette->count -= palette->cyclic && palette->count > 1;
    import->palette_only = true;
    import->location.given |= GIVEN_COLORMAP;
    return true;
}
