/* Sends seeded random inputs to the window. Usage: soak [INPUTS [SEED]] */
#include "app/window/commands.h"
#include "tests/support/live.h"
#include "tests/support/support.h"
#include "tests/window/drive.h"

#include <malloc.h>

#if FRINGE_SANITIZED
size_t __sanitizer_get_current_allocated_bytes(void); /* GCC ships no header for it */
#define HEAP_BYTES() __sanitizer_get_current_allocated_bytes()
#else
#define HEAP_BYTES() (mallinfo2().uordblks + mallinfo2().hblkhd)
#endif

/* A window lives for this many inputs, and is then quit in mid-render. */
enum { LIFE = 2500, WIDTH = 160, HEIGHT = 120 };

static long inputs = 10000;

static void send_key(struct window *window)
{
    static const char typed[] = "++--ffFjJocCkld.,p[[aimhtr?B";
    static const SDL_Keycode keys[] = {SDLK_LEFT,      SDLK_RIGHT, SDLK_UP,     SDLK_DOWN,
                                       SDLK_BACKSPACE, SDLK_HOME,  SDLK_ESCAPE, SDLK_ESCAPE,
                                       SDLK_TAB,       SDLK_RETURN};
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
    const struct scene *scene = &window->location.scene;
    int what = random_below(100);
    if (what < 30)
        drive_move(window, random_below(scene->width + 20) - 10,
                   random_below(scene->height + 20) - 10);
    else if (what < 45)
        drive_button(window, random_below(4) ? SDL_BUTTON_LEFT : SDL_BUTTON_RIGHT, random_below(2));
    else if (what < 65)
        drive_wheel(window, (float)random_between(-2, 3));
    else if (what < 93)
        send_key(window);
    else if (what < 98)
        command_run(window, lines[random_below((int)COUNT_OF(lines))]);
    else
        SDL_SetWindowSize(window->screen.window, 1 + random_below(random_below(4) ? 300 : 2),
                          1 + random_below(200));
}

/* With a new engine, which drops the tiles that are kept for going back. */
static size_t heap_at_rest(struct window *window)
{
    window->cycling = window->inset_on = window->orbit_on = false;
    window->drag = DRAG_NONE;
    tasks_cancel(window, NULL);
    pane_free(&window->inset);
    command_run(window, "tour dragon");
    command_run(window, "size 160x120");
    command_run(window, "threads 2");
    drive_settle(window);
    return HEAP_BYTES();
}

static void check_final_picture(struct window *window)
{
    window->cycling = false;
    window->drag = DRAG_NONE;
    tasks_cancel(window, NULL);
    command_run(window, "iterations 2000");
    drive_settle(window);
    assert_true(scene_equal(window->pane.snapshot.scene, &window->location.scene));
    assert_snapshot_is_fresh(&window->pane.snapshot);
    const struct layer *top = window->pane.stack.layers;
    for (int i = 0; i < top->snapshot.columns * top->snapshot.rows; i++)
        assert_int_equal(top->patches[i].serial, window->pane.snapshot.images[i]->serial);
}

TEST(soak)
{
    for (long left = inputs; left > 0; left -= LIFE) {
        struct window *window = drive_open(NULL, WIDTH, HEIGHT);
        size_t halfway = 0;
        long life = MIN(left, LIFE);
        for (long i = 1; i <= life; i++) {
            send_input(window);
            if (!random_below(3))
                drive_frame(window);
            if (i % 250 == 0 || i == life)
                check_final_picture(window);
            if (i == life / 2)
                halfway = heap_at_rest(window);
        }
        size_t end = heap_at_rest(window);
        print_message("%ld inputs left: heap %.1f MB halfway, %.1f MB at the end\n", left - life,
                      (double)halfway / 1e6, (double)end / 1e6);
        /* The driver keeps each shader that it compiles, and the history fills. */
        assert_true(end < halfway + 16000000);
        command_run(window, "tour twin-spirals");
        drive_frame(window);
        window_close(window);
    }
}

int main(int count, char **words)
{
    inputs = count > 1 ? strtol(words[1], NULL, 10) : inputs;
    random_seed(count > 2 ? strtoull(words[2], NULL, 10) : 1);
    const struct CMUnitTest tests[] = {cmocka_unit_test(soak)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
