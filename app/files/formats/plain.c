/* The formats that are a few keys each: rust-fractal's .toml, DeepDrill's .ini and Fractadyne's
 * .fdn. In all three, half the height is 2 / zoom. */
#include "app/files/formats/conventions.h"
#include "app/files/formats/steps.h"
#include "app/files/formats/toml.h"

#include <stdlib.h>
#include <strings.h>

static bool gather_toml(void *context, const struct toml_pair *pair, struct error *error)
{
    (void)error;
    if (pair->value)
        reading_add(context, "", pair->key, pair->value, pair->line);
    return true;
}

/* Its exponent may be missing, or have a fraction. */
static void read_rust_zoom(struct reading *r)
{
    struct phrase zoom = phrase("%s", take_text(r, "zoom", "1"));
    char *exponent = strpbrk(zoom.text, "eE");
    double tens = 0;
    if (!exponent || (exponent[1] && !text_to_number(exponent + 1, &tens)) ||
        fabs(tens) > 2 * MAX_DEPTH) {
        put_zoom(r, 2, take_decimal(r, "zoom", "1"));
        return;
    }
    *exponent = '\0';
    put_zoom(r, 2 / pow(10, tens - floor(tens)), phrase("%se%.0f", zoom.text, floor(tens)).text);
}

static void read_rust_look(struct reading *r)
{
    const char *kind = take_text(r, "coloring_type", "smooth");
    bool is_banded = !strncasecmp(kind, "step", 4);
    if (!is_banded && strncasecmp(kind, "smooth", 6) != 0 && strcasecmp(kind, "iteration") != 0)
        import_ignores(r->import, "coloring_type=%.20s", kind);
    begin_palette(r);
    uint8_t rgb[3];
    for (int i = 0, part = 0; i < r->count; i++) {
        double level = 0;
        if (strcmp(r->pairs[i].key, "palette") != 0)
            continue;
        r->line = r->pairs[i].line;
        if (!text_to_number(r->pairs[i].value, &level) || level < 0 || level > 255)
            refuse(r, "palette holds \"%.20s\", not a level from 0 to 255", r->pairs[i].value);
        rgb[part] = r->failed ? 0 : (uint8_t)level;
        if (!(part = (part + 1) % 3))
            add_colour(r, rgb);
    }
    double span = take_number(r, "palette_iteration_span", 0),
           offset = take_number(r, "palette_offset", 0);
    r->look->banded = is_banded;
    if (take_text(r, "palette", NULL))
        put(r, "blend", "oklab");
    if (span > 0 || offset != 0 || r->look->palette.count)
        put_cycle(r, (struct cycle){span > 0 ? span : 100, 0, offset, TRANSFER_NONE, is_banded});
    take_if_neutral(r, "palette_cyclic", "true");
    take_if_neutral(r, "remove_centre", "false");
}

bool rust_fractal_read(struct import *import, char *text, struct error *error)
{
    static const struct plain_key keys[] = {{"iterations", "iterations", "1000"},
                                            {"rotation", "rotate"},
                                            {"imaginary-axis", NULL, "down"},
                                            {0}};
    struct reading r = reading_begin(import, error);
    r.failed |= !toml_parse(text, gather_toml, &r, error);
    put_plain_keys(&r, keys);
    bool is_ship = !strcasecmp(take_text(&r, "fractal_type", ""), "burningship");
    put_step(&r,
             phrase("%s^%.0f + c", is_ship ? "fold(z)" : "z", take_number(&r, "fractal_power", 2)));
    put_escape_radius(&r, 1e8);
    const char *re = take_decimal(&r, "real", "-0.75");
    put(&r, "center", "%s,%s", re, take_decimal(&r, "imag", "0"));
    read_rust_zoom(&r);
    double width = take_number(&r, "image_width", 0), height = take_number(&r, "image_height", 0);
    if (width > 0 && height > 0)
        put(&r, "size", "%.10gx%.10g", width, height);
    r.import->location.sampling.jitter = take_truth(&r, "jitter", false);
    read_rust_look(&r);
    /* Its light, stripes and distances serve only the colourings that were warned of. */
    return reading_end(
        &r, "approximation_order glitch_* display_glitches frame* zoom_scale auto_* series_* "
            "probe_* valid_* data_* export experimental show_output analytic_derivative "
            "jitter_factor lighting* stripe_scale distance_*");
}

