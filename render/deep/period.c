#include "render/deep/period.h"

/* Terms of second order may be this large a share of a period's result. */
#define MOST_CURVATURE 0x1p-10
/* Finding them takes about 0.1 us for each step of the period, in every plan. */
enum { LONGEST_CURVED_PERIOD = 1 << 18 };
/* A period that magnifies less than this is of a bulb, or of a minibrot far too large. */
enum { LEAST_GAIN_BITS = 8 };

static struct matrix station_iterate(const struct station *station)
{
    return complex_of((struct floatexp[]){floatexp_make(station->z[0], station->z_exponent[0]),
                                          floatexp_make(station->z[1], station->z_exponent[1])});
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

/* Scaling w by 1 + by_w_d d leaves only the quartic term, and a k that is not quite linear in c. */
static void take_second_order(struct period_map *map, struct second_order terms)
{
    double complex own = CMPLX(map->constant[0], map->constant[1]), /* the reference's k */
        k = CMPLX(map->origin[0], map->origin[1]), d = k - own, linear = terms.by_w_d * own;
    map->has_quartic = true;
    map->quartic = terms.by_w_w;
    map->warp = terms.by_w_d + terms.by_d_d;
    map->shrink = terms.by_w_d;
    k += (linear + map->warp * d) * d;
    map->origin[0] = creal(k);
    map->origin[1] = cimag(k);
    for (int i = 0; i < 2; i++) {
        double complex axis =
            CMPLX(map->axes[i], map->axes[2 + i]) * (1 + linear + 2 * map->warp * d);
        map->axes[i] = creal(axis);
        map->axes[2 + i] = cimag(axis);
    }
    struct matrix unit = complex_scaled(1 - map->shrink * d, 0);
    map->to_z = matrix_multiply(map->to_z, unit);
    map->to_slope = matrix_multiply(map->to_slope, unit);
}

/* A leg's first step, and then one of its first BLA steps: with that step's result for delta^power.
 * Its steps are 0 if it ends within a hybrid's rotation. */
static struct return_map leg_opening(const struct params *deep, const struct bla_chain *chain,
                                     int index)
{
    const struct station *first = deep->deep.stations + chain->station;
    const struct bla *bla = deep->deep.bla_steps + first->bla + index;
    const struct station *end = deep->deep.stations + bla->end;
    struct matrix a = matrix_make(bla->a[0], bla->a[1], bla->a[2], bla->a[3], bla->a_exponent);
    struct matrix b = matrix_make(bla->b[0], bla->b[1], bla->b[2], bla->b[3], bla->b_exponent);
    return (struct return_map){end->line ? 0 : end->step - first->step, deep->lines[0].power,
                               station_iterate(end), a, matrix_add(a, b)};
}

/* Completes a map whose period is by the origin's BLA step of this index. */
static bool period_holds(struct period_map *map, const struct tables *tables,
                         const struct return_map *period, int index, const struct period_view *view)
{
    /* The largest z^p is this, as r^p is rA. */
    struct floatexp largest =
        floatexp_times(floatexp_divide(complex_abs(map->to_z), complex_abs(period->by_power)),
                       pow(period_leaving_size(map->power), map->power));
    struct floatexp reach = map->julia ? floatexp_from(0) : tables->request.reach;
    const struct error_bound *bound = &tables->chains.origin.error_bounds[index];
    double load =
        floatexp_double(floatexp_add(floatexp_multiply(bound->delta, floatexp_add(largest, reach)),
                                     floatexp_multiply(bound->c, reach)));
    /* What a linear map drops is this share of its result, and a quartic one twice its square. */
    double curvature = load * tables->request.tolerance, allowed = period_map_allowance(map, view);
    bool is_linear = load <= 1 && curvature <= allowed;
    bool is_quartic = params_are_quadratic(view->deep) && !map->julia &&
                      2 * curvature * curvature <= allowed && curvature <= MOST_CURVATURE &&
                      period->steps <= MIN(LONGEST_CURVED_PERIOD, tables->whole_length);
    if (!(is_linear || is_quartic) || !period_map_has_exit(map, view))
        return false;
    struct second_order terms;
    if (!is_linear && second_order_find(&terms, view->deep, (uint32_t)period->steps, curvature))
        take_second_order(map, terms);
    return is_linear || map->has_quartic;
}

/* A Julia set's approach by the centre's BLA step of this index; or for -1, of no steps. */
static bool approach_find(struct return_map *approach, const struct tables *tables, int index,
                          const struct period_view *view)
{
    const struct params *deep = view->deep;
    const struct station *first = deep->deep.stations;
    const struct matrix z = station_iterate(first);
    if (index < 0) {
        *approach = (struct return_map){.landing = z, .by_pixel = complex_real(1)};
        return true;
    }
    *approach = leg_opening(deep, &tables->chains.centre, index);
    struct matrix gain = complex_real(approach->power);
    for (int i = 1; i < approach->power; i++)
        gain = matrix_multiply(gain, z);
    approach->by_pixel = matrix_multiply(approach->by_power, gain);

    const struct floatexp reach = tables->request.reach;
    double load = floatexp_double(floatexp_multiply(tables->chains.centre.error_bounds[index].delta,
                                                    floatexp_multiply(complex_abs(gain), reach)));
    double share = load * tables->request.tolerance +
                   (approach->power - 1) * floatexp_ratio(reach, complex_abs(z));
    bool may_escape = !floatexp_less(floatexp_times(reach, 4 * sqrt(deep->bailout)),
                                     floatexp_make(first->room, first->room_exponent));
    return approach->steps && load <= 1 && !may_escape &&
           period_map_allows_shift(floatexp_times(reach, share), view);
}

struct period_map period_find(const struct tables *tables, const struct period_view *view)
{
    const struct params *deep = view->deep;
    const struct bla_chains *chains = &tables->chains;
    for (int way = -1; way < (deep->julia ? chains->centre.count : 0); way++) {
        struct return_map approach;
        if (deep->julia && !approach_find(&approach, tables, way, view))
            continue;
        for (int i = 0; i < chains->origin.count; i++) {
            struct return_map period = leg_opening(deep, &chains->origin, i);
            struct period_map map;
            if (period.steps && period.by_power.exponent >= LEAST_GAIN_BITS &&
                period_map_make(&map, &period, deep->julia ? &approach : NULL, view) &&
                period_holds(&map, tables, &period, i, view))
                return map;
        }
    }
    return (struct period_map){0};
}
