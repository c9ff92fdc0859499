#include "render/deep/tables.h"

#include <stdlib.h>

/* Steps between stations: more spread a station's cost, fewer let pixels skip a little further. */
enum { SHORTEST_LEAF = 16, LONGEST_LEAF = 48 };

/* Every step with a greater |Z|^2 is a station. */
#define OUTWARD_NORM 16

struct builder {
    const struct scene *scene;
    const struct traits *traits;
    const double (*orbit)[2];
    struct station *stations;
    uint32_t station_count, capacity;
    /* The leg in hand: where it begins in the orbit, and its rare steps that are still ahead. */
    int leg, first_line;
    uint32_t origin;
    const struct rare_step *rare, *rare_end;
};

static double norm_at(const struct builder *b, uint32_t step)
{
    const double *z = b->orbit[step];
    return z[0] * z[0] + z[1] * z[1];
}

static void add_station(struct builder *b, uint32_t step)
{
    double radius = b->scene->escape_radius;
    struct rare_step at = {step,
                           {floatexp_from(b->orbit[step][0]), floatexp_from(b->orbit[step][1])},
                           floatexp_from(fmax(radius * radius - norm_at(b, step), -1e300))};
    if (b->rare < b->rare_end && b->origin + b->rare->step == step)
        at = *b->rare++;
    if (b->station_count == b->capacity)
        b->stations =
            reallocate(b->stations, b->capacity += b->capacity / 2 + 256, sizeof *b->stations);
    b->stations[b->station_count++] = (struct station){
        .z = {at.z[0].mantissa, at.z[1].mantissa},
        .room = at.room.mantissa,
        .z_exponent = {narrow_exponent(at.z[0].exponent), narrow_exponent(at.z[1].exponent)},
        .room_exponent = narrow_exponent(at.room.exponent),
        .step = step,
        .bla = NO_BLA,
        .leg = (uint16_t)b->leg,
        .line = (uint16_t)(((uint32_t)b->first_line + step - b->origin) %
                           (uint32_t)b->traits->line_count)};
}

/* Carries on from the last station to one at `last`. There is one at every step that plain
 * arithmetic could get wrong, and otherwise at the closest pass to 0 a leaf ahead. */
static void place_stations(struct builder *b, uint32_t last)
{
    /* The norms at which a step multiplies a delta by 2^-7 and by 2^16. A reference that is on its
     * way out soon dwarfs the pixels that stay behind, so they must be told in time to rebase. */
    double power = b->traits->order;
    double low = pow(0x1p-7 / power, 2 / (power - 1)), high = pow(0x1p16 / power, 2 / (power - 1));
    high = fmin(high, OUTWARD_NORM);
    for (uint32_t at = b->stations[b->station_count - 1].step; at < last;) {
        uint32_t forced = b->rare < b->rare_end ? MIN(b->origin + b->rare->step, last) : last;
        uint32_t best = 0;
        double least = INFINITY;
        for (uint32_t step = at + 1; step <= at + LONGEST_LEAF; step++) {
            double norm = norm_at(b, step);
            if (step == forced || norm < low || norm > high) {
                best = step;
                break;
            }
            if (step >= at + SHORTEST_LEAF && norm <= least) {
                best = step;
                least = norm;
            }
        }
        add_station(b, at = best);
    }
}

/* Adds the stations of a leg's first `length` steps, after any that `before` has for it. */
static void place_leg(struct builder *b, const struct leg *leg, uint32_t length,
                      const struct tables *before)
{
    b->first_line = leg->first_line;
    b->rare = leg->rare;
    b->rare_end = leg->rare_count ? leg->rare + leg->rare_count : leg->rare;
    for (uint32_t i = 0; i < (before ? before->station_count : 1); i++)
        add_station(b, before ? before->deep.stations[i].step : b->origin);
    place_stations(b, b->origin + length - 1);
    b->origin += length;
}

void tables_rebind(struct tables *tables, const struct reference *reference)
{
    if (tables)
        tables->deep.orbit =
            (const double *)(tables->joined ? tables->joined : reference->legs->orbit);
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
    tables_rebind(tables, reference);
}

struct tables *tables_create(const struct reference *reference,
                             const struct tables_request *request, const struct tables *before,
                             struct progress *progress, struct error *error)
{
    /* Later legs move along as the first grows. */
    if (before && (reference->leg_count > 1 || before->orbit_length > request->lengths[0]))
        before = NULL;
    struct tables *tables = allocate(1, sizeof *tables);
    tables->request = *request;
    tables->serial = deep_next_serial();
    tables->lineage = before ? before->lineage : tables->serial;
    gather_orbit(tables, reference);

    struct builder b = {.scene = &reference->scene,
                        .orbit = (const double(*)[2])tables->deep.orbit,
                        .traits = &reference->traits};
    for (; b.leg < reference->leg_count; b.leg++) {
        const struct leg *leg = &reference->legs[b.leg];
        tables->deep.restarts[leg->first_line] = b.station_count;
        place_leg(&b, leg, request->lengths[b.leg], before);
    }
    tables->deep.stations = b.stations;
    tables->station_count = b.station_count;
    tables->bla_count = 2 * b.station_count;

    int64_t orbit = tables->orbit_length * (int64_t)sizeof *b.orbit;
    int64_t own = (int64_t)(b.station_count *
                            (sizeof *b.stations + 2 * (sizeof(struct bla) + sizeof(struct bend))));
    own += tables->joined ? orbit : 0;
    own += tables->deep.powers ? tables->orbit_length * (int64_t)sizeof *tables->deep.powers : 0;
    bool fits = reference_check_memory(reference, own, error);
    if (fits)
        bla_build(&(struct bla_request){b.scene, b.traits, b.stations, b.station_count,
                                        request->reach, request->tolerance, request->team,
                                        progress},
                  &tables->deep, &tables->first);
    if (!fits || !progress_check(progress, error)) {
        tables_destroy(tables);
        return NULL;
    }
    return tables;
}

void tables_destroy(struct tables *tables)
{
    if (!tables)
        return;
    free(tables->joined);
    free((void *)tables->deep.powers);
    free((void *)tables->deep.stations);
    free((void *)tables->deep.bla_steps);
    free((void *)tables->deep.bends);
    free(tables);
}
