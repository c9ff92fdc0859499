/* The window from inside: the events that xdotool cannot send. */
#include "app/files/import.h"
#include "tests/support/support.h"
#include "tests/window/drive.h"

#include <pthread.h>

enum { WIDTH = 200, HEIGHT = 140 };

static struct window *window;

static int reset(void **state)
{
    (void)state;
    drive_command(window, "tour seahorse-valley");
    drive_command(window, "home");
    drive_settle(window);
    return 0;
}

TEST(the_picture_follows_the_hand_before_any_tile_arrives)
{
    uint8_t *before = drive_capture(window);
    drive_move(window, 50, 50);
    drive_button(window, SDL_BUTTON_LEFT, true);
    drive_move(window, 60, 57);
    window_arrange(window); /* with no update, so nothing new */
    uint8_t *after = drive_capture(window);
    drive_button(window, SDL_BUTTON_LEFT, false);
    for (size_t y = 0; y < HEIGHT - 7; y++)
        for (size_t i = 0; i < 3 * (size_t)(WIDTH - 10); i++)
            assert_in_range(abs(before[3 * y * WIDTH + i] - after[3 * ((y + 7) * WIDTH + 10) + i]),
                            0, 1);
    free(before);
    free(after);
}

TEST(zooming_never_flashes_black)
{
    /* Clear of the set, though with counts above the first limit that is tried. */
    drive_command(window, "center 0.25001,0");
    drive_command(window, "radius 1e-9");
    drive_settle(window);
    for (int frame = 0; frame < 60; frame++) {
        if (frame % 4 == 0)
            drive_wheel(window, frame % 16 ? 1 : -2);
        drive_frame(window);
        uint8_t *rgb = drive_capture(window);
        for (size_t i = 0; i < (size_t)WIDTH * HEIGHT; i++)
            if (!rgb[3 * i] && !rgb[3 * i + 1] && !rgb[3 * i + 2])
                fail_msg("pixel %zu is black in frame %d", i, frame);
        free(rgb);
    }
}

/* The place under the pointer, straight from the definition of a pixel. */
static void place_under_pointer(mpfr_t place[2])
{
    const struct scene *scene = &location_in(window)->scene;
    double offsets[2] = {window->input.pointer.x + 0.5 - WIDTH / 2.0,
                         HEIGHT / 2.0 - window->input.pointer.y - 0.5};
    MPFR_DECL_INIT(offset, 64);
    for (int i = 0; i < 2; i++) {
        char *text = decimal_write(scene->center[i]);
        mpfr_set_str(place[i], text, 10, MPFR_RNDN);
        floatexp_to_mpfr(offset, floatexp_times(scene->radius, 2 * offsets[i] / HEIGHT));
        mpfr_add(place[i], place[i], offset, MPFR_RNDN);
        free(text);
    }
}

TEST(a_dive_past_1e_400_holds_the_point_under_the_pointer)
{
    random_seed(8);
    mpfr_t before[2], after[2];
    mpfr_inits2(2000, before[0], before[1], after[0], after[1], NULL);
    const struct scene *scene = &location_in(window)->scene;
    for (int way = 1, step = 0; way > 0 || floatexp_double(scene->radius) < 1; step++) {
        if (step % 150 == 0) {
            drive_move(window, random_below(WIDTH), random_below(HEIGHT));
            drive_settle(window);
        }
        struct floatexp radius = scene->radius;
        float notches = (float)(way * random_between(0.1, 6)); /* as from a trackpad */
        place_under_pointer(before);
        drive_wheel(window, notches);
        place_under_pointer(after);
        assert_near(floatexp_log2(floatexp_divide(radius, scene->radius)), notches / 2, 1e-6);
        for (int i = 0; i < 2; i++) {
            mpfr_sub(after[i], after[i], before[i], MPFR_RNDN);
            assert_near(floatexp_ratio(floatexp_from_mpfr(after[i]), scene->radius) * HEIGHT / 2, 0,
                        0.001);
        }
        way = floatexp_log2(scene->radius) < -405 * log2(10) ? -1 : way;
    }
    mpfr_clears(before[0], before[1], after[0], after[1], NULL);
}

