/* What is drawn straight on the picture. */
#pragma once

#include "app/panels/ui.h"
#include "app/workspace/workspace.h"

/* The pointer's orbit, if that is switched on. */
void orbit_compose(const struct workspace *w, struct box picture);
/* Around the inset, or a box that is being dragged. An empty one has none. */
void outline_compose(struct box box);
