#define REAL_BITS 64
#define HOST_MACHINE

#include "render/kernel/lanes_scalar.h"

#include "render/cpu/program_series.h"
#include "render/formula/taylor.h"
#include "render/kernel/program_deep.h"

_Static_assert((int)SERIES_DEGREE == (int)TAYLOR_DEGREE, "a cell's polynomial is a model's");

/* Starting a pixel from its cell costs about as much as this many steps. */
enum { FEWEST_STEPS = 16 };

enum {
    Z = REGISTER(BANK_Z, STREAM_VALUE),
    PREV = REGISTER(BANK_PREV, STREAM_VALUE),
    PIXEL = REGISTER(BANK_PIXEL, STREAM_VALUE),
    NEXT_Z = REGISTER(BANK_NEXT_Z, STREAM_VALUE),
    NEXT_PREV = REGISTER(BANK_NEXT_PREV, STREAM_VALUE)
};

/* A cell on its way. */
struct cell {
    struct taylor_machine machine;
    struct deep_lane lane;    /* its steps, and in a deep plan its row */
    double sample;            /* the gap between neighbours, in u */
    struct floatexp spacing;  /* at most that between their orbits, */
    struct floatexp greatest; /* and the greatest that it has been, on the Riemann sphere */
    struct floatexp gain;     /* by which its steps have stretched an error */
};

/* The errors of z and prev lie in a box in the space of both, and the two noises are its sides. A
 * step shears the box, and adds the rests. This wraps that in a new box, which is turned to follow
 * the first side: one that stood still would outgrow the true error. (Lohner's QR method.) */
static void wrap_errors(struct taylor *z, struct taylor *prev)
{
    int64_t exponent = MAX(z->exponent, prev->exponent);
    *z = taylor_rescale(z, exponent);
    *prev = taylor_rescale(prev, exponent);
    double length = hypot(cabs(z->noises[0]), cabs(prev->noises[0])), rest = z->rest + prev->rest;
    double complex p = length > 0 ? z->noises[0] / length : 1,
                   q = length > 0 ? prev->noises[0] / length : 0;
    double along = length + cabs(conj(p) * z->noises[1] + conj(q) * prev->noises[1]) + rest;
    double across = cabs(p * prev->noises[1] - q * z->noises[1]) + rest;
    z->noises[0] = along * p;
    z->noises[1] = -across * conj(q);
    prev->noises[0] = along * q;
    prev->noises[1] = across * conj(p);
    z->rest = prev->rest = 0;
}

static struct floatexp first_noise(const struct cell *c, const struct taylor *z,
                                   const struct taylor *prev)
{
    struct floatexp noise = floatexp_make(cabs(z->noises[0]), z->exponent);
    return c->machine.params->program->uses_prev
               ? floatexp_hypot(noise, floatexp_make(cabs(prev->noises[0]), prev->exponent))
               : noise;
}

/* Moves to these iterates. Returns whether their error is still a small part of the spacing. */
static bool arrive(struct cell *c, struct taylor z, struct taylor prev)
{
    struct taylor *r = c->machine.registers;
    if (c->lane.steps > 1) /* the first step is most often from a critical point */
        c->gain = floatexp_multiply(
            c->gain, floatexp_divide(first_noise(c, &z, &prev), first_noise(c, &r[Z], &r[PREV])));
    double spacing = taylor_least_slope(&z) * c->sample;
    c->spacing = floatexp_make(spacing, z.exponent);
    z.rest += fabs(spacing) * 0x1p-100; /* so that there is an error to measure the gain by */
    /* Until the pixel's place has come into it, an orbit is the same for all. */
    bool holds =
        taylor_error(&z) <= spacing * PROGRAM_SERIES_ERROR || (spacing == 0 && c->lane.steps < 1);
    if (c->machine.params->program->uses_prev) {
        wrap_errors(&z, &prev);
    } else {
        z.noises[0] = taylor_error(&z);
        z.rest = 0;
    }
    r[Z] = z;
    r[PREV] = prev;
    return holds;
}

static bool direct_move(struct cell *c)
{
    const int lines = c->machine.params->program->line_count;
    const struct taylor *r = c->machine.registers;
    int64_t steps = c->lane.steps++;
    return taylor_machine_step(&c->machine, (uint32_t)(steps < 0 ? lines : steps % lines)) &&
           arrive(c, r[NEXT_Z], r[Z]);
}

static struct floatexp size_of_column(const struct scaled *column)
{
    return floatexp_make(column->re, (int64_t)column->exponent);
}

