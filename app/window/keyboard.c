#include "app/window/keyboard.h"

#include <stdbool.h>

enum { LAST_LATIN = 0x24f };

static bool is_foreign(SDL_Keycode key)
{
    return key > LAST_LATIN && !(key & SDLK_SCANCODE_MASK);
}

SDL_Keycode keyboard_latin_key(const SDL_Keysym *key)
{
    static const char others[] = {
        [SDL_SCANCODE_MINUS] = '-',       [SDL_SCANCODE_EQUALS] = '=',
        [SDL_SCANCODE_LEFTBRACKET] = '[', [SDL_SCANCODE_RIGHTBRACKET] = ']',
        [SDL_SCANCODE_COMMA] = ',',       [SDL_SCANCODE_PERIOD] = '.'};
    bool is_letter = key->scancode >= SDL_SCANCODE_A && key->scancode <= SDL_SCANCODE_Z;
    /* Greek and Hebrew have punctuation on a letter or two, so the layout as a whole is asked. */
    if (is_letter && (is_foreign(key->sym) || is_foreign(SDL_GetKeyFromScancode(SDL_SCANCODE_F))))
        return SDLK_a + (SDL_Keycode)(key->scancode - SDL_SCANCODE_A);
    bool is_other = key->scancode < sizeof others && others[key->scancode];
    return is_other && is_foreign(key->sym) ? others[key->scancode] : key->sym;
}
