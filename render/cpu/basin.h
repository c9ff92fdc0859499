/* The cycle that attracts the inside of a Julia set of z^power + c. */
#pragma once

#include "render/base/progress.h"
#include "render/kernel/contract.h"

/* A disc about one of its points that is all inside. The period is 0 if the orbit of 0 finds no
 * cycle within about `most` steps, or if doubles cannot tell its points apart. */
struct basin basin_find(const struct params *params, int64_t most, const struct progress *progress);
