/* The search for invariant discs (invariant.h) in a deep program. A vector of orbits keeps together
 * along the reference, by the choices that suit the first. An orbit's place is taken from the
 * origin, so a tiny cycle that passes there is measured to its own size. */
#pragma once

#include "render/cpu/neighbourhood.h"
#include "render/kernel/program_deep.h"

/* It works in plain doubles, so each step may lose this much to underflow. */
#define LEAST_DEEP_ERROR 0x1p-900
/* Its BLA steps are this many bits more exact than a pixel's. */
#define SEARCH_BLA_BITS 12
/* An orbit is at a critical point if it is this near the origin, or a step shrinks a delta as much.
 */
#define CLOSE_PASS 0x1p-8

enum {
    MOVES_BEFORE_PROOFS = 1024,
    MOVES_PER_SEARCH_MOVE = 32, /* or steps of the reference, for a whole view */
    MOST_SEARCH_MOVES = 4096    /* so that it stops soon when told */
};

struct deep_search {
    const struct params *params;
    struct expander expander;
    struct neighbourhood neighbourhood;
    struct deep_lane lane; /* the first one's steps, and their row */
    cplx deltas[2];        /* of z and prev */
    unsigned lanes;
    int64_t until; /* the step that BLA steps stop short of */
    real radius;   /* the most that a disc may have where it begins; 0 while there is none */
};

/* For lanes at one row, with their offsets and the error in those. */
KERNEL void deep_search_begin(struct deep_search *s, const struct params *params,
                              struct expansion offset)
{
    s->params = params;
    expander_begin(&s->expander, params->program, offset);
    s->neighbourhood = neighbourhood_make(params->program, real_of(LEAST_DEEP_ERROR));
    s->radius = real_of(0);
}

KERNEL double greatest_exponent(real sizes, unsigned lanes)
{
    double greatest = 0;
    EACH_BIT (lane, lanes)
        greatest = fmax(greatest, *lane_at(&sizes, (int)lane));
    return (double)exponent_of(greatest);
}

KERNEL double column_size(const struct scaled *column)
{
    return column->re * power_of_two((int64_t)column->exponent);
}

/* The longest BLA step that holds for the whole disc, or NO_ROW. None lands at a close pass, since
 * only a single step gives the place there. */
KERNEL uint32_t deep_search_bla(const struct deep_search *s, real delta, real offset)
{
    const struct program_tables *t = &s->params->program_tables;
    double size = greatest_exponent(delta, s->lanes);
    const struct deep_lane lane = {s->lane.steps + s->params->limit - s->until, .row = s->lane.row};
    uint32_t longest = find_bla(s->params, &lane, size, greatest_exponent(offset, s->lanes),
                                size - SEARCH_BLA_BITS),
             best = NO_ROW;
    for (uint32_t bla = t->steps[s->lane.row].bla; longest != NO_ROW;
         bla = t->bla_steps[bla].longer) {
        const struct scaled *end = t->step_columns + (size_t)t->bla_steps[bla].end * t->step_width;
        best = column_size(end + COLUMN_GAIN) > CLOSE_PASS ? bla : best;
        if (bla == longest)
            break;
    }
    return best;
}

/* Takes a step or a BLA step. Returns whether it has the orbits' places, at a first line. */
KERNEL bool deep_search_move(struct deep_search *s)
{
    const struct program_tables *t = &s->params->program_tables;
    struct expander *x = &s->expander;
    const struct program *program = x->program;
    struct neighbourhood *n = &s->neighbourhood;
    x->reach = real_min(s->radius * neighbourhood_gain(n) + 4 * neighbourhood_error(n),
                        real_of(WIDEST_NEIGHBOURHOOD));
    neighbourhood_load(n, x, s->deltas);
    const struct expansion *pixel = expansion_in(x, BANK_PIXEL);
    real delta = bound_of(s->deltas[0]) + 2 * x->reach,
         offset = bound_of(pixel->value) + pixel->error, error = real_of(LEAST_DEEP_ERROR);
    if (n->is_box)
        delta += bound_of(s->deltas[1]);
    const double noise = power_of_two((int64_t)t->noise_exponent);
    const uint32_t bla = deep_search_bla(s, delta, offset);
    const struct step_row *row = &t->steps[s->lane.row];
    const bool is_iterate = bla == NO_ROW && row->line < program->line_count;
    const int next_line = (row->line + 1) % program->line_count;
    if (bla != NO_ROW) {
        x->row = t->bla_columns + (size_t)bla * t->bla_width;
        expand_routine(x, program->skip);
        real dropped = column_size(x->row + COLUMN_CURVE) * delta +
                       column_size(x->row + COLUMN_CURVE_C) * offset;
        error += dropped * dropped + noise * column_size(x->row + COLUMN_NOISE_GAIN) +
                 STEP_ROUNDING * (column_size(x->row + COLUMN_GAIN) * delta +
                                  column_size(x->row + COLUMN_GAIN_C) * offset);
        s->lane.steps += t->bla_steps[bla].steps;
        s->lane.row = t->bla_steps[bla].end;
    } else {
        x->row = t->step_columns + (size_t)s->lane.row * t->step_width;
        expand_routine(x, program->steps[row->line]);
        error += noise;
        s->lane.steps++;
        s->lane.row = row->next;
    }
    struct expansion z = *expansion_in(x, BANK_NEXT_Z), prev = *expansion_in(x, BANK_NEXT_PREV);
    mask going = mask_of_bits(s->lanes);
    if (is_iterate) {
        going &= neighbours_go_on(s->params, x->registers[REGISTER_ITERATE].value,
                                  x->registers[REGISTER_MOVE].value);
        real *test = &x->registers[REGISTER_TEST_REBASE].value.re;
        if (row->next == NO_ROW || *lane_at(test, __builtin_ctz(s->lanes)) > 0) {
            s->lane.row = t->restarts[next_line];
            z = x->registers[REGISTER_REBASED];
            prev = x->registers[REGISTER_ITERATE_WAS];
        }
    }
    z.error += error;
    prev.error += error;
    neighbourhood_chain(n, &z, &prev, x->reach, going);
    s->deltas[0] = z.value;
    s->deltas[1] = prev.value;
    s->lanes &= mask_bits(real_less(neighbourhood_error(n), real_of(WIDEST_NEIGHBOURHOOD)));
    return is_iterate && next_line == 0;
}

