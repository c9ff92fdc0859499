/* Writes a formula's deep program.
 *
 * A step is delta' = J delta + remainder, where the reference computes the Jacobian J in full
 * precision. Perturbing operation by operation would not do: near a critical point that is not 0,
 * such as 1/2 in c z (1 - z), the linear terms cancel to nothing but their roundings.
 *
 * Each pixel also carries its derivatives, and an error that starts as its roundings and grows as
 * any small difference does. A pixel whose error nears its neighbours' distance is glitched. */
#include "render/formula/compile.h"

#include "render/formula/operations.h"

#include <assert.h>
#include <stdlib.h>

/* The accuracy rule allows an error of 2^-8 of the spacing, and a factor of 8 is kept in hand, as
 * the error is an estimate. */
#define ROUNDINGS_IN_ONE ((double)(INT64_C(1) << ROUNDING_BITS))
#define MOST_ROUNDINGS (ROUNDINGS_IN_ONE * 0x1p-11)
/* Roundings have no known direction, so they are given one that no formula favours. */
#define ERROR_DIRECTION CMPLX(0.8, 0.6)

/* A real linear map of one complex number: the images of 1 and of i. */
struct linear {
    int by[2];
    bool is_analytic; /* then the second is i times the first, and is not used */
};

/* How a step or a BLA step carries a pixel on. */
struct transition {
    int states; /* 1 for z alone, 2 with prev */
    /* To z and prev, from each variable: at the reference, and at the pixel. */
    struct linear reference[2][VARIABLE_ORIGIN], own[2][VARIABLE_ORIGIN];
    int remainder; /* of z */
    int nearness;  /* what the new spacing counts for: see write_step */
    int roundings; /* the size of those that it adds, but for the new delta's own */
};

struct results {
    struct result list[NAMED_REGISTERS];
    int count;
};

static void put(struct results *results, int to, int node)
{
    assert(results->count < NAMED_REGISTERS);
    results->list[results->count++] = (struct result){node, to};
}

static int read_register(struct graph *g, int bank, int stream)
{
    return graph_leaf(g, OP_REGISTER, REGISTER(bank, stream));
}

static int size_of(struct graph *g, int a)
{
    return a == NODE_ZERO ? NODE_ZERO : graph_unary(g, OP_SIZE, a);
}

static int times_column(struct graph *g, enum column column, int a)
{
    return graph_multiply(g, graph_leaf(g, OP_COLUMN, (int)column), a);
}

/* sum + map a */
static int apply(struct graph *g, struct linear map, int a, int sum)
{
    if (map.is_analytic)
        return graph_add(g, sum, graph_multiply(g, map.by[0], a));
    for (int part = 0; part < 2; part++)
        sum = graph_add(g, sum,
                        graph_multiply(g, map.by[part], graph_unary(g, part ? OP_IM : OP_RE, a)));
    return sum;
}

static int delta_size(struct graph *g, const struct program *program)
{
    int size = size_of(g, read_register(g, BANK_Z, STREAM_VALUE));
    return program->uses_prev
               ? graph_max(g, size, size_of(g, read_register(g, BANK_PREV, STREAM_VALUE)))
               : size;
}

static int norm(struct graph *g, int a)
{
    return graph_dot(g, a, a);
}

/* The next value of one stream, of z or of prev. */
static int carry(struct graph *g, const struct transition *t, int to, int stream, int sum)
{
    for (int from = 0; from < VARIABLE_ORIGIN; from++) {
        bool absent = (from == VARIABLE_PREV && t->states == 1) ||
                      (from == VARIABLE_PIXEL && stream == STREAM_ERROR);
        if (!absent)
            sum = apply(g, (stream == STREAM_VALUE ? t->reference : t->own)[to][from],
                        read_register(g, from, stream), sum);
    }
    return sum;
}

