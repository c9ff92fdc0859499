/* Finds a formula program's period map, among its reference's close passes. */
#pragma once

#include "render/deep/period_map.h"
#include "render/deep/program_reference.h"

/* For a view whose params have this reference's tables. Its period is 0 if there is none. */
struct period_map program_period_find(const struct program_reference *reference,
                                      const struct period_view *view);
