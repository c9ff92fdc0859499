/* MDZ's settings (.mdz): `key value` lines, and then a palette. */
#include "app/files/formats/conventions.h"
#include "app/files/formats/steps.h"
#include "render/scene/view.h"

#include <stdlib.h>
#include <strings.h>

#define CELTIC "|re(z^2)| + i im(z^2) + C"

/* Gathers the settings, and returns the lines after "data". */
static struct lines gather(struct reading *r, char *text)
{
    struct lines lines = {text, 0};
    for (char *line; (line = lines_next(&lines)) && strcasecmp(line, "data") != 0;) {
        const char *key = text_word(&line);
        if (*key != '#')
            reading_add(r, "", key, text_trim(line), lines.number);
    }
    return lines;
}

/* Returns how much Fringe's count exceeds MDZ's, which starts at the pixel. */
static int read_formula(struct reading *r)
{
    static const char *const steps[][2] = {{"mandelbrot", "z^2 + C"},
                                           {"julia", "z^2 + C"}, /* before there was a family */
                                           {"burning ship", "fold(z)^2 + C"},
                                           {"generalized celtic", CELTIC},
                                           {"mandel-celtic hybrid", CELTIC "; z^2 + C"}};
    const char *name = take_text(r, "fractal", "mandelbrot");
    size_t i = 0;
    while (i < COUNT_OF(steps) && strcasecmp(steps[i][0], name) != 0)
        i++;
    if (i == COUNT_OF(steps)) {
        refuse(r, "fractal %.40s is a formula that Fringe lacks", name);
        return 0;
    }
    struct recipe recipe = {phrase("%s", steps[i][1]), phrase("0")};
    if (!strcasecmp(take_text(r, "family", name), "julia")) {
        recipe.julia[0] = take_decimal(r, "julia-real", "0");
        recipe.julia[1] = take_decimal(r, "julia-imag", "0");
    } else if (strchr(recipe.step.text, ';')) { /* a step from 0 to the pixel comes first */
        recipe.step = phrase("z^2 + C; " CELTIC);
    }
    put_recipe(r, &recipe);
    put_escape_radius(r, 2);
    return !*recipe.julia;
}

static void read_edges(struct reading *r, double aspect)
{
    struct decimal left = {0}, right = {0}, *center = r->scene->center;
    decimal_read(&left, take_decimal(r, "xmin", "0"));
    decimal_read(&right, take_decimal(r, "xmax", "0"));
    decimal_read(&center[1], take_decimal(r, "ymax", "0"));
    put_radius(r, 0.5 / aspect, decimal_difference(right, left));
    decimal_mean(&center[0], left, right);
    if (!r->failed)
        decimal_move(&center[1], floatexp_times(r->scene->radius, -1),
                     floatexp_times(r->scene->radius, 1e-9));
    r->import->location.given |= GIVEN_CENTER;
    if (!view_is_within_limits(r->scene))
        refuse(r, "its edges are beyond 1e6");
    decimal_free(&left);
    decimal_free(&right);
}

static void read_view(struct reading *r)
{
    double aspect = take_number(r, "aspect", 4.0 / 3);
    put(r, "imaginary-axis", "up");
    put(r, "iterations", "%s", take_decimal(r, "depth", "300"));
    if (take_text(r, "cx", NULL)) {
        take_center(r, "cx", "cy");
        put_radius(r, 0.5 / fmax(aspect, 1),
                   size_of(take_decimal(r, "size", "4"))); /* the longer side */
    } else if (take_text(r, "xmin", NULL)) {
        read_edges(r, aspect);
    } else {
        refuse(r, "it has neither cx nor xmin");
    }
}

static void read_look(struct reading *r, const struct lines *data, int count_excess)
{
    struct import *inner = allocate(1, sizeof *inner);
    struct palette *palette = &inner->location.look.palette;
    const char *file = take_text(r, "file", NULL);
    struct error cause;
    if (data->rest && !colour_lines_read(inner, data->rest, LINES_OF_VGA, &cause))
        refuse(r, "in the palette after line %d, %s", data->number, cause.text);
    else if (!data->rest && file)
        import_map_beside(r->import, file, LINES_OF_VGA, palette);

    begin_palette(r);
    /* It never reaches its last colour. */
    for (int i = 0; i < palette->count - (palette->count > 2); i++)
        add_colour(r, palette->colours[i]);
    double colours = r->look->palette.count, scale = take_number(r, "colour-scale", 1);
    double offset = take_number(r, "palette-offset", 0);
    bool blends = take_truth(r, "colour-interpolate", false);
    if (colours > 0) {
        put_cycle(r, (struct cycle){colours / scale, count_excess, offset / colours, TRANSFER_NONE,
                                    true});
        put(r, "blend", "%s", blends ? "srgb" : "steps");
    }
    free(inner);
}

bool mdz_read(struct import *import, char *text, struct error *error)
{
    struct reading r = reading_begin(import, error);
    struct lines data = gather(&r, text);
    int count_excess = read_formula(&r);
    read_view(&r);
    read_look(&r, &data, count_excess);
    /* The last four made the palette, which is there already. */
    return reading_end(&r, "mdz mpfr multi-* precision julia-* r-* g-* b-* rnd-*");
}
