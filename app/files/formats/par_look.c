/* Fractint's colours. A count picks one of the colours 1 to 255 of a VGA palette. */
#include "app/files/formats/par.h"

#include <stdlib.h>
#include <strings.h>

enum { VGA_CYCLE = VGA_COLOURS - 1 };

static void set_vga(uint8_t rgb[3], int red, int green, int blue)
{
    const int levels[] = {red, green, blue};
    for (int part = 0; part < 3; part++)
        rgb[part] = (uint8_t)(levels[part] << 2 | levels[part] >> 4);
}

/* A VGA's own: the 16 colours of text, 16 greys, and nine wheels of 24 hues. */
static void default_palette(struct palette *palette)
{
    static const int greys[] = {0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63};
    static const int wheels[][5] = {
        {0, 16, 31, 47, 63}, {31, 39, 47, 55, 63}, {45, 49, 54, 58, 63},
        {0, 7, 14, 21, 28},  {14, 17, 21, 24, 28}, {20, 22, 24, 26, 28},
        {0, 4, 8, 12, 16},   {8, 10, 12, 14, 16},  {11, 12, 13, 15, 16}};
    *palette = (struct palette){.count = VGA_COLOURS};
    for (int i = 0; i < 16; i++) {
        int bright = i >> 3, brown = i == 6;
        set_vga(palette->colours[i], 21 * (bright + (i >> 1 & 2)), 21 * (bright + (i & 2) - brown),
                21 * (bright + (i << 1 & 2)));
        set_vga(palette->colours[16 + i], greys[i], greys[i], greys[i]);
    }
    for (int i = 0; i < 9 * 24; i++) {
        int levels[3];
        for (int part = 0; part < 3; part++) {
            int hue = (i + 16 * part) % 24; /* a part rises, stays, falls and rests */
            levels[part] = wheels[i / 24][CLAMP(MIN(hue, 16 - hue), 0, 4)];
        }
        set_vga(palette->colours[32 + i], levels[0], levels[1], levels[2]);
    }
}

