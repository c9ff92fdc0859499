/* Measures the first steps of an orbit that does not escape, as Fractint and XaoS colour it. */
#pragma once

#include "render/cpu/walker.h"

/* `measure` is CYCLE_LAST_NORM or one after it. The walker has begun, and is left anywhere. */
float inner_orbit_measure(struct walker *w, struct point point, enum cycle_measure measure,
                          int64_t steps, const struct progress *progress);
