#include "render/deep/program_bla.h"

/* Numbers between these powers of two are given to the kernels as plain doubles. */
enum { PLAIN_LEAST_EXPONENT = -200, PLAIN_MOST_EXPONENT = 700 };

struct scaled scaled_of(struct floatexp re, struct floatexp im, bool *is_scaled)
{
    int64_t exponent = floatexp_common_exponent(re, im);
    if (exponent == FLOATEXP_ZERO_EXPONENT ||
        (exponent > PLAIN_LEAST_EXPONENT && exponent < PLAIN_MOST_EXPONENT))
        exponent = 0;
    *is_scaled |= exponent != 0;
    return (struct scaled){floatexp_in_units(re, exponent), floatexp_in_units(im, exponent),
                           (double)exponent};
}

static const struct floatexp zero = {0, FLOATEXP_ZERO_EXPONENT}, one = {1, 0};

static struct floatexp root_of(struct floatexp a)
{
    int64_t half = divide_down(a.exponent, 2);
    return floatexp_make(sqrt(fabs(floatexp_in_units(a, 2 * half))), half);
}

/* Of a variable or a constant; or with `gain` 0, the start of any other node's. */
static struct linearity linearity_of_leaf(const struct evaluator *e, int node, struct floatexp gain)
{
    struct linearity leaf = {.gain = gain, .curve = zero, .radius = floatexp_divide(one, zero)};
    leaf.size[0] = floatexp_from_mpfr(e->values[node].re);
    leaf.size[1] = floatexp_from_mpfr(e->values[node].im);
    for (int i = 0; i < 2; i++)
        leaf.size[i].mantissa = fabs(leaf.size[i].mantissa);
    return leaf;
}

static struct linearity linearity_at(const struct evaluator *e, int node,
                                     const struct linearity *known)
{
    const struct node *n = &e->graph->nodes[node];
    return n->uses && n->operation != OP_VARIABLE
               ? known[node]
               : linearity_of_leaf(e, node, n->uses ? one : zero);
}

static struct linearity derive_linearity(const struct evaluator *e, int node,
                                         const struct linearity *known)
{
    const struct node *n = &e->graph->nodes[node];
    struct linearity result = linearity_of_leaf(e, node, zero), operands[2];
    for (int i = 0; i < 2 && n->operands[i] != NO_NODE; i++) {
        operands[i] = linearity_at(e, n->operands[i], known);
        result.gain = floatexp_add(result.gain, operands[i].gain);
        result.curve = floatexp_add(result.curve, operands[i].curve);
        result.radius = floatexp_min(result.radius, operands[i].radius);
    }
    if (operations[n->operation].linearity)
        operations[n->operation].linearity(&result, &operands[0], &operands[1], n->immediate);
    /* The terms beyond the square are small only while that is small against the linear one. */
    if (result.curve.mantissa != 0)
        result.radius = floatexp_min(result.radius,
                                     floatexp_divide(result.gain, floatexp_times(result.curve, 8)));
    return result;
}

static struct matrix matrix_of_columns(const struct exact *x, const struct exact *y)
{
    const struct floatexp parts[4] = {floatexp_from_mpfr(x->re), floatexp_from_mpfr(y->re),
                                      floatexp_from_mpfr(x->im), floatexp_from_mpfr(y->im)};
    int64_t exponent = MAX(floatexp_common_exponent(parts[0], parts[1]),
                           floatexp_common_exponent(parts[2], parts[3]));
    return matrix_make(floatexp_in_units(parts[0], exponent), floatexp_in_units(parts[1], exponent),
                       floatexp_in_units(parts[2], exponent), floatexp_in_units(parts[3], exponent),
                       exponent);
}

/* The most that a map makes of a delta and of an offset, in the first `states` of z and prev. */
static struct bound gains_of(const struct linear_map *map, int states)
{
    struct bound gains = {zero, zero};
    for (int to = 0; to < states; to++) {
        const struct matrix *by = map->by[to];
        gains.delta = floatexp_max(
            gains.delta, floatexp_add(complex_abs(by[VARIABLE_Z]), complex_abs(by[VARIABLE_PREV])));
        gains.c = floatexp_max(gains.c, complex_abs(by[VARIABLE_PIXEL]));
    }
    return gains;
}

