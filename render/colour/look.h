/* How a scene is coloured. docs/colour.md describes each part. */
#pragma once

#include "render/colour/gradient.h"
#include "render/engine/survey.h"

enum mapping { MAPPING_BALANCED, MAPPING_LINEAR, MAPPING_LOG, MAPPING_HISTOGRAM, MAPPING_FIXED };
enum transfer {
    TRANSFER_NONE,
    TRANSFER_LINEAR,
    TRANSFER_SQRT,
    TRANSFER_CUBE_ROOT,
    TRANSFER_FOURTH_ROOT,
    TRANSFER_LOG,     /* ln(1 + x) */
    TRANSFER_LOG_LOG, /* that, twice */
    TRANSFER_SQUARE,
    TRANSFER_CUBE,
    /* These three take the count in cycle lengths, and give cycles. */
    TRANSFER_EXP,
    TRANSFER_SIN,
    TRANSFER_ARCTAN
};
enum shading { SHADING_NONE, SHADING_DISTANCE, SHADING_SLOPE, SHADING_BOTH };
enum basins { BASINS_BOTH, BASINS_STEPS, BASINS_ROOT };
enum interior {
    INTERIOR_PERIOD,
    INTERIOR_MULTIPLIER,
    INTERIOR_DISTANCE,
    INTERIOR_ZMAG, /* these four are of the orbit's first interior_steps steps */
    INTERIOR_ANGLE,
    INTERIOR_NEAREST,
    INTERIOR_ATOM,
    INTERIOR_FLAT
};

enum {
    MAX_INTERIOR_STEPS = 1000000000,
    ATOM_CYCLE = 8 /* the steps in which INTERIOR_ATOM runs through the gradient */
};

/* What picks the colour outside the set, or varies its brightness. */
enum colouring {
    BY_COUNT,
    BY_DISTANCE,
    BY_STRIPES,
    BY_TRIANGLE,
    BY_CURVATURE,
    BY_TRAP,
    BY_ANGLE,
    BY_NOTHING /* for the texture only */
};

struct light {
    double angle, height; /* degrees: anticlockwise from the right, and above the picture */
    double relief, gloss;
    double emboss; /* above 0, slopes are mixed with white and black, and not lit */
};

/* One view's survey, kept in place of each view's own, so that a point keeps its colour. */
struct tone_lock {
    int64_t limit; /* the automatic limit goes no lower; 0 if nothing is locked */
    struct tone tone;
    /* That view's, which distances and slopes are measured against. */
    int height;
    struct floatexp radius;
    /* Nobody asked for it: it only reproduces a picture, and ends when someone moves on from that.
     */
    bool is_incidental;
};

static inline bool lock_is_chosen(const struct tone_lock *lock)
{
    return lock->limit && !lock->is_incidental;
}

static inline void lock_end_if_incidental(struct tone_lock *lock)
{
    if (lock->is_incidental)
        *lock = (struct tone_lock){0};
}

bool lock_equal(const struct tone_lock *a, const struct tone_lock *b);

struct look {
    struct palette palette;
    enum blend blend;
    bool reversed;

    enum colouring colouring, texture;
    double texture_strength, distance_scale;
    int orbit_steps, stripes, sectors; /* as in struct channels */
    struct trap trap;

    enum mapping mapping;
    /* The fixed mapping: cycles = transfer(count - count_origin) / cycle_length. */
    double cycle_length, count_origin;
    enum transfer transfer;
    double shortest_cycle; /* the counts that a cycle takes at least, under a transfer */
    double density, offset;
    bool banded;
    enum basins basins;
    struct tone_lock lock;

    enum interior interior;
    uint8_t interior_colour[3];
    int interior_steps;
    double interior_density, interior_offset; /* beside the gradient's own */
    enum shading shading;
    struct light light;
    bool dither;
};

/* The defaults, but for the palette, which is empty. */
void look_init(struct look *look);
bool look_equal(const struct look *a, const struct look *b);
/* Whether it shows the orbit's first steps, and not its cycle or one colour. */
bool interior_follows_orbit(enum interior interior);
/* The light that nobody has set. It shades as the first release did. */
bool light_is_plain(const struct light *light);
/* The colour of its gradient at a place from 0 to 1, in levels from 0 to 255. */
void look_gradient_at(const struct look *look, double place, double rgb[3]);
/* The same as evenly spaced stops that blend in sRGB: how many it takes, and one of them. */
int look_even_stops(const struct look *look);
void look_even_stop(const struct look *look, int stop, double rgb[3]);

/* The tone to paint a view with: the locked one, or else the view's own. A statistic that was not
 * among those locked has the view's spread. */
struct tone look_tone(const struct look *look, const struct scene *scene, const struct tone *own);
/* Locks the colours that a view has with this survey. */
void look_lock(struct look *look, const struct scene *scene, const struct survey *survey);
/* The same for a picture's sake alone, unless they were locked by choice. */
void look_lock_incidentally(struct look *look, const struct scene *scene,
                            const struct survey *survey);

/* What must be computed for it: a request with only its outputs, channels and least limit. All else
 * about a look can change without computing anything. */
struct plan_request look_needs(const struct look *look, const struct scene *scene);
/* The statistic that a colouring shows, or STATISTIC_NONE. */
enum statistic look_statistic(const struct look *look, enum colouring colouring);
