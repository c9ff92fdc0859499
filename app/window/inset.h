/* The Julia set of the point under the pointer, live, in a corner. */
#pragma once

#include "app/panels/ui.h"
#include "app/window/pane.h"
#include "app/workspace/workspace.h"

/* Its place within the room; empty if it is not shown. */
struct box inset_box(const struct workspace *w, struct box room, float scale);
/* Asks the pane for the set. It keeps the last one while the pointer is elsewhere. Returns as
 * pane_update does. */
bool inset_update(struct pane *pane, const struct workspace *w, struct box box, double seconds);
/* Into a window of this height. */
void inset_draw(struct pane *pane, struct painter *painter, struct box box, int height);
