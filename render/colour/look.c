#include "render/colour/look.h"

static const struct light plain_light = {135, 45, 1, 0};

void look_init(struct look *look)
{
    *look = (struct look){.texture = BY_NOTHING,
                          .texture_strength = 0.6,
                          .distance_scale = 1,
                          .orbit_steps = 12,
                          .stripes = 5,
                          .sectors = 1,
                          .trap.size = 0.5,
                          .cycle_length = 64,
                          .density = 1,
                          .interior = INTERIOR_FLAT,
                          .interior_steps = 1000,
                          .interior_density = 1,
                          .light = plain_light,
                          .dither = true};
}

static bool light_equal(const struct light *a, const struct light *b)
{
    return a->angle == b->angle && a->height == b->height && a->relief == b->relief &&
           a->gloss == b->gloss && a->emboss == b->emboss;
}

bool light_is_plain(const struct light *light)
{
    return light_equal(light, &plain_light);
}

bool interior_follows_orbit(enum interior interior)
{
    return interior >= INTERIOR_ZMAG && interior != INTERIOR_FLAT;
}

bool lock_equal(const struct tone_lock *a, const struct tone_lock *b)
{
    return a->limit == b->limit && tone_equal(&a->tone, &b->tone) && a->height == b->height &&
           floatexp_equal(a->radius, b->radius) && a->is_incidental == b->is_incidental;
}

bool look_equal(const struct look *a, const struct look *b)
{
#define SAME(field) (a->field == b->field)
    return SAME(blend) && SAME(reversed) && SAME(colouring) && SAME(texture) &&
           SAME(texture_strength) && SAME(distance_scale) && SAME(orbit_steps) && SAME(stripes) &&
           SAME(sectors) && SAME(count_origin) && SAME(transfer) && SAME(shortest_cycle) &&
           SAME(mapping) && SAME(cycle_length) && SAME(density) && SAME(offset) && SAME(banded) &&
           SAME(basins) && SAME(interior) && SAME(interior_steps) && SAME(interior_density) &&
           SAME(interior_offset) && SAME(shading) && SAME(dither) &&
           !memcmp(a->interior_colour, b->interior_colour, sizeof a->interior_colour) &&
           trap_equal(&a->trap, &b->trap) && light_equal(&a->light, &b->light) &&
           palette_equal(&a->palette, &b->palette) && lock_equal(&a->lock, &b->lock);
#undef SAME
}

void look_gradient_at(const struct look *look, double place, double rgb[3])
{
    palette_at(&look->palette, look->blend, look->reversed ? 1 - place : place, rgb);
}

int look_even_stops(const struct look *look)
{
    bool is_even =
        !look->palette.is_placed && (look->blend == BLEND_SRGB || look->blend == BLEND_STEPS);
    return is_even ? look->palette.count : PALETTE_MAX_COLOURS;
}

void look_even_stop(const struct look *look, int stop, double rgb[3])
{
    int gaps = look_even_stops(look) - !look->palette.cyclic;
    /* Rounding must not put a step's own place on the step before. */
    double nudge = look->blend == BLEND_STEPS ? 1e-6 : 0;
    look_gradient_at(look, (stop + nudge) / MAX(gaps, 1), rgb);
}

enum statistic look_statistic(const struct look *look, enum colouring colouring)
{
    static const enum statistic statistics[BY_NOTHING + 1] = {[BY_STRIPES] = STATISTIC_STRIPES,
                                                              [BY_TRIANGLE] = STATISTIC_TRIANGLE,
                                                              [BY_CURVATURE] = STATISTIC_CURVATURE,
                                                              [BY_TRAP] = STATISTIC_TRAP,
                                                              [BY_ANGLE] = STATISTIC_ANGLE};
    return colouring == BY_ANGLE && look->banded ? STATISTIC_TURNS : statistics[colouring];
}

static void add_statistic(struct channels *channels, const struct look *look,
                          enum colouring colouring)
{
    enum statistic statistic = look_statistic(look, colouring), *slots = channels->statistics;
    if (!statistic || statistic == slots[0])
        return;
    if (colouring != BY_ANGLE)
        channels->steps = look->orbit_steps;
    else if (!slots[0])
        channels->steps = 1;
    slots[slots[0] != STATISTIC_NONE] = statistic;
    if (colouring == BY_STRIPES)
        channels->stripes = look->stripes;
    else if (colouring == BY_ANGLE)
        channels->sectors = look->sectors;
    else if (colouring == BY_TRAP)
        channels->trap = look->trap;
}

static void add_interior(struct channels *channels, const struct look *look)
{
    static const enum cycle_measure measures[] = {
        [INTERIOR_PERIOD] = CYCLE_MULTIPLIER, [INTERIOR_MULTIPLIER] = CYCLE_MULTIPLIER,
        [INTERIOR_DISTANCE] = CYCLE_DISTANCE, [INTERIOR_ZMAG] = CYCLE_LAST_NORM,
        [INTERIOR_ANGLE] = CYCLE_LAST_ANGLE,  [INTERIOR_NEAREST] = CYCLE_LEAST_SIZE,
        [INTERIOR_ATOM] = CYCLE_LEAST_STEP,   [INTERIOR_FLAT] = CYCLE_NONE};
    channels->cycle = measures[look->interior];
    channels->inner_steps = interior_follows_orbit(look->interior) ? look->interior_steps : 0;
}

struct plan_request look_needs(const struct look *look, const struct scene *scene)
{
    struct plan_request needs = {.outputs = OUTPUT_FRACTION, .least_auto_limit = look->lock.limit};
    if (!formula_escapes(scene->formula))
        return needs;
    if (look->shading || look->colouring == BY_DISTANCE || look->texture == BY_DISTANCE)
        needs.outputs |= OUTPUT_SLOPE;
    add_statistic(&needs.channels, look, look->colouring);
    add_statistic(&needs.channels, look, look->texture);
    add_interior(&needs.channels, look);
    return needs;
}

struct tone look_tone(const struct look *look, const struct scene *scene, const struct tone *own)
{
    if (!look->lock.limit)
        return *own;
    const struct channels channels = look_needs(look, scene).channels;
    const struct spread *locked = look->lock.tone.spreads;
    struct tone tone = look->lock.tone;
    for (int slot = 0; slot < STATISTIC_SLOTS; slot++) {
        tone.spreads[slot] = own->spreads[slot];
        for (int i = 0; i < STATISTIC_SLOTS; i++)
            if (locked[i].statistic == channels.statistics[slot])
                tone.spreads[slot] = locked[i];
    }
    return tone;
}

void look_lock(struct look *look, const struct scene *scene, const struct survey *survey)
{
    struct tone tone = look_tone(look, scene, &survey->tone);
    /* To five places, so that a location's text stays short and reads back the same. */
    for (int i = 0; i <= TONE_RANKS; i++)
        tone.ranks[i] = (float)(round(tone.ranks[i] * 1e5) / 1e5);
    const struct tone_lock *old = &look->lock;
    look->lock =
        (struct tone_lock){MAX(survey->limit, 1), tone, old->limit ? old->height : scene->height,
                           old->limit ? old->radius : scene->radius};
}

void look_lock_incidentally(struct look *look, const struct scene *scene,
                            const struct survey *survey)
{
    bool was_chosen = lock_is_chosen(&look->lock);
    look_lock(look, scene, survey);
    look->lock.is_incidental = !was_chosen;
}
