/* What it takes to carry a reference orbit on. Private to the files that make or keep one. */
#pragma once

#include "render/deep/growth.h"
#include "render/deep/leg.h"
#include "render/formula/recurrence.h"
#include "render/kernel/matrix.h"

/* Notices an orbit that has fallen into a cycle, and waits for the cycle's closest pass to 0. */
struct attraction {
    struct floatexp gain;                    /* since the first step */
    int64_t bits;                            /* by which it must fall */
    int64_t since;                           /* the step at which it first had */
    struct floatexp closest, closest_before; /* in this doubling of the steps, and the one before */
};

/* A leg's last iterate in full, and what has been learned on the way to it. */
struct follower {
    struct precise *precise;         /* NULL before the first step, or if it came from a store */
    const struct decimal *start, *c; /* the scene's; with no start, the first step only adds c */
    int64_t most_bits, guard_bits;   /* that a step may take; and beyond the spacing */
    uint32_t capacity, rare_capacity;

    struct floatexp z[2];
    struct matrix spread;          /* how far apart the orbits of neighbouring pixels are */
    struct matrix source;          /* what c adds to that each step */
    struct gains spacing;          /* the spread along its widest and narrowest directions */
    struct floatexp least_spacing; /* that the source keeps it above */
    struct attraction attraction;
    struct floatexp closest; /* the least spacing at which a pixel could rebase */
    int distortion_bits;     /* how many of the leg's are filled in */

    struct partings partings;
};

/* The line that leads on from a leg's step. */
static inline struct folded_power line_at(const struct traits *traits, const struct leg *leg,
                                          uint32_t step)
{
    uint32_t count = (uint32_t)traits->line_count;
    return traits->lines[count > 1 ? ((uint32_t)leg->first_line + step) % count : 0];
}

/* An error counts only against the spacing, which grows: so the bits needed fall. */
static inline int64_t bits_for_spacing(const struct follower *f, int64_t exponent)
{
    return CLAMP(f->guard_bits - exponent, 64, f->most_bits);
}
