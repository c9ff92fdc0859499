/* From a sample to its colour. This one text is compiled as C by paint.c, and as GLSL by
 * shaders/tile.frag, and each of those defines the words in capitals.
 *
 * A STAGE goes through EACH_SAMPLE of a run, and AT names a field of the one in hand. In C a run is
 * many samples, so that each loop vectorises. In a shader it is one. */
#pragma once

#define COUNT_OVERFLOW (-2) /* as in contract.h */
#define COUNT_LIMIT (-3)

struct run {
    FIELD(float, counted);  /* 1 if it has a count within the limit, or else 0 */
    FIELD(float, by_count); /* the count's level */
    FIELD(float, x);        /* the slope, or Newton's root */
    FIELD(float, y);
    FIELD(float, level); /* of the colouring or the texture in hand */
    FIELD(float, place); /* along the gradient */
    FIELD(float, brightness);
    FIELD(int, below);   /* in the gradient's table, */
    FIELD(float, share); /* and how far towards the next */
    FIELD(float, red);   /* sRGB, from 0 to 255 */
    FIELD(float, green);
    FIELD(float, blue);
};

FUNCTION float held(float value, float low, float high)
{
    return LEAST(GREATEST(value, low), high);
}

/* For |value| < 2^31. */
FUNCTION float fractional(float value)
{
    float rest = value - TO_FLOAT(TO_INT(value));
    return rest < 0.0F ? rest + 1.0F : rest;
}

/* From 0 to 1 and back, as the value goes from 0 to 2. */
FUNCTION float to_and_fro(float value)
{
    return 1.0F - ABS(2.0F * fractional(value / 2.0F) - 1.0F);
}

/* ln(whole), given also `excess`, which is 1 less and has more digits when it is small. No library
 * is called, so that loops vectorise and every machine gives the same bytes. */
FUNCTION float logarithm(float whole, float excess)
{
    /* The number is 2^e m with m about 1, and ln m = 2 atanh((m - 1) / (m + 1)). */
    int e = TO_INT(BITS_OF(whole) - BITS_OF(0.70710678F)) >> 23;
    float m = FLOAT_OF(BITS_OF(whole) - (TO_UINT(e) << 23));
    float s = (e != 0 ? m - 1.0F : excess) / (m + 1.0F), q = s * s;
    return TO_FLOAT(e) * 0.69314718F +
           s * (2.0F + q * (2.0F / 3.0F + q * (2.0F / 5.0F + q * (2.0F / 7.0F))));
}

/* ln(1 + x), continued below zero by symmetry. */
FUNCTION float soft_log(float x)
{
    float size = logarithm(1.0F + ABS(x), ABS(x));
    return x < 0.0F ? -size : size;
}

/* For a base from 0 to 1. */
FUNCTION float raised(float base, float exponent)
{
    float bits = GREATEST(logarithm(base, base - 1.0F) * exponent * 1.44269504F, -100.0F);
    int whole = TO_INT(bits - 0.5F);
    float t = (bits - TO_FLOAT(whole)) * 0.69314718F;
    float rest = 1.0F / 24.0F + t * (1.0F / 120.0F + t / 720.0F);
    return (1.0F + t * (1.0F + t * (0.5F + t * (1.0F / 6.0F + t * rest)))) *
           FLOAT_OF(TO_UINT(whole + 127) << 23);
}

/* These two are for x >= 0. The first is Taylor's series, and the second is from Abramowitz and
 * Stegun, 4.4.47. Both are right to 1e-5. */
FUNCTION float sine(float x)
{
    float t = (to_and_fro(LEAST(x, 1e9F) * 0.31830989F + 0.5F) - 0.5F) * 3.14159265F, q = t * t;
    return t * (1.0F - q / 6.0F * (1.0F - q / 20.0F * (1.0F - q / 42.0F * (1.0F - q / 72.0F))));
}

FUNCTION float arctangent(float x)
{
    float t = x > 1.0F ? 1.0F / x : x, q = t * t;
    float angle = t * (0.9998660F +
                       q * (-0.3302995F + q * (0.1801410F + q * (-0.0851330F + q * 0.0208351F))));
    return x > 1.0F ? 1.57079633F - angle : angle;
}

/* Between sRGB levels, from 0 to 255, and linear light, from 0 to 1. */
FUNCTION float light_of(float level)
{
    return level <= 10.31475F ? level / 3294.6F : raised((level + 14.025F) / 269.025F, 2.4F);
}

