#include "app/location/settings.h"

#include "app/location/assets.h"
#include "app/location/shard.h"
#include "app/location/text.h"
#include "app/location/tone.h"
#include "app/location/values.h"
#include "render/engine/region.h"

#include <stdarg.h>
#include <stdlib.h>

#define CHOICES(...)                                                                               \
    .choices = (const char *const[])                                                               \
    {                                                                                              \
        __VA_ARGS__, NULL                                                                          \
    }
#define IN_LOCATION(field) .offset = offsetof(struct location, field)
#define IN_OPTIONS(field) .offset = offsetof(struct options, field)
#define BETWEEN(least, most) .low = (least), .high = (most)
#define SINCE(format) .since = (format)
#define SLIDER(...) .slider = {__VA_ARGS__}
#define IN(section, when) .group = (section), .matters = (when)
#define COLOURINGS "count", "distance", "stripes", "triangle", "curvature", "trap", "angle"
#define PAIR "RE,IM: two decimals from -1e6 to 1e6, of up to 1100000 digits"

/* These three are of a location as a whole. */
static bool read_format(const struct setting *setting, struct target *target, const char *text,
                        struct error *error)
{
    (void)setting;
    (void)target;
    double format;
    return parse_whole(text, 1, 1e9, &format) &&
           (format <= LOCATION_FORMAT ||
            FAIL(error, "%.0f is from a newer Fringe; this one reads up to %d", format,
                 LOCATION_FORMAT));
}

static char *write_format(const struct setting *setting, const struct location *location)
{
    (void)setting;
    return text_format("%d", location_format(location));
}

static bool read_look(const struct setting *setting, struct target *target, const char *text,
                      struct error *error)
{
    int index = asset_index(setting->folder, text);
    if (index < 0)
        return false;
    struct look *look = &target->location->look;
    const struct tone_lock lock = look->lock;
    look_init(look);
    look->lock = lock;
    char *lines = text_format("%s", asset_at(setting->folder, index)->text);
    bool done = location_read(target->location, lines, error);
    free(lines);
    return done;
}

