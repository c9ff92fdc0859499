/* The window's colours, against those that `render` gives. */
#include "app/files/palettes.h"
#include "app/location/assets.h"
#include "tests/support/support.h"
#include "tests/window/drive.h"

enum { WIDTH = 200, HEIGHT = 140, MOST_LEVELS = 2 };

static struct window *window;
static struct engine *engine;

static int reset(void **state)
{
    (void)state;
    drive_command(window, "tour seahorse-valley");
    drive_command(window, "home");
    drive_settle(window);
    return 0;
}

/* Without a sampling, the window's own samples are painted. With one, the picture is computed
 * afresh, and the accuracy rule lets a few chaotic pixels differ. */
static void assert_screen_matches(const struct sampling *sampling)
{
    drive_settle(window);
    const struct snapshot *snapshot = &window->pane.snapshot;
    struct paint paint = paint_make(&location_in(window)->look, snapshot->scene, &snapshot->survey);
    struct raster raster = {ENCODING_8, WIDTH, 0, HEIGHT, allocate(3 * WIDTH, HEIGHT)};
    if (sampling) {
        struct development d = {
            engine, snapshot->scene, look_needs(&location_in(window)->look, snapshot->scene),
            &paint, *sampling,       .stage = ""};
        d.request.limit = snapshot->survey.limit;
        assert_true(develop(&d, &raster, &(struct progress){0}, &(struct error){0}));
    } else {
        snapshot_paint(snapshot, &paint, &raster);
    }
    uint8_t *screen = drive_capture(window);
    for (int i = 0, excuses = sampling ? 3 * WIDTH * HEIGHT / 500 : 0; i < 3 * WIDTH * HEIGHT; i++)
        if (abs(screen[i] - raster.bytes[i]) > MOST_LEVELS && !excuses--)
            fail_msg("%d,%d is %d, not %d, in\n%s", i / 3 % WIDTH, i / 3 / WIDTH, screen[i],
                     raster.bytes[i], location_write(location_in(window)));
    free(raster.bytes);
    free(screen);
}

static void run_and_compare(const char *const *lines, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        drive_command(window, lines[i]);
        assert_screen_matches(NULL);
    }
}

TEST(the_shader_agrees_with_the_headless_colours)
{
    uint64_t request = window->pane.request;
    for (int i = 0; i < colormap_count(); i++) {
        drive_command(window, "next-colormap");
        drive_command(window, "next-mapping");
        assert_screen_matches(NULL);
    }
    assert_int_equal(window->pane.request, request); /* none of that computed anything */
    static const char *const steps[] = {"density 7.5",
                                        "offset -0.3",
                                        "counts-as bands",
                                        "iterations 20",
                                        "left",
                                        "tour dragon",
                                        "shading distance",
                                        "shading slope",
                                        "shading both",
                                        "tour tower",
                                        "iterations 30",
                                        "colormap jet",
                                        "tour newton-sin-inverse",
                                        "basins root",
                                        "basins steps",
                                        "tour far-island",
                                        "mapping log"};
    run_and_compare(steps, COUNT_OF(steps) - (TESTS_RUN_SLOWLY ? 2 : 0));
}

TEST(gradients_light_and_mappings_compute_nothing)
{
    static const char *const lines[] = {"colormap random:7",  "blend srgb",      "reverse on",
                                        "mapping fixed",      "cycle-length 9",  "light-angle 20",
                                        "light-height 5",     "relief 100",      "gloss 1",
                                        "texture-strength 1", "interior 804020", "dither off",
                                        "transfer sqrt",      "count-origin 3",  "emboss 0.5",
                                        "transfer log-log",   "blend cosine",    "blend steps"};
    drive_command(window, "look silk");
    drive_settle(window);
    uint64_t request = window->pane.request;
    run_and_compare(lines, COUNT_OF(lines));
    assert_int_equal(window->pane.request, request);
}

TEST(every_colouring_agrees)
{
    drive_command(window, "texture distance");
    for (enum colouring i = 0; i < BY_NOTHING; i++) {
        drive_command(window, "next-colouring");
        assert_screen_matches(NULL);
    }
    static const char *const interiors[] = {"interior zmag", "interior angle", "interior nearest",
                                            "interior atom", "interior distance"};
    run_and_compare(interiors, COUNT_OF(interiors));
}

TEST(every_look_agrees_with_a_render)
{
    static const char *const places[][3] = {{"center -0.75,0", "radius 1.25", "iterations 40"},
                                            {"center 0,1", "radius 1e-60", "iterations 200"}};
    for (size_t place = 0; place < (TESTS_RUN_SLOWLY ? 1 : COUNT_OF(places)); place++) {
        for (size_t i = 0; i < COUNT_OF(*places); i++)
            drive_command(window, places[place][i]);
        for (int look = 0; look < asset_count(LOOK_FOLDER); look++) {
            drive_command(window, "next-look");
            assert_int_equal(location_look(location_in(window)), look);
            assert_screen_matches(NULL);
            assert_screen_matches(&(struct sampling){2});
        }
    }
}

TEST(a_resting_picture_is_polished_and_then_sleeps)
{
    static const char *const lines[] = {"supersample 4", "jitter on", "next-colormap", "left"};
    drive_command(window, "iterations 40");
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        drive_command(window, lines[i]);
        assert_screen_matches(&location_in(window)->sampling);
    }
    uint64_t version = window->pane.snapshot.version;
    SDL_Delay(100);
    drive_frame(window);
    assert_int_equal(window->pane.snapshot.version, version);
}

TEST(a_kept_colormap_joins_the_others)
{
    int count = colormap_count();
    drive_command(window, "random-colormap");
    struct palette palette = location_in(window)->look.palette;
    drive_command(window, "keep-colormap Blå sky");
    drive_command(window, "colormap temperature");
    drive_command(window, "next-colormap");
    assert_string_equal(location_in(window)->look.palette.name, "Blå sky");
    assert_true(palette_equal(&location_in(window)->look.palette, &palette));
    drive_command(window, "keep-colormap Blå sky");
    assert_contains(last_notice(window), "already");
    assert_int_equal(colormap_count(), count + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_shader_agrees_with_the_headless_colours, reset),
        cmocka_unit_test_setup(gradients_light_and_mappings_compute_nothing, reset),
        cmocka_unit_test_setup(every_colouring_agrees, reset),
        cmocka_unit_test_setup(every_look_agrees_with_a_render, reset),
        cmocka_unit_test_setup(a_resting_picture_is_polished_and_then_sleeps, reset),
        cmocka_unit_test_setup(a_kept_colormap_joins_the_others, reset),
    };
    cmocka_set_test_filter(getenv("TEST_FILTER"));
    engine = engine_create(&(struct engine_options){0}, &(struct error){0});
    window = drive_open(NULL, WIDTH, HEIGHT, true);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    window_close(window);
    engine_destroy(engine);
    return failures;
}
