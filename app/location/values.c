#include "app/location/values.h"

#include "app/location/colormaps.h"
#include "app/location/text.h"
#include "render/formula/operations.h"
#include "render/scene/view.h"

#include <stdlib.h>
#include <strings.h>

/* Most readers need only some of their arguments. */
#define READER(name)                                                                               \
    bool name(__attribute__((unused)) const struct setting *setting, struct target *target,        \
              const char *text, __attribute__((unused)) struct error *error)
#define WRITER(name)                                                                               \
    char *name(__attribute__((unused)) const struct setting *setting,                              \
               const struct location *location)

static void *field_in(struct target *target, const struct setting *setting)
{
    return (setting->scope & FOR_LOCATION ? (char *)target->location : (char *)target->options) +
           setting->offset;
}

static const void *field_of(const struct location *location, const struct setting *setting)
{
    return (const char *)location + setting->offset;
}

const char *formula_choice(int index)
{
    return index < formula_count ? formulas[index].name : NULL;
}

const char *function_choice(int index)
{
    return index < FUNCTION_PRESET_COUNT ? function_presets[index].text : NULL;
}

static int find_choice(const struct setting *setting, const char *text)
{
    char choice[64];
    for (int i = 0; setting_choice(setting, i, choice, sizeof choice); i++)
        if (!strcasecmp(choice, text))
            return i;
    return -1;
}

bool parse_whole(const char *text, double low, double high, double *value)
{
    return text_to_number(text, value) && *value >= low && *value <= high &&
           *value == floor(*value);
}

READER(read_choice)
{
    return (*(int *)field_in(target, setting) = find_choice(setting, text)) >= 0;
}

WRITER(write_choice)
{
    return text_format("%s", setting->choices[*(const int *)field_of(location, setting)]);
}

READER(read_flag)
{
    int choice = setting->value ? find_choice(setting, text) : 1;
    *(bool *)field_in(target, setting) = choice == 1;
    return choice >= 0;
}

WRITER(write_flag)
{
    return text_format("%s", setting->choices[*(const bool *)field_of(location, setting)]);
}

READER(read_whole)
{
    double value;
    if (!parse_whole(text, setting->low, setting->high, &value))
        return false;
    *(int *)field_in(target, setting) = (int)value;
    return true;
}

WRITER(write_whole)
{
    return text_format("%d", *(const int *)field_of(location, setting));
}

READER(read_device)
{
    double number = -1;
    bool valid = find_choice(setting, text) == 0 || parse_whole(text, 0, setting->high, &number);
    target->options->device = (int)number + 1;
    return valid;
}

READER(read_number)
{
    double *value = field_in(target, setting);
    return text_to_number(text, value) && *value >= setting->low && *value <= setting->high;
}

WRITER(write_number)
{
    return floatexp_write(floatexp_from(*(const double *)field_of(location, setting)), 0);
}

READER(read_text)
{
    *(const char **)field_in(target, setting) = text;
    return *text;
}

READER(read_formula)
{
    int formula = find_choice(setting, text);
    target->location->scene.formula = (enum formula)MAX(formula, 0);
    return formula >= 0;
}

WRITER(write_formula)
{
    return text_format("%s", formulas[location->scene.formula].name);
}

WRITER(write_power)
{
    return can_escape(location) ? write_whole(setting, location) : NULL;
}

WRITER(write_escape_radius)
{
    return can_escape(location) ? write_number(setting, location) : NULL;
}

WRITER(write_basins)
{
    return location->scene.formula == FORMULA_NEWTON ? write_choice(setting, location) : NULL;
}

static bool parse_pair(struct decimal pair[2], const char *text, struct error *error)
{
    char *copy = text_format("%s", text), *parts[2] = {copy, strchr(copy, ',')};
    bool valid = parts[1] != NULL;
    if (valid && strchr(parts[1] + 1, ','))
        valid = FAIL(
            error, "\"%.60s\" has more than one comma; it accepts RE,IM with decimal points", text);
    if (valid)
        *parts[1]++ = '\0';
    for (int i = 0; i < 2 && valid; i++)
        valid = decimal_read(&pair[i], text_trim(parts[i])) &&
                fabs(decimal_double(pair[i])) <= MAX_COORDINATE;
    free(copy);
    return valid;
}

static char *format_pair(const struct decimal pair[2])
{
    char *re = decimal_write(pair[0]), *im = decimal_write(pair[1]),
         *text = text_format("%s,%s", re, im);
    free(re);
    free(im);
    return text;
}

READER(read_julia)
{
    struct scene *scene = &target->location->scene;
    scene->julia = strcasecmp(text, "off") != 0;
    return !scene->julia || parse_pair(scene->constant, text, error);
}

WRITER(write_julia)
{
    return scene_is_julia(&location->scene) ? format_pair(location->scene.constant) : NULL;
}

READER(read_function)
{
    struct scene *scene = &target->location->scene;
    struct graph graph;
    graph_init(&graph, operations);
    bool valid = parse_function(&graph, text, error) != NO_NODE;
    graph_free(&graph);
    if (!valid)
        return FAIL_IN(error, "in \"%.60s%s\"", text, strlen(text) > 60 ? "..." : "");
    snprintf(scene->function, sizeof scene->function, "%s", text);
    if (!(target->location->given & GIVEN_FORMULA))
        scene->formula = FORMULA_NEWTON;
    return true;
}

WRITER(write_function)
{
    return location->scene.formula == FORMULA_NEWTON ? text_format("%s", location->scene.function)
                                                     : NULL;
}

/* A step can be checked only with the parameters that it uses, which may be yet to come. So its
 * mistakes are found with the whole scene's. */
