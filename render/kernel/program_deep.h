/* Any algebraic formula, as a difference from a reference orbit, for a block of pixels.
 * render/formula/compile_deep.c has the mathematics, and docs/formulas.md the whole method.
 *
 * Each lane is at a row of its own in the reference's table. A move takes some lanes through one
 * step or one BLA step, and the rest wait. What a pixel does depends on its own values alone. */
#pragma once

#include "render/kernel/machine_floatexp.h"
#include "render/kernel/program_sample.h"

/* A delta between these powers of two is far enough from the ends of a double's range. */
#define PLAIN_LOWEST (-700.0)
#define PLAIN_HIGHEST 400.0
/* A BLA step may move a sample by 2 to this power of a pixel. Its errors are added up. */
#define BLA_ERROR_EXPONENT (-18.0)
/* From this exponent on, a delta takes the far steps of a program that has them. */
#define FAR_EXPONENT 3.0
/* Within this share of a threshold, a rounded iterate may be on the wrong side of it. */
#define THRESHOLD_MARGIN 0x1p-30

struct deep_block {
    struct floatexp_machine floatexp;
    bool is_scaled; /* the registers are in floatexp, and not plain doubles */
    /* The registers that a move carries on, and where it leaves their next values. */
    int state_count, states[STATE_REGISTERS], nexts[STATE_REGISTERS];
    double lowest; /* the least exponent of a delta that doubles can carry */
    struct scaled_cplx pixel_bank[STREAM_COUNT][MACHINE_VECTORS];

    struct deep_lane lanes[MACHINE_LANES];
};

KERNEL void deep_block_begin(struct deep_block *b, LOCAL const struct params *params)
{
    GLOBAL const struct program *program = params->program;
    machine_begin(&b->floatexp.machine, program);
    b->state_count = 0;
    for (int bank = BANK_Z; bank <= (int)program->keeps_prev; bank++)
        for (int stream = 0; stream < STREAM_COUNT; stream++) {
            b->states[b->state_count] = REGISTER(bank, stream);
            b->nexts[b->state_count] = REGISTER(BANK_NEXT_Z + bank, stream);
            b->state_count += stream != STREAM_BY_Y || !program->analytic;
        }
    b->states[b->state_count] = REGISTER_SPACING;
    b->nexts[b->state_count++] = REGISTER_NEXT_SPACING;
    /* Where the reference's own roundings are larger, an underflow loses nothing. */
    b->lowest = params->program_tables.noise_exponent > PLAIN_LOWEST ? -INFINITY : PLAIN_LOWEST;
}

/* A register in floatexp, however it is held. */
KERNEL struct scaled_cplx deep_block_read(struct deep_block *b, int index, int v)
{
    return b->is_scaled ? scaled_load(&b->floatexp, index, v)
                        : scaled_make(machine_register(&b->floatexp.machine, index)[v], real_of(0));
}

KERNEL cplx deep_block_read_plain(struct deep_block *b, int index, int v)
{
    return b->is_scaled ? scaled_in_units(scaled_load(&b->floatexp, index, v), real_of(0))
                        : machine_register(&b->floatexp.machine, index)[v];
}

KERNEL void deep_block_write(struct deep_block *b, int index, int v, struct scaled_cplx value)
{
    if (!b->is_scaled)
        value.mantissa = scaled_in_units(value, real_of(0));
    scaled_store(&b->floatexp, index, v, value);
}

KERNEL_CALLED void deep_block_convert(struct deep_block *b, bool to_scaled)
{
    bool was_scaled = b->is_scaled;
    for (int v = 0; v < MACHINE_VECTORS; v++) {
        for (int i = 0; i < b->state_count; i++) {
            b->is_scaled = was_scaled;
            struct scaled_cplx value = deep_block_read(b, b->states[i], v);
            b->is_scaled = to_scaled;
            deep_block_write(b, b->states[i], v, value);
        }
        for (int stream = 0; stream < STREAM_COUNT; stream++)
            deep_block_write(b, REGISTER(BANK_PIXEL, stream), v, b->pixel_bank[stream][v]);
    }
}