/* Its maps have the imaginary axis down, but the shader that colours them turns them over. */
bool deepdrill_read(struct import *import, char *text, struct error *error)
{
    static const struct plain_key keys[] = {
        {"iterations", "location.depth", "800"}, {"imaginary-axis", NULL, "up"}, {0}};
    struct reading r = reading_begin(import, error);
    reading_add_lines(&r, text);
    if (!take_text(&r, "location.real", NULL) && !take_text(&r, "location.zoom", NULL))
        refuse(&r, "it has no [location], and so is not one of DeepDrill's locations");
    put_plain_keys(&r, keys);
    take_center(&r, "location.real", "location.imag");
    put_zoom(&r, 2, take_decimal(&r, "location.zoom", "1"));
    if (take_text(&r, "location.escape", NULL))
        put_escape_radius(&r, sqrt(fmax(take_number(&r, "location.escape", 0), 0)));
    double width = take_number(&r, "image.width", 0), height = take_number(&r, "image.height", 0);
    if (width > 0 && height > 0)
        put(&r, "size", "%.10gx%.10g", width, height);
    if (take_truth(&r, "lighting.enable", false))
        put(&r, "shading", "slope");
    return reading_end(&r,
                       "map.* mapfile.* video.* perturbation.* approximation.* areacheck.enable "
                       "periodcheck.enable periodcheck.tolerance attractorcheck.enable "
                       "attractorcheck.tolerance gpu.scaler");
}

static void read_fractadyne_formula(struct reading *r)
{
    static const char *const steps[][2] = {{"Mandelbrot", "z^2"},
                                           {"Multibrot 3", "z^3"},
                                           {"Multibrot 4", "z^4"},
                                           {"Multibrot 5", "z^5"},
                                           {"Tricorn", "conj(z)^2"},
                                           {"Burning Ship", "fold(z)^2"},
                                           {"Celtic", "|re(z^2)| + i im(z^2)"},
                                           {"Buffalo", "fold(z^2)"}};
    const char *name = take_text(r, "fractal", "Mandelbrot");
    size_t i = 0;
    while (i < COUNT_OF(steps) && strcasecmp(steps[i][0], name) != 0)
        i++;
    if (i == COUNT_OF(steps))
        refuse(r, "fractal=%.40s is a formula that Fringe does not read from this format", name);
    else
        put_step(r, phrase("%s + c", steps[i][1]));
    if (take_truth(r, "julia", false))
        take_julia(r, "julia_c_re", "julia_c_im");
}

bool fractadyne_read(struct import *import, char *text, struct error *error)
{
    const double usual_height = 720;
    struct reading r = reading_begin(import, error);
    reading_add_lines(&r, text);
    read_fractadyne_formula(&r);
    bool is_old = take_text(&r, "center_x", NULL);
    if (!is_old && !take_text(&r, "center_re", NULL))
        refuse(&r, "it has no center_re line");
    take_center(&r, is_old ? "center_x" : "center_re", is_old ? "center_y" : "center_im");
    put(&r, "imaginary-axis", "up");
    /* Until 0.2.21, a zoom of 1 was 3 high. */
    bool is_3_high = is_old || strverscmp(take_text(&r, "version", "1"), "0.2.21") < 0;
    /* Past a double's range, only the size of a pixel is given. */
    if (size_of(take_text(&r, "zoom", "")).mantissa > 0)
        put_zoom(&r, is_3_high ? 1.5 : 2, take_text(&r, "zoom", ""));
    else if (take_text(&r, "upp_log2", NULL))
        put_radius(&r, usual_height / 2,
                   floatexp_exp2(fmin(fmax(take_number(&r, "upp_log2", 0), -1e8), 1e8)));
    else
        put_radius(&r, usual_height / 2, size_of(take_decimal(&r, "upp", "0")));
    const char *limit = take_decimal(&r, "max_iter", "auto");
    put(&r, "iterations", "%s", take_truth(&r, "auto_iter", false) ? "auto" : limit);
    put_supersample(&r, take_number(&r, "aa", 1));
    return reading_end(&r, "app format_version saved* notes julia_c_* upp*");
}
