/* A picture holds its location, and must come out the same when that is rendered again. If it was
 * painted with another view's survey, that takes a locked tone. */
#pragma once

#include "render/colour/look.h"

/* Locks the look to the survey that was used, unless the scene's own gives the same colours. */
void look_reproduce(struct look *look, const struct scene *scene, const struct survey *used,
                    const struct survey *own);