/* clang-format off */
const struct setting settings[] = {
    {"format", "N", "The version of the .fringe format", FOR_LOCATION,
     read_format, write_format, .accepts = "1, 2 or 3", .obvious = true},
    {"formula", "NAME", "The fractal", FOR_LOCATION,
     read_formula, write_formula, .choice_at = formula_choice, .given = GIVEN_FORMULA},
    {"power", "N", "The power of z, which a step calls p", FOR_LOCATION,
     read_whole, write_power, "a whole number from 2 to 64",
     IN_LOCATION(scene.power), BETWEEN(2, MAX_POWER), SLIDER(2, 12, true)},
    {"julia", "RE,IM", "Fix c, and start z at the pixel", FOR_LOCATION,
     read_julia, write_julia, PAIR "; or off", CHOICES("off")},
    {"function", "F", "Newton's f(z), such as z^3 - 2z - 5", FOR_LOCATION,
     read_function, write_function, "a formula in z of up to 500 bytes", .choice_at = function_choice},
    {"step", "F", "The next z, such as fold(z)^2 + c; put ; between a hybrid's lines", FOR_LOCATION,
     read_step, write_step, "a formula in z, c, a, b and prev, of up to 500 bytes"},
    {"start", "Z", "The first z", FOR_LOCATION,
     read_start, write_start, "RE,IM, or a formula in c, a and b, of up to 500 bytes",
     .given = GIVEN_START},
    {"a", "RE,IM", "A parameter of the step", FOR_LOCATION,
     read_pair, write_parameter, PAIR, IN_LOCATION(scene.a), .given = GIVEN_A},
    {"b", "RE,IM", "Another", FOR_LOCATION,
     read_pair, write_parameter, PAIR, IN_LOCATION(scene.b), .given = GIVEN_B},
    {"tolerance", "T", "An orbit also ends when a step moves z by less", FOR_LOCATION,
     read_tolerance, write_tolerance, "a number from 1e-12 to 1, or off", CHOICES("off"),
     IN_LOCATION(scene.tolerance), BETWEEN(MIN_TOLERANCE, MAX_TOLERANCE), .given = GIVEN_TOLERANCE},
    {"center", "RE,IM", "The middle of the picture", FOR_LOCATION,
     read_pair, write_pair, PAIR, IN_LOCATION(scene.center), .given = GIVEN_CENTER},
    {"radius", "R", "Half the picture's height in the plane", FOR_LOCATION,
     read_radius, write_radius, "a number from 1e-1000000 to 1e6", .given = GIVEN_RADIUS},
    {"rotation", "DEGREES", "Turn the view", FOR_LOCATION,
     read_number, write_number, "a number from -1e6 to 1e6",
     IN_LOCATION(scene.rotation), BETWEEN(-1e6, 1e6), SLIDER(-180, 180)},
    {"stretch", "FACTOR", "Span more of the plane one way, and less across it", FOR_LOCATION,
     read_number, write_number, "a number from 1 to 1e12",
     IN_LOCATION(scene.stretch), BETWEEN(1, MAX_STRETCH), SLIDER(1, 100)},
    {"stretch-angle", "DEGREES", "That way, from the real axis", FOR_LOCATION,
     read_number, write_number, "a number from -1e6 to 1e6",
     IN_LOCATION(scene.stretch_angle), BETWEEN(-1e6, 1e6), SLIDER(0, 180)},
    {"imaginary-axis", "WAY", "Where the imaginary axis points", FOR_LOCATION,
     read_flag, write_flag, CHOICES("up", "down"),
     IN_LOCATION(scene.axis_down), .given = GIVEN_AXIS},
    {"size", "WxH", "The picture's size in pixels", FOR_LOCATION,
     read_size, write_size, "WIDTHxHEIGHT, from 1x1 to 65536x65536", .given = GIVEN_SIZE},
    {"iterations", "N", "The most steps for a pixel", FOR_LOCATION,
     read_iterations, write_iterations, "a whole number from 1 to 1e15, or auto", CHOICES("auto")},
    {"escape-radius", "R", "An orbit beyond this has escaped", FOR_LOCATION,
     read_number, write_escape_radius, "a number from 2 to 1e100",
     IN_LOCATION(scene.escape_radius), BETWEEN(2, MAX_ESCAPE_RADIUS), .given = GIVEN_ESCAPE_RADIUS},
    {"look", "NAME", "A whole set of the colour settings that follow", FOR_LOCATION,
     read_look, .folder = LOOK_FOLDER},
    {"colormap", "NAME", "A name, random:SEED, or a .map, .ggr, .gpl, .ugr or .kfp file", FOR_LOCATION,
     read_colormap, write_colormap, .folder = COLORMAP_FOLDER, .given = GIVEN_COLORMAP},
    {"blend", "SPACE", "How its colours mix", FOR_LOCATION,
     read_choice, write_choice, CHOICES("srgb", "oklab", "cosine", "steps"),
     IN_LOCATION(look.blend), SINCE(2)},
    {"reverse", "SWITCH", "Run through it backwards", FOR_LOCATION,
     read_flag, write_flag, CHOICES("off", "on"), IN_LOCATION(look.reversed), SINCE(2)},
    {"colouring", "KIND", "What picks the colour outside the set", FOR_LOCATION,
     read_choice, write_choice, CHOICES(COLOURINGS), IN_LOCATION(look.colouring), SINCE(2),
     IN("Colouring", can_escape)},
    {"texture", "KIND", "What varies its brightness", FOR_LOCATION,
     read_choice, write_choice, CHOICES(COLOURINGS, "none"), IN_LOCATION(look.texture), SINCE(2),
     IN("Colouring", can_escape)},
    {"texture-strength", "SHARE", "By how much", FOR_LOCATION,
     read_number, write_number, "a number from 0 to 1",
     IN_LOCATION(look.texture_strength), BETWEEN(0, 1), SINCE(2),
     IN("Colouring", has_texture), SLIDER(0, 1)},
    {"orbit-steps", "N", "Take averages and traps over the orbit's last N steps", FOR_LOCATION,
     read_orbit_steps, write_orbit_steps, "a whole number from 1 to 1e6, or all", CHOICES("all"),
     IN_LOCATION(look.orbit_steps), BETWEEN(1, MAX_ORBIT_STEPS), SINCE(2),
     IN("Colouring", has_average), SLIDER(1, 100, true)},
    {"stripe-density", "N", "Stripes in one turn", FOR_LOCATION,
     read_whole, write_whole, "a whole number from 1 to 64",
     IN_LOCATION(look.stripes), BETWEEN(1, 64), SINCE(2),
     IN("Colouring", has_stripes), SLIDER(1, 16, true)},
    {"sectors", "N", "Repeats of the escape angle in one turn", FOR_LOCATION,
     read_whole, write_whole, "a whole number from 1 to 64",
     IN_LOCATION(look.sectors), BETWEEN(1, 64), SINCE(2),
     IN("Colouring", has_angle), SLIDER(1, 16, true)},
    {"trap-shape", "SHAPE", "What the orbit's distance is measured from", FOR_LOCATION,
     read_choice, write_choice, CHOICES("point", "cross", "circle"), IN_LOCATION(look.trap.shape), SINCE(2),
     IN("Trap", has_trap)},
    {"trap-center", "RE,IM", "Where that is", FOR_LOCATION,
     read_place, write_place, "RE,IM: two numbers from -1e6 to 1e6", IN_LOCATION(look.trap.center), SINCE(2),
     IN("Trap", has_trap)},
    {"trap-size", "R", "How far it reaches, and the circle's radius", FOR_LOCATION,
     read_number, write_number, "a number from 1e-6 to 1e6",
     IN_LOCATION(look.trap.size), BETWEEN(1e-6, 1e6), SINCE(2), IN("Trap", has_trap), SLIDER(0.02, 8)},
    {"distance-scale", "FACTOR", "Count distances as this many times nearer", FOR_LOCATION,
     read_number, write_number, "a number from 0.001 to 1000",
     IN_LOCATION(look.distance_scale), BETWEEN(1e-3, 1e3), SINCE(2),
     IN("Colouring", has_distance), SLIDER(0.05, 20)},
    {"mapping", "NAME", "How counts spread over the colormap", FOR_LOCATION,
     read_choice, write_choice, CHOICES("balanced", "linear", "log", "histogram", "fixed"),
     IN_LOCATION(look.mapping), IN("Mapping", NULL)},
    {"tone", "SURVEY", "The survey that the colours are locked to; auto lets them follow the view", FOR_LOCATION,
     read_tone, write_tone, "auto, or what --lock-colours wrote", CHOICES("auto"), SINCE(3)},
    {"cycle-length", "COUNTS", "The fixed mapping repeats after this many", FOR_LOCATION,
     read_number, write_number, "a number from 1e-6 to 1e15",
     IN_LOCATION(look.cycle_length), BETWEEN(1e-6, 1e15), SINCE(2),
     IN("Mapping", is_fixed), SLIDER(1, 1e4)},
    {"count-origin", "COUNT", "The fixed mapping begins at this count", FOR_LOCATION,
     read_number, write_number, "a number from -1e15 to 1e15",
     IN_LOCATION(look.count_origin), BETWEEN(-1e15, 1e15), SINCE(2), IN("Mapping", is_fixed)},
    {"transfer", "CURVE", "What it first does to the count, or to the nearness", FOR_LOCATION,
     read_choice, write_choice,
     CHOICES("none", "linear", "sqrt", "cube-root", "fourth-root", "log", "log-log",
             "square", "cube", "exp", "sin", "arctan"),
     IN_LOCATION(look.transfer), SINCE(2), IN("Mapping", is_fixed)},
    {"shortest-cycle", "COUNTS", "A transfer never repeats in fewer than this many", FOR_LOCATION,
     read_number, write_number, "a number from 0 to 1e15",
     IN_LOCATION(look.shortest_cycle), BETWEEN(0, 1e15), SINCE(2), IN("Mapping", has_transfer)},
    {"density", "FACTOR", "Run through the colormap this many times as fast", FOR_LOCATION,
     read_number, write_number, "a number from 0.001 to 1000",
     IN_LOCATION(look.density), BETWEEN(1e-3, 1e3), IN("Mapping", NULL), SLIDER(0.05, 20)},
    {"offset", "SHARE", "Start this far along the colormap", FOR_LOCATION,
     read_number, write_number, "a number from -1e6 to 1e6",
     IN_LOCATION(look.offset), BETWEEN(-1e6, 1e6), IN("Mapping", NULL), SLIDER(0, 1)},
    {"counts-as", "KIND", "Colour by the smooth count, or in plain bands", FOR_LOCATION,
     read_flag, write_flag, CHOICES("smooth", "bands"), IN_LOCATION(look.banded),
     IN("Mapping", NULL)},
    {"shading", "KIND", "Darken by distance to the set, light the slopes, or both", FOR_LOCATION,
     read_choice, write_choice, CHOICES("none", "distance", "slope", "both"),
     IN_LOCATION(look.shading), IN("Light", can_escape)},
    {"light-angle", "DEGREES", "Where the slopes' light is, anticlockwise from the right", FOR_LOCATION,
     read_number, write_number, "a number from -1e6 to 1e6",
     IN_LOCATION(look.light.angle), BETWEEN(-1e6, 1e6), SINCE(2), IN("Light", is_lit), SLIDER(0, 360)},
    {"light-height", "DEGREES", "How high it is above the picture", FOR_LOCATION,
     read_number, write_number, "a number from 0 to 90",
     IN_LOCATION(look.light.height), BETWEEN(0, 90), SINCE(2), IN("Light", is_lit), SLIDER(0, 90)},
    {"relief", "FACTOR", "How steep the slopes are", FOR_LOCATION,
     read_number, write_number, "a number from 0 to 100",
     IN_LOCATION(look.light.relief), BETWEEN(0, 100), SINCE(2), IN("Light", is_lit), SLIDER(0, 4)},
    {"gloss", "SHARE", "How bright their highlights are", FOR_LOCATION,
     read_number, write_number, "a number from 0 to 1",
     IN_LOCATION(look.light.gloss), BETWEEN(0, 1), SINCE(2), IN("Light", is_lit), SLIDER(0, 1)},
    {"emboss", "SHARE", "In place of a light, mix slopes with this much white and black", FOR_LOCATION,
     read_number, write_number, "a number from 0 to 1",
     IN_LOCATION(look.light.emboss), BETWEEN(0, 1), SINCE(2), IN("Light", is_lit), SLIDER(0, 1)},
    {"interior", "KIND", "The colour of pixels with no count", FOR_LOCATION,
     read_interior, write_interior,
     "a colour such as 000000, or period, multiplier, distance, zmag, angle, nearest or atom",
     CHOICES("period", "multiplier", "distance", "zmag", "angle", "nearest", "atom"), SINCE(2)},
    {"interior-steps", "N", "How far zmag, angle, nearest and atom follow the orbit", FOR_LOCATION,
     read_whole, write_whole, "a whole number from 1 to 1e9",
     IN_LOCATION(look.interior_steps), BETWEEN(1, MAX_INTERIOR_STEPS), SINCE(3),
     IN("Mapping", has_inner_orbit), SLIDER(1, 1e4, true)},
    {"interior-density", "FACTOR", "The interior runs through the colormap this much faster", FOR_LOCATION,
     read_number, write_number, "a number from 1e-6 to 1e9",
     IN_LOCATION(look.interior_density), BETWEEN(1e-6, 1e9), SINCE(3),
     IN("Mapping", has_shaded_interior), SLIDER(0.05, 20)},
    {"interior-offset", "SHARE", "And starts this much further along it", FOR_LOCATION,
     read_number, write_number, "a number from -1e6 to 1e6",
     IN_LOCATION(look.interior_offset), BETWEEN(-1e6, 1e6), SINCE(3),
     IN("Mapping", has_shaded_interior), SLIDER(0, 1)},
    {"basins", "KIND", "Colour Newton's method by steps, by root, or both", FOR_LOCATION,
     read_choice, write_basins, CHOICES("both", "steps", "root"), IN_LOCATION(look.basins),
     IN("Mapping", NULL)},
    {"dither", "SWITCH", "Hide the steps of slow gradients at 8 bits", FOR_LOCATION,
     read_flag, write_flag, CHOICES("off", "on"), IN_LOCATION(look.dither), SINCE(2),
     IN("Antialiasing", NULL)},
    {"supersample", "N", "Average NxN samples in a pixel", FOR_LOCATION,
     read_whole, write_whole, "a whole number from 1 to 8",
     IN_LOCATION(sampling.supersample), BETWEEN(1, MAX_OVERSAMPLE),
     IN("Antialiasing", NULL), SLIDER(1, MAX_OVERSAMPLE, true)},
    {"antialias", "WHERE", "From 3x3 on, do so only where neighbours differ, or in full", FOR_LOCATION,
     read_flag, write_flag, CHOICES("adaptive", "full"), IN_LOCATION(sampling.is_full), SINCE(2),
     IN("Antialiasing", NULL)},
    {"jitter", "SWITCH", "Move each sample at random, against moiré", FOR_LOCATION,
     read_flag, write_flag, CHOICES("off", "on"), IN_LOCATION(sampling.jitter), SINCE(2),
     IN("Antialiasing", NULL)},

    {"output", "FILE", "The picture or the video; -o for short", FOR_RENDER | FOR_VIDEO | FOR_INFO,
     read_text, NULL, "a file's name", IN_OPTIONS(output), .obvious = true},
    {"bits", "N", "Bits of each colour in a PNG (8)", FOR_RENDER,
     read_bits, NULL, CHOICES("8", "16")},
    {"quality", "N", "A JPEG's quality (92)", FOR_RENDER,
     read_whole, NULL, "a whole number from 1 to 100", IN_OPTIONS(quality), BETWEEN(1, 100)},
    {"dpi", "N", "The resolution that the picture states, in pixels to an inch", FOR_RENDER,
     read_number, NULL, "a number from 1 to 65535", IN_OPTIONS(dpi), BETWEEN(1, 65535)},
    {"lock-colours", NULL, "Survey the view, and keep the result as its tone", FOR_WINDOW | FOR_RENDER | FOR_VIDEO | FOR_INFO,
     read_flag, NULL, IN_OPTIONS(lock_colours)},
    {"counts", "FILE.npy", "Escape counts, -1 where there is none", FOR_RENDER,
     read_text, NULL, "a file's name", IN_OPTIONS(counts), .obvious = true},
    {"smooth", "FILE.npy", "Smooth counts, NaN where there is none", FOR_RENDER,
     read_text, NULL, "a file's name", IN_OPTIONS(smooth), .obvious = true},
    {"final", "FILE.npy", "Last iterates", FOR_RENDER,
     read_text, NULL, "a file's name", IN_OPTIONS(final), .obvious = true},
    {"periods", "FILE.npy", "Periods of attracting cycles, 0 where none was found", FOR_RENDER,
     read_text, NULL, "a file's name", IN_OPTIONS(periods), .obvious = true},
    {"stats", NULL, "Print where the samples were computed, and the time went", FOR_RENDER,
     read_flag, NULL, IN_OPTIONS(stats)},
    {"shard", "I/N", "Do one of N parts; auto asks Slurm or MPI", FOR_RENDER | FOR_VIDEO,
     read_shard, NULL, "I/N with I from 0 to N and N up to 100000, or auto", CHOICES("auto"),
     .high = 100000},
    {"fps", "N", "Frames a second (60)", FOR_VIDEO,
     read_number, NULL, "a number from 1 to 240", IN_OPTIONS(fps), BETWEEN(1, 240)},
    {"zoom-rate", "N", "Doublings a second (1)", FOR_VIDEO,
     read_number, NULL, "a number from 0.01 to 100", IN_OPTIONS(zoom_rate), BETWEEN(0.01, 100)},
    {"duration", "SECONDS", "Set the rate by the video's length", FOR_VIDEO,
     read_number, NULL, "a number from 0.01 to 1e5", IN_OPTIONS(duration), BETWEEN(0.01, 1e5)},
    {"frames", "N", "Set the rate by the number of frames", FOR_VIDEO,
     read_whole, NULL, "a whole number from 2 to 1e7", IN_OPTIONS(frames), BETWEEN(2, 1e7)},
    {"from", "LOCATION", "Start there, and not at the home view", FOR_VIDEO,
     read_text, NULL, "a location", IN_OPTIONS(from), .obvious = true},
    {"ease", "SECONDS", "Take this long to start and to stop (1 in a flight; 0 in a dive)", FOR_VIDEO,
     read_number, NULL, "a number from 0 to 1e5", IN_OPTIONS(ease), BETWEEN(0, 1e5)},
    {"hold", "SECONDS", "Rest this long at each location (0)", FOR_VIDEO,
     read_number, NULL, "a number from 0 to 1e5", IN_OPTIONS(hold), BETWEEN(0, 1e5)},
    {"spin", "DEGREES", "Turn the picture this far each second", FOR_VIDEO,
     read_number, NULL, "a number from -1e4 to 1e4", IN_OPTIONS(spin), BETWEEN(-1e4, 1e4)},
    {"cycle", "N", "Run the colours through their cycle this often each second", FOR_VIDEO,
     read_number, NULL, "a number from -100 to 100", IN_OPTIONS(cycle), BETWEEN(-100, 100)},
    {"exponential-map", NULL, "Write EXR strips for zoomasm, one for each doubling", FOR_VIDEO,
     read_flag, NULL, IN_OPTIONS(exponential_map)},
    {"kind", "KIND", "What to find (a minibrot)", FOR_FIND,
     read_choice, NULL, CHOICES("minibrot", "misiurewicz"), IN_OPTIONS(kind)},
    {"part", "SHARE", "Go this part of the way to the minibrot; 0.5 doubles the pattern (1)", FOR_FIND,
     read_part, NULL, "a number from 0 to 1"},
    {"unskew", NULL, "Also set the stretch, so that the features there are round", FOR_FIND,
     read_flag, NULL, IN_OPTIONS(unskew)},
    {"check", NULL, "Compare each kernel with the CPU's, and time both", FOR_DEVICES,
     read_flag, NULL, IN_OPTIONS(check)},
    {"entry", "NAME", "Which entry of a .par, .upr or .ugr file, by name or number", FOR_ALL_RUNS,
     read_text, NULL, "an entry's name or number", IN_OPTIONS(entry), .obvious = true},
    {"backend", "NAME", "Where to compute", FOR_ALL_RUNS,
     read_choice, NULL, CHOICES("auto", "cuda", "opencl", "cpu"), IN_OPTIONS(backend)},
    {"device", "N", "Compute on this one of those that `fringe devices` lists", FOR_ALL_RUNS,
     read_device, NULL, "a whole number from 0 to 31, or auto", CHOICES("auto"), .high = 31},
    {"threads", "N", "CPU threads (one for each core)", FOR_ALL_RUNS,
     read_whole, NULL, "a whole number from 1 to 1024",
     IN_OPTIONS(threads), BETWEEN(1, CPU_MAX_THREADS)},
    {"simd", "NAME", "The CPU's instruction set", FOR_ALL_RUNS,
     read_simd, NULL, .choices = simd_names, IN_OPTIONS(simd)},
    {"keep-orbits", "WHEN", "Keep slow reference orbits on disk, to reopen a place at once", FOR_ALL_RUNS,
     read_choice, NULL, CHOICES("window", "never", "always"), IN_OPTIONS(keep_orbits)},
    {"screenshot-dir", "DIR", "Where the window saves pictures (the current folder)", FOR_ALL_RUNS,
     read_text, NULL, "a folder's name", IN_OPTIONS(screenshot_dir), .obvious = true},
    {0},
};
/* clang-format on */

