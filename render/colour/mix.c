/* Mixes a paint from a look and a view's tone. */
#include "render/colour/paint.h"

#include <float.h>

/* How often a cyclic palette repeats over the bulk of a view, under the balanced mapping. */
#define BALANCED_CYCLES 1.5
/* A statistic has lost a third of its contrast at the square root of this many pixels from the set.
 */
#define FADING 4.0F

_Static_assert(RANK_STEPS == TONE_RANKS, "a paint has the tone's ranks");

static int level_source(const struct look *look, enum colouring colouring,
                        const struct channels *channels)
{
    enum statistic statistic = look_statistic(look, colouring);
    if (statistic)
        return statistic == channels->statistics[0] ? LEVEL_FIRST : LEVEL_SECOND;
    return colouring == BY_COUNT      ? LEVEL_COUNT
           : colouring == BY_DISTANCE ? LEVEL_DISTANCE
                                      : LEVEL_NONE;
}

static const struct curve {
    int spread;
    float exponent;
} curves[] = {[TRANSFER_NONE] = {SPREAD_FIXED},
              [TRANSFER_LINEAR] = {SPREAD_ROOTED, 1},
              [TRANSFER_SQRT] = {SPREAD_ROOTED, 0.5F},
              [TRANSFER_CUBE_ROOT] = {SPREAD_ROOTED, 1 / 3.0F},
              [TRANSFER_FOURTH_ROOT] = {SPREAD_ROOTED, 0.25F},
              [TRANSFER_LOG] = {SPREAD_LOGGED, 1},
              [TRANSFER_LOG_LOG] = {SPREAD_LOGGED, 2},
              [TRANSFER_SQUARE] = {SPREAD_ROOTED, 2},
              [TRANSFER_CUBE] = {SPREAD_ROOTED, 3},
              [TRANSFER_EXP] = {SPREAD_EXP},
              [TRANSFER_SIN] = {SPREAD_SIN},
              [TRANSFER_ARCTAN] = {SPREAD_ARCTAN}};

static struct paint_kind kind_of(const struct look *look, const struct scene *scene,
                                 const struct channels *channels)
{
    static const int insides[] = {[INTERIOR_PERIOD] = INSIDE_PERIOD,
                                  [INTERIOR_MULTIPLIER] = INSIDE_MULTIPLIER,
                                  [INTERIOR_DISTANCE] = INSIDE_DISTANCE,
                                  [INTERIOR_FLAT] = INSIDE_FLAT};
    struct paint_kind kind = {PAINT_VALUE, LEVEL_COUNT};
    if (formula_escapes(scene->formula)) {
        kind.colouring = level_source(look, look->colouring, channels);
        kind.texturing = level_source(look, look->texture, channels);
        kind.inside =
            interior_follows_orbit(look->interior) ? INSIDE_MEASURED : insides[look->interior];
        kind.outlined = (look->shading & SHADING_DISTANCE) != 0;
        if (look->shading & SHADING_SLOPE)
            kind.slopes = look->light.emboss > 0         ? SLOPES_EMBOSSED
                          : light_is_plain(&look->light) ? SLOPES_PLAIN
                                                         : SLOPES_LIT;
    } else if (scene->formula == FORMULA_TOWER) {
        kind.style = PAINT_CYCLE;
    } else if (look->basins != BASINS_STEPS) {
        kind.style = look->basins == BASINS_ROOT ? PAINT_ROOT : PAINT_SHADED_ROOT;
    }
    kind.spread = look->mapping == MAPPING_HISTOGRAM ? SPREAD_RANKED
                  : look->mapping == MAPPING_FIXED   ? SPREAD_FIXED
                                                     : SPREAD_LOG;
    if (kind.spread == SPREAD_FIXED && kind.style == PAINT_VALUE)
        kind.spread = curves[look->transfer].spread;
    return kind;
}

void paint_set_limit(struct paint_numbers *numbers, const struct paint_kind *kind, int64_t limit)
{
    bool is_tower = kind->style == PAINT_CYCLE; /* whose count is a period */
    numbers->most_steps = is_tower ? (float)limit : FLT_MAX;
    limit = is_tower ? INT64_MAX : limit;
    numbers->limit_low = (uint32_t)limit;
    numbers->limit_high = (uint32_t)(limit >> 32);
}

