#include "render/formula/taylor.h"

#include "render/base/base.h"

#include <assert.h>
#include <stdlib.h>

/* A model whose size is within this many bits of 1 keeps its units. A product of two then fits. */
enum { PLAIN_BITS = 200 };
/* An iterate this close to a threshold, as a share of it, is left to the pixels. */
#define THRESHOLD_MARGIN 0x1p-30

#define EACH_TERM(k) for (int(k) = 0; (k) <= TAYLOR_DEGREE; (k)++)
#define EACH_NOISE(i) for (int(i) = 0; (i) < TAYLOR_NOISES; (i)++)

/* Of which nothing is known. */
static const struct taylor unknown = {.rest = NAN};

/* C's own product is slow, for the sake of infinities. */
static inline double complex times(double complex a, double complex b)
{
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b),
                 creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* At least |a|, and quickly. */
static inline double size_of(double complex a)
{
    return fabs(creal(a)) + fabs(cimag(a));
}

/* |a|, for where an excess would grow from step to step. */
static inline double length_of(double complex a)
{
    double size = size_of(a);
    return size > 0x1p-500 && size < 0x1p500 ? sqrt(creal(a) * creal(a) + cimag(a) * cimag(a))
           : size > 0                        ? cabs(a)
                                             : size;
}

static inline double noise_of(const struct taylor *a)
{
    return size_of(a->noises[0]) + size_of(a->noises[1]);
}

static inline double spread_of(const struct taylor *a)
{
    double spread = 0;
    for (int k = 1; k <= TAYLOR_DEGREE; k++)
        spread += size_of(a->terms[k]);
    return spread;
}

static inline double whole_size(const struct taylor *a)
{
    return size_of(a->terms[0]) + spread_of(a) + noise_of(a) + a->rest;
}

double taylor_error(const struct taylor *a)
{
    return length_of(a->noises[0]) + length_of(a->noises[1]) + a->rest;
}

double taylor_reach(const struct taylor *a)
{
    return spread_of(a) + noise_of(a) + a->rest;
}

double taylor_least_slope(const struct taylor *a)
{
    double slope = length_of(a->terms[1]);
    for (int k = 2; k <= TAYLOR_DEGREE; k++)
        slope -= k * size_of(a->terms[k]);
    return slope;
}

struct floatexp taylor_most(const struct taylor *a)
{
    double most = length_of(a->terms[0]) + taylor_reach(a);
    return isfinite(most) ? floatexp_make(most, a->exponent)
                          : (struct floatexp){1, -FLOATEXP_ZERO_EXPONENT};
}

static inline struct taylor scale(const struct taylor *a, double complex factor)
{
    struct taylor result = {.rest = a->rest * size_of(factor), .exponent = a->exponent};
    EACH_TERM (k)
        result.terms[k] = times(a->terms[k], factor);
    EACH_NOISE (i)
        result.noises[i] = times(a->noises[i], factor);
    return result;
}

struct taylor taylor_rescale(const struct taylor *a, int64_t exponent)
{
    if (a->exponent == exponent)
        return *a;
    struct taylor result = scale(a, power_of_two(a->exponent - exponent));
    result.exponent = exponent;
    return result;
}

/* Adds an operation's rounding, and changes the units if the size has strayed. */
static inline struct taylor finish(struct taylor a, double rounding)
{
    double size = whole_size(&a);
    if (isnan(size))
        return unknown;
    a.rest += rounding * size;
    if (size == 0) /* so that a sum takes its other operand's units */
        a.exponent = FLOATEXP_ZERO_EXPONENT;
    else if (llabs(exponent_of(size)) > PLAIN_BITS)
        return taylor_rescale(&a, a.exponent + exponent_of(size));
    return a;
}

struct taylor taylor_constant(struct scaled value)
{
    return finish((struct taylor){{CMPLX(value.re, value.im)}, .exponent = (int64_t)value.exponent},
                  0);
}

/* a + sign b */
static inline struct taylor add(const struct taylor *a, const struct taylor *b, double sign)
{
    struct taylor sum = {.exponent = MAX(a->exponent, b->exponent)};
    double s = power_of_two(a->exponent - sum.exponent),
           t = sign * power_of_two(b->exponent - sum.exponent);
    EACH_TERM (k)
        sum.terms[k] = s * a->terms[k] + t * b->terms[k];
    EACH_NOISE (i)
        sum.noises[i] = s * a->noises[i] + t * b->noises[i];
    sum.rest = s * a->rest + fabs(t) * b->rest;
    return sum;
}