static bool keep_formula(char to[MAX_FORMULA_LENGTH + 1], const char *text, struct error *error)
{
    if (strlen(text) > MAX_FORMULA_LENGTH)
        return FAIL(error, "it is longer than %d bytes", MAX_FORMULA_LENGTH);
    /* A file keeps no spaces around a value. */
    snprintf(to, MAX_FORMULA_LENGTH + 1, "%s", text);
    const char *trimmed = text_trim(to);
    memmove(to, trimmed, strlen(trimmed) + 1);
    return true;
}

READER(read_step)
{
    target->location->scene.formula = FORMULA_TYPED;
    return keep_formula(target->location->scene.step, text, error);
}

WRITER(write_step)
{
    return location->scene.formula == FORMULA_TYPED ? text_format("%s", location->scene.step)
                                                    : NULL;
}

READER(read_start)
{
    return keep_formula(target->location->scene.start, text, error);
}

WRITER(write_start)
{
    return location_has_new_formula(location) ? text_format("%s", location->scene.start) : NULL;
}

READER(read_pair)
{
    return parse_pair(field_in(target, setting), text, error);
}

WRITER(write_pair)
{
    return format_pair(field_of(location, setting));
}

WRITER(write_parameter)
{
    return location_has_new_formula(location) ? write_pair(setting, location) : NULL;
}

READER(read_tolerance)
{
    target->location->scene.tolerance = 0;
    return !strcasecmp(text, "off") || read_number(setting, target, text, error);
}

WRITER(write_tolerance)
{
    if (!location_has_new_formula(location))
        return NULL;
    return location->scene.tolerance > 0 ? write_number(setting, location) : text_format("off");
}

READER(read_radius)
{
    struct scene *scene = &target->location->scene;
    return floatexp_read(&scene->radius, text) && scene->radius.mantissa > 0 &&
           view_is_within_limits(scene);
}

WRITER(write_radius)
{
    return floatexp_write(location->scene.radius, 0);
}

bool parse_two(const char *text, const char *separators, double low, double high, int *first,
               int *second)
{
    char *copy = text_format("%s", text), *between = strpbrk(copy, separators);
    double values[2];
    if (between)
        *between = '\0';
    bool valid = between && parse_whole(text_trim(copy), low, high, &values[0]) &&
                 parse_whole(text_trim(between + 1), low, high, &values[1]);
    free(copy);
    if (valid) {
        *first = (int)values[0];
        *second = (int)values[1];
    }
    return valid;
}

READER(read_size)
{
    struct scene *scene = &target->location->scene;
    return parse_two(text, "xX", 1, MAX_SIDE, &scene->width, &scene->height);
}

WRITER(write_size)
{
    return text_format("%dx%d", location->scene.width, location->scene.height);
}

READER(read_iterations)
{
    double value = ITERATIONS_AUTO;
    if (strcasecmp(text, "auto") != 0 && !parse_whole(text, 1, (double)MAX_ITERATIONS, &value))
        return false;
    target->location->scene.iterations = (int64_t)value;
    return true;
}

WRITER(write_iterations)
{
    long long iterations = location->scene.iterations;
    return iterations == ITERATIONS_AUTO ? text_format("auto") : text_format("%lld", iterations);
}

READER(read_colormap)
{
    struct palette *palette = &target->location->look.palette;
    if (!target->open_palette || colormap_needs_no_file(text))
        return colormap_read(palette, text, error);
    return target->open_palette(palette, text, target->options ? target->options->entry : NULL,
                                &target->warning, error);
}

WRITER(write_colormap)
{
    return colormap_write(&location->look.palette);
}

READER(read_part)
{
    double part;
    bool valid = text_to_number(text, &part) && part >= 0 && part <= 1;
    target->options->part_left = valid ? 1 - part : 0;
    return valid;
}

READER(read_orbit_steps)
{
    target->location->look.orbit_steps = WHOLE_ORBIT;
    return find_choice(setting, text) == 0 || read_whole(setting, target, text, error);
}

WRITER(write_orbit_steps)
{
    return location->look.orbit_steps == WHOLE_ORBIT ? text_format("all")
                                                     : write_whole(setting, location);
}

READER(read_place)
{
    struct decimal pair[2] = {0};
    bool valid = parse_pair(pair, text, error);
    for (int i = 0; i < 2; i++) {
        ((double *)field_in(target, setting))[i] = decimal_double(pair[i]);
        decimal_free(&pair[i]);
    }
    return valid;
}

WRITER(write_place)
{
    const double *place = field_of(location, setting);
    char *re = floatexp_write(floatexp_from(place[0]), 0),
         *im = floatexp_write(floatexp_from(place[1]), 0), *text = text_format("%s,%s", re, im);
    free(re);
    free(im);
    return text;
}

READER(read_interior)
{
    struct look *look = &target->location->look;
    int choice = find_choice(setting, text);
    look->interior = choice < 0 ? INTERIOR_FLAT : (enum interior)choice;
    memset(look->interior_colour, 0, sizeof look->interior_colour);
    return choice >= 0 || text_to_colour(text + (*text == '#'), look->interior_colour);
}

WRITER(write_interior)
{
    const struct look *look = &location->look;
    const uint8_t *rgb = look->interior_colour;
    return look->interior == INTERIOR_FLAT ? text_format("%02x%02x%02x", rgb[0], rgb[1], rgb[2])
                                           : text_format("%s", setting->choices[look->interior]);
}

READER(read_bits)
{
    return (target->options->bits = 8 * (find_choice(setting, text) + 1));
}

READER(read_simd)
{
    return read_choice(setting, target, text, error) &&
           (simd_is_supported(target->options->simd) ||
            FAIL(error, "this processor has no %s; use auto", text));
}
