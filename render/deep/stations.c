#include "render/deep/stations.h"

/* Steps between stations: more spread a station's cost, fewer let pixels skip a little further. */
enum { SHORTEST_LEAF = 16, LONGEST_LEAF = 48 };

/* Every step with a greater |Z|^2 is a station. */
#define OUTWARD_NORM 16

static double norm_of(const double z[2])
{
    return z[0] * z[0] + z[1] * z[1];
}

/* `rare` is the first rare step that is not before this one. */
static struct station station_with(const struct placer *p, uint32_t step, uint32_t rare)
{
    const struct leg *leg = p->leg;
    const double *z = *leg_iterates(leg, step), radius = p->scene->escape_radius;
    struct rare_step at = {step,
                           {floatexp_from(z[0]), floatexp_from(z[1])},
                           floatexp_from(fmax(radius * radius - norm_of(z), -1e300))};
    if (rare < leg->rare_count && leg->rare[rare].step == step)
        at = leg->rare[rare];
    return (struct station){
        .z = {at.z[0].mantissa, at.z[1].mantissa},
        .room = at.room.mantissa,
        .z_exponent = {narrow_exponent(at.z[0].exponent), narrow_exponent(at.z[1].exponent)},
        .room_exponent = narrow_exponent(at.room.exponent),
        .step = p->origin + step,
        .bla = NO_BLA,
        .leg = (uint16_t)p->leg_index,
        .line = (uint16_t)(((uint32_t)leg->first_line + step) % (uint32_t)p->traits->line_count)};
}

struct station station_at(const struct placer *p, uint32_t step)
{
    return station_with(p, step, leg_rare_from(p->leg, step));
}

void stations_append(struct placer *p, struct station station)
{
    if (p->count == p->capacity)
        p->stations =
            reallocate(p->stations, p->capacity += p->capacity / 2 + 256, sizeof *p->stations);
    p->stations[p->count++] = station;
}

/* There is a station at every step that plain arithmetic could get wrong, and otherwise at the
 * closest pass to 0 a leaf ahead. */
void stations_place(struct placer *p, uint32_t last)
{
    /* The norms at which a step multiplies a delta by 2^-7 and by 2^16. A reference that is on its
     * way out soon dwarfs the pixels that stay behind, so they must be told in time to rebase. */
    double power = p->traits->order;
    double low = pow(0x1p-7 / power, 2 / (power - 1)), high = pow(0x1p16 / power, 2 / (power - 1));
    high = fmin(high, OUTWARD_NORM);
    const struct leg *leg = p->leg;
    uint32_t at = p->stations[p->count - 1].step - p->origin;
    for (uint32_t rare = leg_rare_from(leg, at + 1); at < last;) {
        uint32_t forced = rare < leg->rare_count ? MIN(leg->rare[rare].step, last) : last;
        double(*ahead)[2] = leg_iterates(leg, at), least = INFINITY;
        uint32_t best = 0;
        for (uint32_t steps = 1; steps <= LONGEST_LEAF; steps++) {
            double norm = norm_of(ahead[steps]);
            if (at + steps == forced || norm < low || norm > high) {
                best = steps;
                break;
            }
            if (steps >= SHORTEST_LEAF && norm <= least) {
                best = steps;
                least = norm;
            }
        }
        stations_append(p, station_with(p, at += best, rare));
        rare += at == forced;
    }
}
