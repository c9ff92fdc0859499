/* A look and a view's tone, reduced to what shade.h takes. It is C and GLSL at once. Every field is
 * four bytes, so both lay them out alike. */
#pragma once

/* What a sample's number means. */
#define PAINT_VALUE 0
#define PAINT_CYCLE 1 /* the tower's */
#define PAINT_ROOT 2  /* Newton's */
#define PAINT_SHADED_ROOT 3

/* Where a level from 0 to 1 comes from. */
#define LEVEL_NONE 0
#define LEVEL_COUNT 1
#define LEVEL_DISTANCE 2
#define LEVEL_FIRST 3 /* of the two statistics */
#define LEVEL_SECOND 4

/* How counts become levels. */
#define SPREAD_LOG 0
#define SPREAD_RANKED 1
#define SPREAD_FIXED 2
#define SPREAD_ROOTED 3 /* the rest are the fixed mapping with a transfer */
#define SPREAD_LOGGED 4
#define SPREAD_EXP 5
#define SPREAD_SIN 6
#define SPREAD_ARCTAN 7
#define RANK_STEPS 64

#define INSIDE_FLAT 0
#define INSIDE_PERIOD 1
#define INSIDE_MULTIPLIER 2
#define INSIDE_DISTANCE 3
#define INSIDE_MEASURED 4 /* the fraction is a measure of the orbit, or 0 if that is not known */

#define SLOPES_UNLIT 0
#define SLOPES_PLAIN 1 /* a fixed light, on sRGB levels */
#define SLOPES_LIT 2
#define SLOPES_EMBOSSED 3

/* The choices. A shader is compiled for each kind, as a software renderer runs both sides of every
 * branch. */
struct paint_kind {
    int style, colouring, texturing, spread, inside, slopes;
    int outlined; /* it darkens near the set */
};

struct paint_numbers {
    /* Counts are measured from the base, to keep floats exact. */
    uint32_t limit_low, limit_high, base_low, base_high;
    float most_steps;        /* the tower's limit */
    float smoothness;        /* 1, or 0 for bands */
    float least;             /* from the base */
    float per_knee, per_log; /* a count's level is ln(1 + (count - least) per_knee) per_log */
    /* A transfer is x^exponent; or ln(1 + x), and that again if the exponent is 2. */
    float exponent, per_cycle, per_shortest_cycle;
    float first_low, first_scale, second_low, second_scale; /* a statistic's is linear */
    float first_mean, second_mean;                          /* as levels */
    float fading;                                           /* 0 unless the samples have slopes */

    /* The slope times the first is 1 / the distance to the set, in pixels. */
    float slope_scale, height, distance_scale;
    /* Under a lock, those are the locked view's pixels, each of which spans this many of ours. */
    float zoom;

    int colours, cyclic;                    /* of the table */
    float blending;                         /* 1, or 0 for steps */
    float lowest, highest, density, offset; /* the level is held, and becomes a place */
    float inside_density, inside_offset;
    float inside_least; /* a measure up to this is black */
    float inside_red, inside_green, inside_blue;
    float strength; /* of the texture */

    /* Towards the light, divided by its height; and half way from there to the eye. */
    float light_x, light_y, light_z, halfway_x, halfway_y, halfway_z;
    float relief, gloss, emboss;
    float dither; /* 1 or 0 */
};