/* Starts the block afresh, with the first `count` lanes' pixels, which the caller has set. */
KERNEL void deep_block_start(struct deep_block *b, LOCAL const struct params *params,
                             const struct batch *batch, int count)
{
    b->floatexp.machine.live = ~(lane_set)0 >> (64 - count);
    b->is_scaled = true;
    real unit = real_of(params->exponent);
    for (int v = 0; v < MACHINE_VECTORS; v++) {
        cplx offset = cplx_of(0, 0);
        for (int at = v * LANES; at < (v + 1) * LANES && at < count; at++) {
            struct deep_lane *lane = &b->lanes[at];
            lane->steps = -1;
            lane->row = lane->jumps = 0;
            *lane_at(&offset.re, at) = place_re(params, batch->points[lane->pixel]);
            *lane_at(&offset.im, at) = place_im(params, batch->points[lane->pixel]);
        }
        b->pixel_bank[STREAM_VALUE][v] = scaled_make(offset, unit);
        for (int stream = STREAM_BY_X; stream <= STREAM_BY_Y; stream++)
            b->pixel_bank[stream][v] = scaled_make(derivative_seed(params, stream), unit);
        b->pixel_bank[STREAM_ERROR][v] = scaled_make(
            cplx_of(1, 0), real_of(params->program_tables.noise_exponent + ROUNDING_BITS));
        for (int i = 0; i < b->state_count; i++)
            deep_block_write(b, b->states[i], v, scaled_make(cplx_of(0, 0), unit));
    }
    deep_block_convert(b, true);
}

KERNEL real deep_block_magnitude(struct deep_block *b, int index, int v)
{
    return deep_block_read(b, index, v).exponent;
}

/* The longest BLA step that a lane may take, or NO_ROW. The sizes are exponents. */
KERNEL uint32_t find_bla(LOCAL const struct params *params, const struct deep_lane *lane,
                         double delta, double offset, double spacing)
{
    LOCAL const struct program_tables *tables = &params->program_tables;
    /* A number is below 2^1.5 times 2 to its exponent, and a sum below twice its larger term. */
    const double slack = 2.5;
    double allowed = ((delta < spacing ? delta : spacing) + BLA_ERROR_EXPONENT) / 2 - slack;
    uint32_t best = NO_ROW;
    for (uint32_t index = tables->steps[lane->row].bla; index != NO_ROW;) {
        GLOBAL const struct bla_row *bla = &tables->bla_steps[index];
        /* It stops short of the limit, so the choice does not depend on how far the tables go. */
        if (bla->curve + delta > allowed || bla->curve_c + offset > allowed ||
            bla->per_margin + delta > -slack || bla->per_margin_c + offset > -slack ||
            lane->steps + bla->steps >= params->limit)
            break;
        best = index;
        index = bla->longer;
    }
    return best;
}

/* One step or BLA step, for some of the lanes. */
struct move {
    lane_set lanes;
    lane_set skipping, far; /* the live lanes whose next move is of those kinds */
    int line;
    bool needs_floatexp;
};

/* Sorts the live lanes by the sizes of their deltas, and sets the BLA step of those that skip. */
KERNEL struct move deep_block_survey(struct deep_block *b, LOCAL const struct params *params)
{
    struct machine *m = &b->floatexp.machine;
    struct move move = {0};
    EACH_MACHINE_VECTOR (m, v) {
        real delta = deep_block_magnitude(b, REGISTER(BANK_Z, STREAM_VALUE), v);
        unsigned live = lanes_in(m->live, v);
        if (m->program->has_far_steps)
            move.far |= lanes_of(real_at_most(real_of(FAR_EXPONENT), delta), v);
        move.needs_floatexp |= (mask_bits(real_less(delta, real_of(b->lowest))) & live) != 0;
        if (!(live &= mask_bits(real_less(delta, real_of(BLA_ERROR_EXPONENT)))))
            continue;
        real spacing = deep_block_magnitude(b, REGISTER(BANK_Z, STREAM_BY_X), v);
        if (!m->program->analytic)
            spacing = real_max(spacing, deep_block_magnitude(b, REGISTER(BANK_Z, STREAM_BY_Y), v));
        if (m->program->uses_prev)
            delta = real_max(delta, deep_block_magnitude(b, REGISTER(BANK_PREV, STREAM_VALUE), v));
        for (int at = v * LANES; live; at++, live >>= 1) {
            struct deep_lane *lane = &b->lanes[at];
            if (!(live & 1) || params->program_tables.steps[lane->row].bla == NO_ROW)
                continue;
            lane->bla = find_bla(params, lane, *lane_at(&delta, at),
                                 *lane_at(&b->pixel_bank[STREAM_VALUE][v].exponent, at),
                                 *lane_at(&spacing, at));
            move.skipping |= (lane_set)(lane->bla != NO_ROW) << at;
        }
    }
    return move;
}

