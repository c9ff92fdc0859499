#include "app/export/path.h"

#include "app/location/settings.h"
#include "render/scene/view.h"

#include <complex.h>
#include <stdlib.h>

static double between(double from, double to, double share)
{
    return share < 1 ? from + (to - from) * share : to;
}

static double between_sizes(double from, double to, double share)
{
    return from == to || share >= 1 ? to : from * pow(to / from, share);
}

/* The short way round, unless they are a whole turn or more apart. */
static double between_angles(double from, double to, double share)
{
    double turn = fabs(to - from) < 360 ? remainder(to - from, 360) : to - from;
    return share < 1 ? from + turn * share : to;
}

/* A start that is RE,IM. */
static bool read_start(const struct scene *scene, struct decimal pair[2])
{
    struct location holder;
    location_init(&holder);
    bool is_pair = location_set(&holder, "a", &(struct error){0}, "%s", scene->start);
    for (int i = 0; i < 2 && pair; i++)
        decimal_copy(&pair[i], holder.scene.a[i]);
    location_free(&holder);
    return is_pair;
}

bool path_is_possible(const struct location *from, const struct location *to, struct error *error)
{
    const struct scene *a = &from->scene, *b = &to->scene;
    const char *text = a->formula == FORMULA_TYPED ? a->step : a->function;
    bool has_text = a->formula == FORMULA_TYPED || a->formula == FORMULA_NEWTON;
    const char *differs = NULL;
    if (a->formula != b->formula ||
        (has_text && strcmp(text, text == a->step ? b->step : b->function) != 0))
        differs = "formula";
    else if (formula_escapes(a->formula) && a->power != b->power)
        differs = "power";
    else if (a->julia != b->julia)
        differs = "julia";
    else if ((a->tolerance > 0) != (b->tolerance > 0))
        differs = "tolerance";
    else if (strcmp(a->start, b->start) != 0 && !(read_start(a, NULL) && read_start(b, NULL)))
        differs = "start";
    return !differs ||
           FAIL(error, "its %s cannot change smoothly from that of the one before", differs);
}

/* These three take sizes beyond a double's. */
static double wide_asinh(struct floatexp x)
{
    return x.exponent < 30 ? asinh(floatexp_double(x))
                           : copysign((floatexp_log2(x) + 1) * M_LN2, x.mantissa);
}

static struct floatexp wide_sinh(double s)
{
    return s < 20 ? floatexp_from(sinh(s)) : floatexp_exp2(s / M_LN2 - 1);
}

static struct floatexp wide_cosh(double s)
{
    return fabs(s) < 20 ? floatexp_from(cosh(s)) : wide_sinh(fabs(s));
}

struct path path_between(const struct location *from, const struct location *to)
{
    const struct scene *a = &from->scene, *b = &to->scene;
    struct path path = {{from, to}};
    struct floatexp apart[2] = {decimal_difference(b->center[0], a->center[0]),
                                decimal_difference(b->center[1], a->center[1])};
    /* A plain zoom is the foot of a vast circle. */
    struct floatexp distance =
        floatexp_max(floatexp_hypot(apart[0], apart[1]),
                     floatexp_times(floatexp_min(a->radius, b->radius), 1e-9));
    struct floatexp rise =
        floatexp_divide(floatexp_multiply(floatexp_add(b->radius, floatexp_times(a->radius, -1)),
                                          floatexp_add(b->radius, a->radius)),
                        distance);
    for (int i = 0; i < 2; i++) {
        /* From this end to the circle's middle. */
        struct floatexp inward =
            floatexp_times(floatexp_add(distance, floatexp_times(rise, i ? -1 : 1)), 0.5);
        struct floatexp radius = path.ends[i]->scene.radius;
        path.along[i] = (i ? 1 : -1) * wide_asinh(floatexp_divide(inward, radius));
        path.top = floatexp_hypot(inward, radius);
        path.direction[i] = floatexp_ratio(apart[i], distance);
    }
    return path;
}

double path_doublings(const struct path *path)
{
    return (path->along[1] - path->along[0]) / M_LN2;
}

/* The deeper end, on a side of the circle that has both. */
int path_nearer_end(const struct path *path, double share)
{
    return share >= 1 || (share > 0 && between(path->along[0], path->along[1], share) > 0);
}

static void move_view(const struct path *path, double share, struct scene *scene)
{
    int end = path_nearer_end(path, share);
    const struct scene *near = &path->ends[end]->scene;
    double s = between(path->along[0], path->along[1], share);
    scene->radius = near->radius;
    if (share > 0 && share < 1)
        scene->radius = floatexp_round(floatexp_divide(path->top, wide_cosh(s)), 12);
    /* top (tanh s - tanh s0), in a form that does not cancel */
    struct floatexp way =
        floatexp_multiply(floatexp_multiply(scene->radius, near->radius),
                          floatexp_divide(wide_sinh(fabs(s - path->along[end])), path->top));
    for (int i = 0; i < 2; i++) {
        decimal_copy(&scene->center[i], near->center[i]);
        if (way.mantissa != 0)
            decimal_move(&scene->center[i],
                         floatexp_times(way, (end ? -1 : 1) * path->direction[i]),
                         floatexp_times(view_narrow_pixel(scene), 0x1p-20));
    }
}

/* A stretch is a size and a direction, in which half a turn makes no difference. */
static void move_shape(const struct scene *a, const struct scene *b, double share,
                       struct scene *scene)
{
    scene->rotation = between_angles(a->rotation, b->rotation, share);
    if (share <= 0 || share >= 1 ||
        (a->stretch == b->stretch && a->stretch_angle == b->stretch_angle))
        return;
    double complex from = log(a->stretch) * cexp(I * (a->stretch_angle * PI / 90));
    double complex to = log(b->stretch) * cexp(I * (b->stretch_angle * PI / 90));
    double complex now = from + (to - from) * share;
    scene->stretch = exp(cabs(now));
    scene->stretch_angle = carg(now) * 90 / PI;
}

