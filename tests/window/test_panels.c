/* The panels, used with the mouse. */
#include "app/files/bookmarks.h"
#include "app/files/palettes.h"
#include "tests/support/support.h"
#include "tests/window/drive.h"

enum { WIDTH = 720, HEIGHT = 434 };

static struct window *window;
static struct location *location;

static int reset(void **state)
{
    (void)state;
    drive_command(window, "tour rabbit");
    drive_command(window, "panel view");
    memset(window->workspace->notices.each, 0, sizeof window->workspace->notices.each);
    return 0;
}

/* Thumbnails are not waited for. */
static void await_notice(const char *start)
{
    for (double end = clock_seconds() + 120;
         strncmp(last_notice(window), start, strlen(start)) != 0; drive_frame(window))
        assert_true(clock_seconds() < end);
}

static void drag(const char *name, double from, double to)
{
    drive_aim(window, name, from);
    struct box box = drive_find(window, name);
    drive_button(window, SDL_BUTTON_LEFT, true);
    for (int i = 1; i <= 3; i++) {
        drive_move(window, (int)(box.x + box.w * (from + (to - from) * i / 3)),
                   window->input.pointer.y);
        drive_frame(window);
    }
    drive_button(window, SDL_BUTTON_LEFT, false);
}

static void choose(const char *menu, const char *item)
{
    drive_click(window, menu);
    drive_click(window, item);
}

TEST(a_fractal_is_chosen_and_its_parameter_moved)
{
    choose("Fractal", "0 phoenix");
    assert_string_equal(formulas[location->scene.formula].name, "phoenix");
    double before = decimal_double(location->scene.a[0]);
    drag("a re", 0.5, 0.75);
    assert_near(decimal_double(location->scene.a[0]), 1, 0.25); /* it spans -2 to 2 */
    choose("Edit menu", "Undo");
    assert_near(decimal_double(location->scene.a[0]), before, 0);
    assert_string_equal(formulas[location->scene.formula].name, "phoenix");
    choose("Edit menu", "Redo");
    assert_near(decimal_double(location->scene.a[0]), 1, 0.25);

    drive_click(window, "0 mandelbrot");
    assert_true(location->scene.julia); /* as it was left */
    drag("julia pad", 0.2, 0.5);
    assert_near(decimal_double(location->scene.constant[0]), -0.75, 0.02);
}

TEST(a_gradient_is_edited_undone_and_kept)
{
    const struct palette *palette = &location->look.palette;
    drive_command(window, "colormap ramp: ff0000 0000ff");
    const struct palette before = *palette;
    drive_click(window, "Colour");
    drag("gradient", 0.5, 0.25); /* which adds a stop, and takes it along */
    assert_int_equal(palette->count, 3);
    assert_near(palette->places[1], 0.23, 0.02);
    assert_in_range(palette->colours[1][0], 125, 130);
    drag("picker", 0.3, 0.01); /* to a grey */
    assert_in_range(palette->colours[1][0] - palette->colours[1][1] + 10, 0, 20);
    drive_click(window, "Delete stop");
    assert_int_equal(palette->count, 2);
    for (int i = 0; i < 3; i++) {
        assert_false(i && palette_equal(palette, &before));
        choose("Edit menu", "Undo");
    }
    assert_true(palette_equal(palette, &before));

    drive_click(window, "Random");
    assert_int_equal(palette->count, 8);
    drive_click(window, "Save");
    assert_true(colormap_index("mine-1") >= 0);
    drive_click(window, "3 noir");
    drag("relief", 0.3, 0.75);
    assert_near(location->look.light.relief, 3, 0.2);
    SDL_SetModState(KMOD_LCTRL);
    drive_click(window, "relief");
    SDL_SetModState(KMOD_NONE);
    drive_type(window, "25");
    drive_key(window, SDLK_RETURN, 0);
    assert_near(location->look.light.relief, 25, 0);
}