FUNCTION float level_of(float light)
{
    return light <= 0.0031308F ? 3294.6F * light
                               : 269.025F * raised(LEAST(light, 1.0F), 1.0F / 2.4F) - 14.025F;
}

/* What to add to a level in row y before it is rounded down. Four amounts in turn cut the steps of
 * a slow gradient to a quarter, and leave whole levels alone. A pattern that also varied along the
 * row would make a PNG a fifth larger and slower. */
FUNCTION float rounding_at(int y, float dither)
{
    int rank = (~y & 1) << 1 | (y & 2) >> 1;
    return 0.5F + dither * (TO_FLOAT(rank) - 1.5F) / 4.0F;
}

STAGE(read_samples)
{
    bool is_tower = kind.style == PAINT_CYCLE;
    float whole = is_tower ? 0.0F : 1.0F;
    EACH_SAMPLE (i) {
        /* The count is two words, as 64-bit lanes would halve the speed. */
        uint32_t low = WORD(0), high = WORD(1), above = low - paint.base_low;
        uint32_t top = paint.limit_high - TO_UINT(low > paint.limit_low);
        uint32_t keep = TO_INT(high) >= 0 && TO_INT(high) <= TO_INT(top) ? ~0U : 0U;
        keep = FLOAT_OF(WORD(2)) <= paint.most_steps ? keep : 0U;
        /* The low half is signed here, so a count just below the base stays exact. */
        int far = TO_INT(high - paint.base_high - TO_UINT(low < paint.base_low) + (above >> 31));
        float value = whole * (TO_FLOAT(far) * 4294967296.0F + TO_FLOAT(TO_INT(above))) +
                      paint.smoothness * FLOAT_OF(WORD(2));
        AT(by_count) = FLOAT_OF(BITS_OF((value - paint.least) * paint.per_knee) & keep);
        AT(brightness) = AT(counted) = FLOAT_OF(BITS_OF(1.0F) & keep);
        AT(x) = FLOAT_OF(WORD(3) & 0xffff0000U & keep) * paint.zoom;
        AT(y) = FLOAT_OF(WORD(3) << 16 & keep) * paint.zoom;
    }
}

FUNCTION float length_of(float x, float y)
{
    return SQRT(x * x + y * y);
}

/* A transfer takes the count, or under the distance colouring, the nearness. */
STAGE(transfer_counts)
{
    float per_slope = paint.slope_scale * paint.height * paint.distance_scale;
    EACH_SAMPLE (i) {
        float x =
            kind.colouring == LEVEL_DISTANCE ? length_of(AT(x), AT(y)) * per_slope : AT(by_count);
        x = held(x, 1e-20F, 1e20F);
        float once = soft_log(x), bent = paint.exponent == 2.0F ? soft_log(once) : once;
        if (kind.spread == SPREAD_ROOTED)
            bent = x < 1.0F ? raised(x, paint.exponent) : 1.0F / raised(1.0F / x, paint.exponent);
        float cycles = bent * paint.per_cycle, scaled = x * paint.per_cycle;
        if (kind.spread == SPREAD_EXP)
            cycles = 1.0F / raised(0.36787944F, scaled);
        if (kind.spread == SPREAD_SIN)
            cycles = sine(scaled);
        if (kind.spread == SPREAD_ARCTAN)
            cycles = arctangent(scaled);
        AT(by_count) = LEAST(cycles, x * paint.per_shortest_cycle);
    }
}

STAGE(spread_counts)
{
    if (kind.spread > SPREAD_FIXED)
        RUN(transfer_counts);
    if (kind.spread >= SPREAD_FIXED)
        return;
    EACH_SAMPLE (i)
        AT(by_count) = soft_log(AT(by_count)) * paint.per_log;
    if (kind.spread != SPREAD_RANKED)
        return;
    EACH_SAMPLE (i) {
        float position = held(AT(by_count), 0.0F, 1.0F) * TO_FLOAT(RANK_STEPS);
        int below = LEAST(TO_INT(position), RANK_STEPS - 1);
        AT(by_count) = RANK(below) + (RANK(below + 1) - RANK(below)) * (position - TO_FLOAT(below));
    }
}

/* `nearness` is the picture's height over the distance, so this is the same at any size. It is 0
 * far away, and nears 1 at a ten thousandth of the height. */
