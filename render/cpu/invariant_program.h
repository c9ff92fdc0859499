/* The search for invariant discs (invariant.h) in a formula that runs as a direct program. */
#pragma once

#include "render/cpu/neighbourhood.h"
#include "render/kernel/program_direct.h"

enum {
    STEPS_BEFORE_PROOFS = 1024,
    STEPS_PER_SEARCH_STEP = 128, /* which costs about 30 of them */
    ROUNDS_PER_LOOK = 32
};

/* As invariants_seek, from the first line and these values of z and prev. */
KERNEL_APART unsigned program_invariants_seek(const struct params *params, cplx iterates[2],
                                              cplx pixel, unsigned lanes, int64_t most)
{
    const struct program *program = params->proof_program;
    struct expander x;
    expander_begin(&x, program, expansion_of(pixel));
    x.reach = real_of(WIDEST_NEIGHBOURHOOD);
    struct neighbourhood n = neighbourhood_make(
        program, STEP_ROUNDING * (bound_of(iterates[0]) + bound_of(iterates[1])));
    const struct expansion *z = expansion_in(&x, BANK_Z), *next = expansion_in(&x, BANK_NEXT_Z);
    cplx first[2] = {iterates[0], iterates[1]};
    unsigned proved = 0;
    for (int64_t steps = 0; steps < most && lanes; steps += program->line_count) {
        if (n.is_box && steps <= most / 2) { /* its frame must first settle */
            neighbourhood_restart(&n);
            memcpy(first, iterates, sizeof first);
        }
        /* Other lanes idle on 1, as in machine_run_function. */
        iterates[0] = cplx_select(mask_of_bits(lanes), iterates[0], cplx_of(1, 0));
        for (int line = 0; line < program->line_count; line++) {
            neighbourhood_load(&n, &x, iterates);
            expand_routine(&x, program->steps[line]);
            neighbourhood_chain(
                &n, next, z, x.reach,
                neighbours_go_on(params, next->value, cplx_subtract(next->value, z->value)));
            iterates[0] = next->value;
            iterates[1] = z->value;
        }
        real gap = bound_of(cplx_subtract(iterates[0], first[0]));
        if (n.is_box)
            gap += bound_of(cplx_subtract(iterates[1], first[1]));
        lanes &= mask_bits(neighbourhood_has_hope(&n));
        proved |= lanes & mask_bits(neighbourhood_is_invariant(&n, gap));
        lanes &= ~proved;
    }
    return proved;
}

/* Every ROUNDS_PER_LOOK rounds: tries each vector whose oldest pixel has doubled its steps. */
KERNEL void direct_block_prove(struct direct_block *b, const struct params *params,
                               const struct batch *batch, struct odds_by_age *odds)
{
    struct machine *m = &b->machine;
    for (int v = 0; v < MACHINE_VECTORS; v++) {
        int64_t steps = 0;
        EACH_BIT (lane, lanes_in(m->live, v))
            steps = MAX(steps, (int64_t)b->steps[v][lane]);
        if (steps < STEPS_BEFORE_PROOFS ||
            !save_is_due(steps - ROUNDS_PER_LOOK * b->round_steps, steps) ||
            !search_is_due(odds_at(odds, steps)))
            continue;
        cplx iterates[2] = {machine_register(m, REGISTER(BANK_Z, STREAM_VALUE))[v], cplx_of(0, 0)};
        if (m->program->uses_prev)
            iterates[1] = machine_register(m, REGISTER(BANK_PREV, STREAM_VALUE))[v];
        unsigned proved = program_invariants_seek(
            params, iterates, machine_register(m, REGISTER(BANK_PIXEL, STREAM_VALUE))[v],
            lanes_in(m->live, v), MIN(steps / STEPS_PER_SEARCH_STEP, PROVER_MOST_MOVES));
        search_odds_note(odds_at(odds, steps), proved);
        EACH_BIT (lane, proved)
            batch->samples[b->pixels[v * LANES + (int)lane]] =
                sample_without_count(SAMPLE_INTERIOR);
        m->live &= ~((lane_set)proved << v * LANES);
    }
}