/* Chooses the lanes that move: those that skip, or else those that take the same routine as the
 * first live lane. It points the machine at their rows. */
KERNEL void deep_block_choose(struct deep_block *b, LOCAL const struct program_tables *tables,
                              struct move *move)
{
    struct machine *m = &b->floatexp.machine;
    const int first = first_lane(m->live);
    lane_set skipping = move->skipping;
    lane_set moving =
        skipping ? skipping : m->live & (move->far >> first & 1 ? move->far : ~move->far);
    GLOBAL const void *any = 0;
    bool is_scaled = false;
    const int line = tables->steps[b->lanes[first].row].line;
    const struct program_tables t = *tables;
    EACH_MACHINE_LANE (at, skipping) {
        uint32_t bla = b->lanes[at].bla;
        any = m->rows[at] = t.bla_columns + (size_t)bla * t.bla_width;
        is_scaled |= t.bla_steps[bla].is_scaled;
    }
    EACH_MACHINE_LANE (at, skipping ? 0 : moving) {
        uint32_t row = b->lanes[at].row;
        if (t.steps[row].line != line) {
            moving &= ~((lane_set)1 << at);
            continue;
        }
        any = m->rows[at] = t.step_columns + (size_t)row * t.step_width;
        is_scaled |= t.steps[row].is_scaled;
    }
    move->lanes = moving;
    move->line = line;
    move->needs_floatexp |= is_scaled;
    machine_narrow(m, moving);
    const lane_set in_use = ~(lane_set)0 >> (64 - (m->end - m->first) * LANES) << m->first * LANES;
    EACH_MACHINE_LANE (at, in_use & ~moving)
        m->rows[at] = any;
    m->shared_rows = 0;
    EACH_MACHINE_VECTOR (m, v) {
        bool shared = true;
        UNROLLED
        for (int i = 1; i < LANES; i++)
            shared &= m->rows[v * LANES + i] == m->rows[v * LANES];
        m->shared_rows |= (unsigned)shared << v;
    }
}

KERNEL void deep_block_run(struct deep_block *b, struct routine routine)
{
    if (b->is_scaled)
        machine_run_floatexp(&b->floatexp, routine);
    else
        machine_run(&b->floatexp.machine, routine);
}

/* Whether doubles have held these lanes' next deltas. */
KERNEL bool deep_block_fits(struct deep_block *b, lane_set lanes)
{
    struct machine *m = &b->floatexp.machine;
    real least = real_power_of_two(real_of(fmax(b->lowest, -2000.0)));
    EACH_MACHINE_VECTOR (m, v) {
        cplx next = machine_register(m, REGISTER(BANK_NEXT_Z, STREAM_VALUE))[v];
        real size = real_abs(next.re) + real_abs(next.im);
        lanes &= ~lanes_of(real_at_most(least, size) &
                               real_less(size, real_power_of_two(real_of(PLAIN_HIGHEST))),
                           v);
    }
    return !lanes;
}

KERNEL lane_set deep_block_test(struct deep_block *b, int index)
{
    struct machine *m = &b->floatexp.machine;
    lane_set lanes = 0;
    EACH_MACHINE_VECTOR (m, v)
        lanes |= lanes_of(real_less(real_of(0), machine_register(m, index)[v].re), v);
    return lanes;
}