CLONED_FOR_FMA static struct taylor multiply(const struct taylor *a, const struct taylor *b)
{
    if (isnan(a->rest + b->rest))
        return unknown;
    struct taylor product = {.exponent = a->exponent + b->exponent};
    double dropped = 0, spread_a = 0, spread_b = 0;
    _Pragma("GCC unroll 8") EACH_TERM (k)
    {
        _Pragma("GCC unroll 8") for (int i = 0; i <= k; i++) product.terms[k] +=
            times(a->terms[i], b->terms[k - i]);
    }
    for (int k = 1; k <= TAYLOR_DEGREE; k++) {
        spread_a += size_of(a->terms[k]);
        spread_b += size_of(b->terms[TAYLOR_DEGREE + 1 - k]);
        dropped += size_of(a->terms[k]) * spread_b;
    }
    EACH_NOISE (i)
        product.noises[i] = times(a->terms[0], b->noises[i]) + times(b->terms[0], a->noises[i]);
    double error_a = noise_of(a) + a->rest, error_b = noise_of(b) + b->rest;
    product.rest = dropped + size_of(a->terms[0]) * b->rest + size_of(b->terms[0]) * a->rest +
                   spread_a * error_b + (spread_b + error_b) * error_a;
    return product;
}

/* An analytic function about a point, as a power series in x: the distance from there, over `unit`.
 * It holds while |x| is below `reach`, and no later coefficient is longer than `tail`. */
struct expansion {
    double complex coefficients[TAYLOR_DEGREE + 1], unit;
    double tail, reach;
};

/* Of 1/a, sqrt a or log a. */
static struct expansion expand_binomial(int operation, double complex a)
{
    double power = operation == OP_INVERT ? -1 : operation == OP_SQRT ? 0.5 : 0;
    double complex value = operation == OP_INVERT ? 1 / a : operation == OP_SQRT ? csqrt(a) : 1;
    struct expansion e = {{value}, a, .reach = 1};
    for (int k = 1; k <= TAYLOR_DEGREE; k++) {
        double ratio = operation == OP_LOG && k == 1 ? 1 : (power - k + 1) / k;
        e.coefficients[k] = ratio * e.coefficients[k - 1];
    }
    e.tail = size_of(e.coefficients[TAYLOR_DEGREE]);
    if (operation == OP_LOG)
        e.coefficients[0] = clog(a);
    if (operation != OP_INVERT && creal(a) < 0) /* as far as the branch cut */
        e.reach = fabs(cimag(a)) / cabs(a);
    return e;
}

/* Of a function whose second derivative is `sign` times itself. */
static struct expansion expand_exponential(double complex value, double complex slope, double sign)
{
    struct expansion e = {{value, slope}, 1, .reach = 1};
    for (int k = 2; k <= TAYLOR_DEGREE; k++)
        e.coefficients[k] = e.coefficients[k - 2] * (sign / (k * (k - 1)));
    e.tail = size_of(e.coefficients[TAYLOR_DEGREE]) + size_of(e.coefficients[TAYLOR_DEGREE - 1]);
    return e;
}

static struct taylor compose(const struct expansion *e, const struct taylor *a)
{
    struct taylor x = scale(a, 1 / e->unit), sum = {{e->coefficients[TAYLOR_DEGREE]}};
    x.terms[0] = 0;
    x.exponent = 0;
    for (int k = TAYLOR_DEGREE - 1; k >= 0; k--) {
        sum = multiply(&sum, &x);
        sum.terms[0] = e->coefficients[k];
    }
    double reach = taylor_reach(&x), cube = reach * reach * reach;
    _Static_assert(TAYLOR_DEGREE == 6, "the tail begins at the seventh power");
    sum.rest += reach < e->reach / 2 ? 2 * e->tail * cube * cube * reach : NAN;
    return sum;
}

static struct taylor invert(const struct taylor *a)
{
    struct expansion e = expand_binomial(OP_INVERT, a->terms[0]);
    struct taylor result = compose(&e, a);
    result.exponent = -a->exponent;
    return result;
}

/* Only a direct program has these. *twin is as register c of the operation. */
static struct taylor elementary(int operation, const struct taylor *operand, struct taylor *twin)
{
    const struct taylor a = taylor_rescale(operand, 0);
    const double complex at = a.terms[0];
    if (whole_size(&a) == 0 && (operation == OP_LOG || operation == OP_SQRT)) /* as z_0 often is */
        return (struct taylor){{operation == OP_LOG ? LOG_OF_ZERO : 0}};
    if (operation != OP_SIN && operation != OP_TAN) {
        struct expansion e = operation == OP_EXP ? expand_exponential(cexp(at), cexp(at), 1)
                                                 : expand_binomial(operation, at);
        return compose(&e, &a);
    }
    const double complex s = csin(at), c = ccos(at);
    struct expansion of_sine = expand_exponential(s, c, -1),
                     of_cosine = expand_exponential(c, -s, -1);
    struct taylor sine = compose(&of_sine, &a);
    *twin = finish(compose(&of_cosine, &a), 0);
    if (operation == OP_SIN)
        return sine;
    struct taylor secant = finish(invert(twin), 0);
    *twin = multiply(&secant, &secant);
    return multiply(&sine, &secant);
}

