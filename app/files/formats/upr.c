/* Ultra Fractal's parameter files (.upr), for its standard Mandelbrot and Julia. */
#include "app/files/formats/conventions.h"
#include "app/files/formats/entries.h"
#include "app/files/formats/steps.h"
#include "app/files/formats/ugr.h"

#include <strings.h>

static const char harmless[] =
    "fractal.* layer.* opacity.* alpha.* formula.percheck formula.adjust formula.version "
    "formula.method "
    "formula.precision formula.p_start formula.p_seed inside.repeat outside.repeat outside.p_power "
    "outside.p_bailout outside.solid inside.density inside.offset";

static void read_formula(struct reading *r)
{
    const char *file = take_text(r, "formula.filename", "Standard.ufm");
    const char *name = take_text(r, "formula.entry", "Mandelbrot");
    bool is_julia = !strcasecmp(name, "Julia") || !strcasecmp(name, "FastJulia");
    if (strcasecmp(file, "Standard.ufm") != 0 ||
        (!is_julia && strcasecmp(name, "Mandelbrot") != 0 && strcasecmp(name, "FastMandel") != 0))
        refuse(r,
               "its formula is %.40s in %.40s; Fringe has the Mandelbrot and Julia of Standard.ufm",
               name, file);
    struct fields f = take_fields(r, "formula.p_power", '/');
    double power[2] = {field_number(r, &f, 0, 2), field_number(r, &f, 1, 0)};
    struct recipe recipe = {power[1] == 0 ? phrase("z^(%.15g) + C", power[0])
                                          : phrase("z^(%.15g + %.15gi) + C", power[0], power[1]),
                            phrase("0")};
    f = take_fields(r, is_julia ? "formula.p_seed" : "formula.p_start", '/');
    const char *re = field_decimal(r, &f, 0, is_julia ? "-1.25" : "0"),
               *im = field_decimal(r, &f, 1, "0");
    recipe_seed(&recipe, is_julia, re, im);
    put_recipe(r, &recipe);
    put_escape_radius(r, sqrt(fmax(take_number(r, "formula.p_bailout", 128), 0)));
    put(r, "iterations", "%s", take_decimal(r, "formula.maxiter", "100"));
}

/* At a magnification of 1, the picture just holds a rectangle of 4 by 3. */
static void read_view(struct reading *r)
{
    double width = take_number(r, "fractal.width", 640),
           height = take_number(r, "fractal.height", 480);
    put(r, "size", "%.10gx%.10g", width, height);
    struct fields center = take_fields(r, "mapping.center", '/');
    const char *re = field_decimal(r, &center, 0, "0");
    put(r, "center", "%s,%s", re, field_decimal(r, &center, 1, "0"));
    put_zoom(r, fmax(1.5, 2 * height / width), take_decimal(r, "mapping.magn", "1"));
    put(r, "imaginary-axis", "up");
    put_turn(r, take_number(r, "mapping.angle", 0), 0, 0);
    take_if_neutral(r, "mapping.stretch", "1");
    take_if_neutral(r, "mapping.skew", "0");
    if (take_all(r, "transform.") || take_number(r, "mapping.transforms", 0) != 0)
        import_ignores(r->import, "its transformations");
}

static void read_look(struct reading *r)
{
    if (!take_ultra_gradient(r))
        return;
    const char *name = take_text(r, "outside.entry", "Default");
    bool is_standard =
        !strcasecmp(take_text(r, "outside.filename", "Standard.ucl"), "Standard.ucl");
    bool is_smooth = is_standard && !strcasecmp(name, "Smooth");
    if (!is_smooth && !(is_standard && !strcasecmp(name, "Default"))) {
        import_ignores(r->import, "its colouring (%.40s)", name);
        take_all(r, "outside.p_");
    }
    /* The density comes before the transfer, and the offset after it. */
    double density = take_number(r, "outside.density", 1);
    if (!(density > 0))
        refuse(r, "its density is %g, which is not above 0", density);
    struct cycle cycle = {(is_smooth ? 20 : 100) / density, is_smooth ? 2 : 1,
                          take_number(r, "outside.offset", 0) / UGR_PLACES, TRANSFER_NONE,
                          !is_smooth};
    if (!cycle_bend(&cycle, take_text(r, "outside.transfer", "linear")))
        take_if_neutral(r, "outside.transfer", "linear");
    put_cycle(r, cycle);
    take_if_neutral(r, "outside.repeat", "yes");

    uint32_t solid = (uint32_t)fmin(fabs(take_number(r, "inside.solid", 0)), UINT32_MAX);
    put_interior(r, (uint8_t[]){(uint8_t)(solid >> 16), (uint8_t)(solid >> 8), (uint8_t)solid});
    if (strcasecmp(take_text(r, "inside.transfer", "none"), "none") != 0)
        import_ignores(r->import, "its inside colouring");
    take_all(r, "inside.");
}

bool upr_read(struct import *import, char *text, struct error *error)
{
    struct entry entry;
    if (!entry_choose(import, text, false, &entry, error))
        return false;
    struct reading r = reading_begin(import, error);
    if (!strncmp(entry.body + strspn(entry.body, " \t\n"), "::", 2))
        refuse(&r, "it is compressed; in Ultra Fractal, turn off \"Compress parameter sets\" and "
                   "save it again");
    if (entry_gather(&r, entry, "fractal") > 1)
        import_ignores(import, "all layers but its last");
    read_formula(&r);
    read_view(&r);
    read_look(&r);
    return reading_end(&r, harmless) || FAIL_IN(error, "entry %.60s", entry.name);
}