struct linear_map linear_map_of_step(const struct evaluator *e, const struct deep_line *line,
                                     const struct schedule *order, struct linearity *scratch,
                                     bool lands)
{
    for (int i = 0; i < order->count; i++)
        scratch[order->nodes[i]] = derive_linearity(e, order->nodes[i], scratch);
    struct linearity value = linearity_at(e, line->value, scratch);
    /* Nor may a pixel that skips this step have ended at it. */
    const int tests[] = {line->room, line->gap};
    for (size_t i = 0; i < COUNT_OF(tests) && tests[i] != NO_NODE; i++) {
        struct linearity test = linearity_at(e, tests[i], scratch);
        if (!lands || tests[i] != line->room)
            value.radius = floatexp_min(value.radius, test.radius);
        value.radius =
            floatexp_min(value.radius, floatexp_divide(test.size[0], floatexp_times(test.gain, 2)));
    }

    struct linear_map map = {.noise_gain = one, .steps = 1};
    for (int from = 0; from < VARIABLE_ORIGIN; from++) {
        map.by[VARIABLE_Z][from] = matrix_of_columns(&e->values[line->jacobian[from][0]],
                                                     &e->values[line->jacobian[from][1]]);
        map.by[VARIABLE_PREV][from] = matrix_scalar(from == VARIABLE_Z ? one : zero);
    }
    bool uses_c = e->graph->nodes[line->value].uses & 1 << VARIABLE_PIXEL;
    struct floatexp curve = root_of(value.curve), per_margin = floatexp_divide(one, value.radius);
    map.curve = (struct bound){curve, uses_c ? curve : zero};
    map.per_margin = (struct bound){per_margin, uses_c ? per_margin : zero};
    map.rounding = gains_of(&map, 1);
    return map;
}

static struct bound scale_bound(struct bound b, struct floatexp factor)
{
    return (struct bound){floatexp_multiply(b.delta, factor), floatexp_multiply(b.c, factor)};
}

/* A bound of a later map, in terms of the delta before an earlier one that has these gains. */
static struct bound pull_back(struct bound later, struct bound gains)
{
    struct bound b = scale_bound(gains, later.delta);
    b.c = floatexp_add(b.c, later.c);
    return b;
}

static struct bound greater_bound(struct bound a, struct bound b)
{
    return (struct bound){floatexp_max(a.delta, b.delta), floatexp_max(a.c, b.c)};
}

struct linear_map linear_map_join(const struct program *program, const struct linear_map *first,
                                  const struct linear_map *second)
{
    struct linear_map map = {.steps = first->steps + second->steps};
    int states = program->uses_prev ? 2 : 1;
    for (int to = 0; to < 2; to++)
        for (int from = 0; from < VARIABLE_ORIGIN; from++) {
            struct matrix sum = from == VARIABLE_PIXEL ? second->by[to][from] : matrix_scalar(zero);
            for (int via = 0; via < states; via++)
                sum = matrix_add(sum, matrix_multiply(second->by[to][via], first->by[via][from]));
            map.by[to][from] = sum;
        }
    /* The first map's errors grow through the second, which begins with a larger delta. */
    struct bound early = gains_of(first, states);
    struct floatexp late = gains_of(second, states).delta;
    struct bound a = scale_bound(first->curve, root_of(late)), b = pull_back(second->curve, early);
    map.curve = (struct bound){floatexp_hypot(a.delta, b.delta), floatexp_hypot(a.c, b.c)};
    map.per_margin = greater_bound(first->per_margin, pull_back(second->per_margin, early));
    map.rounding =
        greater_bound(scale_bound(first->rounding, late), pull_back(second->rounding, early));
    map.noise_gain = floatexp_add(floatexp_multiply(first->noise_gain, late), second->noise_gain);
    return map;
}

struct bla_row linear_map_write(const struct program *program, const struct linear_map *map,
                                struct scaled *columns)
{
    double root_gain = floatexp_log2(gains_of(map, 1).delta) / 2;
    struct bla_row row = {
        floatexp_log2(map->curve.delta) - root_gain, floatexp_log2(map->curve.c) - root_gain,
        floatexp_log2(map->per_margin.delta), floatexp_log2(map->per_margin.c), map->steps};
    const struct floatexp first[BLA_COLUMNS] = {[COLUMN_GAIN] = map->rounding.delta,
                                                [COLUMN_CURVE] = map->curve.delta,
                                                [COLUMN_GAIN_C] = map->rounding.c,
                                                [COLUMN_CURVE_C] = map->curve.c,
                                                [COLUMN_NOISE_GAIN] = map->noise_gain};
    for (int i = 0; i < BLA_COLUMNS; i++)
        columns[i] = scaled_of(first[i], zero, &row.is_scaled);
    for (int to = 0; to <= (int)program->keeps_prev; to++)
        for (int from = 0; from < VARIABLE_ORIGIN; from++) {
            const struct matrix *m = &map->by[to][from];
            bool absent = from == VARIABLE_PREV && !program->keeps_prev;
            for (int part = 0; part < (program->analytic ? 1 : 2) && !absent; part++)
                columns[bla_column(program, to, from, part)] =
                    scaled_of(floatexp_make(m->m[part], m->exponent),
                              floatexp_make(m->m[2 + part], m->exponent), &row.is_scaled);
        }
    return row;
}