static void set_base(struct paint_numbers *n, double base)
{
    n->base_low = (uint32_t)(int64_t)base;
    n->base_high = (uint32_t)((int64_t)base >> 32);
}

static void set_transfer(struct paint_numbers *n, const struct look *look, double from_origin)
{
    n->least = (float)-from_origin;
    n->per_knee = 1;
    n->exponent = curves[look->transfer].exponent;
    n->per_cycle = (float)(1 / look->cycle_length);
    n->per_shortest_cycle = (float)(1 / fmax(look->shortest_cycle, 1e-15));
}

/* The level is the count in cycles. Only the base's phase is kept, so it is exact at any count. */
static void fix_counts(struct paint *paint, const struct look *look, double base)
{
    struct paint_numbers *n = &paint->numbers;
    n->per_knee = (float)(1 / look->cycle_length);
    if (paint->kind.style != PAINT_VALUE) {
        set_base(n, 0);
        return;
    }
    double from_origin = base - look->count_origin, phase = fmod(from_origin, look->cycle_length);
    double cycles = round((from_origin - phase) / look->cycle_length);
    bool is_transferred = paint->kind.spread != SPREAD_FIXED;
    n->least = (float)-phase;
    if (is_transferred)
        set_transfer(n, look, from_origin);
    if (paint->kind.colouring != LEVEL_COUNT &&
        !(is_transferred && paint->kind.colouring == LEVEL_DISTANCE))
        return;
    double density = look->density * (look->palette.cyclic ? 1 : 2);
    n->offset = (float)fmod(look->offset + (is_transferred ? 0 : cycles * density), 2);
    n->density = (float)density;
    n->lowest = -(n->highest = 1e9F / MAX(n->density, 1));
    if (look->count_origin > 0 && !is_transferred)
        n->lowest = MAX(n->lowest, (float)-cycles);
}

static void spread_counts(struct paint *paint, const struct look *look, const struct scene *scene,
                          const struct tone *tone)
{
    struct paint_numbers *n = &paint->numbers;
    bool is_tower = paint->kind.style == PAINT_CYCLE, banded = look->banded && !is_tower;
    double base = is_tower ? 0 : fmax(floor(tone->least), 0);
    set_base(n, base);
    n->smoothness = banded ? 0 : 1;
    if (look->mapping == MAPPING_FIXED) {
        fix_counts(paint, look, base);
        return;
    }
    double range = tone->greatest - tone->least, knee = tone_knee(tone);
    if (look->mapping == MAPPING_LINEAR) {
        knee = range * 1e5; /* so far below the knee, the logarithm is straight */
    } else if (look->mapping == MAPPING_LOG) {
        knee = fmax(tone->least, 1);
    } else if (look->mapping == MAPPING_BALANCED) {
        range = tone->high - tone->least;
        if (look->palette.cyclic && paint->kind.style == PAINT_VALUE &&
            paint->kind.colouring == LEVEL_COUNT)
            n->density = (float)(look->density * BALANCED_CYCLES);
    }
    /* Bands take the value that the smooth count has in the middle of one. */
    double middle = formula_escapes(scene->formula)
                        ? 0.5 - log(log(scene->escape_radius)) / n->slope_scale
                        : -0.5;
    n->least = (float)(tone->least - base - (banded ? middle : 0));
    n->per_knee = (float)(1 / knee);
    n->per_log = (float)(1 / log1p(range / knee));
    memcpy(paint->ranks, tone->ranks, sizeof paint->ranks);
}

/* An average over many steps hardly leaves the middle, so it is stretched to fill the gradient. */
static void spread_statistic(const struct look *look, enum statistic statistic,
                             struct spread spread, float *low, float *scale, float *mean)
{
    bool as_it_is = look->mapping == MAPPING_FIXED || statistic >= STATISTIC_ANGLE;
    *low = as_it_is ? 0 : (float)spread.low;
    *scale = as_it_is ? 1 : (float)(1 / fmax(spread.high - spread.low, LEAST_SPREAD));
    *mean = as_it_is ? 0.5F : (float)(spread.mean - spread.low) * *scale;
}