const struct setting *setting_find(const char *name, int scope)
{
    for (const struct setting *setting = settings; setting->name; setting++)
        if (setting->scope & scope && text_same_name(setting->name, name))
            return setting;
    return NULL;
}

bool setting_apply(const struct setting *setting, struct target *target, const char *text,
                   struct error *error)
{
    error->text[0] = '\0';
    if (setting->read(setting, target, text, error)) {
        if (setting->given)
            target->location->given |= setting->given;
        return true;
    }
    if (*error->text)
        return FAIL_IN(error, "%s", setting->name);

    char accepts[600] = "", choice[64];
    for (int i = 0; !setting->accepts && setting_choice(setting, i, choice, sizeof choice); i++)
        snprintf(accepts + strlen(accepts), sizeof accepts - strlen(accepts), "%s%s", i ? ", " : "",
                 choice);
    bool comma = strchr(text, ',') && !strchr(setting->value, ',') && setting->accepts;
    return FAIL(error, "%s: got \"%.60s%s\"%s; it accepts %s", setting->name, text,
                strlen(text) > 60 ? "..." : "",
                comma ? ", with a comma (use a decimal point, and no separators)" : "",
                setting->accepts ? setting->accepts : accepts);
}

bool location_set(struct location *location, const char *name, struct error *error,
                  const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return FAIL(error, "out of memory");
    struct target target = {.location = location};
    bool applied = setting_apply(setting_find(name, FOR_LOCATION), &target, text, error);
    free(text);
    return applied;
}

