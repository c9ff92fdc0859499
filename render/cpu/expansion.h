/* Runs a program on expansions in place of numbers, which bounds what a step does to a small disc
 * of iterates. Only the values' stream comes out right. */
#pragma once

#include "render/base/base.h"
#include "render/base/floatexp.h"
#include "render/cpu/interior.h"
#include "render/cpu/invariant.h"
#include "render/kernel/machine.h"

/* A number, as the orbit moves by x and y: it is within bend t^2 + error of
 * value + by_x x + by_y y. Those are the parts of z, and t is the length of x + iy; or with `prev`
 * they are complex, and t is the longer one's. */
struct expansion {
    cplx value, by_x, by_y;
    real bend, error;
};

struct expander {
    const struct program *program;
    const struct scaled *row; /* of a deep program's table */
    real reach;               /* the largest t that the expansions allow for */
    struct expansion registers[PROOF_MAX_REGISTERS];
};

KERNEL struct expansion expansion_of(cplx value)
{
    return (struct expansion){value, cplx_of(0, 0), cplx_of(0, 0), real_of(0),
                              STEP_ROUNDING * bound_of(value)};
}

KERNEL struct expansion expansion_of_scaled(struct scaled a)
{
    double scale = power_of_two((int64_t)a.exponent);
    return expansion_of(cplx_of(a.re * scale, a.im * scale));
}

/* It moves by at most this times t. */
KERNEL real expansion_speed(const struct expansion *a, real reach)
{
    return bound_of(a->by_x) + bound_of(a->by_y) + a->bend * reach;
}

/* For an operation that is linear in its operands together, and lengthens neither. */
KERNEL struct expansion expand_linear(int operation, const struct expansion *a,
                                      const struct expansion *b)
{
    cplx value = operate(operation, 0, a->value, b->value, b->value);
    return (struct expansion){value, operate(operation, 0, a->by_x, b->by_x, b->value),
                              operate(operation, 0, a->by_y, b->by_y, b->value), a->bend + b->bend,
                              a->error + b->error + STEP_ROUNDING * bound_of(value)};
}

/* For one that is linear in each. */
KERNEL struct expansion expand_product(int operation, const struct expansion *a,
                                       const struct expansion *b, real reach)
{
    const cplx x = a->value, y = b->value;
    real size_x = bound_of(x), size_y = bound_of(y);
    return (struct expansion){
        operate(operation, 0, x, y, y),
        cplx_add(operate(operation, 0, a->by_x, y, y), operate(operation, 0, x, b->by_x, y)),
        cplx_add(operate(operation, 0, a->by_y, y, y), operate(operation, 0, x, b->by_y, y)),
        size_x * b->bend + size_y * a->bend + expansion_speed(a, reach) * expansion_speed(b, reach),
        size_x * b->error + size_y * (a->error + STEP_ROUNDING * size_x)};
}

/* An analytic function about a point. Within `radius` of that, it is off its tangent by at most
 * `curve` times the square of the distance. */
struct tangent {
    cplx value, slope;
    real curve, radius;
};

KERNEL struct expansion expand_tangent(const struct expansion *a, struct tangent t, real reach)
{
    real gain = bound_of(t.slope), speed = expansion_speed(a, reach);
    mask holds = real_less(speed * reach + a->error, t.radius);
    return (struct expansion){
        t.value, cplx_multiply(t.slope, a->by_x), cplx_multiply(t.slope, a->by_y),
        real_select(holds, gain * a->bend + t.curve * speed * speed, real_of(NAN)),
        gain * a->error + 4 * STEP_ROUNDING * bound_of(t.value)};
}

/* The curve that covers a jump of this size across the negative real axis. */
KERNEL real cut_curve(cplx a, real jump)
{
    return real_select(real_less(a.re, real_of(0)), jump / real_max(a.im * a.im, real_of(0x1p-500)),
                       real_of(0));
}

/* *twin is that of register c, for OP_SIN. */
KERNEL_APART struct tangent tangent_of(int operation, cplx a, struct tangent *twin)
{
    const real size = cplx_size(a), one = real_of(1);
    cplx value, slope;
    switch (operation) {
    case OP_INVERT:
        value = quick_invert(a);
        slope = cplx_scale(cplx_multiply(value, value), -one);
        return (struct tangent){value, slope, 2 * bound_of(value) * bound_of(slope), size / 2};
    case OP_EXP:
        value = cplx_exp(a);
        return (struct tangent){value, value, bound_of(value), one};
    case OP_LOG:
        return (struct tangent){cplx_log(a), quick_invert(a),
                                2 / (size * size) + cut_curve(a, real_of(2 * PI)), size / 2};
    case OP_SQRT:
        value = cplx_sqrt(a);
        return (struct tangent){
            value, cplx_scale(quick_invert(value), one / 2),
            bound_of(value) / (2 * size * size) + cut_curve(a, 3 * bound_of(value)), size / 2};
    case OP_TAN: /* tan(a + d) is value + slope tan d / (1 - value tan d) */
        cplx_tan(a, &value, &slope);
        return (struct tangent){value, slope, bound_of(slope) * (1 + 2 * bound_of(value)),
                                0.25 / (1 + bound_of(value))};
    default:
        cplx_sincos(a, &value, &slope);
        *twin = (struct tangent){slope, cplx_scale(value, -one), bound_of(value) + bound_of(slope),
                                 one};
        return (struct tangent){value, slope, twin->curve, one};
    }
}