TEST(a_formula_stops_zooming_where_its_precision_ends)
{
    drive_command(window, "formula tower");
    for (int i = 0; i < 200; i++)
        drive_wheel(window, 1);
    double floor = floatexp_double(location_in(window)->scene.radius);
    assert_true(floor > 1e-12 && floor < 1e-9);
    assert_contains(last_notice(window), "runs out of precision");
    drive_wheel(window, -2);
    assert_near(floatexp_double(location_in(window)->scene.radius) / floor, 2, 1e-6);
}

static void drop(Uint32 type, const char *text)
{
    size_t size = strlen(text) + 1;
    SDL_Event event = {.drop = {.type = type}};
    event.drop.file = memcpy(SDL_malloc(size), text, size);
    window_handle(window, &event); /* which frees it */
    drive_settle(window);          /* NOLINT(clang-analyzer-unix.Malloc) */
}

TEST(dropped_files_open)
{
    drive_command(window, "tour rabbit");
    drive_command(window, "screenshot");
    drive_settle(window);
    struct scene *rabbit = scene_clone(&location_in(window)->scene);
    char *path = text_format("%s", last_notice(window) + strlen("Saved "));
    drive_command(window, "tour tower");
    drop(SDL_DROPFILE, path);
    assert_true(scene_equal(&location_in(window)->scene, rabbit));

    /* As a file manager copies it. */
    char *address = text_format("file://%.*s%%2Epng\r\n", (int)strlen(path) - 4, path);
    for (int i = 0; i < 2; i++) {
        drive_command(window, "tour tower");
        drop(SDL_DROPTEXT, i ? address : path);
        assert_true(scene_equal(&location_in(window)->scene, rabbit));
    }
    free(address);
    drop(SDL_DROPFILE, SAMPLES "/dusk.map");
    assert_int_equal(location_in(window)->look.palette.count, 3);
    drop(SDL_DROPTEXT, "radius = 0");
    assert_contains(last_notice(window), "line 1: radius");
    drop(SDL_DROPFILE, SAMPLES "/valley.par");
    assert_int_equal(window->workspace->menu.count, 3);
    assert_true(scene_equal(&location_in(window)->scene, rabbit));
    window_handle(window, &(SDL_Event){.key = {.type = SDL_KEYDOWN, .keysym.sym = SDLK_RETURN}});
    drive_settle(window);
    assert_int_equal(location_in(window)->scene.iterations, 1500);
    /* A row is a place in the file, whatever the entries are called. */
    drop(SDL_DROPTEXT, "2 { reset maxiter=22 }\n1 { reset maxiter=11 }");
    window_handle(window, &(SDL_Event){.key = {.type = SDL_KEYDOWN, .keysym.sym = SDLK_RETURN}});
    drive_settle(window);
    assert_int_equal(location_in(window)->scene.iterations, 22);
    scene_destroy(rabbit);
    free(path);
}

/* GMP's largest block on this thread. Changing a long number's base takes blocks of its size. */
static _Thread_local size_t largest_block;
/* While this is set, other threads wait for their long numbers, and so no deep view gets its
 * reference orbit, however fast the machine is. */
static atomic_bool holds_long_numbers;
static pthread_t event_thread;

static void *note_block(size_t size)
{
    largest_block = MAX(largest_block, size);
    while (holds_long_numbers && size > 1000 && !pthread_equal(pthread_self(), event_thread))
        SDL_Delay(1);
    return malloc(size);
}

