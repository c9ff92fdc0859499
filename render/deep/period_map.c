#include "render/deep/period_map.h"

/* The terms that a period drops, against a pixel of k. The rule allows 2^-8 over all the periods.
 */
#define PERIOD_MAP_ERROR 0x1p-14
/* The period's coefficients are products of a whole period's doubles, so k has some 40 good bits.
 */
#define FINEST_PIXEL 0x1p-30
/* In a view that reaches further than this in k, few pixels take more than one period. */
#define WIDEST_REACH 16
/* Terms of second order may be this large a share of a period's result. */
#define MOST_CURVATURE 0x1p-10
/* Finding them takes about 0.1 us for each step of the period, in every plan. */
enum { LONGEST_CURVED_PERIOD = 1 << 18 };
/* The station of a pixel that is still taking periods. */
#define IN_PERIOD_MAP UINT32_MAX

/* A pixel leaves when |w| passes this. From there it only grows. */
static double leaving_size(int power)
{
    return power == 2 ? 4 : 2;
}

/* The first column of a matrix that only turns and scales, times 2^exponent. */
static double complex complex_value(struct matrix a, int64_t exponent)
{
    return CMPLX(a.m[0], a.m[2]) * power_of_two(a.exponent + exponent);
}

static struct matrix matrix_from(double complex z, int64_t exponent)
{
    return matrix_make(creal(z), -cimag(z), cimag(z), creal(z), exponent);
}

/* Any one of them. */
static struct matrix root_of(struct matrix a, int order)
{
    int64_t exponent = divide_down(a.exponent, order);
    return order == 1
               ? a
               : matrix_from(cpow(complex_value(a, -exponent * order), 1.0 / order), exponent);
}

static struct matrix station_iterate(const struct station *station)
{
    return complex_of((struct floatexp[]){floatexp_make(station->z[0], station->z_exponent[0]),
                                          floatexp_make(station->z[1], station->z_exponent[1])});
}

/* Whether k is within about that distance of the set of w^power + k. An orbit that takes this long
 * to leave is as good as on it. */
static bool is_near_set(int power, double complex k, double distance)
{
    double complex w = k, slope = 1;
    for (int period = 0; period < 10000 && cabs(slope) < 1e100; period++) {
        if (cabs(w) > (power == 2 ? 1000 : 3))
            return cabs(w) * log(cabs(w)) < distance * cabs(slope);
        double complex lower = w;
        for (int i = 2; i < power; i++)
            lower *= w;
        slope = power * lower * slope + 1;
        w = lower * w + k;
    }
    return true;
}

/* What squaring its deltas adds to a period: these times w^4, w^2 d and d^2, where d is k less the
 * reference's. */
struct second_order {
    double complex by_w_w, by_w_d, by_d_d;
};

/* Fails if a delta that is `curvature` times as long as Z could escape on the way. */
static bool second_order_find(struct second_order *terms, const struct params *deep,
                              uint32_t period, double curvature)
{
    const struct station *station = deep->deep.stations + 1;
    const struct matrix one = complex_real(1), zero = complex_real(0);
    struct matrix by_square = one, by_c = one, sums[3] = {zero, zero, zero};
    for (size_t step = 1; step < period; step++) {
        const double *plain = deep->deep.orbit + 2 * step;
        if ((plain[0] * plain[0] + plain[1] * plain[1]) * (1 + 8 * curvature) > deep->bailout)
            return false;
        struct matrix gain = matrix_make(plain[0], -plain[1], plain[1], plain[0], 0);
        if (station->step == step)
            gain = station_iterate(station++);
        gain.exponent++;
        /* This step's delta^2, as if it had been there from the first. */
        struct matrix next = matrix_multiply(gain, by_square), back = matrix_invert(next);
        struct matrix square = matrix_multiply(back, by_square), c = matrix_multiply(back, by_c);
        sums[0] = matrix_add(sums[0], matrix_multiply(square, by_square));
        sums[1] = matrix_add(sums[1], matrix_multiply(square, by_c));
        sums[2] = matrix_add(sums[2], matrix_multiply(c, by_c));
        by_square = next;
        by_c = matrix_add(matrix_multiply(gain, by_c), one);
    }
    struct matrix per_w = matrix_invert(by_square), per_d = matrix_invert(by_c);
    *terms = (struct second_order){
        complex_value(matrix_multiply(sums[0], matrix_multiply(per_w, per_w)), 0),
        complex_value(matrix_multiply(sums[1], matrix_multiply(per_w, per_d)), 1),
        complex_value(matrix_multiply(sums[2], matrix_multiply(per_d, per_d)), 0)};
    return true;
}

/* Scaling w by 1 + by_w_d d leaves only the quartic term, and a k that is not quite linear in c.
 * `k` and `scale` are changed to suit, for a view whose centre is at `d`. */
static void take_second_order(struct period_map *map, struct second_order terms, double complex d,
                              double complex *k, double complex *scale)
{
    double complex linear = terms.by_w_d * (*k - d);
    map->has_quartic = true;
    map->quartic = terms.by_w_w;
    map->warp = terms.by_w_d + terms.by_d_d;
    map->shrink = terms.by_w_d;
    *k += (linear + map->warp * d) * d;
    *scale *= 1 + linear + 2 * map->warp * d;
    double complex unit = 1 - map->shrink * d;
    map->to_z = matrix_multiply(map->to_z, matrix_from(unit, 0));
}

/* A period is z' = Z + A(z^p + c) + Bc. With r^(p - 1) = A and w = rz, that is
 * w' = w^p + rZ + r(A + B)c. */