/* Adds the next state and the test for a glitch to the results. */
static void put_state(struct results *results, struct graph *g, const struct program *program,
                      const struct transition *t)
{
    int delta = carry(g, t, VARIABLE_Z, STREAM_VALUE, t->remainder);
    int roundings = graph_add(g, t->roundings, size_of(g, delta));
    int spacing = NODE_ZERO, error = NODE_ZERO;
    for (int to = 0; to < t->states; to++)
        for (int stream = 0; stream < STREAM_COUNT; stream++) {
            if (stream == STREAM_BY_Y && program->analytic)
                continue;
            int added = to != VARIABLE_Z         ? NODE_ZERO
                        : stream == STREAM_VALUE ? t->remainder
                        : stream == STREAM_ERROR ? graph_times(g, roundings, ERROR_DIRECTION)
                                                 : NODE_ZERO;
            int next = carry(g, t, to, stream, added);
            put(results, REGISTER(BANK_NEXT_Z + to, stream), next);
            if (to == VARIABLE_Z && stream == STREAM_ERROR)
                error = size_of(g, next);
            else if (to == VARIABLE_Z && stream != STREAM_VALUE)
                spacing = graph_max(g, spacing, size_of(g, next));
        }
    /* An orbit that is drawn into a cycle loses its spacing and takes no harm, so the error is held
     * against the greatest spacing yet. */
    int greatest = graph_leaf(g, OP_REGISTER, REGISTER_SPACING);
    put(results, REGISTER_NEXT_SPACING,
        graph_max(g, greatest, graph_multiply(g, spacing, t->nearness)));
    int allowed = graph_times(g, graph_max(g, greatest, spacing), MOST_ROUNDINGS);
    put(results, REGISTER_TEST_GLITCH, graph_subtract(g, error, allowed));
}

static struct transition step_transition(struct graph *g, const struct program *program,
                                         struct deep_line *line)
{
    struct transition t = {program->keeps_prev ? 2 : 1};
    for (int from = 0; from < VARIABLE_ORIGIN; from++) {
        struct linear *map = &t.reference[VARIABLE_Z][from], *own = &t.own[VARIABLE_Z][from];
        own->is_analytic = map->is_analytic = !(g->nodes[line->value].bends & 1U << from);
        for (int part = 0; part < (map->is_analytic ? 1 : 2); part++) {
            int seeds[VARIABLE_COUNT] = {0};
            seeds[from] = part ? NODE_I : NODE_ONE;
            map->by[part] = line->jacobian[from][part] = graph_derivative(g, line->value, seeds);
            own->by[part] = graph_add(g, map->by[part], graph_perturbation(g, map->by[part]));
        }
        if (map->is_analytic)
            line->jacobian[from][1] = graph_multiply(g, NODE_I, map->by[0]);
        t.reference[VARIABLE_PREV][from] = t.own[VARIABLE_PREV][from] =
            (struct linear){{from == VARIABLE_Z ? NODE_ONE : NODE_ZERO}, true};
    }
    t.remainder = graph_remainder(g, line->value);
    /* Terms can cancel, so what is rounded is as large as they are, not as their sum is. */
    int size = delta_size(g, program);
    t.roundings = read_register(g, BANK_PIXEL, STREAM_ERROR);
    t.roundings = graph_add(g, t.roundings, times_column(g, COLUMN_GAIN, size));
    t.roundings =
        graph_add(g, t.roundings, graph_unary(g, OP_SQUARE, times_column(g, COLUMN_CURVE, size)));
    t.roundings = graph_add(g, t.roundings, size_of(g, t.remainder));
    return t;
}

/* A quotient's terms cancel badly when the delta is far larger than the reference. The pixel then
 * has no need of the reference, and takes the step as written. */
static struct transition far_transition(struct graph *g, const struct deep_line *line,
                                        struct transition t)
{
    int own[VARIABLE_COUNT] = {0};
    for (int v = 0; v < VARIABLE_ORIGIN; v++) {
        int reference = graph_leaf(g, OP_VARIABLE, v);
        own[v] = graph_add(g, reference, graph_perturbation(g, reference));
    }
    for (int from = 0; from < VARIABLE_ORIGIN; from++)
        for (int part = 0; part < 2; part++) {
            int *reference = &t.reference[VARIABLE_Z][from].by[part];
            t.own[VARIABLE_Z][from].by[part] = graph_substitute(g, *reference, own);
            *reference = NODE_ZERO;
        }
    t.remainder = graph_subtract(g, graph_substitute(g, line->value, own), line->value);
    int carried = apply(g, t.own[VARIABLE_Z][VARIABLE_Z], own[VARIABLE_Z], NODE_ZERO);
    t.roundings =
        graph_add(g, size_of(g, carried), size_of(g, graph_add(g, line->value, t.remainder)));
    return t;
}

