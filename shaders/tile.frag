#version 330 core
// Colours a tile's samples. The colouring itself is shade.h, which paint.c also compiles; these are
// the words that it needs. FINE and KIND are defined when this is compiled.

#define uint32_t uint
#include "render/colour/paint_numbers.h"

const paint_kind kind = paint_kind(KIND);
layout(std140) uniform numbers {
    paint_numbers paint;
};
uniform usampler2D samples;
uniform sampler2D statistics, table, ranks;
uniform int spacing;  // samples from one pixel to the next
uniform bool is_short; // a texel has only a count of 32 bits, and the fraction
uniform bool settled;  // if not, samples at the limit let an older picture show through

out vec4 colour;

uvec4 words;
ivec2 texel;

#define FUNCTION
#define FIELD(type, name) type name
#define STAGE(name) void name(inout run r)
#define STAGE_OF(name, choice) void name(inout run r, int choice)
#define RUN(stage) stage(r)
#define RUN_OF(stage, choice) stage(r, choice)
#define EACH_SAMPLE(i)
#define AT(field) r.field
#define WORD(index) words[index]
#define STATISTIC(slot) texelFetch(statistics, texel, 0)[slot]
#define RANK(index) texelFetch(ranks, ivec2(index, 0), 0).r
#define BLEND_TABLE() blend_table(r.below, r.share, r.red, r.green, r.blue)
#define TO_FLOAT float
#define TO_INT int
#define TO_UINT uint
#define BITS_OF floatBitsToUint
#define FLOAT_OF uintBitsToFloat
#define LEAST min
#define GREATEST max
#define ABS abs
#define SQRT sqrt

void blend_table(int below, float share, out float red, out float green, out float blue)
{
    vec3 blend = mix(texelFetch(table, ivec2(below, 0), 0).rgb,
                     texelFetch(table, ivec2(below + 1, 0), 0).rgb, share) * (65535.0 / 256.0);
    red = blend.r;
    green = blend.g;
    blue = blend.b;
}

#include "render/colour/shade.h"

// Alpha is 0 if the sample has only reached the limit.
vec4 levels_at(ivec2 at)
{
    run r;
    words = texelFetch(samples, texel = at, 0);
    if (is_short)
        words = uvec4(words.x, uint(int(words.x) >> 31), words.y, 0u);
    shade(r);
    bool is_open = r.counted == 0.0 && (int(words.y) >= 0 || int(words.x) == COUNT_LIMIT);
    return vec4(r.red, r.green, r.blue, !is_open);
}

vec3 light_at(ivec2 at)
{
    vec4 levels = levels_at(at);
    return vec3(light_of(levels.r), light_of(levels.g), light_of(levels.b));
}

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy), at = spacing * pixel;
    vec4 levels;
    if (FINE) {
        vec3 light = (light_at(at) + light_at(at + ivec2(1, 0)) + light_at(at + ivec2(0, 1)) +
                      light_at(at + 1)) / 4.0;
        levels = vec4(level_of(light.r), level_of(light.g), level_of(light.b), 1.0);
    } else {
        levels = levels_at(at);
    }
    colour = vec4(floor(levels.rgb + rounding_at(pixel.y, paint.dither)) / 255.0, 1.0) *
             (settled ? 1.0 : levels.a);
}
