/* Most steps of a reference orbit are ordinary: the iterate is neither small nor near the escape
 * circle, and nothing ends there. Cruising takes those with its accounts in plain doubles, which
 * costs a tenth of what floatexp does. Private to reference.c. */
#pragma once

#include "render/deep/follower.h"
#include "render/scene/scene.h"

/* A cruise stops at every multiple of this, whatever the limit, so that an orbit's steps are the
 * same however it grew. The powers of two are among them. */
enum { CRUISE_STEPS = 256 };

bool cruise_can_begin(const struct scene *scene, const struct traits *traits,
                      const struct leg *leg);
/* Steps on from the leg's last iterate, and records each new one until it comes to one that is not
 * ordinary. That one, and the spacing there, are left to the caller. The leg must have room.
 * `reach` is how many pixels from 0 a pass could end it. Returns the bits of the last step. */
int64_t cruise(const struct scene *scene, const struct traits *traits, struct leg *leg,
               double reach);