/* |a + d|^2 - |a|^2, without cancelling. */
static int norm_growth(struct graph *g, int a, int d)
{
    return graph_dot(g, d, graph_add(g, graph_add(g, a, a), d));
}

/* A pixel rebases when it is so much nearer the origin than the reference is that a step could
 * magnify its roundings: see STATION_MAGNIFICATION. */
static void put_rebase(struct results *results, struct codegen *c, const struct recurrence *r,
                       int value, int delta)
{
    struct graph *g = c->graph;
    int gap = graph_subtract(g, value, graph_leaf(g, OP_VARIABLE, VARIABLE_ORIGIN));
    int rebased = graph_add(g, gap, delta), far = norm(g, gap), near = norm(g, rebased);
    put(results, REGISTER_REBASED, rebased);
    int z = graph_leaf(g, OP_VARIABLE, VARIABLE_Z), own = graph_add(g, z, graph_perturbation(g, z));
    if (c->program->keeps_prev)
        put(results, REGISTER_ITERATE_WAS, own);
    if (c->program->uses_prev) {
        far = graph_add(g, far, norm(g, z));
        near = graph_add(g, near, norm(g, own));
    }
    double ratio = pow(STATION_MAGNIFICATION, -2.0 / (r->traits.order - 1));
    put(results, REGISTER_TEST_REBASE, graph_subtract(g, graph_times(g, far, ratio), near));
}

/* The tests that end an orbit, as the reference's margin plus the pixel's difference from it. They
 * stay exact where the whole view lies on the edge of a band. */
static struct routine write_exact_tests(struct codegen *c, const struct deep_line *line)
{
    struct graph *g = c->graph;
    int z = graph_leaf(g, OP_VARIABLE, VARIABLE_Z),
        prev = graph_leaf(g, OP_VARIABLE, VARIABLE_PREV);
    int delta = read_register(g, BANK_NEXT_Z, STREAM_VALUE), was = graph_perturbation(g, z);
    struct results results = {0};
    put(&results, REGISTER_TEST_ESCAPE,
        graph_add(g, line->room, norm_growth(g, line->value, delta)));
    put(&results, REGISTER_ITERATE_WAS, graph_add(g, z, was));
    if (line->gap != NO_NODE) {
        int move = graph_subtract(g, line->value, z), moved = graph_subtract(g, z, prev);
        put(&results, REGISTER_TEST_CONVERGE,
            graph_subtract(g, line->gap, norm_growth(g, move, graph_subtract(g, delta, was))));
        put(&results, REGISTER_MOVE_WAS, graph_add(g, moved, graph_perturbation(g, moved)));
    }
    return codegen_routine(c, results.list, results.count);
}

static struct routine write_step(struct codegen *c, const struct recurrence *r,
                                 const struct deep_line *line, struct transition t, bool is_start)
{
    struct graph *g = c->graph;
    int z = graph_leaf(g, OP_VARIABLE, VARIABLE_Z);
    int delta = carry(g, &t, VARIABLE_Z, STREAM_VALUE, t.remainder);
    int iterate = graph_add(g, line->value, delta);
    /* An orbit that passes a pole goes far out and comes back, and so does its spacing. What counts
     * then is the spacing on the Riemann sphere. */
    t.nearness = r->traits.has_poles
                     ? graph_unary(g, OP_INVERT, graph_add(g, norm(g, iterate), NODE_ONE))
                     : NODE_ONE;
    struct results results = {0};
    put_state(&results, g, c->program, &t);
    if (!is_start) {
        put(&results, REGISTER_ITERATE, iterate);
        if (line->gap != NO_NODE)
            put(&results, REGISTER_MOVE,
                graph_add(g, graph_subtract(g, line->value, z),
                          graph_subtract(g, delta, graph_perturbation(g, z))));
        put_rebase(&results, c, r, line->value, delta);
    }
    return codegen_routine(c, results.list, results.count);
}