/* |x + u| is off its tangent by at most |u|^2 / 2|x|, whether x is real or complex. */
KERNEL real modulus_curve(real size)
{
    return 0.5 / real_max(real_abs(size), real_of(0x1p-500));
}

KERNEL struct expansion expand_modulus(const struct expansion *a, real reach)
{
    real length = cplx_abs(a->value), speed = expansion_speed(a, reach), zero = real_of(0);
    cplx way = cplx_scale(a->value, 1 / length);
    return (struct expansion){cplx_make(length, zero), cplx_make(cplx_dot(way, a->by_x), zero),
                              cplx_make(cplx_dot(way, a->by_y), zero),
                              a->bend + modulus_curve(length) * speed * speed,
                              a->error + STEP_ROUNDING * length};
}

/* For OP_FOLD, and the two operations that fold about the reference, b + ic. */
KERNEL struct expansion expand_fold(struct instruction i, const struct expander *x)
{
    const struct expansion *a = &x->registers[i.a], *b = &x->registers[i.b],
                           *c = &x->registers[i.c];
    cplx about = i.operation == OP_FOLD ? cplx_of(0, 0) : cplx_make(b->value.re, c->value.re);
    real speed = expansion_speed(a, x->reach), curve = real_of(0);
    if (i.operation != OP_REFLECT) {
        about = cplx_add(about, a->value);
        if (i.immediate & FOLD_ABS_RE)
            curve += modulus_curve(about.re);
        if (i.immediate & FOLD_ABS_IM)
            curve += modulus_curve(about.im);
    }
    about = cplx_add(about, cplx_of(0, 0)); /* which makes -0 positive */
    return (struct expansion){
        operate(i.operation, i.immediate, a->value, b->value, c->value),
        fold_about(i.immediate, about, a->by_x), fold_about(i.immediate, about, a->by_y),
        a->bend + curve * speed * speed, a->error + STEP_ROUNDING * bound_of(a->value)};
}

KERNEL_APART void expand_instruction(struct expander *x, struct instruction i)
{
    const struct expansion *a = &x->registers[i.a], *b = &x->registers[i.b],
                           *c = &x->registers[i.c];
    struct expansion result;
    struct tangent twin;
    switch (i.operation) {
    case OP_ADD:
    case OP_SUBTRACT:
        result =
            i.operation == OP_ADD ? expand_linear(OP_ADD, a, b) : expand_linear(OP_SUBTRACT, a, b);
        break;
    case OP_COPY:
    case OP_RE:
    case OP_IM:
        result = expand_linear(i.operation, a, &(struct expansion){0});
        break;
    case OP_DOT:
        result = expand_product(OP_DOT, a, b, x->reach);
        break;
    case OP_MULTIPLY:
    case OP_SQUARE:
    case OP_MULTIPLY_ADD:
    case OP_MULTIPLY_SUBTRACT:
    case OP_SQUARE_ADD:
        b = i.operation == OP_SQUARE || i.operation == OP_SQUARE_ADD ? a : b;
        result = expand_product(OP_MULTIPLY, a, b, x->reach);
        if (i.operation == OP_MULTIPLY_SUBTRACT)
            result = expand_linear(OP_SUBTRACT, c, &result);
        else if (i.operation == OP_MULTIPLY_ADD || i.operation == OP_SQUARE_ADD)
            result = expand_linear(OP_ADD, c, &result);
        break;
    case OP_FOLD:
    case OP_REFLECT:
    case OP_FOLD_DIFFERENCE:
        result = expand_fold(i, x);
        break;
    case OP_MODULUS:
        result = expand_modulus(a, x->reach);
        break;
    case OP_CONSTANT:
    case OP_COLUMN:
        result = expansion_of_scaled(
            (i.operation == OP_COLUMN ? x->row : x->program->constants)[i.immediate]);
        break;
    case OP_SIZE: /* only a deep pixel's check of its own error has these */
    case OP_MAX:
        result = (struct expansion){.bend = real_of(NAN)};
        break;
    default:
        result = expand_tangent(a, tangent_of(i.operation, a->value, &twin), x->reach);
        if (i.operation == OP_SIN)
            x->registers[i.c] = expand_tangent(a, twin, x->reach);
    }
    x->registers[i.to] = result;
}

KERNEL void expand_routine(struct expander *x, struct routine routine)
{
    for (int i = routine.begin; i < routine.end; i++)
        expand_instruction(x, x->program->code[i]);
}

KERNEL struct expansion *expansion_in(struct expander *x, int bank)
{
    return &x->registers[REGISTER(bank, STREAM_VALUE)];
}

KERNEL void expander_begin(struct expander *x, const struct program *program,
                           struct expansion pixel)
{
    x->program = program;
    x->reach = real_of(0);
    memset(x->registers, 0, (size_t)program->register_count * sizeof *x->registers);
    expand_routine(x, program->setup);
    *expansion_in(x, BANK_PIXEL) = pixel;
}
