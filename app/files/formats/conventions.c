#include "app/files/formats/conventions.h"

#include "render/engine/region.h"

#include <stdlib.h>
#include <strings.h>

static void take_pair(struct reading *r, const char *setting, const char *re_key,
                      const char *im_key)
{
    const char *re = take_decimal(r, re_key, "0");
    put(r, setting, "%s,%s", re, take_decimal(r, im_key, "0"));
}

void take_center(struct reading *r, const char *re_key, const char *im_key)
{
    take_pair(r, "center", re_key, im_key);
}

void take_julia(struct reading *r, const char *re_key, const char *im_key)
{
    take_pair(r, "julia", re_key, im_key);
}

struct floatexp size_of(const char *text)
{
    struct floatexp size;
    return floatexp_read(&size, text) ? size : floatexp_from(0);
}

static void put_digits_of_radius(struct reading *r, double factor, struct floatexp size, int digits)
{
    if (!(size.mantissa > 0 && factor > 0 && isfinite(factor))) {
        refuse(r, "the view has no area");
        return;
    }
    char *radius = floatexp_write(floatexp_multiply(size, floatexp_from(factor)), digits);
    put(r, "radius", "%s", radius);
    free(radius);
}

/* It may have come through a matrix, which leaves its last digit in doubt. */
void put_radius(struct reading *r, double factor, struct floatexp size)
{
    put_digits_of_radius(r, factor, size, 14);
}

void put_zoom(struct reading *r, double factor, const char *zoom)
{
    struct floatexp value = size_of(zoom);
    if (value.mantissa > 0)
        put_digits_of_radius(r, factor, floatexp_divide(floatexp_from(1), value), 15);
    else
        refuse(r, "the zoom is \"%.40s\", which is not a number above 0", zoom);
}

void put_turn(struct reading *r, double rotation, double stretch_log2, double stretch_angle)
{
    /* A squeeze is a stretch at right angles. */
    stretch_angle = stretch_log2 == 0 ? 0 : stretch_log2 < 0 ? stretch_angle + 90 : stretch_angle;
    put(r, "rotation", "%.14g", rotation + 0.0);
    put(r, "stretch", "%.14g", exp2(fabs(stretch_log2)));
    put(r, "stretch-angle", "%.14g", stretch_angle + 0.0);
}

/* Any matrix is a turn, perhaps a reflection, and a stretch. */
void put_shape(struct reading *r, const double m[4], struct floatexp scale)
{
    bool is_reflected = m[0] * m[3] < m[1] * m[2];
    double flip = is_reflected ? -1 : 1, b = m[1] * flip, d = m[3] * flip;
    double turning = hypot(m[0] + d, m[2] - b), mirroring = hypot(m[0] - d, m[2] + b);
    double rotation = atan2(m[2] - b, m[0] + d), angle = (atan2(m[2] + b, m[0] - d) + rotation) / 2;
    double stretch = sqrt((turning + mirroring) / (turning - mirroring));
    double size = stretch <= MAX_STRETCH ? sqrt(m[0] * d - b * m[2]) : 0;
    /* Rounded corners are never quite in proportion. */
    if (stretch < 1.01) {
        stretch = 1;
        size = hypot(b, d);
    }
    put_radius(r, size, scale);
    put(r, "imaginary-axis", "%s", is_reflected ? "down" : "up");
    put_turn(r, round(rotation * (180e9 / PI)) / 1e9, log2(stretch), angle * (180 / PI));
}

void put_escape_radius(struct reading *r, double radius)
{
    /* The first iterate outside has to fit in a double. */
    double most = fmin(MAX_ESCAPE_RADIUS,
                       pow(10, floor(300 / fmax(scene_traits(r->scene).greatest_degree, 3))));
    double held = fmax(fmin(radius, most), 2);
    if (held != radius)
        import_ignores(r->import, "its escape radius of %g", radius);
    put(r, "escape-radius", "%.15g", held);
}

