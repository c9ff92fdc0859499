/* The commands that change one setting of the location, and say its new value. Most step it in the
 * direction of their parameter. */
#pragma once

#include "app/workspace/workspace.h"

COMMAND(adjust_rotation);
COMMAND(adjust_fractal);
COMMAND(adjust_colormap);
COMMAND(adjust_random_colormap);
COMMAND(adjust_keep_colormap);
COMMAND(adjust_look);
COMMAND(adjust_mapping);
COMMAND(adjust_lock);
COMMAND(adjust_colouring);
COMMAND(adjust_shading);
COMMAND(adjust_density);
COMMAND(adjust_iterations);
COMMAND(adjust_auto_iterations);

/* The index after a step through a list that goes round. -1 is before the first, and after the
 * last. */
int step_round(int index, int step, int count);