TEST(a_gradient_keeps_every_stop_when_one_is_moved)
{
    const struct palette *palette = &location->look.palette;
    char line[400] = "colormap cycle:";
    for (int i = 0; i < 32; i++)
        snprintf(line + strlen(line), sizeof line - strlen(line), " %02x%02x80", 8 * i,
                 i % 2 * 255);
    drive_command(window, line);
    drive_click(window, "Colour");
    drag("gradient", 0.5, 0.51);
    assert_int_equal(palette->count, 32);
    for (int i = 0; i < 32; i++) {
        assert_int_equal(palette->colours[i][0], 8 * i);
        assert_near(palette_place(palette, i), i / 32.0 + (i == 16 ? 0.011 : 0),
                    i == 16 ? 0.008 : 1e-6);
    }
    assert_true(drive_find(window, "Delete stop").w > 0);
    drive_key(window, SDLK_ESCAPE, 0);
    assert_int_equal(drive_find(window, "Delete stop").w, 0);
    drive_click(window, "Simplify to ten stops");
    assert_int_equal(palette->count, 10);
}

TEST(the_julia_pad_shows_the_present_formula_and_zooms)
{
    const struct pad *pad = &window->workspace->pad;
    drive_command(window, "edit step = z^3 + c");
    drive_click(window, "Fractal");
    drive_aim(window, "julia pad", 0.5);
    const struct thumbnail *picture;
    do {
        drive_frame(window);
        picture = thumbnail_ask(&window->workspace->thumbnails, SUBJECT_PAD, "", pad->edition);
    } while (picture->made != picture->wanted);
    /* The set of z^3 + c has 0.98i and lacks -1, unlike that of z^2 + c. */
    static const struct {
        const char *re, *im;
        bool is_inside;
    } places[] = {{"0", "0.98", true}, {"-1", "0", false}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct decimal c[2] = {0};
        assert_true(decimal_read(&c[0], places[i].re) && decimal_read(&c[1], places[i].im));
        struct point at = pad_point_of(pad, c);
        const uint8_t *rgb = picture->rgb + 3 * ((int)(at.y + PAD_HEIGHT / 2.0) * PAD_WIDTH +
                                                 (int)(at.x + PAD_WIDTH / 2.0));
        assert_int_equal(rgb[0] + rgb[1] + rgb[2] == 0, places[i].is_inside);
        decimal_free(&c[0]);
        decimal_free(&c[1]);
    }

    struct box box = drive_find(window, "julia pad");
    double height = 2 * floatexp_double(pad->view->radius), re[2];
    drive_wheel(window, 10);
    for (int i = 0; i < 2; i++) {
        drag("julia pad", 0.5, 0.25 + 0.5 * i);
        re[i] = decimal_double(location->scene.constant[0]);
    }
    assert_near((re[1] - re[0]) / (height / 1024 * box.w / 2 / box.h), 1, 0.02);
    drive_command(window, "edit julia = 0.5,0.5"); /* which is far off the pad */
    drive_frame(window);
    assert_near(2 * floatexp_double(pad->view->radius), height, 0);
}

TEST(the_command_bar_takes_typing_and_completes)
{
    drive_key(window, SDLK_RETURN, 0);
    drive_type(window, "colormap vi");
    drive_key(window, SDLK_TAB, 0);
    drive_key(window, SDLK_RETURN, 0);
    assert_string_equal(location->look.palette.name, "viridis");
    assert_null(window->workspace->bar.text);
}

