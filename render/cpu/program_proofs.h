/* A proof for a whole view of a deep program, so that its reference need grow no further. */
#pragma once

#include "render/kernel/contract.h"

/* Whether every point within `reach` pixels of the view's centre is interior. The params' tables
 * reach this many steps, and it takes a few percent of the time that they did. */
bool program_view_is_interior(const struct params *params, double reach, int64_t steps);