/* A setting's line in a file, or NULL. The caller frees it. */
static char *value_to_write(const struct setting *setting, const struct location *location)
{
    char *value = setting->write ? setting->write(setting, location) : NULL;
    if (!value || !setting->since)
        return value;
    struct location defaults;
    location_init(&defaults);
    char *usual = setting->write(setting, &defaults);
    if (!strcmp(value, usual)) {
        free(value);
        value = NULL;
    }
    free(usual);
    location_free(&defaults);
    return value;
}

int location_format(const struct location *location)
{
    bool needs_2 = location_has_new_formula(location) || location->look.mapping == MAPPING_FIXED ||
                   location->look.palette.is_placed;
    bool needs_3 = interior_follows_orbit(location->look.interior) ||
                   location->look.transfer >= TRANSFER_SQUARE;
    int format = needs_3 ? 3 : needs_2 ? 2 : 1;
    for (const struct setting *setting = settings; setting->name; setting++) {
        char *value = setting->since > format ? value_to_write(setting, location) : NULL;
        format = value ? setting->since : format;
        free(value);
    }
    return format;
}

int location_look(const struct location *location)
{
    struct location named = {0};
    location_copy(&named, location);
    int index = asset_count(LOOK_FOLDER);
    struct error error;
    while (index-- && !(location_set(&named, "look", &error, "%s",
                                     asset_name(asset_at(LOOK_FOLDER, index)).text) &&
                        look_equal(&named.look, &location->look)))
        continue;
    location_free(&named);
    return index;
}

