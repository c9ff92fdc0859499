/* Finds a folded power's period map, among the BLA steps that begin its reference's legs. */
#pragma once

#include "render/deep/period_map.h"
#include "render/deep/tables.h"

/* For a view whose params have these tables. Its period is 0 if there is none. */
struct period_map period_find(const struct tables *tables, const struct period_view *view);