/* Ends the lanes whose error has grown too large, or whose delta is no number. */
KERNEL void deep_block_drop_glitches(struct deep_block *b, const struct batch *batch,
                                     lane_set moving)
{
    struct machine *m = &b->floatexp.machine;
    lane_set glitched = deep_block_test(b, REGISTER_TEST_GLITCH);
    EACH_MACHINE_VECTOR (m, v) {
        cplx next = machine_register(m, REGISTER(BANK_NEXT_Z, STREAM_VALUE))[v];
        /* Until the pixel's place has come into it, an orbit is the same for all. */
        glitched &=
            ~lanes_of(real_equal(machine_register(m, REGISTER_NEXT_SPACING)[v].re, real_of(0)), v);
        /* In chaos the error overflows together with the spacing, long after it ceased to matter.
         */
        real error = cplx_size(machine_register(m, REGISTER(BANK_NEXT_Z, STREAM_ERROR))[v]);
        glitched &= ~lanes_of(mask_not(real_less(error, real_of(INFINITY))), v);
        glitched |= lanes_of(mask_not(cplx_equal(next, next)), v);
    }
    if (!(glitched &= moving))
        return;
    EACH_MACHINE_LANE (at, glitched) {
        real excess = deep_block_magnitude(b, REGISTER(BANK_NEXT_Z, STREAM_ERROR), at / LANES) -
                      deep_block_magnitude(b, REGISTER_NEXT_SPACING, at / LANES);
        uint32_t pixel = b->lanes[at].pixel;
        batch->samples[pixel] = sample_without_count(SAMPLE_GLITCHED);
        batch->checkpoint[pixel].steps = b->lanes[at].steps;
        batch->checkpoint[pixel].error_estimate = (float)*lane_at(&excess, at);
    }
    m->live &= ~glitched;
}

/* Whether `excess` is positive; or where it is within the margin of `threshold`, the exact test. */
KERNEL mask decide(real excess, double threshold, cplx exact)
{
    mask close = real_less(real_abs(excess), real_of(threshold * THRESHOLD_MARGIN));
    return (close & real_less(real_of(0), exact.re)) |
           (mask_not(close) & mask_not(real_at_most(excess, real_of(0))));
}

/* Writes out the lanes of vector v that have ended, among some that may have. */
KERNEL_APART void deep_block_finish(struct deep_block *b, LOCAL const struct params *params,
                                    const struct batch *batch, int v, unsigned lanes)
{
    struct machine *m = &b->floatexp.machine;
    cplx next = deep_block_read_plain(b, REGISTER_ITERATE, v);
    mask escaped = decide(cplx_norm(next) - params->bailout, params->bailout,
                          machine_register(m, REGISTER_TEST_ESCAPE)[v]);
    struct ending e = {
        mask_of_bits(0), next, deep_block_read_plain(b, REGISTER_ITERATE_WAS, v), {next, next}};
    if (params->tolerance > 0) {
        cplx move = deep_block_read_plain(b, REGISTER_MOVE, v);
        e.converged =
            mask_not(escaped) & decide(params->tolerance - cplx_norm(move), params->tolerance,
                                       machine_register(m, REGISTER_TEST_CONVERGE)[v]);
        e.now = cplx_select(e.converged, move, next);
        e.before =
            cplx_select(e.converged, deep_block_read_plain(b, REGISTER_MOVE_WAS, v), e.before);
    }
    for (int i = 0; i < (m->program->analytic ? 1 : 2); i++) {
        cplx by = deep_block_read_plain(b, REGISTER(BANK_NEXT_Z, STREAM_BY_X + i), v);
        cplx by_before = deep_block_read_plain(b, REGISTER(BANK_Z, STREAM_BY_X + i), v);
        e.by[i] = cplx_select(e.converged, cplx_subtract(by, by_before), by);
    }
    struct shade shading = ending_shading(params, &e);
    unsigned counted = mask_bits(escaped | e.converged);
    for (int at = v * LANES; lanes; at++, lanes >>= 1, counted >>= 1) {
        const struct deep_lane *lane = &b->lanes[at];
        if (!(lanes & 1) || !(counted & 1 || lane->steps >= params->limit))
            continue;
        write_result(params, batch, lane->pixel, at, lane->steps, counted & 1 ? 0 : SAMPLE_LIMIT,
                     &shading, &next);
        m->live &= ~((lane_set)1 << at);
    }
}