FUNCTION float distance_level(float nearness)
{
    float ratio = soft_log(LEAST(nearness, 1e20F) / 10.0F) / 5.0F;
    return ratio / SQRT(1.0F + ratio * ratio);
}

STAGE_OF(find_level, source)
{
    float per_slope = paint.slope_scale * paint.height * paint.distance_scale;
    if (source == LEVEL_COUNT) {
        EACH_SAMPLE (i)
            AT(level) = AT(by_count);
    } else if (source == LEVEL_DISTANCE) {
        EACH_SAMPLE (i)
            AT(level) = distance_level(length_of(AT(x), AT(y)) * per_slope);
    } else {
        int slot = source - LEVEL_FIRST;
        float low = slot == 0 ? paint.first_low : paint.second_low;
        float scale = slot == 0 ? paint.first_scale : paint.second_scale;
        EACH_SAMPLE (i)
            AT(level) = AT(counted) > 0.0F ? (STATISTIC(slot) - low) * scale : 0.0F;
        /* A statistic's pattern is about as fine as the set is near. Finer than a pixel it would be
         * noise, so where the distance is known it fades to its mean. */
        float mean = slot == 0 ? paint.first_mean : paint.second_mean;
        EACH_SAMPLE (i) {
            float fineness = (AT(x) * AT(x) + AT(y) * AT(y)) * paint.fading;
            AT(level) = mean + (AT(level) - mean) / SQRT(1.0F + LEAST(fineness, 1e20F));
        }
    }
}

STAGE(place_by_level)
{
    bool is_transferred = kind.spread > SPREAD_FIXED && kind.colouring == LEVEL_DISTANCE;
    RUN_OF(find_level, is_transferred ? LEVEL_COUNT : kind.colouring);
    EACH_SAMPLE (i)
        AT(place) = held(AT(level), paint.lowest, paint.highest) * paint.density + paint.offset;
}

/* Golden steps keep neighbouring lengths apart. */
FUNCTION float place_of_period(uint32_t period)
{
    return TO_FLOAT(TO_INT(period % 144U * 89U % 144U)) / 144.0F;
}

/* Flat near 0, where a multiple root is found only roughly. */
FUNCTION float root_scale(float part)
{
    float size = soft_log(16.0F * held(ABS(part) - 0.01F, 0.0F, 1e9F));
    return part < 0.0F ? -size : size;
}

/* Any root, however many there are, has its own colour, and close estimates of it have the same. */
STAGE(place_by_kind)
{
    float density = (paint.cyclic != 0 ? 1.0F : 2.0F) * paint.density;
    float depth = kind.style == PAINT_ROOT ? 0.0F : 0.85F;
    EACH_SAMPLE (i) {
        float steps = held(AT(by_count), 0.0F, 1.0F);
        AT(place) =
            (0.155F * root_scale(AT(x)) + 0.113F * root_scale(AT(y))) * density + paint.offset;
        AT(brightness) *= 1.0F - depth * steps * steps;
    }
    if (kind.style == PAINT_CYCLE) {
        EACH_SAMPLE (i)
            AT(place) = place_of_period(WORD(0)) * density + paint.offset;
    }
}

STAGE(lay_texture)
{
    RUN_OF(find_level, kind.texturing);
    /* Counts make contours, and the set is dark. */
    float contours = kind.spread >= SPREAD_FIXED ? 2.0F : 16.0F;
    if (kind.texturing == LEVEL_COUNT) {
        EACH_SAMPLE (i)
            AT(level) = to_and_fro(held(AT(level) * contours, -1e9F, 1e9F));
    } else if (kind.texturing == LEVEL_DISTANCE) {
        EACH_SAMPLE (i)
            AT(level) = 1.0F - AT(level);
    }
    EACH_SAMPLE (i) {
        float t = held(AT(level), 0.0F, 1.0F);
        AT(brightness) *= 1.0F + paint.strength * (t * (2.3F - 1.2F * t) - 1.0F);
    }
}

STAGE(shade_plainly)
{
    EACH_SAMPLE (i) {
        /* The light is at the top left. */
        float steepness = length_of(AT(x), AT(y));
        float near = 0.15F + 0.85F / SQRT(1.0F + 0.5F * steepness * paint.slope_scale);
        float lit = 0.8F + 0.3F * (AT(x) + AT(y)) / (steepness + 0.01F);
        AT(brightness) *=
            (kind.outlined != 0 ? near : 1.0F) * (kind.slopes == SLOPES_PLAIN ? lit : 1.0F);
    }
}

