#include "app/workspace/adjust.h"

#include "app/files/palettes.h"
#include "app/location/assets.h"

int step_round(int index, int step, int count)
{
    return index < 0 && step < 0 ? count - 1 : (index + step + count) % count;
}

static void set(struct workspace *w, const char *name, const char *value)
{
    navigate_set(&w->navigator, setting_find(name, FOR_LOCATION), value);
}

static void set_and_say(struct workspace *w, const char *name, const char *value)
{
    set(w, name, value);
    notices_say(&w->notices, "%s: %s", name, value);
}

static void set_number(struct workspace *w, const char *name, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    set_and_say(w, name, text);
}

COMMAND(adjust_rotation)
{
    set_number(w, "rotation", fmod(w->navigator.location.scene.rotation + parameter, 360));
}

COMMAND(adjust_fractal)
{
    int formula = (int)w->navigator.location.scene.formula;
    do
        formula = step_round(formula, parameter, formula_count);
    while (!formulas[formula].is_favourite);
    navigate_formula(&w->navigator, (enum formula)formula);
}

COMMAND(adjust_colormap)
{
    int index = step_round(colormap_index(w->navigator.location.look.palette.name), parameter,
                           colormap_count());
    set_and_say(w, "colormap", colormap_name(index).text);
}

COMMAND(adjust_random_colormap)
{
    char text[32];
    uint64_t seed = bits_scramble((uint64_t)(1e9 * clock_seconds())) % 1000000;
    snprintf(text, sizeof text, "random:%d", (int)seed);
    set_and_say(w, "colormap", text);
}

COMMAND(adjust_keep_colormap)
{
    struct error error;
    if (colormap_keep(&w->navigator.location.look.palette, argument, &error)) {
        set(w, "colormap", argument);
        notices_say(&w->notices, "Kept the colormap as \"%s\"; k lists it", argument);
    } else {
        error_prefix(&error, "keep-colormap");
        notices_complain(&w->notices, &error);
    }
}

COMMAND(adjust_look)
{
    int index =
        step_round(location_look(&w->navigator.location), parameter, asset_count(LOOK_FOLDER));
    set_and_say(w, "look", asset_name(asset_at(LOOK_FOLDER, index)).text);
}

static void step_choice(struct workspace *w, const char *name, int current)
{
    const char *const *choices = setting_find(name, FOR_LOCATION)->choices;
    set_and_say(w, name, choices[current + 1] ? choices[current + 1] : choices[0]);
}

COMMAND(adjust_mapping)
{
    /* The fixed one needs a length that suits the view, so it is left to be typed. */
    enum mapping mapping = w->navigator.location.look.mapping;
    step_choice(w, "mapping", (int)(mapping == MAPPING_HISTOGRAM ? MAPPING_FIXED : mapping));
}

COMMAND(adjust_lock)
{
    w->wants_lock = !workspace_is_locked(w);
    if (w->wants_lock)
        return;
    set(w, "tone", "auto");
    notices_say(&w->notices, "Colours: they follow the view");
}

COMMAND(adjust_colouring)
{
    step_choice(w, "colouring", (int)w->navigator.location.look.colouring);
}

COMMAND(adjust_shading)
{
    if (w->navigator.location.scene.formula == FORMULA_NEWTON)
        step_choice(w, "basins", (int)w->navigator.location.look.basins);
    else
        step_choice(w, "shading", (int)w->navigator.location.look.shading);
}

COMMAND(adjust_density)
{
    double density = w->navigator.location.look.density * (parameter > 0 ? 1.25 : 0.8);
    char text[32];
    snprintf(text, sizeof text, "%.3g", CLAMP(density, 1e-3, 1e3));
    set_and_say(w, "density", text);
}

COMMAND(adjust_iterations)
{
    int64_t limit = shown_limit(&w->shown, &w->navigator.location.scene);
    set_number(w, "iterations",
               (double)CLAMP(parameter > 0 ? 2 * limit : limit / 2, 1, MAX_ITERATIONS));
}

COMMAND(adjust_auto_iterations)
{
    set_and_say(w, "iterations", "auto");
}