TEST(a_long_line_is_recalled_after_a_longer_field_was_read)
{
    char *far = text_format("center -1.%01500d,0", 1),
         *line = text_format("colormap cycle:%01200d", 0);
    for (char *at = strchr(line, ':') + 1; *at; at += 8)
        at[0] = at[7] = ' ';
    drive_key(window, SDLK_RETURN, 0);
    free(window->workspace->bar.text);
    window->workspace->bar.text = line;
    free(bar_submit(&window->workspace->bar));
    drive_command(window, far);
    drive_command(window, "radius 1e-1500");
    drive_click(window, "Real"); /* which is too long to edit */
    drive_key(window, SDLK_ESCAPE, 0);
    drive_key(window, SDLK_RETURN, 0);
    drive_key(window, SDLK_UP, 0);
    drive_key(window, SDLK_RETURN, 0);
    assert_int_equal(location->look.palette.count, 150);
    free(far);
}

TEST(the_picture_has_an_area_of_its_own)
{
    for (int turn = 0; turn < 2; turn++) { /* with the side panel, and without */
        drive_frame(window);
        struct box menu = drive_find(window, "File menu"), tab = drive_find(window, "Fractal"),
                   status = drive_find(window, "centre");
        const struct box picture = panels_surround(window->panels)->layout.picture;
        assert_true(picture.y >= menu.y + menu.h && (turn || picture.w <= tab.x));
        assert_true(status.w > 0 && picture.y + picture.h <= status.y);
        assert_int_equal(location->scene.width, turn ? window->sizing.width : WIDTH);
        assert_int_equal(location->scene.height, HEIGHT);
        /* The view's centre is the area's, so a zoom there leaves it alone. */
        double before = decimal_double(location->scene.center[0]),
               pixel = floatexp_double(view_pixel(&location->scene));
        drive_move(window, location->scene.width / 2, (int)picture.y + HEIGHT / 2);
        drive_wheel(window, 2);
        assert_near(decimal_double(location->scene.center[0]), before, pixel / 2);
        drive_key(window, SDLK_F9, 0);
    }
}

TEST(a_print_preset_states_its_resolution)
{
    drive_click(window, "Export");
    choose("preset", "A4 at 300 dpi");
    assert_int_equal(window->workspace->order.dpi, 300);
    choose("preset", "HD");
    assert_int_equal(window->workspace->order.dpi, 0);
}

static bool has_bookmark(const char *name)
{
    char *path = bookmark_find(name);
    bool has = path;
    free(path);
    return has;
}

TEST(a_bookmark_is_made_renamed_deleted_and_brought_back)
{
    choose("Places", "Bookmark this view");
    await_notice("Bookmarked");
    drive_click(window, "Rename");
    drive_type(window, "100% ##fine");
    drive_key(window, SDLK_RETURN, 0);
    assert_true(has_bookmark("100% ##fine") && !has_bookmark("Mandelbrot 1"));
    drive_click(window, "Delete");
    assert_false(has_bookmark("100% ##fine"));
    drive_click(window, "Undo");
    drive_click(window, "1 silk-seahorses");
    assert_false(location->scene.julia);
    drive_click(window, "2 *");
    while (!location->scene.julia)
        drive_frame(window);
}

TEST(a_picture_is_exported_and_opened_again)
{
    struct scene *exported = scene_clone(&location->scene);
    drive_click(window, "Export");
    choose("preset", "This window");
    choose("format", "JPEG");
    drag("Antialiasing", 0.5, 0);
    drive_settle(window);
    assert_true(estimator_seconds(&window->workspace->estimator, &window->workspace->order) > 0);
    drive_click(window, "Export…");
    while (!window->workspace->chooser.is_plain)
        drive_frame(window);
    drive_click(window, "Save here");
    await_notice("Saved");
    assert_contains(last_notice(window), ".jpg");

    choose("Move menu", "This fractal's home view");
    choose("Fractal menu", "Next fractal");
    choose("File menu", "Open a location or a palette…");
    while (!window->workspace->chooser.is_plain)
        drive_frame(window);
    drive_click(window, "fringe-2*");
    for (int frames = 0; !scene_equal(&location->scene, exported); frames++, drive_frame(window))
        assert_in_range(frames, 0, 1000);
    scene_destroy(exported);
}

