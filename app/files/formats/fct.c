/* Gnofract 4D's parameter files (.fct), for its Mandelbrot and Julia sets. A view there is a plane
 * in the space of c = x + iy and the start z + iw. */
#include "app/files/formats/conventions.h"
#include "app/files/formats/steps.h"

#include <stdlib.h>
#include <strings.h>
#include <zlib.h>

enum { CYCLE = 256 };

/* Base64 of gzip. NULL if it is damaged, or too large. The caller frees it. */
static char *unpack(const char *text)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint8_t *packed = allocate(strlen(text) + 1, 1);
    char *bytes = allocate(TEXT_MAX_BYTES, 1);
    z_stream stream = {
        .next_in = packed, .next_out = (uint8_t *)bytes, .avail_out = TEXT_MAX_BYTES};
    for (unsigned bits = 0, held = 0; *text; text++) {
        const char *digit = strchr(digits, *text);
        bits = digit ? bits << 6 | (unsigned)(digit - digits) : bits;
        if (digit && (held += 6) >= 8)
            packed[stream.avail_in++] = (uint8_t)(bits >> (held -= 8));
    }
    bool is_whole =
        inflateInit2(&stream, 16 + MAX_WBITS) == Z_OK && inflate(&stream, Z_FINISH) == Z_STREAM_END;
    inflateEnd(&stream);
    char *plain = is_whole ? text_decode(bytes, stream.total_out, &(struct error){0}) : NULL;
    free(bytes);
    free(packed);
    return plain;
}

/* A value that is "[" goes on to a line that is "]". */
static char *take_block(struct lines *lines)
{
    struct text_stream text;
    FILE *out = text_stream_open(&text);
    for (const char *line; (line = lines_next(lines)) && *line != ']';)
        fprintf(out, "%s\n", line);
    return text_stream_close(&text);
}

static void gather(struct reading *r, char *text, bool may_be_packed)
{
    struct lines lines = {text, 0};
    const char *section = "";
    for (char *key; (key = lines_next(&lines));) {
        char *value = text_split(&key, '=');
        if (*key == '[' && text_split(&key, ']')) {
            /* Old files have several [colorizer]=N, of which the first is in use. */
            bool is_colours = !strcasecmp(key, "[colorizer") && (!value || *value == '0');
            section = !strcasecmp(key, "[endsection") ? "" : is_colours ? "colors" : key + 1;
            continue;
        }
        char *block = value && !strcmp(value, "[") ? take_block(&lines) : NULL;
        char *plain =
            block && may_be_packed && !strcasecmp(key, "compressed") ? unpack(block) : NULL;
        r->line = lines.number;
        if (plain)
            gather(r, plain, false);
        else if (!strcasecmp(key, "compressed"))
            refuse(r, "its compressed part is damaged");
        else if (value)
            reading_add(r, section, key, block ? block : value, lines.number);
        may_be_packed &= !plain;
        free(plain);
        free(block);
    }
}

/* The directions to the right and up the picture, in the four dimensions. */
static void read_axes(struct reading *r, double right[4], double up[4])
{
    static const struct {
        const char *key;
        int a, b, sign;
    } turns[] = {{"xy", 0, 1, -1}, {"xz", 0, 2, 1}, {"xw", 0, 3, 1},
                 {"yz", 1, 2, -1}, {"yw", 1, 3, 1}, {"zw", 2, 3, -1}};
    double *rows[] = {right, up};
    for (int i = 0; i < 4; i++) {
        right[i] = i == 0;
        up[i] = i == 1;
    }
    for (size_t i = 0; i < COUNT_OF(turns); i++) {
        double angle = take_number(r, turns[i].key, 0), c = cos(angle),
               s = turns[i].sign * sin(angle);
        for (int row = 0; row < 2; row++) {
            double a = rows[row][turns[i].a], b = rows[row][turns[i].b];
            rows[row][turns[i].a] = a * c - b * s;
            rows[row][turns[i].b] = a * s + b * c;
        }
    }
    /* Versions before 2 drew everything upside down. */
    bool is_flipped = take_truth(r, "yflip", take_text(r, "version", "2")[0] == '1');
    for (int i = 0; i < 4 && is_flipped; i++)
        up[i] = -up[i];
}

static struct phrase read_step(struct reading *r)
{
    const char *file = take_text(r, "function.formulafile", "gf4d.frm");
    const char *name = take_text(r, "function.function", "Mandelbrot");
    bool is_ship = !strcasecmp(name, "Burning Ship");
    if (strcasecmp(file, "gf4d.frm") != 0 || (!is_ship && strcasecmp(name, "Mandelbrot") != 0))
        refuse(
            r,
            "its formula is %.40s in %.40s; Fringe has the Mandelbrot and Burning Ship of gf4d.frm",
            name, file);
    if (take_all(r, "transform."))
        import_ignores(r->import, "its transforms");
    return phrase("%s^2 + C", is_ship ? "fold(z)" : "z");
}

