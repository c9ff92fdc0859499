/* Sends seeded random inputs to the window. Usage: soak [INPUTS [SEED]] */
#include "tests/support/live.h"
#include "tests/support/support.h"
#include "tests/window/drive.h"

#include <errno.h>
#include <malloc.h>
#include <unistd.h>

#if FRINGE_SANITIZED
size_t __sanitizer_get_current_allocated_bytes(void); /* GCC ships no header for it */
#define HEAP_BYTES() __sanitizer_get_current_allocated_bytes()
#else
#define HEAP_BYTES() (mallinfo2().uordblks + mallinfo2().hblkhd)
#endif

enum { WIDTH = 480, HEIGHT = 240 };

static long inputs = 10000;

static void send_key(struct window *window)
{
    static const char typed[] = "++--ffFjJocCkld.,p[[aimhtr?BnuxgGwWMzL";
    static const SDL_Keycode keys[] = {SDLK_LEFT,      SDLK_RIGHT,  SDLK_UP,     SDLK_DOWN,
                                       SDLK_BACKSPACE, SDLK_HOME,   SDLK_ESCAPE, SDLK_ESCAPE,
                                       SDLK_TAB,       SDLK_RETURN, SDLK_F9};
    SDL_Event event = {
        .text = {.type = SDL_TEXTINPUT, .text = {typed[random_below((int)strlen(typed))]}}};
    if (random_below(2))
        event = (SDL_Event){.key = {.type = SDL_KEYDOWN,
                                    .keysym = {.sym = keys[random_below((int)COUNT_OF(keys))],
                                               .mod = random_below(5) ? 0 : KMOD_LSHIFT}}};
    window_handle(window, &event);
}

static void send_input(struct window *window)
{
    static const char *const lines[] = {"iterations 300",
                                        "more",
                                        "power 3",
                                        "power 2",
                                        "stretch 2",
                                        "supersample 3",
                                        "undo",
                                        "redo",
                                        "panel fractal",
                                        "panel colour",
                                        "panel places",
                                        "panel export",
                                        "panel view",
                                        "supersample 1",
                                        "look plain",
                                        "radius 1e-30",
                                        "radius 0",
                                        "function z^2 - e^z",
                                        "function 1/(",
                                        "copy",
                                        "paste",
                                        "bookmark soak",
                                        "go soak",
                                        "threads 3",
                                        "simd baseline",
                                        "simd auto",
                                        "export 50x40",
                                        "screenshot",
                                        "imaginary-axis down",
                                        "formula mandelbrot"};
    int what = random_below(100);
    if (what < 12) { /* a click where the side panel may be */
        drive_move(window, window->sizing.width - random_below(330),
                   random_below(window->sizing.height));
        drive_button(window, SDL_BUTTON_LEFT, true);
        drive_button(window, SDL_BUTTON_LEFT, false);
    } else if (what < 30) {
        drive_move(window, random_below(window->sizing.width + 20) - 10,
                   random_below(window->sizing.height + 20) - 10);
    } else if (what < 45) {
        drive_button(window, random_below(4) ? SDL_BUTTON_LEFT : SDL_BUTTON_RIGHT, random_below(2));
    } else if (what < 65) {
        drive_wheel(window, (float)random_between(-2, 3));
    } else if (what < 93) {
        send_key(window);
    } else if (what < 98) {
        drive_command(window, lines[random_below((int)COUNT_OF(lines))]);
    } else {
        SDL_SetWindowSize(window->screen.window, 1 + random_below(random_below(4) ? 500 : 2),
                          1 + random_below(300));
    }
}

/* Stops whatever would go on by itself, and closes what would take a command's place. */
static void calm(struct window *window)
{
    struct workspace *w = window->workspace;
    drive_button(window, SDL_BUTTON_LEFT, false);
    drive_button(window, SDL_BUTTON_RIGHT, false);
    w->is_cycling = w->quitting.is_done = false;
    flight_set_piloted(&w->flight, false);
    chooser_close(&w->chooser);
    tasks_cancel(&w->tasks, NULL);
}

