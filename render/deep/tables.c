#include "render/deep/tables.h"

#include "render/deep/details.h"
#include "render/deep/thin.h"

#include <stdlib.h>

void tables_rebind(struct tables *tables)
{
    if (tables && !tables->deep.details)
        tables->deep.orbit = *(tables->joined ? tables->joined : tables->reference->legs->orbit);
}

static void gather_orbit(struct tables *tables, const struct reference *reference)
{
    const uint32_t *lengths = tables->request.lengths;
    uint32_t *starts = tables->deep.leg_starts;
    for (int i = 0; i < reference->leg_count; i++) {
        starts[i] = tables->orbit_length;
        tables->orbit_length += lengths[i];
    }
    struct power_of_step *powers = NULL;
    if (reference->leg_count > 1)
        tables->joined = reallocate(NULL, tables->orbit_length, sizeof *tables->joined);
    if (reference->legs->powers)
        tables->deep.powers = powers = reallocate(NULL, tables->orbit_length, sizeof *powers);
    for (int i = 0; i < reference->leg_count; i++) {
        const struct leg *leg = &reference->legs[i];
        if (tables->joined)
            memcpy(tables->joined + starts[i], leg->orbit, lengths[i] * sizeof *leg->orbit);
        if (powers)
            memcpy(powers + starts[i], leg->powers, lengths[i] * sizeof *powers);
    }
    tables_rebind(tables);
}

/* Adds the stations of a leg's first `length` steps, after any that `before` has for it. */
static void place_leg(struct placer *p, uint32_t length, const struct tables *before)
{
    stations_append(p, station_at(p, 0));
    for (uint32_t i = 1; before && i < before->station_count; i++)
        stations_append(p, station_at(p, before->deep.stations[i].step));
    stations_place(p, length - 1);
}

static struct bla_request bla_request_for(const struct tables *tables, const struct placer *p,
                                          const struct progress *progress)
{
    return (struct bla_request){p->scene,
                                p->traits,
                                (const double(*)[2])tables->deep.orbit,
                                .powers = tables->deep.powers,
                                .stations = p->stations,
                                .station_count = p->count,
                                .reach = tables->request.reach,
                                .tolerance = tables->request.tolerance,
                                .team = tables->request.team,
                                .progress = progress};
}

static bool build_whole(struct tables *tables, const struct tables *before,
                        struct progress *progress, struct error *error)
{
    const struct reference *reference = tables->reference;
    struct deep_tables *deep = &tables->deep;
    gather_orbit(tables, reference);
    struct placer p = {&reference->scene, &reference->traits};
    for (; p.leg_index < reference->leg_count; p.leg_index++) {
        p.leg = &reference->legs[p.leg_index];
        p.origin = deep->leg_starts[p.leg_index];
        deep->restarts[p.leg->first_line] = p.count;
        place_leg(&p, tables->request.lengths[p.leg_index], before);
    }
    deep->stations = p.stations;
    tables->chains.origin.station = deep->restarts[0];
    tables->station_count = p.count;
    tables->whole_length = tables->orbit_length;

    size_t step =
        (tables->joined ? sizeof *tables->joined : 0) + (deep->powers ? sizeof *deep->powers : 0);
    if (!reference_check_memory(
            reference, (int64_t)((size_t)p.count * STATION_BYTES + tables->orbit_length * step),
            error))
        return false;
    struct bla *bla_steps = allocate(2 * (size_t)p.count, sizeof *bla_steps);
    struct bend *bends = allocate(2 * (size_t)p.count, sizeof *bends);
    deep->bla_steps = bla_steps;
    deep->bends = bends;
    struct bla_request request = bla_request_for(tables, &p, progress);
    bla_build(&request, bla_steps, bends, &tables->chains);
    return true;
}

/* They go on to the end of the last thin leaf that they need. */
static bool build_thin(struct tables *tables, struct progress *progress, struct error *error)
{
    const struct reference *reference = tables->reference;
    const struct thin *thin = reference->legs->thin;
    struct placer p = {&reference->scene, &reference->traits, reference->legs};
    place_leg(&p, tables->whole_length = thin->leaves->station.step + 1, NULL);
    uint32_t first_thin = p.count - 1, count = 0, last = tables->request.lengths[0] - 1;
    while (count < thin->leaf_count && thin->leaves[count].station.step < last)
        stations_append(&p, thin->leaves[++count].station);
    stations_place(&p, last);
    tables->orbit_length = p.stations[p.count - 1].step + 1;
    tables->station_count = p.count;

    struct bla_request trunk = bla_request_for(tables, &p, progress);
    trunk.thin_leaves = thin->leaves;
    trunk.first_thin = first_thin;
    trunk.thin_count = count;
    bool done = details_create(&tables->deep, reference, tables->orbit_length, &trunk, error) &&
                tables_check_memory(tables, error);
    free(p.stations);
    if (done)
        bla_build(&trunk, (struct bla *)tables->deep.bla_steps, (struct bend *)tables->deep.bends,
                  &tables->chains);
    return done;
}

struct tables *tables_create(const struct reference *reference,
                             const struct tables_request *request, const struct tables *before,
                             struct progress *progress, struct error *error)
{
    const struct thin *thin = reference->legs->thin;
    bool is_thin = thin && thin->leaf_count && request->lengths[0] > thin->leaves->station.step + 1;
    /* Later legs move along as the first grows, and so do details. */
    if (before &&
        (reference->leg_count > 1 || is_thin || before->orbit_length > request->lengths[0]))
        before = NULL;
    struct tables *tables = allocate(1, sizeof *tables);
    tables->request = *request;
    tables->reference = reference;
    tables->serial = deep_next_serial();
    tables->lineage = before ? before->lineage : tables->serial;
    if ((is_thin ? build_thin(tables, progress, error)
                 : build_whole(tables, before, progress, error)) &&
        progress_check(progress, error))
        return tables;
    tables_destroy(tables);
    return NULL;
}

bool tables_are_at_hand(const struct tables *tables)
{
    const struct leg *leg = tables->reference->legs;
    if (tables->deep.details)
        return tables->orbit_length <= leg->length && !details_are_too_large(&tables->deep);
    return tables->joined || tables->orbit_length <= (leg->dropped ? leg->kept : leg->length);
}

bool tables_check_memory(const struct tables *tables, struct error *error)
{
    return !tables->deep.details ||
           reference_check_memory(tables->reference, details_bytes(tables->deep.details), error);
}

void tables_destroy(struct tables *tables)
{
    if (!tables)
        return;
    free(tables->joined);
    free((void *)tables->deep.powers);
    if (tables->deep.details) {
        details_destroy(tables->deep.details);
    } else {
        free((void *)tables->deep.stations);
        free((void *)tables->deep.bla_steps);
        free((void *)tables->deep.bends);
    }
    free(tables);
}