static void read_place(struct reading *r)
{
    const double slack = 1e-5;
    double right[4], up[4];
    struct recipe recipe = {read_step(r), phrase("0")};
    read_axes(r, right, up);
    bool is_julia = hypot(right[0], right[1]) + hypot(up[0], up[1]) < slack;
    if (!is_julia && hypot(right[2], right[3]) + hypot(up[2], up[3]) >= slack)
        refuse(r, "it is an oblique slice between the Mandelbrot set and a Julia set, which Fringe "
                  "lacks");
    const char *re = take_decimal(r, is_julia ? "x" : "z", "0"),
               *im = take_decimal(r, is_julia ? "y" : "w", "0");
    recipe_seed(&recipe, is_julia, re, im);
    put_recipe(r, &recipe);
    take_center(r, is_julia ? "z" : "x", is_julia ? "w" : "y");
    /* Its size is the width of a picture of 4 by 3. */
    int at = is_julia ? 2 : 0;
    put_shape(r, (double[]){right[at], up[at], right[at + 1], up[at + 1]},
              floatexp_times(size_of(take_decimal(r, "size", "4")), 3.0 / 8));
    put(r, "iterations", "%s", take_decimal(r, "maxiter", "256"));
    put_escape_radius(
        r, sqrt(fmax(take_number(r, "function.@bailout", take_number(r, "bailout", 4)), 0)));
    take_if_neutral(r, "function.@bailfunc", "cmag");
    take_if_neutral(r, "bailfunc", "0");
}

static bool read_hex(struct reading *r, const char *text, uint8_t rgb[3])
{
    if (!text_to_colour(phrase("%.6s", text).text, rgb))
        refuse(r, "\"%.8s\" is not a colour", text);
    return !r->failed;
}

/* Each version has its own form: GIMP's, a list of place=RRGGBBAA, or a run of RRGGBB. */
static void read_gradient(struct reading *r)
{
    uint8_t rgb[3];
    begin_palette(r);
    const char *run = take_text(r, "colors.colordata", NULL);
    if (run && read_hex(r, run, rgb))
        put_interior(r, rgb);
    for (size_t at = 6; run && strlen(run) >= at + 6 && read_hex(r, run + at, rgb); at += 6)
        add_colour(r, rgb);
    const char *list = take_text(r, "colors.colorlist", NULL);
    for (; list && (list = strchr(list, '=')) && read_hex(r, list + 1, rgb); list++)
        add_colour(r, rgb);

    const char *map = take_text(r, "colors.file", NULL);
    if (map && import_map_beside(r->import, map, LINES_OF_MAP, &r->look->palette))
        r->import->location.given |= GIVEN_COLORMAP;

    const char *gimp = take_text(r, "function.@_gradient", take_text(r, "colors.gradient", NULL));
    char *copy = gimp && !r->look->palette.count ? text_format("%s", gimp) : NULL;
    struct error cause;
    if (copy && !ggr_read(r->import, copy, &cause))
        refuse(r, "in its gradient, %s", cause.text);
    r->import->palette_only = false;
    r->look->palette.cyclic = true;
    free(copy);
    /* The first solid colour is for the outside, and the second for the inside. */
    const char *solids = take_text(r, "colors.solids", "");
    solids = strchr(solids, '\n');
    if (solids && solids[1] && read_hex(r, solids + 1, rgb))
        put_interior(r, rgb);
}

/* Old files number the colourings. */
static const char *take_colouring(struct reading *r, const char *side, const char *fallback)
{
    static const char *const numbered[] = {"default", "continuous_potential", "zero"};
    const char *old = take_text(r, side, fallback);
    if (*old >= '0' && *old <= '2' && !old[1])
        old = numbered[*old - '0'];
    return take_text(r, phrase("%s.function", side).text, old);
}

static void read_look(struct reading *r)
{
    read_gradient(r);
    const char *outer = take_colouring(r, "outer", "continuous_potential"),
               *inner = take_colouring(r, "inner", "zero");
    bool is_banded = !strcasecmp(outer, "default");
    if (!is_banded && strcasecmp(outer, "continuous_potential") != 0)
        import_ignores(r->import, "its colouring (%.40s)", outer);
    if (strcasecmp(inner, "zero") != 0)
        import_ignores(r->import, "its inside colouring (%.40s)", inner);
    take_if_neutral(r, "colors.colorizer", "1");
    double density = take_number(r, "outer.@_density", 1),
           offset = take_number(r, "outer.@_offset", 0);
    /* The density comes after the transfer. Most transfers can take it into their length. */
    struct cycle cycle = {CYCLE, 1, 0, TRANSFER_NONE, is_banded};
    if (!cycle_bend(&cycle, take_text(r, "outer.@_transfer", "ident")))
        take_if_neutral(r, "outer.@_transfer", "ident");
    if (cycle.transfer == TRANSFER_LOG)
        import_ignores(r->import, "its black where the logarithm is below 0");
    if (!r->look->palette.count)
        return;
    cycle.offset = cycle.offset * density + offset;
    if (cycle.transfer >= TRANSFER_EXP)
        put(r, "density", "%.10g", CLAMP(density, 1e-3, 1e3));
    else
        cycle.length /= density;
    put_cycle(r, cycle);
}

bool fct_read(struct import *import, char *text, struct error *error)
{
    struct reading r = reading_begin(import, error);
    if (!strcasestr(text, "gnofract4d parameter file"))
        refuse(&r, "it does not begin with \"gnofract4d parameter file\"");
    gather(&r, text, true);
    read_place(&r);
    read_look(&r);
    return reading_end(&r, "version antialias period* outer.* inner.* colorizer.* colors.red "
                           "colors.green colors.blue");
}
