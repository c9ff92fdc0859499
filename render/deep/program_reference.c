#include "render/deep/program_reference.h"

#include "render/deep/growth.h"
#include "render/scene/view.h"

#include <assert.h>
#include <stdlib.h>

enum {
    GUARD_BITS = 96,
    NOISE_BITS = 10, /* that a step may lose to its own roundings */
    /* A leg runs on this far past its end, for the pixels that end a step after it. */
    OVERRUN_STEPS = 4,
    FARTHEST_EXPONENT = 1 << 20, /* unless it grows beyond this */
    SHORTEST_LOOP = 128,         /* so that it holds BLA steps worth taking */
    MAX_BLA_LEVELS = 32,
    /* A period is near enough to linear only if all its earlier passes were this much wider. */
    CLOSER_BITS = 16
};

/* One unbroken orbit: the centre's, or the origin's from one line of the formula. */
struct program_leg {
    struct exact z[2]; /* z and prev */
    int line;
    uint32_t row;  /* that its next step will fill */
    int64_t steps; /* -1 before z_0 */
    int overrun;
    bool ended;

    struct exact saved[2]; /* for periodicity checking */
    int64_t saved_steps;
    uint32_t saved_row;

    /* BLA steps that wait for another of their length, to make one of twice that. */
    struct pending {
        struct linear_map map;
        uint32_t row, bla; /* where it starts; and its own row, or NO_ROW for a single step */
    } pending[MAX_BLA_LEVELS];
    int pending_count;

    struct close_passes *passes; /* NULL if it notes none */
    struct linear_map opening;   /* of a Julia set's centre: the steps before those that pair up */
};

struct program_builder {
    struct recurrence recurrence;
    struct evaluator evaluator;
    struct schedule steps[MAX_LINES + 1], tests[MAX_LINES + 1]; /* by line */
    struct linearity *scratch;
    bool has_scaled_constant;
    int64_t most_bytes;
    uint32_t step_capacity, bla_capacity;
    struct matrix spread[2]; /* of the centre's z and prev, across a pixel */
    struct partings partings;
    int leg_count;
    struct program_leg legs[];
};

int64_t program_reference_bits(const struct scene *scene, int oversample)
{
    int64_t depth = MAX(-view_narrow_pixel(scene).exponent, 0) + exponent_of(oversample) + 1;
    /* A Julia orbit that passes near a critical point keeps only a power of its distance. Where
     * this is still too little, the pixels are found to be glitched. */
    return depth * (scene->julia ? MIN(scene_traits(scene).order, 4) : 1) + GUARD_BITS;
}

static struct scaled scaled_of_exact(const struct exact *x, bool *is_scaled)
{
    if (!exact_is_finite(x))
        return (struct scaled){NAN, NAN};
    return scaled_of(floatexp_from_mpfr(x->re), floatexp_from_mpfr(x->im), is_scaled);
}

static uint32_t reserve_row(struct program_reference *r)
{
    struct program_builder *b = r->builder;
    struct program_tables *t = &r->tables;
    if (r->step_count == b->step_capacity) {
        b->step_capacity += b->step_capacity / 2 + 256;
        t->steps = reallocate((void *)t->steps, b->step_capacity, sizeof *t->steps);
        t->step_columns = reallocate((void *)t->step_columns, b->step_capacity,
                                     t->step_width * sizeof *t->step_columns);
    }
    ((struct step_row *)t->steps)[r->step_count] = (struct step_row){NO_ROW, NO_ROW};
    return r->step_count++;
}

/* Adds a BLA step, which ends at the leg's next row and is the next longer than `shorter`. */
static uint32_t add_bla(struct program_reference *r, const struct program_leg *leg,
                        const struct linear_map *map, const struct pending *shorter)
{
    struct program_builder *b = r->builder;
    struct program_tables *t = &r->tables;
    if (r->bla_count == b->bla_capacity) {
        b->bla_capacity += b->bla_capacity / 2 + 256;
        t->bla_steps = reallocate((void *)t->bla_steps, b->bla_capacity, sizeof *t->bla_steps);
        t->bla_columns = reallocate((void *)t->bla_columns, b->bla_capacity,
                                    t->bla_width * sizeof *t->bla_columns);
    }
    struct bla_row *rows = (struct bla_row *)t->bla_steps, *row = &rows[r->bla_count];
    *row = linear_map_write(&r->deep.program, map,
                            (struct scaled *)t->bla_columns + (size_t)r->bla_count * t->bla_width);
    row->end = leg->row;
    row->longer = NO_ROW;
    if (shorter->bla == NO_ROW)
        ((struct step_row *)t->steps)[shorter->row].bla = r->bla_count;
    else
        rows[shorter->bla].longer = r->bla_count;
    return r->bla_count++;
}