void put_supersample(struct reading *r, double samples_across)
{
    put(r, "supersample", "%.0f", fmin(fmax(ceil(samples_across), 1), MAX_OVERSAMPLE));
}

/* Fringe's smooth count leaves the escape radius out, and so is less by this. */
static double smooth_shift(const struct scene *scene)
{
    struct traits traits = scene_traits(scene);
    return log(log(scene->escape_radius)) / log(traits_smoothing_degree(&traits));
}

void put_cycle(struct reading *r, struct cycle cycle)
{
    put(r, "mapping", "fixed");
    put(r, "cycle-length", "%.10g", fmin(fmax(cycle.length, 1e-6), 1e15));
    put(r, "count-origin", "%.10g", cycle.origin - (cycle.is_banded ? 0 : smooth_shift(r->scene)));
    put(r, "offset", "%.10g", cycle.offset - floor(cycle.offset));
    r->look->transfer = cycle.transfer;
    r->look->banded = cycle.is_banded;
}

bool cycle_bend(struct cycle *cycle, const char *name)
{
    static const struct {
        const char *name;
        enum transfer transfer;
        double power; /* that the length is raised to */
    } functions[] = {{"linear", TRANSFER_NONE, 1}, {"ident", TRANSFER_NONE, 1},
                     {"sqr", TRANSFER_SQUARE, 2},  {"sqrt", TRANSFER_SQRT, 0.5},
                     {"cube", TRANSFER_CUBE, 3},   {"cuberoot", TRANSFER_CUBE_ROOT, 1 / 3.0},
                     {"log", TRANSFER_LOG, 0},     {"exp", TRANSFER_EXP, 1},
                     {"sin", TRANSFER_SIN, 1},     {"arctan", TRANSFER_ARCTAN, 1},
                     {"atan", TRANSFER_ARCTAN, 1}};
    size_t i = 0;
    while (i < COUNT_OF(functions) && strcasecmp(functions[i].name, name) != 0)
        i++;
    if (i == COUNT_OF(functions))
        return false;
    cycle->transfer = functions[i].transfer;
    if (cycle->transfer == TRANSFER_LOG) { /* ours is of 1 more, and a factor is an offset */
        cycle->origin += 1;
        cycle->offset -= log(cycle->length);
    }
    cycle->length = pow(cycle->length, functions[i].power);
    return true;
}

double cycle_origin(const struct location *location)
{
    return location->look.count_origin +
           (location->look.banded ? 0 : smooth_shift(&location->scene));
}

void begin_palette(struct reading *r)
{
    r->look->palette = (struct palette){.cyclic = true};
    r->import->location.given &= ~(unsigned)GIVEN_COLORMAP;
}

void add_colour(struct reading *r, const uint8_t rgb[3])
{
    struct palette *palette = &r->look->palette;
    if (palette->count == PALETTE_MAX_COLOURS) {
        refuse(r, "it has more than %d colours", PALETTE_MAX_COLOURS);
        return;
    }
    memcpy(palette->colours[palette->count++], rgb, 3);
    r->import->location.given |= GIVEN_COLORMAP;
}

void put_interior(struct reading *r, const uint8_t rgb[3])
{
    put(r, "interior", "%02x%02x%02x", rgb[0], rgb[1], rgb[2]);
}

void put_shaded_interior(struct reading *r, struct shading_inside inside)
{
    double density = inside.scale / inside.length * (inside.kind == INTERIOR_ATOM ? ATOM_CYCLE : 1);
    put_interior(r, (uint8_t[3]){0});
    r->look->interior = inside.kind;
    if (interior_follows_orbit(inside.kind))
        put(r, "interior-steps", "%.0f", CLAMP(inside.steps, 1, MAX_INTERIOR_STEPS));
    put(r, "interior-density", "%.10g", CLAMP(density, 1e-6, 1e9));
    put(r, "interior-offset", "%.10g", inside.origin / inside.length);
}