TEST(escape_leaves_a_view_only_when_it_has_stalled)
{
    const struct scene *scene = &location_in(window)->scene;
    drive_command(window, "zoom-in");
    drive_settle(window);
    drive_command(window, "cancel");
    assert_near(floatexp_double(scene->radius), 0.625, 0);
    holds_long_numbers = true;
    drive_command(window, "center -1.9,0");
    drive_command(window, "radius 1e-100000");
    trail_clear(&window->workspace->navigator.back);
    while (!pane_report(&window->pane).is_stalled)
        SDL_Delay(50);
    drive_frame(window);
    drive_command(window, "cancel");
    holds_long_numbers = false;
    assert_near(floatexp_double(scene->radius), 1.25, 0);
    drive_command(window, "forward");
    assert_true(scene->radius.exponent < -300000);
}

TEST(the_event_loop_does_no_long_arithmetic)
{
    static const char *const lines[] = {"left",    "zoom-out", "location",  "up",        "back",
                                        "forward", "copy",     "julia-set", "julia-set", "cancel"};
    drive_command(window, "center -1.9,0.1");
    drive_command(window, "radius 1e-100000");
    largest_block = 0;
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        drive_command(window, lines[i]);
        drive_wheel(window, -1);
        drive_frame(window);
    }
    assert_true(location_in(window)->scene.radius.exponent < -300000);
    assert_in_range(largest_block, 1, 1000);
}

static void press(SDL_Keycode key)
{
    window_handle(window, &(SDL_Event){.key = {.type = SDL_KEYDOWN, .keysym.sym = key}});
}

static double bookmarked_radius(const char *name)
{
    struct import import;
    struct error error;
    import_init(&import, NULL);
    assert_true(import_location(&import, name, &error));
    double radius = floatexp_double(import.location.scene.radius);
    import_free(&import);
    return radius;
}

TEST(a_bookmark_is_replaced_only_when_asked)
{
    drive_command(window, "bookmark mine");
    drive_command(window, "zoom-in");
    for (int agree = 0; agree < 2; agree++) {
        drive_settle(window);
        drive_command(window, "bookmark mine");
        drive_settle(window);
        assert_int_equal(window->workspace->menu.kind, MENU_REPLACE);
        assert_near(bookmarked_radius("mine"), 1.25, 0);
        press(SDLK_DOWN);
        press(agree ? SDLK_RETURN : SDLK_ESCAPE);
    }
    drive_settle(window);
    assert_near(bookmarked_radius("mine"), 0.625, 0);
}

/* Starts to save a view that will never finish: a Siegel disc's orbits do not repeat. */
static void save_endless_view(void)
{
    drive_command(window, "julia -0.390540870218400,-0.586787907346969");
    drive_command(window, "iterations 1e15");
    drive_command(window, "screenshot");
}

static void await_question(void)
{
    while (window->workspace->menu.kind != MENU_QUIT && !window->workspace->quitting.is_done)
        drive_frame(window);
    assert_false(window->workspace->quitting.is_done);
}

TEST(quitting_asks_about_a_long_save)
{
    save_endless_view();
    window_handle(window, &(SDL_Event){.type = SDL_QUIT});
    await_question();
    press(SDLK_ESCAPE); /* stay */
    drive_frame(window);
    drive_command(window, "home"); /* which leaves the picture to a task */
    drive_command(window, "quit");
    await_question();
    drive_command(window, "quit");
    assert_true(window->workspace->quitting.is_done);

    window->workspace->quitting.is_done = false;
    press(SDLK_ESCAPE);
    drive_frame(window);
    press(SDLK_ESCAPE); /* which does not stop a save */
    drive_frame(window);
    assert_true(tasks_are_shown(&window->workspace->tasks));
    drive_command(window, "stop");
    drive_settle(window);
    assert_string_equal(last_notice(window), "Not saved: cancelled");
}

static PFNGLLINKPROGRAMPROC link_program;
static int links_refused;

static void refuse_link(GLuint program)
{
    (void)program;
    links_refused++;
}

