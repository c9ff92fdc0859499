/* The frames of a zoom from the home view to a location, resampled from keyframes.
 *
 * A keyframe is rendered at each halving of the radius, with 2x2 samples to a pixel. It is coloured
 * several times on the way from its own tone to the next one's, and the frames fade from each coat
 * to the next: so neither the colours nor the iteration limit ever jump. */
#pragma once

#include "app/location.h"

/* Two keyframes and two coats are held in memory: 176 bytes a pixel. */
enum { DIVE_MAX_PIXELS = 7680 * 4320 };

struct dive;

/* How many times the radius halves on the way; 0 or less if the location is no deeper than home. */
double dive_doublings(const struct scene *scene);
/* The location is resolved, and outlives the dive. */
struct dive *dive_create(const struct location *location, struct engine *engine,
                         struct watch *watch, struct error *error);
void dive_destroy(struct dive *dive);
/* Writes the RGB frame at `share` of the way, from 0 to 1. Frames in order share
 * their keyframes. */
bool dive_frame(struct dive *dive, double share, uint8_t *rgb, struct error *error);
/* That frame's view, into an initialised scene. */
void dive_view(const struct dive *dive, double share, struct scene *scene);
