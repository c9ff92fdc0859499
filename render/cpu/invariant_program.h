/* The search for invariant discs (invariant.h) in a formula that runs as a program. The program is
 * run on expansions in place of numbers, which gives each step's bound. */
#pragma once

#include "render/cpu/interior.h"
#include "render/cpu/invariant.h"
#include "render/kernel/program_direct.h"

/* The largest move of z that an expansion allows for. */
#define EXPANSION_REACH 0x1p-8

enum {
    STEPS_BEFORE_PROOFS = 1024,
    STEPS_PER_SEARCH_STEP = 128, /* which costs about 30 of them */
    ROUNDS_PER_LOOK = 32
};

/* A number, as z moves by t = x + iy: it is within bend |t|^2 + error of value + by_x x + by_y y.
 */
struct expansion {
    cplx value, by_x, by_y;
    real bend, error;
};

KERNEL struct expansion expansion_of(cplx value)
{
    return (struct expansion){value, cplx_of(0, 0), cplx_of(0, 0), real_of(0),
                              STEP_ROUNDING * bound_of(value)};
}

/* It moves by at most this times |t|. */
KERNEL real expansion_speed(const struct expansion *a)
{
    return bound_of(a->by_x) + bound_of(a->by_y) + a->bend * EXPANSION_REACH;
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
                                       const struct expansion *b)
{
    const cplx x = a->value, y = b->value;
    real size_x = bound_of(x), size_y = bound_of(y);
    return (struct expansion){
        operate(operation, 0, x, y, y),
        cplx_add(operate(operation, 0, a->by_x, y, y), operate(operation, 0, x, b->by_x, y)),
        cplx_add(operate(operation, 0, a->by_y, y, y), operate(operation, 0, x, b->by_y, y)),
        size_x * b->bend + size_y * a->bend + expansion_speed(a) * expansion_speed(b),
        size_x * b->error + size_y * (a->error + STEP_ROUNDING * size_x)};
}

/* For an analytic function. Within `reach` of a, it is off its tangent by at most `curve` times the
 * square of the distance. */
KERNEL struct expansion expand_function(const struct expansion *a, cplx value, cplx derivative,
                                        real curve, real reach)
{
    real gain = bound_of(derivative), speed = expansion_speed(a);
    mask holds = real_less(speed * EXPANSION_REACH, reach);
    return (struct expansion){
        value, cplx_multiply(derivative, a->by_x), cplx_multiply(derivative, a->by_y),
        real_select(holds, gain * a->bend + curve * speed * speed, real_of(NAN)),
        gain * a->error + 4 * STEP_ROUNDING * bound_of(value)};
}

/* Across a fold, |x + u| is off its tangent by 2(|u| - |x|), which is at most u^2 / 2|x|. */
KERNEL struct expansion expand_fold(int folds, const struct expansion *a)
{
    real speed = expansion_speed(a), curve = real_of(0);
    if (folds & FOLD_ABS_RE)
        curve += 0.5 / real_max(real_abs(a->value.re), real_of(0x1p-500));
    if (folds & FOLD_ABS_IM)
        curve += 0.5 / real_max(real_abs(a->value.im), real_of(0x1p-500));
    return (struct expansion){fold(folds, a->value), fold_about(folds, a->value, a->by_x),
                              fold_about(folds, a->value, a->by_y), a->bend + curve * speed * speed,
                              a->error};
}

/* The operations here are those that program_is_provable allows. */
KERNEL_APART void expand_instruction(const struct program *program, struct instruction i,
                                     struct expansion *registers)
{
    const struct expansion *a = &registers[i.a], *b = &registers[i.b], *c = &registers[i.c];
    struct expansion result;
    cplx value, twin;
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
        result = expand_product(OP_DOT, a, b);
        break;
    case OP_FOLD:
        result = expand_fold(i.immediate, a);
        break;
    case OP_INVERT:
        value = quick_invert(a->value);
        twin = cplx_scale(cplx_multiply(value, value), real_of(-1));
        result = expand_function(a, value, twin, 2 * bound_of(value) * bound_of(twin),
                                 cplx_size(a->value) / 2);
        break;
    case OP_EXP:
        value = cplx_exp(a->value);
        result = expand_function(a, value, value, bound_of(value), real_of(1));
        break;
    case OP_SIN:
        cplx_sincos(a->value, &value, &twin);
        real curve = bound_of(value) + bound_of(twin);
        result = expand_function(a, value, twin, curve, real_of(1));
        registers[i.c] =
            expand_function(a, twin, cplx_scale(value, real_of(-1)), curve, real_of(1));
        break;
    case OP_CONSTANT:
        result = expansion_of(
            cplx_of(program->constants[i.immediate].re, program->constants[i.immediate].im));
        break;
    default: /* a product or a square, perhaps with a sum */
        result = expand_product(OP_MULTIPLY, a,
                                i.operation == OP_SQUARE || i.operation == OP_SQUARE_ADD ? a : b);
        if (i.operation == OP_MULTIPLY_SUBTRACT)
            result = expand_linear(OP_SUBTRACT, c, &result);
        else if (i.operation == OP_MULTIPLY_ADD || i.operation == OP_SQUARE_ADD)
            result = expand_linear(OP_ADD, c, &result);
    }
    registers[i.to] = result;
}

