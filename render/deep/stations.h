/* Chooses the steps of a reference orbit at which pixels are tested (struct station). */
#pragma once

#include "render/deep/leg.h"
#include "render/scene/scene.h"

/* A list that grows along one leg at a time. The caller sets the first five, and frees the list. */
struct placer {
    const struct scene *scene;
    const struct traits *traits;
    const struct leg *leg;
    int leg_index;
    uint32_t origin; /* where the leg begins in the tables' orbit */

    struct station *stations;
    uint32_t count, capacity;
};

/* For a step of the leg that is at hand. It has no BLA step yet. */
struct station station_at(const struct placer *p, uint32_t step);
void stations_append(struct placer *p, struct station station);
/* Carries on from the last station to one at the leg's step `last`. */
void stations_place(struct placer *p, uint32_t last);

/* As tables hold one. */
static inline int32_t narrow_exponent(int64_t exponent)
{
    return (int32_t)CLAMP(exponent, -(1 << 30), 1 << 30);
}
