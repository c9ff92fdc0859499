#include "render/deep/period_map.h"

/* The terms that a map drops, against a pixel. The rule allows 2^-8 over all the periods. */
#define PERIOD_MAP_ERROR 0x1p-14
/* A Julia orbit's spacing need not grow as it goes, so all its periods share that. But each may
 * drop as much as its roundings lose. */
#define PERIOD_ROUNDING 0x1p-46
/* The period's coefficients are products of a whole period's doubles, so k has some 40 good bits.
 */
#define FINEST_PIXEL 0x1p-30
/* In a view that reaches further than this, few pixels take more than one period. */
#define WIDEST_REACH 16
/* The station of a pixel that is still taking periods. */
#define IN_PERIOD_MAP UINT32_MAX

/* Any one of them. */
static struct matrix root_of(struct matrix a, int order)
{
    int64_t exponent = divide_down(a.exponent, order);
    return order == 1
               ? a
               : complex_scaled(cpow(complex_value(a, -exponent * order), 1.0 / order), exponent);
}

/* The least gap between the orbits of neighbouring samples. */
static double least_spacing(const struct period_map *map, const struct period_view *view)
{
    return pow(map->pixel / view->oversample, map->julia ? map->power : 1);
}

/* A period is z' = Z + A z^p + B c. With r^(p - 1) = A and w = rz, that is w' = w^p + rZ + rBc. */
bool period_map_make(struct period_map *map, const struct return_map *period,
                     const struct return_map *approach, const struct period_view *view)
{
    const struct params *deep = view->deep;
    const struct return_map *first = approach ? approach : period;
    struct matrix root = root_of(period->by_power, period->power - 1),
                  per_pixel = matrix_multiply(root, first->by_pixel);
    double complex scale = complex_value(per_pixel, deep->exponent),
                   constant = complex_value(matrix_multiply(root, period->landing), 0),
                   origin = complex_value(matrix_multiply(root, first->landing), 0) +
                            scale * CMPLX(deep->origin[0], deep->origin[1]);
    *map = (struct period_map){.period = period->steps,
                               .power = period->power,
                               .origin = {creal(origin), cimag(origin)},
                               .pixel = cabs(scale) * deep->pixel,
                               .to_z = matrix_invert(root),
                               .exit = deep->program ? deep->program_tables.restarts[0]
                                                     : deep->deep.restarts[0],
                               .julia = approach,
                               .approach = approach ? approach->steps : 0,
                               .constant = {creal(constant), cimag(constant)}};
    for (int i = 0; i < 2; i++) {
        double complex axis = scale * CMPLX(deep->axes[i], deep->axes[2 + i]);
        map->axes[i] = creal(axis);
        map->axes[2 + i] = cimag(axis);
    }
    map->to_slope =
        matrix_multiply(matrix_multiply(map->to_z, per_pixel),
                        matrix_scalar(floatexp_divide(floatexp_from(1), complex_abs(per_pixel))));
    return least_spacing(map, view) > FINEST_PIXEL && view->reach * map->pixel < WIDEST_REACH &&
           cabs(origin) + cabs(constant) < 1 / FINEST_PIXEL;
}

double period_map_allowance(const struct period_map *map, const struct period_view *view)
{
    double allowed = PERIOD_MAP_ERROR * least_spacing(map, view),
           periods = (double)divide_up(view->deep->limit, map->period);
    return map->julia ? fmax(allowed / periods, PERIOD_ROUNDING) : allowed;
}

bool period_map_allows_shift(struct floatexp shift, const struct period_view *view)
{
    return floatexp_in_units(shift, view->deep->exponent) <=
           PERIOD_MAP_ERROR * view->deep->pixel / view->oversample;
}

/* Whether w is within about that distance of the Julia set of w^power + k; or if not `julia`,
 * whether k, which w then equals, is of the Mandelbrot set. An orbit that takes this long to leave
 * is as good as on it. */
static bool is_near_set(int power, bool julia, double complex w, double complex k, double distance)
{
    double complex slope = 1;
    for (int period = 0; period < 10000 && cabs(slope) < 1e100; period++) {
        if (cabs(w) > (power == 2 ? 1000 : 3))
            return cabs(w) * log(cabs(w)) < distance * cabs(slope);
        double complex lower = w;
        for (int i = 2; i < power; i++)
            lower *= w;
        slope = power * lower * slope + !julia;
        w = lower * w + k;
    }
    return true;
}

/* A leaving pixel's delta is about its distance from the set, which BLA steps can bear only if that
 * is within the view. A Julia set in pieces has points between them where neighbours leave as one.
 */
bool period_map_has_exit(const struct period_map *map, const struct period_view *view)
{
    const double complex origin = CMPLX(map->origin[0], map->origin[1]),
                         constant = CMPLX(map->constant[0], map->constant[1]);
    const double distance = view->reach * map->pixel / 4;
    if (!map->julia)
        return is_near_set(map->power, false, origin, origin, distance);
    return is_near_set(map->power, true, origin, constant, distance) &&
           is_near_set(map->power, false, constant, constant,
                       view->reach * least_spacing(map, view) / 16);
}

