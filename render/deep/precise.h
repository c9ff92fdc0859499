/* One escape-time orbit in arbitrary precision, which may change from step to step.
 *
 * Power 2 runs in fixed point on GMP's limbs, at three squarings a step. Others run in MPFR. */
#pragma once

#include "render/scene.h"

/* An orbit must be left once a part of z passes this: its square has to fit a limb. */
#define PRECISE_MAX 0x1p30

struct precise;

/* Starts at `start`, or at 0 if that is NULL. Both it and `c` are decimals. No step will ask for
 * more than `most_bits` after the point. */
struct precise *precise_create(const struct scene *scene, const mpfr_t start[2], const mpfr_t c[2],
                               int64_t most_bits);
void precise_destroy(struct precise *p);
void precise_step(struct precise *p, int64_t bits);
void precise_get(const struct precise *p, struct wide z[2]);
/* radius^2 - |z|^2, without cancelling. */
struct wide precise_room(struct precise *p, double radius);