KERNEL void deep_block_end_orbits(struct deep_block *b, LOCAL const struct params *params,
                                  const struct batch *batch, int line, lane_set moving,
                                  lane_set at_limit)
{
    struct machine *m = &b->floatexp.machine;
    lane_set suspects = at_limit;
    EACH_MACHINE_VECTOR (m, v) {
        mask going = is_bounded(deep_block_read_plain(b, REGISTER_ITERATE, v),
                                real_of(params->bailout * (1 - THRESHOLD_MARGIN)));
        if (params->tolerance > 0)
            going &= real_less(real_of(params->tolerance * (1 + THRESHOLD_MARGIN)),
                               cplx_norm(deep_block_read_plain(b, REGISTER_MOVE, v)));
        suspects |= lanes_of(mask_not(going), v);
    }
    if (!(suspects &= moving & m->live))
        return;
    deep_block_run(b, m->program->exact_tests[line]);
    EACH_MACHINE_VECTOR (m, v)
        if (lanes_in(suspects, v))
            deep_block_finish(b, params, batch, v, lanes_in(suspects, v));
}

/* Sets register `to` from another, in these lanes. */
KERNEL_CALLED void deep_block_assign(struct deep_block *b, int to, int from, lane_set lanes)
{
    struct floatexp_machine *f = &b->floatexp;
    EACH_MACHINE_VECTOR (&f->machine, v) {
        mask chosen = mask_of_bits(lanes_in(lanes, v));
        cplx *value = &machine_register(&f->machine, to)[v];
        *value = cplx_select(chosen, machine_register(&f->machine, from)[v], *value);
        if (b->is_scaled)
            machine_exponents(f, to)[v] =
                real_select(chosen, machine_exponents(f, from)[v], machine_exponents(f, to)[v]);
    }
}

/* Ends the lanes of vector v that have jumped back to where they were before. */
KERNEL_APART void deep_block_check_cycles(struct deep_block *b, LOCAL const struct params *params,
                                          const struct batch *batch, int v, unsigned lanes)
{
    unsigned same = lanes;
    for (int bank = BANK_Z; bank <= (int)params->program->uses_prev; bank++) {
        /* A delta that shrinks for ever would never repeat. Far below the reference's own roundings
         * it means nothing, and is dropped. */
        struct scaled_cplx d = deep_block_read(b, REGISTER(bank, STREAM_VALUE), v);
        mask lost = mask_of_bits(lanes) &
                    real_less(d.exponent, real_of(params->program_tables.noise_exponent - 64));
        d = scaled_make(cplx_select(lost, cplx_of(0, 0), d.mantissa), d.exponent);
        if (mask_any(lost))
            deep_block_write(b, REGISTER(bank, STREAM_VALUE), v, d);
        for (int i = 0; i < LANES; i++) {
            struct deep_lane *lane = &b->lanes[v * LANES + i];
            if (!(lanes >> i & 1))
                continue;
            struct scaled now = {*lane_at(&d.mantissa.re, i), *lane_at(&d.mantissa.im, i),
                                 *lane_at(&d.exponent, i)};
            const struct scaled *saved = &lane->saved[bank];
            if (!lane->jumps || lane->row != lane->saved_row || now.re != saved->re ||
                now.im != saved->im || now.exponent != saved->exponent)
                same &= ~(1U << i);
            if (save_is_due(lane->jumps, (int64_t)lane->jumps + 1))
                lane->saved[bank] = now;
        }
    }
    for (int at = v * LANES; lanes; at++, lanes >>= 1, same >>= 1) {
        struct deep_lane *lane = &b->lanes[at];
        if (lanes & 1 && save_is_due(lane->jumps, (int64_t)lane->jumps + 1))
            lane->saved_row = lane->row;
        lane->jumps += lanes & 1;
        if (same & 1 && !(params->outputs & OUTPUT_ALL_LAST)) {
            batch->samples[lane->pixel] = sample_without_count(SAMPLE_INTERIOR);
            b->floatexp.machine.live &= ~((lane_set)1 << at);
        }
    }
}