/* Steps pair up as the digits of a binary counter carry. */
static void push_step(struct program_reference *r, struct program_leg *leg, struct pending last)
{
    while (leg->pending_count && leg->pending[leg->pending_count - 1].map.steps == last.map.steps) {
        const struct pending *before = &leg->pending[--leg->pending_count];
        struct linear_map map = linear_map_join(&r->deep.program, &before->map, &last.map);
        last = (struct pending){map, before->row, add_bla(r, leg, &map, before)};
    }
    assert(leg->pending_count < MAX_BLA_LEVELS);
    leg->pending[leg->pending_count++] = last;
}

/* Whether the leg is back at its saved iterate, to within its roundings. */
static bool has_looped(struct program_reference *r, struct program_leg *leg)
{
    int64_t length = leg->steps - leg->saved_steps;
    bool same =
        leg->saved_steps && length >= SHORTEST_LOOP && length % r->deep.program.line_count == 0;
    mpfr_ptr gap = r->builder->evaluator.spare.re;
    for (int i = 0; i < 4 && same; i++) {
        mpfr_sub(gap, i % 2 ? leg->z[i / 2].im : leg->z[i / 2].re,
                 i % 2 ? leg->saved[i / 2].im : leg->saved[i / 2].re, MPFR_RNDN);
        same = mpfr_zero_p(gap) || mpfr_get_exp(gap) < NOISE_BITS - 2 - r->bits;
    }
    return same;
}

static void note_centre(struct program_reference *r, const struct linear_map *map, bool over,
                        bool finite)
{
    struct program_builder *b = r->builder;
    int64_t steps = b->legs->steps;
    if (!r->count && (over || !finite)) {
        r->count = MAX(steps, 1);
        r->met_pole = !finite;
    }
    struct matrix next =
        matrix_multiply(map->by[VARIABLE_Z][VARIABLE_PIXEL], matrix_scalar(view_pixel(&r->scene)));
    for (int i = 0; i < 2; i++)
        next = matrix_add(next, matrix_multiply(map->by[VARIABLE_Z][i], b->spread[i]));
    b->spread[1] = b->spread[0];
    b->spread[0] = next;
    if (steps > 0)
        partings_note(&b->partings, steps, next.exponent);
}

/* For the step that the evaluator has just computed, which is not yet among the pending ones. */
static void note_pass(struct program_reference *r, struct program_leg *leg,
                      const struct linear_map *step)
{
    const struct program *program = &r->deep.program;
    struct program_builder *b = r->builder;
    struct evaluator *e = &b->evaluator;
    struct close_passes *passes = leg->passes;
    const bool is_approach = passes == &r->approaches;
    const struct deep_line *line = &r->deep.lines[leg->line];
    const struct exact *origin = evaluator_variable(e, VARIABLE_ORIGIN);
    mpfr_sub(e->spare.re, e->values[line->value].re, origin->re, MPFR_RNDN);
    mpfr_sub(e->spare.im, e->values[line->value].im, origin->im, MPFR_RNDN);
    struct matrix landing = complex_of(
        (struct floatexp[]){floatexp_from_mpfr(e->spare.re), floatexp_from_mpfr(e->spare.im)});
    int64_t closest = passes->count ? passes->list[passes->count - 1].landing.exponent : 0;

    if (landing.exponent <= closest - CLOSER_BITS && leg->steps % program->line_count == 0 &&
        (is_approach || leg->steps > 1)) {
        struct linear_map map = linear_map_of_step(e, line, &b->tests[leg->line], b->scratch, true);
        for (int i = leg->pending_count - 1; i >= 0; i--)
            map = linear_map_join(program, &leg->pending[i].map, &map);
        if (is_approach && leg->steps > 0)
            map = linear_map_join(program, &leg->opening, &map);
        passes->list = reallocate(passes->list, (size_t)passes->count + 1, sizeof *passes->list);
        passes->list[passes->count++] = (struct close_pass){leg->steps, leg->row, landing, map};
    }
    if (is_approach && leg->steps <= 1)
        leg->opening = leg->steps ? linear_map_join(program, &leg->opening, step) : *step;
}