static bool take_bla(struct cell *c, uint32_t bla, struct floatexp delta, struct floatexp offset)
{
    const struct program_tables *t = &c->machine.params->program_tables;
    const struct scaled *row = t->bla_columns + (size_t)bla * t->bla_width;
    taylor_machine_skip(&c->machine, bla);
    c->lane.steps += t->bla_steps[bla].steps;
    c->lane.row = t->bla_steps[bla].end;

    /* What the BLA step drops, and the roundings of its map and of the reference. */
    struct floatexp root =
        floatexp_add(floatexp_multiply(size_of_column(row + COLUMN_CURVE), delta),
                     floatexp_multiply(size_of_column(row + COLUMN_CURVE_C), offset));
    struct floatexp rounded =
        floatexp_add(floatexp_multiply(size_of_column(row + COLUMN_GAIN), delta),
                     floatexp_multiply(size_of_column(row + COLUMN_GAIN_C), offset));
    struct floatexp noise = size_of_column(row + COLUMN_NOISE_GAIN);
    noise.exponent += (int64_t)t->noise_exponent;
    struct floatexp error = floatexp_add(floatexp_add(floatexp_multiply(root, root), noise),
                                         floatexp_times(rounded, c->machine.rounding));
    struct taylor z = c->machine.registers[NEXT_Z], prev = c->machine.registers[NEXT_PREV];
    z.rest += floatexp_in_units(error, z.exponent);
    if (c->machine.params->program->uses_prev)
        prev.rest += floatexp_in_units(error, prev.exponent);
    return arrive(c, z, prev);
}

/* As deep_block_move. */
static bool deep_move(struct cell *c)
{
    const struct params *params = c->machine.params;
    const struct program *program = params->program;
    const struct taylor *r = c->machine.registers;
    struct floatexp delta = taylor_most(&r[Z]), offset = taylor_most(&r[PIXEL]);
    if (program->uses_prev)
        delta = floatexp_max(delta, taylor_most(&r[PREV]));
    uint32_t bla = find_bla(params, &c->lane, (double)delta.exponent, (double)offset.exponent,
                            (double)c->spacing.exponent);
    if (bla != NO_ROW)
        return take_bla(c, bla, delta, offset);

    const struct step_row *row = &params->program_tables.steps[c->lane.row];
    if (!taylor_machine_step(&c->machine, c->lane.row))
        return false;
    c->lane.row = row->next;
    if (c->lane.steps++ < 0)
        return arrive(c, r[NEXT_Z], r[Z]);
    double size = program->has_far_steps ? floatexp_double(taylor_most(&r[REGISTER_ITERATE])) : 0;
    bool holds;
    if (row->next == NO_ROW ||
        (!program->uses_prev &&
         floatexp_less(floatexp_times(taylor_most(&r[REGISTER_REBASED]), REBASE_PATIENCE),
                       taylor_most(&r[NEXT_Z])))) {
        c->lane.row = params->program_tables.restarts[(row->line + 1) % program->line_count];
        holds = arrive(c, r[REGISTER_REBASED], r[REGISTER_ITERATE_WAS]);
    } else {
        holds = arrive(c, r[NEXT_Z], r[Z]);
    }
    c->greatest = floatexp_max(c->greatest, floatexp_times(c->spacing, 1 / (1 + size * size)));
    return holds;
}

static void write_series(struct series *series, const struct cell *c)
{
    const struct taylor *z = &c->machine.registers[Z], *prev = &c->machine.registers[PREV];
    memcpy(series->terms, z->terms, sizeof series->terms);
    memcpy(series->prev_terms, prev->terms, sizeof series->prev_terms);
    series->exponent = z->exponent;
    series->prev_exponent = prev->exponent;
    series->steps = c->lane.steps;
    series->station = c->lane.row;
    series->spacing = c->greatest;
}

void program_series_advance(struct series *series, const struct params *params,
                            const struct progress *progress)
{
    const bool deep = params->program_tables.steps;
    struct cell c = {.machine = taylor_machine_create(params),
                     .lane.steps = -1,
                     .sample =
                         params->pixel * MIN(params->cell_side / CELL_SAMPLES, 1) / series->radius,
                     .spacing = floatexp_from(0),
                     .greatest = floatexp_from(0),
                     .gain = floatexp_from(1)};
    c.machine.registers[PIXEL] = (struct taylor){
        {CMPLX(series->place.re, series->place.im), series->radius}, .exponent = params->exponent};
    while (c.lane.steps + 1 < params->limit && c.gain.exponent > -SERIES_ATTRACTED_BITS &&
           !progress_cancelled(progress) && (deep ? deep_move(&c) : direct_move(&c))) {
        /* The direct kernel's pixels all begin at a hybrid's first line. */
        if (c.lane.steps >= FEWEST_STEPS &&
            (deep || c.lane.steps % params->program->line_count == 0))
            write_series(series, &c);
    }
    taylor_machine_free(&c.machine);
}