KERNEL void expand_routine(const struct program *program, struct routine routine,
                           struct expansion *registers)
{
    for (int i = routine.begin; i < routine.end; i++)
        expand_instruction(program, program->code[i], registers);
}

/* Takes one step from *z. The gain is NaN if a point within the reach could end its orbit. */
KERNEL struct disc_bound expand_step(const struct params *params, int line, cplx *z,
                                     struct expansion *registers)
{
    registers[REGISTER(BANK_Z, STREAM_VALUE)] =
        (struct expansion){*z, cplx_of(1, 0), cplx_of(0, 1)};
    expand_routine(params->proof_program, params->proof_program->steps[line], registers);
    const struct expansion *next = &registers[REGISTER(BANK_NEXT_Z, STREAM_VALUE)];
    double radius = sqrt(params->bailout) - EXPANSION_REACH;
    mask goes_on = is_bounded(next->value, real_of(radius * radius));
    if (params->tolerance > 0)
        goes_on &= real_less(real_of(sqrt(params->tolerance) + 2 * EXPANSION_REACH),
                             cplx_size(cplx_subtract(next->value, *z)));
    *z = next->value;
    /* The linear part is a t + b conj(t), which stretches by |a| + |b| at most. */
    cplx turned = cplx_make(-next->by_y.im, next->by_y.re);
    real gain = (real_sqrt(cplx_norm(cplx_subtract(next->by_x, turned))) +
                 real_sqrt(cplx_norm(cplx_add(next->by_x, turned)))) /
                2;
    return (struct disc_bound){real_select(goes_on, gain, real_of(NAN)), next->bend, next->error};
}

/* As invariants_seek, from the first line. */
KERNEL_APART unsigned program_invariants_seek(const struct params *params, cplx start, cplx pixel,
                                              unsigned lanes, int64_t most)
{
    const struct program *program = params->proof_program;
    struct expansion registers[PROOF_MAX_REGISTERS];
    expand_routine(program, program->setup, registers);
    registers[REGISTER(BANK_PIXEL, STREAM_VALUE)] = expansion_of(pixel);
    struct disc_bound bound = bound_at_start(start);
    real most_gain = real_of(1);
    unsigned proved = 0;
    cplx z = start;
    for (int64_t steps = 0; steps < most && lanes; steps += program->line_count) {
        /* Other lanes idle on 1, as in machine_run_function. */
        z = cplx_select(mask_of_bits(lanes), z, cplx_of(1, 0));
        for (int line = 0; line < program->line_count; line++) {
            bound = bound_chain(bound, expand_step(params, line, &z, registers));
            most_gain = real_max(most_gain, bound.gain);
        }
        /* More bend makes the disc smaller, and this much keeps all its images within the reach. */
        struct disc_bound within = bound;
        within.bend = real_max(most_gain * (1 - bound.gain) / EXPANSION_REACH, bound.bend);
        lanes &= mask_bits(bound_has_hope(bound));
        proved |= lanes & mask_bits(bound_is_invariant(within, bound_of(cplx_subtract(z, start))));
        lanes &= ~proved;
    }
    return proved;
}

/* Every ROUNDS_PER_LOOK rounds: tries each vector whose oldest pixel has doubled its steps. */
KERNEL void direct_block_prove(struct direct_block *b, const struct params *params,
                               const struct batch *batch, struct search_odds *odds)
{
    struct machine *m = &b->machine;
    for (int v = 0; v < MACHINE_VECTORS; v++) {
        int64_t steps = 0;
        EACH_BIT (lane, lanes_in(m->live, v))
            steps = MAX(steps, (int64_t)b->steps[v][lane]);
        if (steps < STEPS_BEFORE_PROOFS ||
            !save_is_due(steps - ROUNDS_PER_LOOK * b->round_steps, steps) || !search_is_due(odds))
            continue;
        unsigned proved = program_invariants_seek(
            params, machine_register(m, REGISTER(BANK_Z, STREAM_VALUE))[v],
            machine_register(m, REGISTER(BANK_PIXEL, STREAM_VALUE))[v], lanes_in(m->live, v),
            MIN(steps / STEPS_PER_SEARCH_STEP, PROVER_MOST_MOVES));
        search_odds_note(odds, proved);
        EACH_BIT (lane, proved)
            batch->samples[b->pixels[v * LANES + (int)lane]] =
                sample_without_count(SAMPLE_INTERIOR);
        m->live &= ~((lane_set)proved << v * LANES);
    }
}