static void load_leg(struct evaluator *e, const struct program_leg *leg)
{
    for (int i = 0; i < 2; i++)
        exact_copy(evaluator_variable(e, i), &leg->z[i]);
}

static void take_step(struct program_reference *r, struct program_leg *leg)
{
    struct program_builder *b = r->builder;
    struct evaluator *e = &b->evaluator;
    const struct deep_line *line = &r->deep.lines[leg->line];
    evaluator_run(e, &b->steps[leg->line]);
    const struct exact *value = &e->values[line->value];
    bool finite = exact_is_finite(value), is_start = leg->steps++ < 0;
    struct pending step = {.row = leg->row, .bla = NO_ROW};
    if (finite)
        step.map = linear_map_of_step(e, line, &b->tests[leg->line], b->scratch, false);

    struct step_row row = {NO_ROW, NO_ROW, (uint8_t)leg->line, .is_scaled = b->has_scaled_constant};
    struct scaled *columns =
        (struct scaled *)r->tables.step_columns + (size_t)leg->row * r->tables.step_width;
    columns[COLUMN_GAIN] = scaled_of(step.map.rounding.delta, floatexp_from(0), &row.is_scaled);
    columns[COLUMN_CURVE] = scaled_of(step.map.curve.delta, floatexp_from(0), &row.is_scaled);
    for (int i = 0; i < line->columns.count; i++)
        columns[STEP_COLUMNS + i] =
            finite ? scaled_of_exact(&e->values[line->columns.nodes[i]], &row.is_scaled)
                   : (struct scaled){NAN, NAN};

    bool over = !is_start && finite &&
                (mpfr_sgn(e->values[line->room].re) > 0 ||
                 (line->gap != NO_NODE && mpfr_sgn(e->values[line->gap].re) > 0));
    bool too_far =
        over && floatexp_from_mpfr(e->values[line->room].re).exponent > FARTHEST_EXPONENT;
    leg->overrun = over ? leg->overrun + 1 : 0;
    if (leg == b->legs)
        note_centre(r, &step.map, over, finite);
    leg->passes = over || !finite ? NULL : leg->passes;
    if (leg->passes)
        note_pass(r, leg, &step.map);
    evaluator_advance(e, line->value);
    for (int i = 0; i < 2; i++)
        exact_copy(&leg->z[i], evaluator_variable(e, i));
    leg->line = leg->line + 1 < r->deep.program.line_count ? leg->line + 1 : 0;

    leg->ended = !finite || too_far || leg->overrun == OVERRUN_STEPS;
    if (!leg->ended && has_looped(r, leg)) {
        leg->ended = row.loops = true;
        row.next = leg->saved_row;
        r->loops |= leg == b->legs;
    } else if (!leg->ended || is_start) {
        row.next = leg->row = reserve_row(r);
    }
    ((struct step_row *)r->tables.steps)[step.row] = row;
    if (leg->ended)
        return;
    /* The first step is most often from a critical point, where nothing is linear. */
    if (over)
        leg->pending_count = 0;
    else if (leg->steps > 1)
        push_step(r, leg, step);
    if (leg->steps >= SHORTEST_LOOP && (leg->steps & (leg->steps - 1)) == 0) {
        for (int i = 0; i < 2; i++)
            exact_copy(&leg->saved[i], &leg->z[i]);
        leg->saved_steps = leg->steps;
        leg->saved_row = leg->row;
    }
}

