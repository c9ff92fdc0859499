#include "gpu/card.h"

#include <stdlib.h>

enum { CHUNK_BYTES = 1 << 20 };

bool card_open(struct card *card, unsigned entry_bits, struct error *error)
{
    struct driver *driver = card->driver;
    bool opened = driver->calls->open(driver, error);
    for (enum entry entry = 0; opened && entry < ENTRY_COUNT; entry++)
        opened = !(entry_bits >> entry & 1) || driver->calls->load(driver, entry, error);
    return opened;
}

void card_close(struct card *card)
{
    card->driver->calls->close(card->driver);
    *card = (struct card){card->driver, card->bus_bytes};
}

bool card_reserve(struct card *card, enum buffer buffer, size_t size, struct error *error)
{
    if (size <= card->capacities[buffer])
        return true;
    size += size / 8;
    bool done = card->driver->calls->allocate(card->driver, buffer, size, error);
    card->capacities[buffer] = done ? size : 0;
    return done;
}

void *card_block(struct card *card, int block, size_t size, struct error *error)
{
    if (size > card->block_sizes[block]) {
        size += size / 8;
        card->blocks[block] = card->driver->calls->allocate_host(card->driver, block, size, error);
        card->block_sizes[block] = card->blocks[block] ? size : 0;
    }
    return card->blocks[block];
}

bool card_upload(struct card *card, enum buffer buffer, size_t offset, const void *from,
                 size_t size, struct error *error)
{
    *card->bus_bytes += size;
    return !size || card->driver->calls->upload(card->driver, buffer, offset, from, size, error);
}

bool card_download(struct card *card, void *to, size_t offset, size_t size, struct error *error)
{
    *card->bus_bytes += size;
    return !size || card->driver->calls->download(card->driver, to, offset, size, error);
}

void split_doubles(double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float pair[2] = {(float)values[i]};
        pair[1] = (float)(values[i] - pair[0]);
        memcpy(&values[i], pair, sizeof pair);
    }
}

/* One array of the tables. Each of its elements begins with some doubles. */
struct table {
    const void *elements;
    size_t count, size, doubles;
};

static bool upload_table(struct card *card, struct table table, size_t offset,
                         struct progress *progress, struct error *error)
{
    char *chunk = card->tables_are_split ? reallocate(NULL, CHUNK_BYTES, 1) : NULL;
    bool done = true;
    for (size_t first = 0, count; done && first < table.count; first += count) {
        count = MIN(table.count - first, CHUNK_BYTES / table.size);
        const char *from = (const char *)table.elements + first * table.size;
        if (chunk)
            from = memcpy(chunk, from, count * table.size);
        for (size_t i = 0; chunk && i < count; i++)
            split_doubles((double *)(chunk + i * table.size), table.doubles);
        done = progress_check(progress, error) &&
               card_upload(card, BUFFER_TABLES, offset + first * table.size, from,
                           count * table.size, error);
    }
    free(chunk);
    return done;
}

enum { MAX_TABLES = 5 };

/* Sets each one's offset, as a pointer; NULL if it is empty. */
static bool upload_tables(struct card *card, const struct table tables[MAX_TABLES],
                          void *offsets[MAX_TABLES], struct progress *progress, struct error *error)
{
    size_t used = 0;
    for (int i = 0; i < MAX_TABLES; i++)
        offsets[i] = tables[i].count
                         ? offset_as_pointer(take_room(&used, tables[i].count * tables[i].size))
                         : NULL;
    bool done = card_reserve(card, BUFFER_TABLES, used, error);
    for (int i = 0; done && i < MAX_TABLES; i++)
        done = upload_table(card, tables[i], (size_t)offsets[i], progress, error);
    return done;
}

static bool upload_deep(struct card *card, const struct tables *tables, struct progress *progress,
                        struct error *error)
{
    const struct deep_tables *t = &tables->deep;
    const struct table list[MAX_TABLES] = {
        {t->orbit, tables->orbit_length, 2 * sizeof *t->orbit, 2},
        {t->stations, tables->station_count, sizeof *t->stations, 3},
        {t->bla_steps, 2 * (size_t)tables->station_count, sizeof *t->bla_steps, 8},
        {t->powers, t->powers ? tables->orbit_length : 0, sizeof *t->powers, 2}};
    void *at[MAX_TABLES];
    bool done = upload_tables(card, list, at, progress, error);
    card->offsets = (struct params){.deep = {at[0], at[1], at[2], .powers = at[3]}};
    return done;
}

static bool upload_program(struct card *card, const struct plan *plan, struct progress *progress,
                           struct error *error)
{
    const struct program *program = plan->params.program;
    const struct program_tables *t = &plan->params.program_tables;
    const struct program_reference *reference = plan->program_reference;
    size_t steps = reference ? reference->step_count : 0,
           bla_steps = reference ? reference->bla_count : 0;
    const struct table list[MAX_TABLES] = {
        {t->steps, steps, sizeof *t->steps},
        {t->bla_steps, bla_steps, sizeof *t->bla_steps},
        {t->step_columns, steps * t->step_width, sizeof *t->step_columns},
        {t->bla_columns, bla_steps * t->bla_width, sizeof *t->bla_columns},
        {program, offsetof(struct program, code) + (size_t)program->length * sizeof *program->code,
         1}};
    void *at[MAX_TABLES];
    bool done = upload_tables(card, list, at, progress, error);
    card->offsets =
        (struct params){.program = at[4], .program_tables = {at[0], at[1], at[2], at[3]}};
    return done;
}

bool card_load_tables(struct card *card, const struct route *route, const struct plan *plan,
                      struct progress *progress, struct error *error)
{
    uint64_t serial = plan->tables              ? plan->tables->serial
                      : plan->program_reference ? plan->program_reference->serial
                                                : 0;
    bool split = entries[route->stages->entry].bits < 64;
    if (serial ? serial == card->tables_serial && split == card->tables_are_split
               : !plan->params.program)
        return true;
    card->tables_are_split = split;
    bool done = plan->tables ? upload_deep(card, plan->tables, progress, error)
                             : upload_program(card, plan, progress, error);
    card->tables_serial = done ? serial : 0;
    return done;
}

struct params card_params(const struct card *card, const struct stage *stage)
{
    static const struct params none;
    struct params p = stage->params;
    const struct params *at = stage->is_deep || p.program ? &card->offsets : &none;
    p.deep.orbit = at->deep.orbit;
    p.deep.stations = at->deep.stations;
    p.deep.bla_steps = at->deep.bla_steps;
    p.deep.bends = NULL;
    p.deep.details = NULL;
    p.deep.powers = at->deep.powers;
    p.program = at->program;
    p.native = NULL;
    p.program_tables.steps = at->program_tables.steps;
    p.program_tables.bla_steps = at->program_tables.bla_steps;
    p.program_tables.step_columns = at->program_tables.step_columns;
    p.program_tables.bla_columns = at->program_tables.bla_columns;
    if (entries[stage->entry].bits < 64) {
        double *singles[] = {&p.bailout, &p.per_log_power, &p.log_log_radius, &p.pixel};
        for (size_t i = 0; i < COUNT_OF(singles); i++)
            split_doubles(singles[i], 1);
        split_doubles(p.origin, COUNT_OF(p.origin));
        split_doubles(p.axes, COUNT_OF(p.axes));
        split_doubles(p.constant, COUNT_OF(p.constant));
    }
    return p;
}