/* Three characters of 64 levels each, or #RRGGBB. Returns its length, or 0 if it is bad. */
static int read_colour(const char *text, uint8_t rgb[3])
{
    static const char digits[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz";
    char head[7] = "";
    strncat(head, text + (*text == '#'), 6);
    if (*text == '#')
        return text_to_colour(head, rgb) ? 7 : 0;
    if (strspn(head, digits) < 3)
        return 0;
    set_vga(rgb, (int)(strchr(digits, head[0]) - digits), (int)(strchr(digits, head[1]) - digits),
            (int)(strchr(digits, head[2]) - digits));
    return 3;
}

/* Between two colours, <n> stands for n more that shade from one to the other. */
static void read_colours(struct reading *r, const char *text, struct palette *palette)
{
    palette->count = 0;
    while (*text && !r->failed) {
        char *end = (char *)text;
        long gap = *text == '<' ? strtol(text + 1, &end, 10) : 0;
        uint8_t to[3] = {0};
        int length = read_colour(end + (*text == '<' && *end == '>'), to);
        if (*text == '<' && (*end != '>' || gap < 0 || !palette->count))
            refuse(r, "colors has a bad <n>");
        else if (gap >= VGA_COLOURS - palette->count)
            refuse(r, "colors has more than %d colours", VGA_COLOURS);
        else if (!length)
            refuse(r, "colors has a bad colour at \"%.10s\"", text);
        if (r->failed)
            return;
        const uint8_t *from = gap ? palette->colours[palette->count - 1] : to;
        for (long i = 1; i <= gap + 1; i++, palette->count++)
            for (int part = 0; part < 3; part++)
                palette->colours[palette->count][part] = (uint8_t)lround(
                    from[part] + (to[part] - from[part]) * (double)i / (double)(gap + 1));
        text = end + (*text == '<') + length;
    }
}

static void read_palette(struct reading *r, struct palette *palette)
{
    default_palette(palette);
    const char *map = take_text(r, "map", NULL), *colours = take_text(r, "colors", NULL);
    if (colours && *colours != '@')
        read_colours(r, colours, palette);
    else if (colours || map)
        import_map_beside(r->import, colours ? colours + 1 : map, LINES_OF_VGA, palette);
    while (palette->count < VGA_COLOURS) /* it fills a short one with grey */
        set_vga(palette->colours[palette->count++], 40, 40, 40);
}

/* logmap spreads the counts from `from` to the limit over the palette once, but skips no colour. */
struct logmap {
    enum transfer transfer;
    double from, colours_per_unit;
    bool may_skip;
};

static struct logmap read_logmap(struct reading *r, int version)
{
    const char *text = take_text(r, "logmap", "no");
    double limit = fmax((double)r->scene->iterations, 3);
    double flag = strchr("yY", *text)   ? 1
                  : strchr("oO", *text) ? -1
                  : strchr("nN", *text) ? 0
                                        : trunc(take_number(r, "logmap", 0));
    if (flag == 0)
        return (struct logmap){TRANSFER_NONE, 1};
    if (flag == 2 && version >= 1920)
        import_ignores(r->import, "its automatic logmap");
    double from = fabs(flag) > 1 ? fmin(fabs(flag), limit - 2) : 0,
           colours = VGA_CYCLE - (from > 0);
    if (flag < -1)
        return (struct logmap){TRANSFER_SQRT, from, colours / sqrt(limit - from)};
    /* Older versions left colour 1 to the counts below the start. */
    return (struct logmap){TRANSFER_LOG, from + (from == 0 || version >= 2002),
                           colours / log(limit - from), flag == -1};
}

/* The colour number that Fractint gives to a count, or to what stands for one. */
static int colour_number(const struct logmap *map, double count)
{
    double x = fmax(count - map->from, 0);
    if (map->transfer) {
        double bent = map->colours_per_unit * (map->transfer == TRANSFER_LOG ? log1p(x) : sqrt(x));
        x = map->may_skip ? bent : fmin(x, bent);
    }
    return count < 1 && !map->transfer ? 0 : 1 + (int)fmod(x, VGA_CYCLE);
}

/* The colour number is a measure of the orbit, rounded down. Returns whether `name` is such a kind.
 */
static bool read_shaded_inside(struct reading *r, const char *name, int count_excess)
{
    double limit = (double)r->scene->iterations, steps = limit - 1 + count_excess;
    const struct {
        const char *name;
        struct shading_inside inside;
    } kinds[] = {{"zmag", {INTERIOR_ZMAG, steps, floor(limit / 2), 0, VGA_CYCLE}},
                 {"atan", {INTERIOR_ANGLE, steps, 360, 0, VGA_CYCLE}},
                 {"period", {INTERIOR_PERIOD, steps, 1, 0, 1}},
                 {"bof60", {INTERIOR_NEAREST, steps, 75, -1, VGA_CYCLE}},
                 {"bof61", {INTERIOR_ATOM, steps, 1, 0.5 - count_excess, VGA_CYCLE}}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (!strcasecmp(kinds[i].name, name)) {
            put_shaded_interior(r, kinds[i].inside);
            return true;
        }
    return false;
}

/* After the outside, whose colours it shares. */
static void read_inside(struct reading *r, const struct palette *vga, const struct logmap *map,
                        int count_excess)
{
    const char *text = take_text(r, "inside", "1");
    double number = 0;
    if (formula_escapes(r->scene->formula) && read_shaded_inside(r, text, count_excess)) {
        /* Two kinds are only alike. And bof60 gives colour 0 too, which Fringe leaves black. */
        enum interior kind = r->look->interior;
        bool differs =
            kind == INTERIOR_ANGLE || kind == INTERIOR_PERIOD ||
            (kind == INTERIOR_NEAREST && memcmp(vga->colours[0], (uint8_t[3]){0}, 3) != 0);
        if (differs || map->transfer || r->look->palette.count != VGA_CYCLE)
            import_ignores(r->import, "the exact colours of inside=%s", text);
        return;
    }
    if (!strcasecmp(text, "maxiter") || (text_to_number(text, &number) && number == -1)) {
        number = colour_number(map, (double)r->scene->iterations - (map->transfer ? 0.5 : 0));
    } else if (!text_to_number(text, &number) || number < 0) {
        import_ignores(r->import, "inside=%.20s", text);
        number = 0;
    }
    put_interior(r, vga->colours[colour_number(&(struct logmap){TRANSFER_NONE, 1}, number)]);
}

/* Colours by the last iterate's angle: each of these sectors has its own. Returns whether it does.
 */
static bool read_angles(struct reading *r, const struct palette *vga, const struct logmap *map,
                        int version)
{
    struct fields f = take_fields(r, "decomp", '/');
    double decomp = field_number(r, &f, 0, 0);
    bool is_atan = !strcasecmp(take_text(r, "outside", ""), "atan");
    if (decomp <= 0 && !is_atan)
        return false;
    int sectors = decomp <= 0                    ? (version > 2002 ? 2 * VGA_COLOURS : 360)
                  : decomp == 2 || decomp == 256 ? (int)decomp
                                                 : 1 << CLAMP(ilogb(decomp), 2, 7);
    for (int i = 0; i < sectors; i++) {
        int number = decomp > 0 ? i + (decomp < VGA_COLOURS) : MIN(i, sectors - 1 - i);
        if (decomp <= 0 && (!number || number > r->scene->iterations))
            number = 1;
        add_colour(r, vga->colours[colour_number(map, number)]);
    }
    put(r, "colouring", "angle");
    put(r, "mapping", "fixed");
    put(r, "counts-as", "bands");
    return true;
}

void par_read_look(struct reading *r, int count_excess, int version)
{
    struct palette *vga = allocate(1, sizeof *vga);
    read_palette(r, vga);
    struct logmap map = read_logmap(r, version);
    begin_palette(r);
    put(r, "blend", "steps");

    const char *outside = take_text(r, "outside", "iter");
    double number = -1;
    bool is_number = text_to_number(outside, &number);
    if (number >= 0) {
        add_colour(r, vga->colours[colour_number(&(struct logmap){TRANSFER_NONE, 1}, number)]);
    } else if (!read_angles(r, vga, &map, version)) {
        if (is_number ? number != -1 : strcasecmp(outside, "iter") != 0)
            import_ignores(r->import, "outside=%.20s", outside);
        for (int i = 1; i < VGA_COLOURS; i++)
            add_colour(r, vga->colours[i]);
        /* A plain count falls in the middle of its step, where no rounding can move it. */
        put_cycle(r, (struct cycle){VGA_CYCLE / (map.transfer ? map.colours_per_unit : 1),
                                    map.from + count_excess - (map.transfer ? 0 : 0.5), 0,
                                    map.transfer, true});
        r->look->shortest_cycle = map.transfer && !map.may_skip ? VGA_CYCLE : 0;
    }
    read_inside(r, vga, &map, count_excess);
    free(vga);
}