/* The interior is darker than the gradient, so that it can be told from the outside. */
STAGE(place_by_cycle)
{
    float turns = paint.cyclic != 0 ? 1.0F : 2.0F,
          per_distance = 6.0F * paint.height * paint.zoom * paint.distance_scale;
    EACH_SAMPLE (i) {
        float measure = FLOAT_OF(WORD(2)), along = turns * place_of_period(WORD(3)), glow = 0.8F;
        if (kind.inside != INSIDE_PERIOD) {
            along = kind.inside == INSIDE_MULTIPLIER
                        ? measure
                        : distance_level(per_distance / GREATEST(measure, 1e-9F));
            glow = 0.25F + 0.75F * along * along;
        }
        bool has_cycle = TO_INT(WORD(1)) < 0 && WORD(3) != 0U;
        AT(place) = has_cycle ? along * paint.inside_density + paint.inside_offset : AT(place);
        AT(brightness) = has_cycle ? glow : AT(brightness);
        AT(level) = has_cycle ? 1.0F : AT(counted);
    }
}

STAGE(place_by_measure)
{
    EACH_SAMPLE (i) {
        bool is_measured = TO_INT(WORD(1)) < 0 && FLOAT_OF(WORD(2)) > paint.inside_least &&
                           TO_INT(WORD(0)) != COUNT_OVERFLOW;
        float along = held(FLOAT_OF(WORD(2)) * paint.inside_density, 0.0F, 1e9F);
        AT(place) = is_measured ? along + paint.inside_offset : AT(place);
        AT(brightness) = is_measured ? 1.0F : AT(brightness);
        AT(level) = is_measured ? 1.0F : AT(counted);
    }
}

/* A ramp repeats by running back and forth. */
STAGE(look_up_colours)
{
    EACH_SAMPLE (i) {
        float position = paint.cyclic != 0 ? fractional(AT(place)) * TO_FLOAT(paint.colours)
                                           : to_and_fro(AT(place)) * TO_FLOAT(paint.colours - 1);
        /* A band that is meant to land on a step must not be rounded to the one before. */
        position += (1.0F - paint.blending) / 1024.0F;
        AT(below) = GREATEST(LEAST(TO_INT(position), paint.colours - 1), 0);
        AT(share) = (position - TO_FLOAT(AT(below))) * paint.blending;
    }
    BLEND_TABLE();
}

/* More light than 1 brightens a level without burning it out. A highlight is half its own colour.
 */
FUNCTION float lit_level(float level, float diffuse, float shine)
{
    float own = light_of(level);
    float lit = own * diffuse / (1.0F + own * GREATEST(diffuse - 1.0F, 0.0F));
    return level_of(lit + (1.0F - lit) * shine * (0.3F + 0.7F * SQRT(own)));
}

/* Blinn and Phong's model. The surface rises towards the set, and its tilt follows the distance in
 * heights of the picture, so it is the same at any size and depth. */
STAGE(light_slopes)
{
    const float ambient = 0.08F, shininess = 40.0F, half_tilt = 14.0F, mean_diffuse = 0.9F;
    EACH_SAMPLE (i) {
        float nearness = length_of(AT(x), AT(y)) * paint.slope_scale;
        float per_steepness =
            paint.slope_scale * paint.height / (nearness * paint.height + half_tilt);
        float x = -AT(x) * per_steepness, y = -AT(y) * per_steepness, steepness = x * x + y * y;
        float per_length = 1.0F / SQRT(steepness * paint.relief * paint.relief + 1.0F);
        float facing =
            ((x * paint.light_x + y * paint.light_y) * paint.relief + paint.light_z) * per_length;
        float mirrored =
            ((x * paint.halfway_x + y * paint.halfway_y) * paint.relief + paint.halfway_z) *
            per_length;
        /* Slopes far smaller than a pixel would be glitter, so they fade to their mean. */
        float seen = 1.0F / (1.0F + nearness / 12.0F);
        float diffuse = ambient + (1.0F - ambient) * GREATEST(facing, 0.0F);
        diffuse = AT(counted) > 0.0F ? mean_diffuse + (diffuse - mean_diffuse) * seen : 1.0F;
        /* A highlight on nearly level ground would be a haze over all of it. */
        float shine = paint.gloss * seen * steepness * LEAST(AT(brightness), 1.0F) *
                      raised(held(mirrored, 1e-3F, 1.0F), shininess);
        shine = LEAST(3.0F * shine, 1.0F);
        AT(red) = lit_level(AT(red), diffuse, shine);
        AT(green) = lit_level(AT(green), diffuse, shine);
        AT(blue) = lit_level(AT(blue), diffuse, shine);
    }
}