static void prepare_lines(struct program_reference *r)
{
    struct program_builder *b = r->builder;
    struct deep_program *deep = &r->deep;
    for (int i = 0; i <= deep->program.line_count; i++) {
        const struct deep_line *line = &deep->lines[i];
        enum { TESTED = 3, FIXED = TESTED + 2 * VARIABLE_ORIGIN };
        int *nodes = allocate((size_t)line->columns.count + FIXED, sizeof *nodes);
        memcpy(nodes, (int[TESTED]){line->value, line->room, line->gap}, sizeof(int[TESTED]));
        memcpy(nodes + TESTED, line->jacobian, sizeof line->jacobian);
        for (int k = 0; k < line->columns.count; k++)
            nodes[FIXED + k] = line->columns.nodes[k];
        b->tests[i] = evaluator_prepare(&b->evaluator, nodes, TESTED);
        b->steps[i] = evaluator_prepare(&b->evaluator, nodes, FIXED + line->columns.count);
        free(nodes);
        r->tables.step_width =
            MAX(r->tables.step_width, (uint32_t)(STEP_COLUMNS + line->columns.count));
    }
    r->tables.bla_width = (uint32_t)bla_width(&deep->program);
    free(evaluator_prepare(&b->evaluator, deep->constant_nodes, deep->constant_count).nodes);
    for (int i = 0; i < deep->constant_count; i++)
        deep->program.constants[i] =
            scaled_of_exact(&b->evaluator.values[deep->constant_nodes[i]], &b->has_scaled_constant);
}

/* Pixels rebase to the formula's start, or to a point beside it if a line has a pole there. */
static void choose_origin(struct program_reference *r)
{
    struct program_builder *b = r->builder;
    struct evaluator *e = &b->evaluator;
    struct schedule start = evaluator_prepare(e, &b->recurrence.critical, 1);
    evaluator_run(e, &start);
    free(start.nodes);
    struct exact *origin = evaluator_variable(e, VARIABLE_ORIGIN);
    exact_copy(origin, &e->values[b->recurrence.critical]);
    exact_copy(evaluator_variable(e, VARIABLE_Z), origin);
    bool pole = false;
    for (int i = 0; i < r->deep.program.line_count; i++) {
        evaluator_run(e, &b->tests[i]);
        pole |= !exact_is_finite(&e->values[r->deep.lines[i].value]);
    }
    if (pole && r->scene.julia) {
        mpfr_add_d(origin->re, origin->re, 0.5625, MPFR_RNDN);
        mpfr_add_d(origin->im, origin->im, 0.3125, MPFR_RNDN);
    }
}

static void begin_legs(struct program_reference *r)
{
    struct program_builder *b = r->builder;
    int line_count = r->deep.program.line_count;
    for (int i = 0; i < b->leg_count; i++) {
        struct program_leg *leg = &b->legs[i];
        for (int k = 0; k < 2; k++) {
            exact_init(&leg->z[k], r->bits);
            exact_init(&leg->saved[k], r->bits);
        }
        leg->row = reserve_row(r);
        leg->line = i ? i - r->scene.julia : line_count;
        leg->steps = i ? 0 : -1;
        if (i) {
            exact_copy(leg->z, evaluator_variable(&b->evaluator, VARIABLE_ORIGIN));
            r->tables.restarts[leg->line] = leg->row;
        }
    }
    if (r->deep.program.analytic && !r->deep.program.uses_prev) {
        b->legs->passes = &r->approaches;
        b->legs[r->scene.julia].passes = &r->periods;
    }
    /* Unless this is a Julia set, the centre's own leg is at the origin after its first row. */
    load_leg(&b->evaluator, b->legs);
    take_step(r, b->legs);
    if (!r->scene.julia)
        r->tables.restarts[0] = b->legs->row;
}

