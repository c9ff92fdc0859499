/* Lets a keyboard whose layout has no Latin letters give commands. */
#pragma once

#include <SDL.h>

/* The key as the layout has it; or if that is not Latin, as a US keyboard has it in that place. */
SDL_Keycode keyboard_latin_key(const SDL_Keysym *key);