/* Kalles Fraktaler's slopes: white towards the light and black away from it, by the angle of the
 * slope. The quotient is that angle in right angles, to 0.002. */
STAGE(emboss_slopes)
{
    float per_slope = paint.relief * paint.height / 10.0F;
    EACH_SAMPLE (i) {
        float facing = -(AT(x) * paint.light_x + AT(y) * paint.light_y) * per_slope;
        float t = LEAST(ABS(facing), 1e9F);
        float share = paint.emboss * t * (0.596227F + t) / (1.0F + t * (1.192454F + t));
        float towards = facing > 0.0F ? 255.0F : 0.0F;
        AT(red) += (towards - AT(red)) * share;
        AT(green) += (towards - AT(green)) * share;
        AT(blue) += (towards - AT(blue)) * share;
    }
}

/* Bands and periods are flat, so they take whole levels, which dithering leaves alone. */
STAGE(round_flat_colours)
{
    bool all = paint.smoothness == 0.0F || kind.style == PAINT_ROOT;
    if (!all && kind.inside != INSIDE_PERIOD)
        return;
    EACH_SAMPLE (i) {
        bool is_flat = all || AT(counted) == 0.0F;
        AT(red) = is_flat ? TO_FLOAT(TO_INT(AT(red) + 0.5F)) : AT(red);
        AT(green) = is_flat ? TO_FLOAT(TO_INT(AT(green) + 0.5F)) : AT(green);
        AT(blue) = is_flat ? TO_FLOAT(TO_INT(AT(blue) + 0.5F)) : AT(blue);
    }
}

/* A colour that is only darkened turns muddy, so its weaker parts are darkened more. */
STAGE(deepen_shadows)
{
    EACH_SAMPLE (i) {
        float shadow = 1.0F - LEAST(AT(brightness), 1.0F);
        float per_top = shadow / GREATEST(GREATEST(AT(red), AT(green)), GREATEST(AT(blue), 1.0F));
        AT(red) *= 1.0F - shadow + AT(red) * per_top;
        AT(green) *= 1.0F - shadow + AT(green) * per_top;
        AT(blue) *= 1.0F - shadow + AT(blue) * per_top;
    }
}

STAGE(mix_colours)
{
    const float overflow_grey = 72.0F;
    EACH_SAMPLE (i) {
        float coloured = kind.inside == INSIDE_FLAT ? AT(counted) : AT(level);
        float grey = TO_INT(WORD(0) & WORD(1)) == COUNT_OVERFLOW ? overflow_grey : 0.0F;
        float flat_share = grey > 0.0F ? 0.0F : 1.0F - coloured;
        AT(red) = LEAST(AT(red) * AT(brightness) + flat_share * paint.inside_red + grey, 255.0F);
        AT(green) =
            LEAST(AT(green) * AT(brightness) + flat_share * paint.inside_green + grey, 255.0F);
        AT(blue) = LEAST(AT(blue) * AT(brightness) + flat_share * paint.inside_blue + grey, 255.0F);
    }
}

/* Leaves each sample's colour in red, green and blue. */
STAGE(shade)
{
    RUN(read_samples);
    RUN(spread_counts);
    if (kind.style == PAINT_VALUE)
        RUN(place_by_level);
    else
        RUN(place_by_kind);
    if (kind.texturing != LEVEL_NONE)
        RUN(lay_texture);
    if (kind.outlined != 0 || kind.slopes == SLOPES_PLAIN)
        RUN(shade_plainly);
    if (kind.inside == INSIDE_MEASURED)
        RUN(place_by_measure);
    else if (kind.inside != INSIDE_FLAT)
        RUN(place_by_cycle);
    RUN(look_up_colours);
    if (kind.texturing != LEVEL_NONE || kind.slopes == SLOPES_LIT)
        RUN(deepen_shadows);
    RUN(mix_colours);
    if (kind.slopes == SLOPES_LIT)
        RUN(light_slopes);
    if (kind.slopes == SLOPES_EMBOSSED)
        RUN(emboss_slopes);
    RUN(round_flat_colours);
}