static void aim_light(struct paint_numbers *n, const struct light *light)
{
    double angle = light->angle * PI / 180,
           height = light->emboss > 0 ? 0 : light->height * PI / 180;
    double x = cos(angle) * cos(height), y = -sin(angle) * cos(height), z = sin(height);
    /* Level ground keeps its colour, until the light is so low that slopes would burn out. */
    double exposure = light->emboss > 0 ? 1 : 1 / fmax(z, 0.5), per_length = 1 / sqrt(2 + 2 * z);
    n->light_x = (float)(x * exposure);
    n->light_y = (float)(y * exposure);
    n->light_z = (float)(z * exposure);
    n->halfway_x = (float)(x * per_length);
    n->halfway_y = (float)(y * per_length);
    n->halfway_z = (float)((z + 1) * per_length);
    n->relief = (float)light->relief;
    n->gloss = (float)light->gloss;
    n->emboss = (float)light->emboss;
}

static void set_interior(struct paint_numbers *n, const struct look *look)
{
    double density =
        look->density * look->interior_density / (look->interior == INTERIOR_ATOM ? ATOM_CYCLE : 1);
    n->inside_density = (float)density;
    n->inside_offset = (float)fmod(look->offset + look->interior_offset, 2);
    n->inside_least = (float)fmax(-look->interior_offset / density, 0);
    n->inside_red = look->interior_colour[0];
    n->inside_green = look->interior_colour[1];
    n->inside_blue = look->interior_colour[2];
}

static void fill_table(struct paint *paint, const struct look *look)
{
    int count = paint->numbers.colours = look_even_stops(look);
    paint->numbers.cyclic = look->palette.cyclic;
    paint->numbers.blending = look->blend == BLEND_STEPS ? 0 : 1;
    for (int i = 0; i <= count; i++) {
        double rgb[3];
        look_even_stop(look, i % count, rgb);
        for (int part = 0; part < 3; part++)
            paint->table[i][part] = (uint16_t)lround(256 * rgb[part]);
    }
}

static float zoom_from_lock(const struct tone_lock *lock, const struct scene *scene)
{
    if (!lock->limit || !formula_escapes(scene->formula))
        return 1;
    double zoom = floatexp_ratio(lock->radius, scene->radius) * scene->height / lock->height;
    return (float)CLAMP(zoom, 1e-9, 1e9); /* beyond which every slope is flat, or sheer */
}

struct paint paint_make(const struct look *look, const struct scene *scene,
                        const struct survey *survey)
{
    const struct plan_request needs = look_needs(look, scene);
    const struct channels channels = needs.channels;
    const struct traits traits = scene_traits(scene);
    const struct tone tone = look_tone(look, scene, &survey->tone);
    const struct spread *spreads = tone.spreads;
    struct paint paint = {kind_of(look, scene, &channels),
                          {.slope_scale = (float)log(traits_smoothing_degree(&traits)),
                           .height = (float)(look->lock.limit ? look->lock.height : scene->height),
                           .zoom = zoom_from_lock(&look->lock, scene),
                           .distance_scale = (float)look->distance_scale,
                           .lowest = look->palette.cyclic ? -1e4F : 0,
                           .highest = look->palette.cyclic ? 1e4F : 1,
                           .density = (float)look->density,
                           .offset = (float)fmod(look->offset, 2),
                           .strength = (float)look->texture_strength,
                           .dither = look->dither}};
    struct paint_numbers *n = &paint.numbers;
    paint_set_limit(n, &paint.kind, survey->limit);
    spread_counts(&paint, look, scene, &tone);
    spread_statistic(look, channels.statistics[0], spreads[0], &n->first_low, &n->first_scale,
                     &n->first_mean);
    spread_statistic(look, channels.statistics[1], spreads[1], &n->second_low, &n->second_scale,
                     &n->second_mean);
    n->fading = needs.outputs & OUTPUT_SLOPE ? FADING * n->slope_scale * n->slope_scale : 0;
    set_interior(n, look);
    aim_light(n, &look->light);
    fill_table(&paint, look);
    return paint;
}
