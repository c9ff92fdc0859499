#include "app/window/input.h"

#include "app/panels/toolkit.h"
#include "app/window/keyboard.h"
#include "app/workspace/dispatch.h"

#define WHEEL_DOUBLINGS 0.5       /* to a notch */
#define WHEEL_GESTURE_SECONDS 0.4 /* a pause longer than this begins a new step of the history */

enum { SMALLEST_BOX = 4, CLICK_ZOOM = 4 };

/* A pixel's centre. */
static struct point point_at(const struct input *input, SDL_Point pixel)
{
    const struct box picture = panels_surround(input->panels)->layout.picture;
    return (struct point){pixel.x + 0.5 - picture.x - picture.w / 2.0,
                          pixel.y + 0.5 - picture.y - picture.h / 2.0};
}

void input_report(const struct input *input)
{
    bool is_inside = input->is_inside && !toolkit_wants_pointer();
    input->w->pointer = (struct pointer){
        is_inside ? point_at(input, input->pointer) : (struct point){0, 0}, is_inside};
}

struct box input_box(const struct input *input)
{
    SDL_Point from = input->drag_start, to = input->pointer;
    return input->drag == DRAG_BOX
               ? (struct box){(float)MIN(from.x, to.x), (float)MIN(from.y, to.y),
                              (float)abs(to.x - from.x), (float)abs(to.y - from.y)}
               : (struct box){0};
}

/* Returns whether the screen may change. */
static bool on_motion(struct input *input, int x, int y)
{
    const struct workspace *w = input->w;
    SDL_Point before = input->pointer,
              now = {(int)floor(x * input->pixel_ratio), (int)floor(y * input->pixel_ratio)};
    if (now.x == before.x && now.y == before.y && input->is_inside)
        return false;
    input->pointer = now;
    input->is_inside = true;
    bool is_over_panels =
        panels_move(input->panels, (struct spot){(float)now.x, (float)now.y}, true);
    if (input->drag == DRAG_PAN) {
        if (!input->dragged)
            navigate_mark(&input->w->navigator);
        input->dragged = true;
        navigate_pan(&input->w->navigator, (struct point){before.x - now.x, before.y - now.y},
                     MOTION_FOLLOW);
    }
    return is_over_panels || input->drag || w->tracer.is_on || w->has_inset;
}

static void update_flight(struct input *input)
{
    bool flies = input->flies_by_key || input->flies_by_button;
    if (flies || input->w->flight.way)
        flight_hold(&input->w->flight, !flies ? 0 : input->is_shifted ? -1 : 1);
}

/* Whether it was flying itself. */
static bool take_over(struct input *input)
{
    bool was_piloted = input->w->flight.is_piloted;
    flight_set_piloted(&input->w->flight, false);
    return was_piloted;
}

static bool panels_take(struct input *input, const SDL_MouseButtonEvent *event)
{
    int button = event->button == SDL_BUTTON_LEFT ? 0 : event->button == SDL_BUTTON_RIGHT ? 1 : 2;
    return event->button < SDL_BUTTON_X1 &&
           panels_button(input->panels, button, event->type == SDL_MOUSEBUTTONDOWN,
                         (int)SDL_GetModState());
}

static void on_press(struct input *input, const SDL_MouseButtonEvent *event)
{
    struct workspace *w = input->w;
    take_over(input);
    if (panels_take(input, event))
        return;
    if (event->button >= SDL_BUTTON_X1) {
        navigate_history(&w->navigator, event->button == SDL_BUTTON_X2);
    } else if (event->button == SDL_BUTTON_MIDDLE) {
        input->flies_by_button = true;
    } else if (!input->drag) {
        menu_close(&w->menu);
        w->page = PAGE_NONE;
        input->drag = event->button == SDL_BUTTON_LEFT ? DRAG_PAN : DRAG_BOX;
        input->drag_start = input->pointer;
        input->dragged = false;
    }
}

static void on_release(struct input *input, const SDL_MouseButtonEvent *event)
{
    struct navigator *navigator = &input->w->navigator;
    panels_take(input, event);
    input->flies_by_button &= event->button != SDL_BUTTON_MIDDLE;
    if (event->button != (input->drag == DRAG_PAN ? SDL_BUTTON_LEFT : SDL_BUTTON_RIGHT))
        return;
    SDL_Point from = input->drag_start, to = input->pointer;
    bool moved = MAX(abs(to.x - from.x), abs(to.y - from.y)) >= SMALLEST_BOX;
    if (input->drag == DRAG_BOX && moved) {
        navigate_box(navigator, point_at(input, from), point_at(input, to));
    } else if (input->drag && event->clicks >= 2 && event->clicks % 2 == 0 && !moved) {
        navigate_mark(navigator);
        navigate_zoom(navigator, point_at(input, to),
                      input->drag == DRAG_PAN ? CLICK_ZOOM : 1.0 / CLICK_ZOOM, MOTION_GLIDE);
    }
    input->drag = DRAG_NONE;
}

