/* The search for an invariant disc (invariant.h) where a cycle is too small for doubles to show. */
#pragma once

#include "render/kernel/contract.h"

/* A pixel of a deep folded power, as it arrives at a station. */
struct arrival {
    double delta[2], exponent;
    double c[2];
    uint32_t station;
};

/* Whether it is proved never to escape, within `most` moves. */
bool deep_invariant_seek(const struct params *params, struct arrival pixel, int64_t most);
