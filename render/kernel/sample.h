/* Making samples, one lane at a time. */
#pragma once

#include "render/kernel/contract.h"

/* Rounds each to a bfloat16, which is the top half of a float. */
KERNEL uint32_t pack_detail(scalar x, scalar y)
{
    return ((float_bits((float)x) + 0x8000) & 0xffff0000) | (float_bits((float)y) + 0x8000) >> 16;
}

KERNEL struct sample sample_make(int64_t count, scalar fraction, scalar x, scalar y)
{
    struct sample sample = {count, (float)fraction, pack_detail(x, y)};
    return sample;
}

KERNEL struct sample sample_without_count(int state)
{
    struct sample sample = {state, 0, 0};
    return sample;
}

/* The place in the plane of a point, in doubles whatever the kernel's type, so it rounds once. */
KERNEL double place_re(const struct params *params, struct point point)
{
    return params->axes[0] * point.x + params->axes[1] * point.y + params->origin[0];
}

KERNEL double place_im(const struct params *params, struct point point)
{
    return params->axes[2] * point.x + params->axes[3] * point.y + params->origin[1];
}
