/* Checks that several tests of the engine make. */
#pragma once

#include "render/engine/engine.h"

/* Fails unless a sample's smooth count and slope are MPFR's, within the accuracy rule. Returns
 * false, having judged nothing, if the count climbs by more than `steepest` in a pixel. */
bool check_smooth_sample(const struct scene *scene, struct point point, const struct sample *sample,
                         double steepest);
/* Fails unless pausing often, and raising the limit in steps, gives the samples of one run. The
 * scene must be slow enough for a pixel to be caught in mid-orbit. */
void check_resuming(struct engine *engine, struct scene *scene);
