/* XaoS's palette is a long table, which runs through stops that are evenly spaced. A file has the
 * seed that they grew from, or the stops themselves. */
#pragma once

#include "render/colour/gradient.h"

enum {
    XAOS_ALGORITHMS = 3,
    XAOS_OWN_STOPS = 31,
    XAOS_MOST_STOPS = 4096,
    XAOS_CYCLE = 65533 /* entries, after the first, which is the interior's */
};

struct xaos_palette {
    int count, gap; /* the stops repeat, and are this many entries apart */
    uint8_t stops[XAOS_MOST_STOPS][3];
};

/* The algorithm is from 1 to XAOS_ALGORITHMS. */
void xaos_palette_grow(struct xaos_palette *palette, int algorithm, uint32_t seed);

/* Part of the cycle, as stops: the first is at the entry `first`, and they are `spacing` apart. */
struct xaos_excerpt {
    int first, spacing;
    bool is_whole; /* it holds all that was asked for */
};

/* Fills a cycle with the `length` entries from `from` on, or as many as fit. */
struct xaos_excerpt xaos_palette_excerpt(const struct xaos_palette *palette, int from,
                                         double length, struct palette *excerpt);
