/* Series approximation (series.h) for an analytic formula that runs as a program. */
#pragma once

#include "render/cpu/series.h"

/* The share of a pixel by which a cell may move a sample. A deep pixel takes that error over, and
 * is glitched at 2^-11. */
#define PROGRAM_SERIES_ERROR 0x1p-14

/* As series_advance. The cell stops short of the limit, and is left with no steps if too few are
 * worth taking. */
void program_series_advance(struct series *series, const struct params *params,
                            const struct progress *progress);
