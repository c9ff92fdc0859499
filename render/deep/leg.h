/* The steps of a reference orbit. */
#pragma once

#include "render/base/floatexp.h"
#include "render/kernel/contract.h"

enum { MAX_DISTORTION_BITS = 100 };

/* A step that doubles do not describe: a part is too small, or it grazes the escape circle. */
struct rare_step {
    uint32_t step;
    struct floatexp z[2], room;
};

/* One unbroken orbit. */
struct leg {
    double (*orbit)[2];           /* from z_0, less any that were dropped; growing moves it */
    struct power_of_step *powers; /* beside it, if the formula needs them; the last is unknown */
    uint32_t length;
    uint32_t kept, dropped; /* steps at its beginning; and after those, that only `thin` has */
    struct thin *thin;      /* NULL if it is to stay whole */
    int first_line;         /* of a hybrid */
    struct rare_step *rare;
    uint32_t rare_count;
    bool needs_doubles; /* a step that is not rare has a part that floats cannot hold */
    bool ended;         /* no limit needs more of it */
    /* Rebasing at that end is as exact as being this far from the centre. */
    struct floatexp overrun;
    /* The steps by which it had squeezed one direction against the other 2^index times, or 0. */
    uint32_t distorted_by[MAX_DISTORTION_BITS];
    struct follower *follower; /* what it takes to carry on */
};

/* The iterates from a step on, which has not been dropped. */
static inline double (*leg_iterates(const struct leg *leg, uint32_t step))[2]
{
    return leg->orbit + (step < leg->kept ? step : step - leg->dropped);
}

/* The index of the first rare step that is not before this one. */
static inline uint32_t leg_rare_from(const struct leg *leg, uint32_t step)
{
    uint32_t low = 0;
    for (uint32_t high = leg->rare_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (leg->rare[middle].step < step)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
