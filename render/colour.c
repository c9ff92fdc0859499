#include "render/colour.h"

#include <pthread.h>

/* How often a cyclic palette repeats over the bulk of a view, under the balanced mapping. */
#define BALANCED_CYCLES 1.5

enum { ENCODE_STEPS = 1 << 14 }; /* a fifth of a level apart, even near black */

static float decode[257];
static uint8_t encode[ENCODE_STEPS + 1];

static void fill_light_tables(void)
{
    for (int i = 0; i <= 256; i++) {
        double level = i / 255.0;
        decode[i] = (float)(level <= 0.04045 ? level / 12.92 : pow((level + 0.055) / 1.055, 2.4));
    }
    for (int i = 0, level = 0; i <= ENCODE_STEPS; i++) {
        if (level < 255 && (float)i / ENCODE_STEPS > (decode[level] + decode[level + 1]) / 2)
            level++;
        encode[i] = (uint8_t)level;
    }
}

static float light_from_srgb(float level)
{
    int below = (int)level;
    return decode[below] + (decode[below + 1] - decode[below]) * (level - (float)below);
}

uint8_t light_to_srgb(float light)
{
    return encode[(int)(MIN(light, 1) * ENCODE_STEPS + 0.5F)];
}

bool look_equal(const struct look *a, const struct look *b)
{
    return a->mapping == b->mapping && a->shading == b->shading && a->basins == b->basins &&
           a->density == b->density && a->offset == b->offset && a->banded == b->banded &&
           a->palette.cyclic == b->palette.cyclic && a->palette.count == b->palette.count &&
           !memcmp(a->palette.colours, b->palette.colours, 3 * (size_t)a->palette.count);
}

int look_outputs(const struct look *look, const struct scene *scene)
{
    bool slopes = look->shading != SHADING_NONE && formulas[scene->formula].escapes;
    return OUTPUT_FRACTION | (slopes ? OUTPUT_SLOPE : 0);
}

struct paint paint_make(const struct look *look, const struct scene *scene,
                        const struct survey *survey)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_light_tables);

    const struct tone *tone = &survey->tone;
    double range = tone->greatest - tone->least, knee = tone_knee(tone), cycles = 1;
    if (look->mapping == MAPPING_LINEAR) {
        knee = range * 1e5; /* so far below the knee, the logarithm is straight */
    } else if (look->mapping == MAPPING_LOG) {
        knee = fmax(tone->least, 1);
    } else if (look->mapping == MAPPING_BALANCED) {
        range = tone->high - tone->least;
        cycles = look->palette.cyclic ? BALANCED_CYCLES : 1;
    }

    enum paint_style style = scene->formula == FORMULA_TOWER ? PAINT_CYCLE : PAINT_VALUE;
    if (scene->formula == FORMULA_NEWTON && look->basins != BASINS_STEPS)
        style = look->basins == BASINS_ROOT ? PAINT_ROOT : PAINT_SHADED_ROOT;
    double base = style == PAINT_CYCLE ? 0 : fmax(floor(tone->least), 0);
    /* Bands take the value that the smooth count has in the middle of one. */
    double middle = formulas[scene->formula].escapes
                        ? 0.5 - log(log(scene->escape_radius)) / log(scene->power)
                        : -0.5;
    struct paint paint = {.palette = &look->palette,
                          .style = style,
                          .shading = formulas[scene->formula].escapes ? (int)look->shading : 0,
                          .banded = look->banded && style != PAINT_CYCLE,
                          .ranked = look->mapping == MAPPING_HISTOGRAM,
                          .limit = survey->limit,
                          .base = (int64_t)base,
                          .per_knee = (float)(1 / knee),
                          .per_log = (float)(1 / log1p(range / knee)),
                          .density = (float)(look->density * (style == PAINT_VALUE ? cycles : 1)),
                          .offset = (float)fmod(look->offset, 2),
                          .slope_scale = (float)log(scene->power)};
    paint.least = (float)(tone->least - base - (paint.banded ? middle : 0));
    memcpy(paint.ranks, tone->ranks, sizeof paint.ranks);
    return paint;
}

/* floorf is a library call on baseline x86. */
static float fractional(float value)
{
    float rest = value - (float)(int64_t)value;
    return rest < 0 ? rest + 1 : rest;
}

void palette_at(const struct palette *palette, float place, float rgb[3])
{
    /* A ramp repeats by running back and forth. */
    float position = palette->cyclic
                         ? fractional(place) * (float)palette->count
                         : (1 - fabsf(2 * fractional(place / 2) - 1)) * (float)(palette->count - 1);
    int below = MIN((int)position, palette->count - 1);
    const uint8_t *from = palette->colours[below],
                  *to = palette->colours[below + 1 < palette->count ? below + 1 : 0];
    for (int i = 0; i < 3; i++)
        rgb[i] = (float)from[i] + (float)(to[i] - from[i]) * (position - (float)below);
}