static bool period_map_try(struct period_map *map, const struct tables *tables,
                           const struct params *deep, double reach, int oversample)
{
    const struct bla *bla = deep->deep.bla_steps + map->bla;
    const struct station *end = deep->deep.stations + bla->end;
    struct matrix a = matrix_make(bla->a[0], bla->a[1], bla->a[2], bla->a[3], bla->a_exponent);
    struct matrix b = matrix_make(bla->b[0], bla->b[1], bla->b[2], bla->b[3], bla->b_exponent);
    struct matrix root = root_of(a, map->power - 1),
                  per_c = matrix_multiply(root, matrix_add(a, b));
    double complex scale = complex_value(per_c, deep->exponent);
    double complex d = scale * CMPLX(deep->origin[0], deep->origin[1]);
    double complex k = complex_value(matrix_multiply(root, station_iterate(end)), 0) + d;
    map->pixel = cabs(scale) * deep->pixel;
    reach *= map->pixel;
    if (a.exponent < 8 || end->line ||
        !(map->pixel / oversample > FINEST_PIXEL && reach < WIDEST_REACH))
        return false;

    map->to_z = matrix_invert(root);
    /* The largest z^p is this, as r^p is rA. */
    struct floatexp largest =
        floatexp_times(floatexp_divide(complex_abs(map->to_z), complex_abs(a)),
                       pow(leaving_size(map->power), map->power));
    const struct error_bound *error_bound = &tables->first.error_bounds[map->bla];
    double load = floatexp_double(floatexp_add(
        floatexp_multiply(error_bound->delta, floatexp_add(largest, tables->request.reach)),
        floatexp_multiply(error_bound->c, tables->request.reach)));
    /* What a linear map drops is this share of its result, and a quartic one twice its square. */
    double curvature = load * tables->request.tolerance;
    double allowed = PERIOD_MAP_ERROR * map->pixel / oversample;
    bool is_linear = load <= 1 && curvature <= allowed;
    bool is_quartic = params_are_quadratic(deep) && 2 * curvature * curvature <= allowed &&
                      curvature <= MOST_CURVATURE &&
                      end->step <= MIN(LONGEST_CURVED_PERIOD, tables->whole_length);
    /* A leaving pixel's delta is about its distance from the set, which the BLA steps can bear only
     * if that is within the view. */
    if (!(is_linear || is_quartic) || !is_near_set(map->power, k, reach / 4))
        return false;
    if (!is_linear) {
        struct second_order terms;
        if (!second_order_find(&terms, deep, end->step, curvature))
            return false;
        take_second_order(map, terms, d, &k, &scale);
    }

    map->period = end->step;
    map->origin[0] = creal(k);
    map->origin[1] = cimag(k);
    for (int i = 0; i < 2; i++) {
        double complex axis = scale * CMPLX(deep->axes[i], deep->axes[2 + i]);
        map->axes[i] = creal(axis);
        map->axes[2 + i] = cimag(axis);
    }
    map->to_slope =
        matrix_multiply(matrix_multiply(map->to_z, per_c),
                        matrix_scalar(floatexp_divide(floatexp_from(1), complex_abs(per_c))));
    return true;
}

struct period_map period_map_find(const struct tables *tables, const struct params *deep,
                                  double reach, int oversample)
{
    bool possible = deep->analytic && !deep->julia && !(deep->outputs & OUTPUT_LAST);
    for (int bla = 0; possible && bla < tables->first.count; bla++) {
        struct period_map map = {.bla = bla, .power = deep->lines[0].power};
        if (period_map_try(&map, tables, deep, reach, oversample))
            return map;
    }
    return (struct period_map){0};
}

struct params period_map_params(const struct period_map *map, const struct params *deep)
{
    struct params params = *deep;
    params.outputs = OUTPUT_LAST | (deep->outputs & OUTPUT_SLOPE);
    params.exponent = 0;
    params.deep = (struct deep_tables){0};
    params.limit = divide_up(deep->limit, map->period);
    params.bailout = pow(leaving_size(map->power), 2);
    params.line_count = 1;
    params.power = params.least_power = map->power;
    params.all_squares = map->power == 2;
    params.pixel = map->pixel;
    params.has_quartic = map->has_quartic;
    params.quartic[0] = creal(map->quartic);
    params.quartic[1] = cimag(map->quartic);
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
            inner->checkpoint[inner->count] = *checkpoint;
            inner->checkpoint[inner->count].steps /= map->period;
        } else if (sample->count != SAMPLE_FRESH) {
            continue;
        }
        inner->points[inner->count] = period_map_point(map, batch->points[pixel]);
        inner->samples[inner->count] = *sample;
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
    const struct checkpoint leaving = {.exponent = (float)exponent};
    for (uint32_t i = 0; i < inner->count; i++) {
        int64_t count = inner->samples[i].count;
        const struct checkpoint *from = &inner->checkpoint[i];
        struct checkpoint *to = &batch->checkpoint[sources[i]];
        batch->samples[sources[i]] = (struct sample){.count = count < 0 ? count : SAMPLE_PAUSED};
        if (count >= 0) {
            *to = leaving; /* a copy is several times as quick as the compiler's way to clear it */
            to->steps = count * map->period;
            double complex w = CMPLX(from->z[0], from->z[1]);
            if (map->has_quartic)
                w -= w * map->shrink * offset_of(map, inner->points[i]);
            transform(to->z, map->to_z, (double[]){creal(w), cimag(w)}, exponent);
            transform(to->slope, map->to_slope, from->slope, exponent);
        } else if (count == SAMPLE_LIMIT || count == SAMPLE_PAUSED) {
            *to = *from;
            to->steps *= map->period;
            to->station = IN_PERIOD_MAP;
        }
    }
}