struct program_reference *program_reference_create(const struct scene *scene, int64_t bits,
                                                   int64_t most_bytes, struct error *error)
{
    struct program_reference *r = allocate(1, sizeof *r);
    scene_copy(&r->scene, scene);
    r->bits = bits;
    r->first_serial = deep_next_serial();
    r->tables.noise_exponent = (double)(NOISE_BITS - bits);
    int leg_count = scene_traits(scene).line_count + scene->julia;
    struct program_builder *b = r->builder =
        allocate(1, sizeof *b + (size_t)leg_count * sizeof *b->legs);
    if (!scene_read_formula(scene, &b->recurrence, error) ||
        !compile_deep(&r->deep, &b->recurrence, scene->escape_radius, scene->tolerance, error)) {
        program_reference_destroy(r);
        return NULL;
    }
    b->leg_count = leg_count;
    b->most_bytes = most_bytes;
    b->spread[0] = b->spread[1] = complex_real(0);
    b->partings = partings_begin(view_pixel(scene).exponent);
    evaluator_init(&b->evaluator, &b->recurrence.graph, bits);
    b->scratch = allocate((size_t)b->recurrence.graph.count, sizeof *b->scratch);
    struct exact *pixel = evaluator_variable(&b->evaluator, VARIABLE_PIXEL);
    decimal_to_mpfr(pixel->re, scene->center[0]);
    decimal_to_mpfr(pixel->im, scene->center[1]);
    prepare_lines(r);
    choose_origin(r);
    begin_legs(r);
    return r;
}

void program_reference_destroy(struct program_reference *r)
{
    if (!r)
        return;
    struct program_builder *b = r->builder;
    for (int i = 0; i < 2 * b->leg_count; i++) {
        exact_free(&b->legs[i / 2].z[i % 2]);
        exact_free(&b->legs[i / 2].saved[i % 2]);
    }
    for (int i = 0; i <= MAX_LINES; i++) {
        free(b->steps[i].nodes);
        free(b->tests[i].nodes);
    }
    if (b->leg_count)
        evaluator_free(&b->evaluator);
    recurrence_free(&b->recurrence);
    deep_program_free(&r->deep);
    scene_free(&r->scene);
    void *blocks[] = {(void *)r->tables.steps,
                      (void *)r->tables.step_columns,
                      (void *)r->tables.bla_steps,
                      (void *)r->tables.bla_columns,
                      r->approaches.list,
                      r->periods.list,
                      b->scratch,
                      b,
                      r};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
}

static int64_t bytes_of(const struct program_reference *r)
{
    const struct program_tables *t = &r->tables;
    return (int64_t)(r->step_count * (sizeof *t->steps + t->step_width * sizeof *t->step_columns) +
                     r->bla_count * (sizeof *t->bla_steps + t->bla_width * sizeof *t->bla_columns));
}

bool program_reference_extend(struct program_reference *r, int64_t limit, int64_t goal,
                              struct progress *progress, struct error *error)
{
    struct program_builder *b = r->builder;
    for (int i = 0; i < b->leg_count; i++) {
        struct program_leg *leg = &b->legs[i];
        if (!leg->ended && leg->steps < limit) {
            load_leg(&b->evaluator, leg);
            r->serial = 0;
        }
        while (!leg->ended && leg->steps < limit) {
            take_step(r, leg);
            if (leg->steps % 64 && r->bits < 20000)
                continue;
            double done = (double)(i * limit + leg->steps + (b->leg_count - 1 - i) * r->reached);
            if (goal)
                progress_report(progress, "reference orbit", done / b->leg_count / (double)goal);
            if (!progress_check(progress, error) ||
                !deep_memory_suffices(bytes_of(r), b->most_bytes, error))
                return false;
        }
    }
    r->reached = MAX(r->reached, limit);
    r->serial = r->serial ? r->serial : deep_next_serial();
    return true;
}

void program_reference_cut(struct program_reference *r, int64_t period)
{
    while (r->periods.list[r->periods.count - 1].steps != period)
        r->periods.count--;
    const uint32_t last = r->periods.list[r->periods.count - 1].row;
    struct step_row *rows = (struct step_row *)r->tables.steps;
    struct bla_row *bla_steps = (struct bla_row *)r->tables.bla_steps;
    rows[last].next = NO_ROW;
    for (uint32_t row = 0; row <= last; row++) {
        uint32_t *link = &rows[row].bla;
        while (*link != NO_ROW && bla_steps[*link].end <= last)
            link = &bla_steps[*link].longer;
        *link = NO_ROW;
    }
    struct program_leg *legs = r->builder->legs;
    legs->ended = legs[r->scene.julia].ended = r->is_cut = true;
    r->serial = deep_next_serial();
}

int64_t program_reference_timescale(const struct program_reference *r, int64_t limit)
{
    return r->count && r->count <= limit ? r->count : partings_last(&r->builder->partings, limit);
}
