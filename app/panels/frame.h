/* What lies along the window's edges. Each is given its place in the layout. */
#pragma once

#include "app/panels/controls.h"

void menu_bar_compose(struct tools *t, struct box box);
void status_compose(struct tools *t, struct box box);
/* Notices, and the progress of tasks. They lie over the picture, and take no room. */
void notes_compose(struct tools *t, struct box room);
