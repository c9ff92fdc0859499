/* Making samples, one lane at a time. */
#pragma once

#include "render/kernel/contract.h"

KERNEL uint32_t to_bfloat16(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (bits + 0x8000) >> 16;
}

KERNEL struct sample sample_make(int64_t count, scalar fraction, scalar x, scalar y)
{
    struct sample sample = {count, (float)fraction,
                            to_bfloat16((float)x) << 16 | to_bfloat16((float)y)};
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