TEST(a_rejected_shader_is_tried_once_and_reported)
{
    struct error error;
    painter_destroy(window->painter);
    assert_non_null(window->painter = painter_create(&error));
    link_program = glLinkProgram;
    glLinkProgram = refuse_link;
    drive_command(window, "shading both");
    drive_settle(window);
    drive_command(window, "zoom-in");
    drive_settle(window);
    glLinkProgram = link_program;
    assert_in_range(links_refused, 1, 2); /* with and without antialiasing */
    assert_contains(last_notice(window), "rejects the tile shader");
    uint8_t *rgb = drive_capture(window);
    assert_true(rgb[0] + rgb[1] + rgb[2] > 0); /* the plainer one draws the outside of the set */
    free(rgb);
    painter_destroy(window->painter);
    assert_non_null(window->painter = painter_create(&error));
}

TEST(a_dense_display_moves_by_its_own_pixels)
{
    /* X11 has no such displays, so this stands in for SDL's report of one. */
    window->input.pixel_ratio = 2;
    drive_move(window, 10, 10);
    drive_button(window, SDL_BUTTON_LEFT, true);
    drive_move(window, 45, 10);
    drive_button(window, SDL_BUTTON_LEFT, false);
    window->input.pixel_ratio = 1;
    assert_near(decimal_double(location_in(window)->scene.center[0]), -0.75 - 70 * 2.5 / HEIGHT,
                1e-7);
}

TEST(a_flight_keeps_the_point_under_the_pointer_and_eases)
{
    const struct flight *flight = &window->workspace->flight;
    mpfr_t before[2], after[2];
    mpfr_inits2(200, before[0], before[1], after[0], after[1], NULL);
    drive_move(window, 80, 62);
    place_under_pointer(before);
    drive_button(window, SDL_BUTTON_MIDDLE, true);
    drive_frame(window);
    assert_true(flight->speed > 0 && flight->speed < 1.7);
    while (floatexp_double(location_in(window)->scene.radius) > 0.1)
        drive_frame(window);
    drive_button(window, SDL_BUTTON_MIDDLE, false);
    assert_true(flight->speed > 0);
    while (flight_is_moving(flight))
        drive_frame(window);
    drive_settle(window);
    assert_true(scene_equal(window->pane.snapshot.scene, &location_in(window)->scene));
    place_under_pointer(after);
    for (int i = 0; i < 2; i++)
        assert_near(mpfr_get_d(after[i], MPFR_RNDN), mpfr_get_d(before[i], MPFR_RNDN), 1e-5);
    mpfr_clears(before[0], before[1], after[0], after[1], NULL);
    drive_command(window, "back"); /* all of it was one step */
    assert_near(floatexp_double(location_in(window)->scene.radius), 1.25, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_picture_follows_the_hand_before_any_tile_arrives, reset),
        cmocka_unit_test_setup(zooming_never_flashes_black, reset),
        cmocka_unit_test_setup(a_dive_past_1e_400_holds_the_point_under_the_pointer, reset),
        cmocka_unit_test_setup(a_formula_stops_zooming_where_its_precision_ends, reset),
        cmocka_unit_test_setup(dropped_files_open, reset),
        cmocka_unit_test_setup(escape_leaves_a_view_only_when_it_has_stalled, reset),
        cmocka_unit_test_setup(the_event_loop_does_no_long_arithmetic, reset),
        cmocka_unit_test_setup(a_bookmark_is_replaced_only_when_asked, reset),
        cmocka_unit_test_setup(quitting_asks_about_a_long_save, reset),
        cmocka_unit_test_setup(a_rejected_shader_is_tried_once_and_reported, reset),
        cmocka_unit_test_setup(a_dense_display_moves_by_its_own_pixels, reset),
        cmocka_unit_test_setup(a_flight_keeps_the_point_under_the_pointer_and_eases, reset),
    };
    cmocka_set_test_filter(getenv("TEST_FILTER"));
    event_thread = pthread_self();
    mp_set_memory_functions(note_block, NULL, NULL);
    window = drive_open(NULL, WIDTH, HEIGHT, true);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    window_close(window);
    return failures;
}
