/* Finds miniature copies of the set, for any folded power or hybrid of them, by Newton's method on
 * their nuclei. docs/deep-zoom.md has the steps. */
#pragma once

#include "render/scene/scene.h"

/* The radius that frames one, in its sizes. The set reaches 2 of those from the nucleus. */
#define MINIBROT_FRAME 2.2

/* Centres the scene on the nucleus of lowest period in its view, and frames it. A bulb is taken
 * only if no minibrot turns up. Returns the period, or 0 with the scene untouched. */
int64_t minibrot_find(struct scene *scene, struct progress *progress, struct error *error);
/* The same, and it says which of the two it took. */
int64_t minibrot_or_bulb_find(struct scene *scene, bool *is_bulb, struct progress *progress,
                              struct error *error);