/* Without its comment and its quotes. A # begins a comment only after a space, as a colour may
 * begin with one. */
static char *bare_value(char *value)
{
    for (char *at = value; *at; at++)
        if (strchr(" \t", *at) && at[1] == '#')
            at[1] = '\0';
    return text_unquote(text_trim(value));
}

bool location_read(struct location *location, char *text, struct error *error)
{
    struct target target = {.location = location};
    struct lines lines = {text, 0};
    bool any = false;
    for (char *name; (name = lines_next(&lines));) {
        if (*name == '#')
            continue;
        char *value = text_split(&name, '=');
        if (!value)
            return FAIL(error, "line %d: expected name = value, got \"%.40s\"", lines.number, name);
        const struct setting *setting = setting_find(name, FOR_LOCATION);
        if (!setting)
            return FAIL(error, "line %d: \"%.40s\" is not a setting of a location", lines.number,
                        name);
        if (!setting_apply(setting, &target, bare_value(value), error))
            return FAIL_IN(error, "line %d", lines.number);
        any = true;
    }
    return any || FAIL(error, "it holds no settings");
}

char *location_write(const struct location *location)
{
    struct text_stream text;
    FILE *stream = text_stream_open(&text);
    for (const struct setting *setting = settings; setting->name; setting++) {
        char *value = value_to_write(setting, location);
        if (value)
            fprintf(stream, "%s = %s\n", setting->name, value);
        free(value);
    }
    return text_stream_close(&text);
}

bool size_read(const char *text, int *width, int *height, struct error *error)
{
    struct location sized;
    location_init(&sized);
    bool valid = location_set(&sized, "size", error, "%s", text);
    if (valid) {
        *width = sized.scene.width;
        *height = sized.scene.height;
    }
    location_free(&sized);
    return valid;
}