static void write_line(struct codegen *c, const struct recurrence *r, struct deep_line *line,
                       int index, int radius, int tolerance)
{
    struct graph *g = c->graph;
    bool is_start = index == r->traits.line_count;
    int z = graph_leaf(g, OP_VARIABLE, VARIABLE_Z);
    line->value = is_start ? r->start : r->lines[index];
    line->room = graph_subtract(g, norm(g, line->value), norm(g, radius));
    int move = graph_subtract(g, line->value, z);
    line->gap =
        tolerance == NO_NODE ? NO_NODE : graph_subtract(g, norm(g, tolerance), norm(g, move));

    c->columns = &line->columns;
    struct transition t = step_transition(g, c->program, line);
    c->program->steps[index] = write_step(c, r, line, t, is_start);
    if (is_start)
        return;
    c->program->exact_tests[index] = write_exact_tests(c, line);
    if (r->traits.has_poles)
        c->program->far_steps[index] = write_step(c, r, line, far_transition(g, line, t), false);
}

int bla_column(const struct program *program, int to, int from, int part)
{
    int variables = program->keeps_prev ? 3 : 2, parts = program->analytic ? 1 : 2;
    return BLA_COLUMNS + (to * variables + MIN(from, variables - 1)) * parts + part;
}

int bla_width(const struct program *program)
{
    return bla_column(program, program->keeps_prev ? VARIABLE_PIXEL : VARIABLE_PREV, VARIABLE_Z, 0);
}

static struct routine write_skip(struct codegen *c)
{
    struct graph *g = c->graph;
    const struct program *program = c->program;
    struct transition t = {program->keeps_prev ? 2 : 1};
    for (int to = 0; to < t.states; to++)
        for (int from = 0; from < VARIABLE_ORIGIN; from++) {
            struct linear map = {.is_analytic = program->analytic};
            for (int part = 0; part < 2; part++)
                map.by[part] = graph_leaf(g, OP_COLUMN, bla_column(program, to, from, part));
            t.reference[to][from] = t.own[to][from] = map;
        }
    int size = delta_size(g, program), offset = size_of(g, read_register(g, BANK_PIXEL, 0));
    int dropped = times_column(g, COLUMN_CURVE, size);
    dropped = graph_add(g, dropped, times_column(g, COLUMN_CURVE_C, offset));
    /* The factor comes before the square, which might otherwise underflow. */
    t.roundings = graph_unary(g, OP_SQUARE, graph_times(g, dropped, sqrt(ROUNDINGS_IN_ONE)));
    t.roundings = graph_add(g, t.roundings, times_column(g, COLUMN_GAIN, size));
    t.roundings = graph_add(g, t.roundings, times_column(g, COLUMN_GAIN_C, offset));
    t.roundings =
        graph_add(g, t.roundings,
                  times_column(g, COLUMN_NOISE_GAIN, read_register(g, BANK_PIXEL, STREAM_ERROR)));
    struct results results = {0};
    put_state(&results, g, program, &t);
    return codegen_routine(c, results.list, results.count);
}

/* The number that a setting's shortest decimal form stands for. */
static int decimal_constant(struct graph *g, double value)
{
    char *text = floatexp_write(floatexp_from(value), 0);
    struct decimal decimal = {0};
    decimal_read(&decimal, text);
    int node = graph_number(g, decimal);
    decimal_free(&decimal);
    free(text);
    return node;
}

bool compile_deep(struct deep_program *deep, struct recurrence *r, double escape_radius,
                  double tolerance, struct error *error)
{
    assert(r->traits.is_algebraic);
    struct graph *g = &r->graph;
    struct program *program = &deep->program;
    memset(deep->lines, 0, sizeof deep->lines);
    struct codegen c = codegen_begin(g, program, false);
    program->line_count = r->traits.line_count;
    program->analytic = r->traits.is_analytic;
    program->uses_prev = r->traits.uses_prev;
    program->keeps_prev = program->uses_prev || tolerance > 0;
    program->has_derivatives = true;
    program->has_far_steps = r->traits.has_poles;
    int radius = decimal_constant(g, escape_radius);
    int least_move = tolerance > 0 ? decimal_constant(g, tolerance) : NO_NODE;
    for (int i = 0; i <= program->line_count; i++)
        write_line(&c, r, &deep->lines[i], i, radius, least_move);
    program->skip = write_skip(&c);
    deep->constant_count = c.constant_count;
    memcpy(deep->constant_nodes, c.constant_nodes, sizeof c.constant_nodes);
    return codegen_end(&c, error);
}

void deep_program_free(struct deep_program *deep)
{
    for (int i = 0; i <= MAX_LINES; i++)
        free(deep->lines[i].columns.nodes);
}