static void move_pair(const struct decimal a[2], const struct decimal b[2], double share,
                      struct decimal pair[2])
{
    for (int i = 0; i < 2; i++) {
        struct floatexp change = decimal_difference(b[i], a[i]);
        decimal_copy(&pair[i], share < 1 ? a[i] : b[i]);
        if (change.mantissa != 0 && share > 0 && share < 1)
            decimal_move(&pair[i], floatexp_times(change, share),
                         floatexp_make(1, change.exponent - 50));
    }
}

static void move_formula(const struct scene *a, const struct scene *b, double share,
                         struct scene *scene)
{
    move_pair(a->constant, b->constant, share, scene->constant);
    move_pair(a->a, b->a, share, scene->a);
    move_pair(a->b, b->b, share, scene->b);
    scene->tolerance = between_sizes(a->tolerance, b->tolerance, share);
    scene->escape_radius = between_sizes(a->escape_radius, b->escape_radius, share);
    scene->iterations =
        a->iterations == ITERATIONS_AUTO || b->iterations == ITERATIONS_AUTO
            ? ITERATIONS_AUTO
            : llround(between_sizes((double)a->iterations, (double)b->iterations, share));
    if (share <= 0 || share >= 1 || !strcmp(a->start, b->start))
        return;
    struct decimal starts[2][2] = {0};
    read_start(a, starts[0]);
    read_start(b, starts[1]);
    snprintf(scene->start, sizeof scene->start, "%.17g,%.17g",
             between(decimal_double(starts[0][0]), decimal_double(starts[1][0]), share),
             between(decimal_double(starts[0][1]), decimal_double(starts[1][1]), share));
    for (int i = 0; i < 4; i++)
        decimal_free(&starts[i / 2][i % 2]);
}

static void move_gradient(const struct look *a, const struct look *b, double share,
                          struct look *look)
{
    bool is_same = palette_equal(&a->palette, &b->palette) && a->blend == b->blend &&
                   a->reversed == b->reversed;
    if (is_same || a->palette.cyclic != b->palette.cyclic || a->blend == BLEND_STEPS ||
        b->blend == BLEND_STEPS)
        return;
    look->palette = (struct palette){.cyclic = a->palette.cyclic, .count = PALETTE_MAX_COLOURS};
    look->blend = BLEND_SRGB;
    look->reversed = false;
    for (int stop = 0; stop < PALETTE_MAX_COLOURS; stop++) {
        double from[3], to[3];
        look_gradient_at(a, palette_place(&look->palette, stop), from);
        look_gradient_at(b, palette_place(&look->palette, stop), to);
        for (int i = 0; i < 3; i++)
            look->palette.colours[stop][i] = (uint8_t)lround(between(from[i], to[i], share));
    }
}

static void move_lock(const struct tone_lock *a, const struct tone_lock *b, double share,
                      struct tone_lock *lock)
{
    if (!a->limit || !b->limit || lock_equal(a, b))
        return;
    double doublings = floatexp_log2(floatexp_divide(b->radius, a->radius));
    *lock = (struct tone_lock){llround(between_sizes((double)a->limit, (double)b->limit, share)),
                               tone_mix(&a->tone, &b->tone, share),
                               (int)lround(between_sizes(a->height, b->height, share)),
                               floatexp_multiply(a->radius, floatexp_exp2(doublings * share))};
}

static void move_look(const struct look *a, const struct look *b, double share, struct look *look)
{
    move_gradient(a, b, share, look);
    move_lock(&a->lock, &b->lock, share, &look->lock);
    look->density = between_sizes(a->density, b->density, share);
    look->offset = between(a->offset, b->offset, share);
    look->interior_density = between_sizes(a->interior_density, b->interior_density, share);
    look->interior_offset = between(a->interior_offset, b->interior_offset, share);
    look->texture_strength = between(a->texture_strength, b->texture_strength, share);
    look->distance_scale = between_sizes(a->distance_scale, b->distance_scale, share);
    look->trap.size = between_sizes(a->trap.size, b->trap.size, share);
    for (int i = 0; i < 2; i++)
        look->trap.center[i] = between(a->trap.center[i], b->trap.center[i], share);
    for (int i = 0; i < 3; i++)
        look->interior_colour[i] =
            (uint8_t)lround(between(a->interior_colour[i], b->interior_colour[i], share));
    /* The plain light, the embossed and any other are three models, with nothing between them. */
    const struct light *from = &a->light, *to = &b->light;
    if (!light_is_plain(from) && !light_is_plain(to) && (from->emboss > 0) == (to->emboss > 0))
        look->light = (struct light){
            between_angles(from->angle, to->angle, share), between(from->height, to->height, share),
            between(from->relief, to->relief, share), between(from->gloss, to->gloss, share),
            between(from->emboss, to->emboss, share)};
}

void path_location(const struct path *path, double share, int side, struct location *location)
{
    const struct location *a = path->ends[0], *b = path->ends[1];
    location_copy(location, path->ends[share <= 0 ? 0 : share >= 1 ? 1 : side]);
    move_shape(&a->scene, &b->scene, share, &location->scene);
    move_view(path, share, &location->scene);
    move_formula(&a->scene, &b->scene, share, &location->scene);
    if (share > 0 && share < 1)
        move_look(&a->look, &b->look, share, &location->look);
}
