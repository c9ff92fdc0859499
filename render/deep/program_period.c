#include "render/deep/program_period.h"

#include "render/formula/taylor.h"

/* Any small delta shows the first step's terms. This one keeps all of them in a double's range. */
#define PROBE 0x1p-40

enum {
    Z = REGISTER(BANK_Z, STREAM_VALUE),
    PIXEL = REGISTER(BANK_PIXEL, STREAM_VALUE),
    NEXT_Z = REGISTER(BANK_NEXT_Z, STREAM_VALUE)
};

struct search {
    const struct period_view *view;
    struct taylor_machine machine;
    struct floatexp reach;  /* of the farthest sample from the reference */
    struct floatexp offset; /* the most by which c differs from the reference's */
    struct floatexp start;  /* and z_0, outside a Julia set */
};

/* The step from a row, for a delta of `radius` u. The pixel's offset is in the first noise. */
static bool step_from(struct search *s, uint32_t row, struct floatexp radius, struct taylor *next)
{
    struct taylor *r = s->machine.registers;
    r[Z] = (struct taylor){{0, radius.mantissa}, .exponent = radius.exponent};
    r[PIXEL] = (struct taylor){.noises = {s->offset.mantissa}, .exponent = s->offset.exponent};
    bool holds = taylor_machine_step(&s->machine, row);
    *next = r[NEXT_Z];
    return holds;
}

static struct floatexp bound_at(struct bound bound, struct floatexp delta, struct floatexp offset)
{
    return floatexp_add(floatexp_multiply(bound.delta, delta), floatexp_multiply(bound.c, offset));
}

/* The most by which a linear map is wrong, with the reference's own roundings on its way. */
static struct floatexp error_of(const struct search *s, const struct linear_map *map,
                                struct floatexp delta, struct floatexp offset)
{
    struct floatexp root = bound_at(map->curve, delta, offset), noise = map->noise_gain;
    noise.exponent += (int64_t)s->view->deep->program_tables.noise_exponent;
    return floatexp_double(bound_at(map->per_margin, delta, offset)) < 1
               ? floatexp_add(floatexp_multiply(root, root), noise)
               : floatexp_divide(floatexp_from(1), floatexp_from(0));
}

/* Supposes that the first step is a power of delta, plus a multiple of the offset. */
static struct return_map period_of(const struct close_pass *pass, const struct taylor *probe,
                                   struct matrix by_offset, int power)
{
    const struct matrix *by = pass->map.by[VARIABLE_Z];
    struct matrix first = complex_scaled(probe->terms[power] / pow(PROBE, power), probe->exponent);
    return (struct return_map){
        pass->steps, power, pass->landing, matrix_multiply(by[VARIABLE_Z], first),
        matrix_add(matrix_multiply(by[VARIABLE_Z], by_offset), by[VARIABLE_PIXEL])};
}

/* Whether what that leaves out is small enough, for every pixel that has not left. */
static bool period_holds(struct search *s, const struct period_map *map,
                         const struct close_pass *pass)
{
    const struct floatexp unit = complex_abs(map->to_z);
    struct taylor first;
    if (!step_from(s, map->exit, floatexp_times(unit, period_leaving_size(map->power)), &first))
        return false;
    struct floatexp error = error_of(s, &pass->map, taylor_most(&first), s->offset);
    first.terms[map->power] = first.noises[0] = 0;
    error = floatexp_add(error, floatexp_multiply(complex_abs(pass->map.by[VARIABLE_Z][VARIABLE_Z]),
                                                  taylor_most(&first)));
    /* The map starts every pixel at w = 0. */
    return floatexp_ratio(error, unit) + pow(floatexp_ratio(s->start, unit), map->power) <=
               period_map_allowance(map, s->view) &&
           period_map_has_exit(map, s->view);
}

static bool seek_period(struct period_map *map, struct search *s, const struct close_passes *passes,
                        const struct return_map *approach)
{
    const uint32_t row = s->view->deep->program_tables.restarts[0];
    struct taylor probe, still;
    if (!step_from(s, row, floatexp_from(PROBE), &probe) ||
        !step_from(s, row, floatexp_from(0), &still))
        return false;
    struct matrix by_offset = approach ? complex_real(0)
                                       : complex_scaled(still.noises[0] / s->offset.mantissa,
                                                        still.exponent - s->offset.exponent);
    for (const struct close_pass *pass = passes->list; pass < passes->list + passes->count; pass++)
        for (int power = 2; power <= TAYLOR_DEGREE; power++) {
            struct return_map period = period_of(pass, &probe, by_offset, power);
            if (probe.terms[power] != 0 && period_map_make(map, &period, approach, s->view) &&
                period_holds(s, map, pass))
                return true;
        }
    return false;
}

static bool seek_map(struct period_map *map, struct search *s, const struct program_reference *r)
{
    if (!r->scene.julia) {
        struct taylor start;
        s->offset = s->reach;
        bool holds = step_from(s, 0, floatexp_from(0), &start);
        s->start = taylor_most(&start);
        return holds && seek_period(map, s, &r->periods, NULL);
    }
    for (int i = 0; i < r->approaches.count; i++) {
        const struct close_pass *pass = &r->approaches.list[i];
        struct return_map approach = {pass->steps, .landing = pass->landing,
                                      .by_pixel = pass->map.by[VARIABLE_Z][VARIABLE_PIXEL]};
        struct floatexp shift = floatexp_divide(error_of(s, &pass->map, floatexp_from(0), s->reach),
                                                complex_abs(approach.by_pixel));
        if (period_map_allows_shift(shift, s->view) && seek_period(map, s, &r->periods, &approach))
            return true;
    }
    return false;
}

struct period_map program_period_find(const struct program_reference *reference,
                                      const struct period_view *view)
{
    struct period_map map = {0};
    if (!reference->periods.count)
        return map;
    const struct params *deep = view->deep;
    double reach = hypot(deep->origin[0], deep->origin[1]) + view->reach * deep->pixel;
    struct search s = {view, taylor_machine_create(deep), floatexp_make(reach, deep->exponent),
                       floatexp_from(0), floatexp_from(0)};
    s.machine.rounding = 0; /* period_map_make allows for that */
    bool found = seek_map(&map, &s, reference);
    taylor_machine_free(&s.machine);
    return found ? map : (struct period_map){0};
}
