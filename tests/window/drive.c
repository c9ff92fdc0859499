#include "tests/window/drive.h"

#include "app/files/import.h"
#include "app/workspace/dispatch.h"
#include "tests/support/support.h"

#include <ctype.h>
#include <unistd.h>

struct window *drive_open(const char *location, int width, int height, bool bare)
{
    struct import import;
    struct error error;
    import_init(&import, NULL);
    bool read = !location || import_location(&import, location, &error);
    import.location.scene.width = width;
    import.location.scene.height = height;
    import.location.given |= GIVEN_SIZE;
    struct window *window = NULL;
    if (read && location_resolve(&import.location, &error))
        window = window_open(
            &import.location,
            &(struct options){.backend = BACKEND_CPU, .screenshot_dir = getenv("XDG_DATA_HOME")},
            &error);
    import_free(&import);
    if (!window) {
        puts(error.text);
        exit(1);
    }
    window->workspace->memory.arrangement.is_bare = bare;
    window->workspace->host.resize(window, width, height);
    while (drive_frame(window),
           location_in(window)->scene.width != width || location_in(window)->scene.height != height)
        SDL_Delay(1);
    return window;
}

void drive_frame(struct window *window)
{
    for (SDL_Event event; SDL_PollEvent(&event);)
        window_handle(window, &event);
    window_update(window);
    window_upload(window);
    window_arrange(window);
    window_present(window);
}

void drive_settle(struct window *window)
{
    const struct workspace *w = window->workspace;
    do {
        SDL_Delay(2);
        drive_frame(window);
    } while (w->shown.version != w->navigator.version || w->shown.phase < PHASE_FINISHED ||
             w->shown.is_polishing || pane_is_moving(&window->pane) || w->tasks.first ||
             w->saver.pending_count);
    drive_frame(window);
}

void drive_command(struct window *window, const char *line)
{
    command_run(window->workspace, line);
    window_handle(window, &(SDL_Event){.type = SDL_USEREVENT}); /* which shows the change */
}

void drive_move(struct window *window, int x, int y)
{
    window_handle(window, &(SDL_Event){.motion = {.type = SDL_MOUSEMOTION, .x = x, .y = y}});
}

void drive_button(struct window *window, int button, bool down)
{
    SDL_MouseButtonEvent event = {.type = down ? SDL_MOUSEBUTTONDOWN : SDL_MOUSEBUTTONUP,
                                  .button = (Uint8)button,
                                  .x = (int)(window->input.pointer.x / window->input.pixel_ratio),
                                  .y = (int)(window->input.pointer.y / window->input.pixel_ratio)};
    window_handle(window, &(SDL_Event){.button = event});
}

void drive_wheel(struct window *window, float notches)
{
    window_handle(
        window,
        &(SDL_Event){.wheel = {.type = SDL_MOUSEWHEEL, .y = (int)notches, .preciseY = notches}});
}

uint8_t *drive_capture(struct window *window)
{
    int width = location_in(window)->scene.width, height = location_in(window)->scene.height;
    uint8_t *rgb = allocate(3 * (size_t)width, (size_t)height);
    struct box picture = panels_surround(window->panels)->layout.picture;
    window_draw_picture(window);
    for (int y = 0; y < height; y++)
        glReadPixels((int)picture.x, window->sizing.height - 1 - (int)picture.y - y, width, 1,
                     GL_RGB, GL_UNSIGNED_BYTE, rgb + 3 * (size_t)y * (size_t)width);
    return rgb;
}

void drive_key(struct window *window, SDL_Keycode key, int modifiers)
{
    for (int down = 1; down >= 0; down--)
        window_handle(window,
                      &(SDL_Event){.key = {.type = down ? SDL_KEYDOWN : SDL_KEYUP,
                                           .keysym = {.sym = key, .mod = (Uint16)modifiers}}});
}

void drive_type(struct window *window, const char *text)
{
    for (; *text; text++) {
        drive_key(window, tolower(*text), isupper(*text) ? KMOD_LSHIFT : 0);
        window_handle(window, &(SDL_Event){.text = {.type = SDL_TEXTINPUT, .text = {*text}}});
    }
}

static const char *sought;
static struct box found;

static void observe(const char *name, struct box box)
{
    size_t length = strlen(sought) - 1;
    found = (sought[length] == '*' ? strncmp(name, sought, length) : strcmp(name, sought)) ? found
                                                                                           : box;
}

struct box drive_find(struct window *window, const char *name)
{
    drive_frame(window);
    sought = name;
    found = (struct box){0};
    ui_observer = observe;
    window_arrange(window);
    ui_observer = NULL;
    return found;
}

void drive_aim(struct window *window, const char *name, double share)
{
    struct box box = drive_find(window, name);
    for (int turn = 0; box.w == 0 || (box.x > (float)window->sizing.width - 330 &&
                                      box.y + box.h > (float)window->sizing.height - 60);
         turn++) {
        if (turn > 60)
            fail_msg("there is no widget \"%s\"", name);
        drive_move(window, window->sizing.width - 16,
                   window->sizing.height / 2); /* on its scroll bar */
        drive_wheel(window, turn ? -2 : 16);
        if (turn && box.w > 0 && box.y == drive_find(window, name).y) /* it scrolls no further */
            break;
        box = drive_find(window, name);
    }
    drive_move(window, (int)(box.x + box.w * share), (int)(box.y + fminf(box.h / 2, 20)));
}

void drive_click(struct window *window, const char *name)
{
    drive_aim(window, name, 0.5);
    drive_button(window, SDL_BUTTON_LEFT, true);
    drive_button(window, SDL_BUTTON_LEFT, false);
}

bool drive_isolate(void)
{
    const char *folder = getenv("XDG_DATA_HOME");
    return folder && !chdir(folder) && !setenv("HOME", folder, 1) && !setenv("PATH", folder, 1) &&
           !setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
}
