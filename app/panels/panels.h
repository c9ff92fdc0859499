/* Everything that is drawn around and over the picture. It reads the workspace, and sends it
 * commands. */
#pragma once

#include "app/panels/layout.h"

#include <SDL_keycode.h>

struct panels;

/* What the window has to be shown with them. */
struct surround {
    float scale; /* of text and controls */
    struct layout layout;
    struct box inset, drag; /* to outline; or empty */
};

/* OpenGL's context must be current throughout. */
struct panels *panels_create(struct workspace *w, struct error *error);
void panels_destroy(struct panels *p);
struct surround *panels_surround(struct panels *p);

/* Lays out a frame, for toolkit_draw. */
void panels_compose(struct panels *p);

/* Follows the pointer, if it has moved. Returns whether the panels have it, or had. */
bool panels_notice_pointer(struct panels *p);

/* Each returns whether the panels took it, so that the picture should not. */
bool panels_move(struct panels *p, struct spot pointer, bool is_inside);
bool panels_button(struct panels *p, int button, bool is_down, int modifiers);
bool panels_wheel(struct panels *p, float notches);
bool panels_key(struct panels *p, SDL_Keycode key, int modifiers);
bool panels_text(struct panels *p, const char *text);
/* Whether keys now go to a field, and not to commands. */
bool panels_have_keys(struct panels *p);