static void on_wheel(struct input *input, const SDL_MouseWheelEvent *event)
{
    struct navigator *navigator = &input->w->navigator;
    double notches = event->preciseY != 0 ? event->preciseY : (double)event->y,
           now = clock_seconds();
    if (notches == 0 || !isfinite(notches))
        return;
    notches = CLAMP(notches, -16, 16);
    take_over(input);
    if (panels_wheel(input->panels, (float)notches))
        return;
    if (now > input->last_wheel + WHEEL_GESTURE_SECONDS || input->wheel_moves != navigator->moves)
        navigate_mark(navigator);
    navigate_zoom(navigator,
                  input->is_inside ? point_at(input, input->pointer) : (struct point){0, 0},
                  exp2(notches * WHEEL_DOUBLINGS), MOTION_GLIDE);
    input->last_wheel = now;
    input->wheel_moves = navigator->moves;
}

static bool is_modifier(SDL_Keycode key)
{
    return key >= SDLK_LCTRL && key <= SDLK_RGUI;
}

static void on_key(struct input *input, const SDL_KeyboardEvent *event)
{
    SDL_Keycode key =
        event->keysym.sym == SDLK_KP_ENTER ? SDLK_RETURN : keyboard_latin_key(&event->keysym);
    int modifiers = event->keysym.mod;
    bool control = modifiers & KMOD_CTRL, shift = modifiers & KMOD_SHIFT,
         quits = control && key == SDLK_q;
    /* Repeated, the first would answer the question that it raised, and the second stop itself. */
    input->skips_text = event->repeat && input->w->flight.is_piloted;
    if (is_modifier(key) || (quits && event->repeat) || input->skips_text)
        return;
    input->skips_text = take_over(input) && key == SDLK_g;
    if (!quits && panels_key(input->panels, key, modifiers))
        return;
    input_report(input);
    if (key == SDLK_ESCAPE && input->drag == DRAG_BOX) {
        input->drag = DRAG_NONE;
    } else if (key == SDLK_z && !control) {
        input->flies_by_key = true;
    } else if (control || strlen(SDL_GetKeyName(key)) > 1) {
        /* Characters come as text instead, so that they work on any keyboard layout. */
        char name[64];
        snprintf(name, sizeof name, "%s%s%s", control ? "Ctrl+" : "",
                 shift && (!control || key == SDLK_z) ? "Shift+" : "", SDL_GetKeyName(key));
        command_run_key(input->w, name);
    } else if (key != event->keysym.sym && !input->skips_text &&
               !(modifiers & (KMOD_ALT | KMOD_GUI))) {
        /* But this key's text is of another script. */
        input->skips_text = true;
        command_run_key(input->w, (char[]){(char)(shift ? SDL_toupper(key) : key), '\0'});
    }
}

static void on_text(struct input *input, const char *text)
{
    if (input->skips_text || panels_text(input->panels, text))
        return;
    input_report(input);
    if (strlen(text) == 1)
        command_run_key(input->w, text);
}

static void on_window(struct input *input, const SDL_WindowEvent *event)
{
    if (event->event == SDL_WINDOWEVENT_LEAVE && !input->drag && !toolkit_is_held()) {
        input->is_inside = false;
        panels_move(input->panels, (struct spot){0, 0}, false);
    }
    if (event->event == SDL_WINDOWEVENT_ENTER) {
        int x, y;
        SDL_GetMouseState(&x, &y);
        on_motion(input, x, y);
    }
    if (event->event == SDL_WINDOWEVENT_FOCUS_LOST)
        input->flies_by_key = input->flies_by_button = false;
}

bool input_handle(struct input *input, const SDL_Event *event)
{
    switch (event->type) {
    case SDL_MOUSEMOTION:
        return on_motion(input, event->motion.x, event->motion.y);
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        on_motion(input, event->button.x, event->button.y);
        (event->type == SDL_MOUSEBUTTONDOWN ? on_press : on_release)(input, &event->button);
        break;
    case SDL_MOUSEWHEEL:
        on_wheel(input, &event->wheel);
        break;
    case SDL_KEYDOWN:
    case SDL_KEYUP:
        input->is_shifted = event->key.keysym.mod & KMOD_SHIFT;
        if (event->type == SDL_KEYDOWN)
            on_key(input, &event->key);
        else
            input->flies_by_key &= keyboard_latin_key(&event->key.keysym) != SDLK_z;
        break;
    case SDL_TEXTINPUT:
        on_text(input, event->text.text);
        break;
    case SDL_DROPFILE:
    case SDL_DROPTEXT:
        take_over(input);
        (event->type == SDL_DROPFILE ? opener_open : opener_paste)(&input->w->opener,
                                                                   event->drop.file);
        SDL_free(event->drop.file);
        break;
    case SDL_WINDOWEVENT:
        on_window(input, &event->window);
        break;
    case SDL_QUIT:
        command_run(input->w, "quit");
        break;
    default:
        return false;
    }
    update_flight(input);
    return true;
}