static struct taylor operate(struct taylor_machine *m, struct instruction i,
                             const struct scaled *row)
{
    const struct taylor *a = &m->registers[i.a], *b = &m->registers[i.b];
    struct taylor *c = &m->registers[i.c], product;
    switch (i.operation) {
    case OP_COPY:
        return *a;
    case OP_ADD:
    case OP_SUBTRACT:
        return add(a, b, i.operation == OP_ADD ? 1 : -1);
    case OP_MULTIPLY:
    case OP_SQUARE:
        return multiply(a, i.operation == OP_SQUARE ? a : b);
    case OP_MULTIPLY_ADD:
    case OP_MULTIPLY_SUBTRACT:
    case OP_SQUARE_ADD:
        product = finish(multiply(a, i.operation == OP_SQUARE_ADD ? a : b), m->rounding);
        return add(c, &product, i.operation == OP_MULTIPLY_SUBTRACT ? -1 : 1);
    case OP_INVERT:
        return invert(a);
    case OP_EXP:
    case OP_LOG:
    case OP_SQRT:
    case OP_SIN:
    case OP_TAN:
        return elementary(i.operation, a, c);
    case OP_CONSTANT:
        return taylor_constant(m->params->program->constants[i.immediate]);
    case OP_COLUMN:
        assert(row);
        return taylor_constant(row[i.immediate]);
    default: /* of those that are not analytic, only a deep pixel's own tests have any */
        return i.operation == OP_FOLD && i.immediate == FOLD_NEGATE ? scale(a, -1) : unknown;
    }
}

CLONED_FOR_FMA static void run(struct taylor_machine *m, struct routine routine,
                               const struct scaled *row)
{
    const struct instruction *code = m->params->program->code;
    for (const struct instruction *i = code + routine.begin; i < code + routine.end; i++)
        m->registers[i->to] = finish(operate(m, *i, row), m->rounding);
}

struct taylor_machine taylor_machine_create(const struct params *params)
{
    /* A direct plan's pixels round as much themselves, and the plan has allowed for that. */
    struct taylor_machine m = {
        params, params->program_tables.steps ? 0x1p-52 : 0,
        allocate((size_t)params->program->register_count, sizeof *m.registers)};
    /* The other streams are not wanted, and what is unknown is quick to compute. */
    for (int i = 0; i < NAMED_REGISTERS; i++)
        m.registers[i] =
            i % STREAM_COUNT == STREAM_VALUE ? taylor_constant((struct scaled){0}) : unknown;
    run(&m, params->program->setup, NULL);
    return m;
}

void taylor_machine_free(struct taylor_machine *m)
{
    free(m->registers);
}

static bool goes_on(const struct params *params, const struct taylor *iterate,
                    const struct taylor *move)
{
    double most = floatexp_double(taylor_most(iterate));
    if (!(most * most < params->bailout * (1 - THRESHOLD_MARGIN)))
        return false;
    if (params->tolerance == 0)
        return true;
    double least = (length_of(move->terms[0]) - taylor_reach(move)) * power_of_two(move->exponent);
    return least > sqrt(params->tolerance) * (1 + THRESHOLD_MARGIN);
}

bool taylor_machine_step(struct taylor_machine *m, uint32_t line_or_row)
{
    const struct program *program = m->params->program;
    const struct program_tables *t = &m->params->program_tables;
    int line = t->steps ? t->steps[line_or_row].line : (int)line_or_row;
    run(m, program->steps[line],
        t->steps ? t->step_columns + (size_t)line_or_row * t->step_width : NULL);
    struct taylor *next = &m->registers[REGISTER(BANK_NEXT_Z, STREAM_VALUE)];
    if (t->steps) {
        struct taylor noise = {.rest = 1, .exponent = (int64_t)t->noise_exponent};
        *next = finish(add(next, &noise, 1), 0);
    }
    if (line == program->line_count) /* z_0 is never tested */
        return isfinite(whole_size(next));
    if (t->steps)
        return goes_on(m->params, &m->registers[REGISTER_ITERATE], &m->registers[REGISTER_MOVE]);
    struct taylor move = add(next, &m->registers[REGISTER(BANK_Z, STREAM_VALUE)], -1);
    return goes_on(m->params, next, &move);
}

void taylor_machine_skip(struct taylor_machine *m, uint32_t bla)
{
    const struct program_tables *t = &m->params->program_tables;
    run(m, m->params->program->skip, t->bla_columns + (size_t)bla * t->bla_width);
}