/* What a move has done to the lanes' places along the reference. */
struct arrivals {
    lane_set rebasing, jumping, at_limit;
};

KERNEL struct arrivals deep_block_arrive(struct deep_block *b, LOCAL const struct params *params,
                                         lane_set moving, bool skipped, int line)
{
    LOCAL const struct program_tables *tables = &params->program_tables;
    int line_count = params->program->line_count;
    const int64_t limit = params->limit;
    const uint32_t restart = tables->restarts[line + 1 < line_count ? line + 1 : 0];
    struct arrivals a = {0};
    if (skipped) {
        EACH_MACHINE_LANE (at, moving) {
            GLOBAL const struct bla_row *bla = &tables->bla_steps[b->lanes[at].bla];
            b->lanes[at].steps += bla->steps;
            b->lanes[at].row = bla->end;
        }
        return a;
    }
    GLOBAL const struct step_row *rows = tables->steps;
    a.rebasing = line == line_count ? 0 : deep_block_test(b, REGISTER_TEST_REBASE);
    EACH_MACHINE_LANE (at, moving) {
        struct deep_lane *lane = &b->lanes[at];
        GLOBAL const struct step_row *row = &rows[lane->row];
        lane->row = row->next;
        if (++lane->steps >= limit || row->loops || row->next == NO_ROW) {
            a.at_limit |= (lane_set)(lane->steps >= limit) << at;
            a.jumping |= (lane_set)row->loops << at;
            a.rebasing |= (lane_set)(row->next == NO_ROW) << at;
        }
    }
    EACH_MACHINE_LANE (at, a.rebasing & moving)
        b->lanes[at].row = restart;
    a.jumping |= a.rebasing &= moving;
    return a;
}

/* Takes some of the live lanes one move further. There must be some. */
KERNEL void deep_block_move(struct deep_block *b, LOCAL const struct params *params,
                            const struct batch *batch)
{
    struct machine *m = &b->floatexp.machine;
    GLOBAL const struct program *program = m->program;
    machine_narrow(m, m->live);
    struct move move = deep_block_survey(b, params);
    deep_block_choose(b, &params->program_tables, &move);
    const lane_set moving = move.lanes, skipping = move.skipping;
    const int line = move.line;
    struct routine routine = skipping            ? program->skip
                             : move.far & moving ? program->far_steps[line]
                                                 : program->steps[line];
    for (bool scaled = move.needs_floatexp;; scaled = true) {
        if (scaled != b->is_scaled)
            deep_block_convert(b, scaled);
        deep_block_run(b, routine);
        if (scaled || deep_block_fits(b, moving))
            break;
    }

    struct arrivals arrivals = deep_block_arrive(b, params, moving, skipping, line);
    deep_block_drop_glitches(b, batch, moving);
    if (!skipping && line < program->line_count)
        deep_block_end_orbits(b, params, batch, line, moving, arrivals.at_limit);
    for (int i = 0; i < b->state_count; i++)
        if (m->live & ~moving)
            deep_block_assign(b, b->states[i], b->nexts[i], moving);
        else
            machine_swap(m, b->states[i], b->nexts[i]);
    if (arrivals.rebasing) {
        deep_block_assign(b, REGISTER(BANK_Z, STREAM_VALUE), REGISTER_REBASED, arrivals.rebasing);
        if (program->keeps_prev)
            deep_block_assign(b, REGISTER(BANK_PREV, STREAM_VALUE), REGISTER_ITERATE_WAS,
                              arrivals.rebasing);
    }
    EACH_MACHINE_VECTOR (m, v)
        if (lanes_in(arrivals.jumping & m->live, v))
            deep_block_check_cycles(b, params, batch, v, lanes_in(arrivals.jumping & m->live, v));
}