/* The heap, less the bounded caches that would hide a leak: the tiles that are kept for going
 * back, the thumbnails, and what the driver has compiled. So it ends the panes and the OpenGL
 * context, and starts them again. */
static size_t heap_at_rest(struct window *window)
{
    calm(window);
    window->workspace->has_inset = window->workspace->tracer.is_on = false;
    window->workspace->memory.arrangement.has_side = false;
    drive_command(window, "tour dragon");
    drive_settle(window);
    window_disconnect(window);
    thumbnails_free(&window->workspace->thumbnails);
    /* Names are handed out in order, so a new one is above any that leaked. */
    for (GLuint name = texture_create(); --name;)
        assert_false(glIsTexture(name));
    SDL_GL_DeleteContext(window->screen.context);
    size_t bytes = HEAP_BYTES();

    struct error error;
    assert_true(screen_connect(&window->screen, &error) && window_connect(window, &error));
    drive_command(window, "panel colour");
    return bytes;
}

static void check_final_picture(struct window *window)
{
    calm(window);
    drive_command(window, "supersample 1");
    drive_command(window, "iterations 2000");
    drive_settle(window);
    assert_true(scene_equal(window->pane.snapshot.scene, &location_in(window)->scene));
    assert_snapshot_is_fresh(&window->pane.snapshot);
    const struct layer *top = window->pane.stack.layers;
    for (int i = 0; i < top->snapshot.columns * top->snapshot.rows; i++)
        assert_int_equal(top->patches[i].serial, window->pane.snapshot.images[i]->serial);
}

static void send_inputs(struct window *window, long count)
{
    for (long i = 1; i <= count; i++) {
        send_input(window);
        if (!random_below(3))
            drive_frame(window);
        if (i % 250 == 0)
            check_final_picture(window);
    }
}

TEST(a_long_life_leaves_a_fresh_picture_and_no_growth)
{
    struct window *window = drive_open(NULL, WIDTH, HEIGHT, false);
    drive_command(window, "panel fractal");
    send_inputs(window, inputs / 5);
    size_t early = heap_at_rest(window);
    send_inputs(window, inputs - inputs / 5);
    check_final_picture(window);
    size_t end = heap_at_rest(window);
    print_message("heap %.1f MB after a fifth of the inputs, %.1f MB at the end\n",
                  (double)early / 1e6, (double)end / 1e6);
    /* The 1,000 steps of the history, and of undo, take up to 1 MB each. */
    assert_true(end < early + 2000000);
    window_close(window);
}

TEST(quitting_in_mid_render_saves_what_was_asked_for)
{
    for (long round = 0; round <= inputs / 1000; round++) {
        struct window *window = drive_open(NULL, WIDTH, HEIGHT, false);
        send_inputs(window, random_below(50));
        char *folder = text_format("%s/quit-%ld", getenv("XDG_DATA_HOME"), round);
        calm(window);
        saver_set_folder(&window->workspace->saver, folder);
        drive_command(window, "tour seahorse-valley");
        drive_frame(window);
        drive_command(window, "screenshot");
        drive_command(window, "quit");
        for (; !window->workspace->quitting.is_done; SDL_Delay(2))
            drive_frame(window);
        window_close(window);
        /* A folder can be removed only if it is empty. */
        assert_true(rmdir(folder) && errno == ENOTEMPTY);
        free(folder);
    }
}

int main(int count, char **words)
{
    /* A click on Export or Save must write here, and find no dialog of the desktop's. */
    if (!drive_isolate())
        return 1;
    inputs = count > 1 ? strtol(words[1], NULL, 10) : inputs;
    random_seed(count > 2 ? strtoull(words[2], NULL, 10) : 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_life_leaves_a_fresh_picture_and_no_growth),
        cmocka_unit_test(quitting_in_mid_render_saves_what_was_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
