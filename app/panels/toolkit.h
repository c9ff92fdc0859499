/* Dear ImGui itself: its life, its theme, its input and its frames. There is one of it, and it
 * works in the window's pixels. */
#pragma once

#include <SDL_keycode.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* OpenGL's context must be current, here and in toolkit_begin. */
bool toolkit_open(void);
void toolkit_close(void);

/* A frame must follow each press or release, as older versions keep no queue of them. */
void toolkit_pointer(float x, float y, bool is_inside);
void toolkit_button(int button, bool is_down); /* left, right and middle are 0, 1 and 2 */
void toolkit_wheel(float notches);
void toolkit_key(SDL_Keycode key, int modifiers, bool is_down);
void toolkit_text(const char *text);

/* `scale` is of everything that it draws. These two are ui_em and ui_row_height at that scale. */
float toolkit_em(float scale);
float toolkit_row_height(float scale);
void toolkit_begin(int width, int height, float scale);
void toolkit_end(void);
/* The last frame. */
void toolkit_draw(void);

/* As of the last frame. */
bool toolkit_wants_pointer(void);
bool toolkit_wants_keys(void);
bool toolkit_is_held(void); /* a control, by the mouse */
/* A popup is a menu that hangs from the bar, or from a control. Both say whether there was one. */
bool toolkit_has_popup(void);
bool toolkit_close_popups(void);

#ifdef __cplusplus
}
#endif