/* How far the places that a step has just given are from some earlier ones. */
KERNEL real deep_search_gap(const struct deep_search *s, const struct expansion first[2])
{
    real gap = real_of(0);
    for (int i = 0; i <= (int)s->neighbourhood.is_box; i++) {
        const struct expansion *now =
            &s->expander.registers[i ? REGISTER_ITERATE_WAS : REGISTER_REBASED];
        gap += bound_of(cplx_subtract(now->value, first[i].value)) + now->error + first[i].error;
    }
    return gap;
}

/* Makes up to `most` moves, or comes to that step. Returns how near the origin the first orbit was
 * seen to come. */
KERNEL double deep_search_scout(struct deep_search *s, int64_t most, int64_t until)
{
    double closest = INFINITY;
    s->until = until;
    for (; most > 0 && s->lanes && s->lane.steps < until; most--) {
        const int leader = __builtin_ctz(s->lanes);
        if (deep_search_move(s)) {
            real size = bound_of(s->expander.registers[REGISTER_REBASED].value);
            closest = fmin(closest, *lane_at(&size, leader));
        }
        neighbourhood_restart(&s->neighbourhood);
    }
    return closest;
}

/* Makes up to `most` moves within the limit, and returns the lanes that it proved. It scouts first,
 * and the disc begins at the next pass that is as close as any was. */
KERNEL_APART unsigned deep_search_run(struct deep_search *s, int64_t most, int64_t limit)
{
    const struct expansion *registers = s->expander.registers;
    struct neighbourhood *n = &s->neighbourhood;
    const double closest =
        deep_search_scout(s, most / 3, s->lane.steps + (limit - s->lane.steps) / 3);
    s->until = closest < CLOSE_PASS ? limit : 0; /* BLA steps would pass a large cycle by */
    struct expansion first[2];
    unsigned proved = 0;
    bool has_disc = false;
    for (int64_t moves = most / 3; moves < most && s->lanes && s->lane.steps < limit; moves++) {
        const int leader = __builtin_ctz(s->lanes);
        const bool has_place = deep_search_move(s);
        if (!has_disc) {
            neighbourhood_restart(n);
            first[0] = registers[REGISTER_REBASED];
            first[1] = registers[REGISTER_ITERATE_WAS];
            real size = bound_of(first[0].value);
            has_disc = has_place && *lane_at(&size, leader) <= 2 * closest;
            s->radius = has_disc ? size : real_of(0);
        } else if (has_place) {
            proved |=
                s->lanes & mask_bits(neighbourhood_is_invariant(n, deep_search_gap(s, first)));
            s->lanes &= ~proved;
        }
    }
    return proved;
}

/* Tries those of these lanes of vector v that are at the same row as the first. It takes them from
 * *lanes, and returns the ones that it proved. */
KERNEL unsigned deep_block_search(struct deep_block *b, const struct params *params, int v,
                                  unsigned *lanes, int64_t most)
{
    const struct deep_lane *each = &b->lanes[v * LANES];
    struct deep_search s;
    deep_search_begin(&s, params,
                      expansion_of(scaled_in_units(b->pixel_bank[STREAM_VALUE][v], real_of(0))));
    s.lane = each[__builtin_ctz(*lanes)];
    s.lanes = 0;
    EACH_BIT (lane, *lanes)
        s.lanes |= (unsigned)(each[lane].row == s.lane.row) << lane;
    *lanes &= ~s.lanes;
    s.deltas[0] = deep_block_read_plain(b, REGISTER(BANK_Z, STREAM_VALUE), v);
    s.deltas[1] = params->program->uses_prev
                      ? deep_block_read_plain(b, REGISTER(BANK_PREV, STREAM_VALUE), v)
                      : cplx_of(0, 0);
    return deep_search_run(&s, most, params->limit);
}

/* For each time that the block's moves have doubled. */
KERNEL_APART void deep_block_prove(struct deep_block *b, const struct params *params,
                                   const struct batch *batch, int64_t moves,
                                   struct odds_by_age *all_odds, const struct progress *progress)
{
    struct machine *m = &b->floatexp.machine;
    const int64_t most = MIN(moves / MOVES_PER_SEARCH_MOVE, MOST_SEARCH_MOVES);
    struct search_odds *odds = odds_at(all_odds, moves);
    for (int v = 0; v < MACHINE_VECTORS && moves >= MOVES_BEFORE_PROOFS; v++)
        for (unsigned lanes = lanes_in(m->live, v);
             lanes && search_is_due(odds) && !progress_cancelled(progress);) {
            unsigned proved = deep_block_search(b, params, v, &lanes, most);
            search_odds_note(odds, proved);
            EACH_BIT (lane, proved)
                batch->samples[b->lanes[v * LANES + (int)lane].pixel] =
                    sample_without_count(SAMPLE_INTERIOR);
            m->live &= ~((lane_set)proved << v * LANES);
        }
}