uint64_t period_map_lineage(const struct period_map *map, uint64_t serial)
{
    return bits_scramble(bits_scramble(serial) + (uint64_t)map->period) + (uint64_t)map->approach;
}

struct params period_map_params(const struct period_map *map, const struct params *deep)
{
    /* A program's pixels need their spacing, to check themselves by. */
    struct params params = {
        .outputs = OUTPUT_LAST | (deep->program ? OUTPUT_SLOPE : deep->outputs & OUTPUT_SLOPE),
        .julia = map->julia,
        .line_count = 1,
        .power = map->power,
        .least_power = map->power,
        .lines = {{.power = (uint8_t)map->power}},
        .analytic = true,
        .all_squares = map->power == 2,
        .tests_start = true,
        .escape_is_final = true,
        .limit = divide_up(MAX(deep->limit - map->approach, 1), map->period),
        .bailout = pow(period_leaving_size(map->power), 2),
        .pixel = map->pixel,
        .constant = {map->constant[0], map->constant[1]},
        .has_quartic = map->has_quartic,
        .quartic = {creal(map->quartic), cimag(map->quartic)},
        .cell_corner = deep->cell_corner,
        .cell_side = deep->cell_side,
        .basin = map->basin};
    memcpy(params.origin, map->origin, sizeof params.origin);
    memcpy(params.axes, map->axes, sizeof params.axes);
    return params;
}

/* A pixel's k less the origin's, to first order. */
static double complex offset_of(const struct period_map *map, struct point point)
{
    const double *m = map->axes;
    return CMPLX(m[0] * point.x + m[1] * point.y, m[2] * point.x + m[3] * point.y);
}

struct point period_map_point(const struct period_map *map, struct point point)
{
    if (!map->has_quartic)
        return point;
    const double *m = map->axes, per_area = 1 / (m[0] * m[3] - m[1] * m[2]);
    double complex d = offset_of(map, point), shift = map->warp * d * d * per_area;
    return (struct point){point.x + m[3] * creal(shift) - m[1] * cimag(shift),
                          point.y + m[0] * cimag(shift) - m[2] * creal(shift)};
}

void period_map_gather(const struct period_map *map, const struct params *deep,
                       const struct batch *batch, struct batch *inner, uint32_t *sources)
{
    inner->count = 0;
    for (uint32_t pixel = 0; pixel < batch->count; pixel++) {
        const struct sample *sample = &batch->samples[pixel];
        const struct checkpoint *checkpoint = &batch->checkpoint[pixel];
        if (sample_resumes(deep, sample, checkpoint) && checkpoint->station == IN_PERIOD_MAP) {
            inner->samples[inner->count] = *sample;
            inner->checkpoint[inner->count] = *checkpoint;
            inner->checkpoint[inner->count].steps =
                (checkpoint->steps - map->approach) / map->period;
        } else if (sample->count == SAMPLE_FRESH ||
                   (deep->program && sample_resumes(deep, sample, checkpoint))) {
            inner->samples[inner->count].count = SAMPLE_FRESH; /* a program would start it again */
        } else {
            continue;
        }
        inner->points[inner->count] = period_map_point(map, batch->points[pixel]);
        sources[inner->count++] = pixel;
    }
}

/* to = matrix from, in units of 2^exponent. */
static void transform(double to[2], struct matrix a, const double from[2], int64_t exponent)
{
    double scale = power_of_two(a.exponent - exponent);
    to[0] = (a.m[0] * from[0] + a.m[1] * from[1]) * scale;
    to[1] = (a.m[2] * from[0] + a.m[3] * from[1]) * scale;
}

void period_map_scatter(const struct period_map *map, const struct batch *batch,
                        const struct batch *inner, const uint32_t *sources)
{
    const int64_t exponent = map->to_z.exponent;
    const struct checkpoint leaving = {.exponent = (float)exponent, .station = map->exit};
    for (uint32_t i = 0; i < inner->count; i++) {
        int64_t count = inner->samples[i].count;
        const struct checkpoint *from = &inner->checkpoint[i];
        struct checkpoint *to = &batch->checkpoint[sources[i]];
        batch->samples[sources[i]] = (struct sample){.count = count < 0 ? count : SAMPLE_PAUSED};
        if (count >= 0) {
            *to = leaving; /* a copy is several times as quick as the compiler's way to clear it */
            to->steps = map->approach + count * map->period;
            double complex w = CMPLX(from->z[0], from->z[1]);
            if (map->has_quartic)
                w -= w * map->shrink * offset_of(map, inner->points[i]);
            transform(to->z, map->to_z, (double[]){creal(w), cimag(w)}, exponent);
            transform(to->slope, map->to_slope, from->slope, exponent);
        } else if (count == SAMPLE_LIMIT || count == SAMPLE_PAUSED) {
            *to = *from;
            to->steps = map->approach + from->steps * map->period;
            to->station = IN_PERIOD_MAP;
        }
    }
}