/* log1p, continued below zero by symmetry. */
static float soft_log(float x)
{
    float size = fabsf(x);
    return copysignf(size < 0.03F ? size * (1 - size * (0.5F - size / 3)) : logf(1 + size), x);
}

/* Where a sample stands in the tone: 0 to 1 for most. */
static float level_of(const struct paint *paint, const struct sample *sample)
{
    float whole = paint->style == PAINT_CYCLE ? 0 : (float)(sample->count - paint->base);
    float value = whole + (paint->banded ? 0 : sample->fraction);
    float level = soft_log((value - paint->least) * paint->per_knee) * paint->per_log;
    if (paint->ranked) {
        float position = CLAMP(level, 0, 1) * TONE_RANKS;
        int below = MIN((int)position, TONE_RANKS - 1);
        level = paint->ranks[below] +
                (paint->ranks[below + 1] - paint->ranks[below]) * (position - (float)below);
    }
    return level;
}

static void unpack_detail(uint32_t detail, float *x, float *y)
{
    uint32_t high = detail & 0xffff0000, low = detail << 16;
    memcpy(x, &high, sizeof *x);
    memcpy(y, &low, sizeof *y);
}

/* Flat near 0, where a multiple root is found only roughly. */
static float root_scale(float part)
{
    return copysignf(soft_log(16 * CLAMP(fabsf(part) - 0.01F, 0, 1e9F)), part);
}

static float brightness_of(const struct paint *paint, float x, float y)
{
    /* The slope's inverse is the distance to the set, in pixels. */
    float length = sqrtf(x * x + y * y), steepness = length * paint->slope_scale, brightness = 1;
    if (paint->shading & SHADING_DISTANCE)
        brightness = 0.15F + 0.85F / sqrtf(1 + 0.5F * steepness);
    if (paint->shading & SHADING_SLOPE) /* lit from the top left; flat below 1/100 */
        brightness *= 0.8F + 0.3F * (x + y) / (length + 0.01F);
    return brightness;
}

void paint_sample(const struct paint *paint, const struct sample *sample, float rgb[3])
{
    enum formula formula = paint->style == PAINT_CYCLE ? FORMULA_TOWER : FORMULA_MANDELBROT;
    if (sample_count(sample, formula, paint->limit) < 0) {
        rgb[0] = rgb[1] = rgb[2] = sample->count == SAMPLE_OVERFLOW ? 72 : 0;
        return;
    }
    float level = level_of(paint, sample), held = CLAMP(level, 0, 1), brightness = 1, place, x, y;
    unpack_detail(sample->detail, &x, &y);
    if (paint->style == PAINT_VALUE) {
        place = paint->palette->cyclic ? CLAMP(level, -1e4F, 1e4F) : held;
        if (paint->shading)
            brightness = brightness_of(paint, x, y);
    } else {
        /* Golden steps keep neighbouring lengths apart. Any root, however many there are, has its
         * own colour, and close estimates of one root have the same. */
        place = paint->style == PAINT_CYCLE ? (float)(sample->count % 144 * 89 % 144) / 144
                                            : 0.155F * root_scale(x) + 0.113F * root_scale(y);
        place = paint->palette->cyclic ? place : 2 * place;
        brightness = paint->style == PAINT_ROOT ? 1 : 1 - 0.85F * held * held;
    }
    palette_at(paint->palette, place * paint->density + paint->offset, rgb);
    for (int i = 0; i < 3; i++)
        rgb[i] = MIN(rgb[i] * brightness, 255);
}

void paint_row(const struct paint *paint, const struct sample *samples, size_t stride,
               int oversample, int width, uint8_t *rgb)
{
    float colour[3], share = 1 / (float)(oversample * oversample);
    for (int x = 0; x < width && oversample == 1; x++) {
        paint_sample(paint, &samples[x], colour);
        for (int i = 0; i < 3; i++)
            rgb[3 * x + i] = (uint8_t)(int)(colour[i] + 0.5F);
    }
    for (int x = 0; x < width && oversample > 1; x++) {
        float light[3] = {0};
        for (int down = 0; down < oversample; down++)
            for (int across = 0; across < oversample; across++) {
                paint_sample(paint,
                             &samples[(size_t)down * stride + (size_t)(x * oversample + across)],
                             colour);
                for (int i = 0; i < 3; i++)
                    light[i] += light_from_srgb(colour[i]);
            }
        for (int i = 0; i < 3; i++)
            rgb[3 * x + i] = light_to_srgb(light[i] * share);
    }
}

void paint_light(const struct paint *paint, const struct sample *samples, int count, uint16_t *rgb)
{
    for (int x = 0; x < count; x++) {
        float colour[3];
        paint_sample(paint, &samples[x], colour);
        for (int i = 0; i < 3; i++)
            *rgb++ = (uint16_t)(int)(light_from_srgb(colour[i]) * FULL_LIGHT + 0.5F);
    }
}