TEST(typing_in_a_field_triggers_no_shortcut)
{
    struct location before = {0};
    location_copy(&before, location);
    choose("Fractal", "step");
    drive_key(window, SDLK_a, KMOD_LCTRL);
    drive_type(window, "fgjcnz+-]hst");
    static const SDL_Keycode keys[] = {SDLK_HOME,      SDLK_LEFT, SDLK_UP,
                                       SDLK_BACKSPACE, SDLK_F1,   SDLK_F9};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        drive_key(window, keys[i], 0);
    drive_frame(window);
    const struct workspace *w = window->workspace;
    assert_true(scene_equal(&location->scene, &before.scene) &&
                look_equal(&location->look, &before.look));
    assert_false(flight_is_moving(&w->flight) || w->hides_status || w->page ||
                 saver_is_busy(&w->saver));
    assert_true(w->memory.arrangement.has_side);

    drive_key(window, SDLK_a, KMOD_LCTRL);
    drive_type(window, "z^3 + c");
    drive_key(window, SDLK_RETURN, 0);
    assert_string_equal(location->scene.step, "z^3 + c");
    assert_int_equal(location->scene.formula, FORMULA_TYPED);
    drive_type(window, "h"); /* the keys are the window's again */
    assert_true(w->hides_status);
    drive_type(window, "h");
    location_free(&before);
}

TEST(the_panels_keep_the_mouse_from_the_picture_until_tab_hides_them)
{
    for (int hidden = 0; hidden < 2; hidden++) {
        struct floatexp radius = location->scene.radius;
        drive_frame(window);
        drive_move(window, window->sizing.width - 100, HEIGHT / 2);
        drive_wheel(window, 2);
        assert_near(floatexp_ratio(radius, location->scene.radius), hidden ? 2 : 1, 1e-9);
        assert_int_equal(drive_find(window, "File menu").w == 0, hidden);
        drive_key(window, SDLK_TAB, 0);
    }
}

TEST(an_empty_view_offers_a_way_out)
{
    drive_command(window, "tour seahorse-valley");
    drive_command(window, "center -0.5,0.1");
    await_notice("There is nothing to see");
    drive_click(window, "Go to the nearest detail");
    drive_settle(window);
    assert_true(window->pane.snapshot.survey.tone.least > 1);
    assert_int_equal(drive_find(window, "Go to the nearest detail").w, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_fractal_is_chosen_and_its_parameter_moved, reset),
        cmocka_unit_test_setup(a_gradient_is_edited_undone_and_kept, reset),
        cmocka_unit_test_setup(a_gradient_keeps_every_stop_when_one_is_moved, reset),
        cmocka_unit_test_setup(the_julia_pad_shows_the_present_formula_and_zooms, reset),
        cmocka_unit_test_setup(the_command_bar_takes_typing_and_completes, reset),
        cmocka_unit_test_setup(a_long_line_is_recalled_after_a_longer_field_was_read, reset),
        cmocka_unit_test_setup(the_picture_has_an_area_of_its_own, reset),
        cmocka_unit_test_setup(a_print_preset_states_its_resolution, reset),
        cmocka_unit_test_setup(a_bookmark_is_made_renamed_deleted_and_brought_back, reset),
        cmocka_unit_test_setup(a_picture_is_exported_and_opened_again, reset),
        cmocka_unit_test_setup(typing_in_a_field_triggers_no_shortcut, reset),
        cmocka_unit_test_setup(the_panels_keep_the_mouse_from_the_picture_until_tab_hides_them,
                               reset),
        cmocka_unit_test_setup(an_empty_view_offers_a_way_out, reset),
    };
    cmocka_set_test_filter(getenv("TEST_FILTER"));
    if (!drive_isolate())
        return 1;
    window = drive_open(NULL, WIDTH, HEIGHT, false);
    location = location_in(window);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    window_close(window);
    return failures;
}
