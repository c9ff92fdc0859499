/* The workspace, with no display. The desktop's dialogs are played by scripts and a private bus. */
#include "app/location/settings.h"
#include "app/workspace/completion.h"
#include "app/workspace/dispatch.h"
#include "render/base/folders.h"
#include "tests/app/mock_portal.h"
#include "tests/support/support.h"

#include <sys/stat.h>
#include <unistd.h>

static struct workspace *w;
static struct location *location;
static char folder[64], *search_path;

static void wake(void *context)
{
    (void)context;
}

static void full_screen(void *context, bool toggle)
{
    (void)context;
    (void)toggle;
}

static void open_workspace(void)
{
    struct location home;
    location_init(&home);
    assert_true(location_resolve(&home, &(struct error){0}));
    w = workspace_create((struct host){.wake = wake, .full_screen = full_screen}, &home);
    w->options.backend = BACKEND_CPU;
    location = &w->navigator.location;
    location_free(&home);
}

static int begin(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "%s/fringe-test-XXXXXX", P_tmpdir);
    assert_true(mkdtemp(folder) && !chdir(folder));
    static const char *const variables[] = {"XDG_DATA_HOME", "XDG_STATE_HOME", "PATH"};
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        setenv(variables[i], folder, 1);
    setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
    open_workspace();
    return 0;
}

static int end(void **state)
{
    (void)state;
    workspace_destroy(w);
    return !remove_tree(folder);
}

static void settle(void)
{
    do {
        usleep(1000);
        workspace_update(w, 0.016);
        command_take_answer(w);
    } while (w->tasks.first);
}

static void run(const char *line)
{
    command_run(w, line);
    settle();
}

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    assert_non_null(file);
    fputs(text, file);
    assert_true(!fclose(file) && !chmod(path, 0700));
}

TEST(undo_takes_back_any_run_of_changes_and_redo_makes_them_again)
{
    static const char *const lines[] = {
        "zoom-in",      "left",       "next-look",      "random-colormap",
        "next-fractal", "next-place", "turn-left",      "supersample 3",
        "jitter on",    "julia-set",  "back",           "more",
        "denser",       "radius 0",   "edit a = 0.5,0", "home"};
    enum { CHANGES = 60 };
    char *texts[CHANGES + 1] = {location_write(location)};
    random_seed(15);
    for (int count = 0; count < CHANGES;) {
        command_run(w, lines[random_below((int)COUNT_OF(lines))]);
        char *text = location_write(location);
        if (strcmp(text, texts[count]) != 0)
            texts[++count] = text;
        else
            free(text);
    }
    for (int step = 1; step <= 2 * CHANGES; step++) {
        command_run_key(w, step <= CHANGES ? "Ctrl+Z" : "Ctrl+Shift+Z");
        char *text = location_write(location);
        assert_string_equal(text, texts[abs(CHANGES - step)]);
        free(text);
    }
    command_run(w, "redo");
    assert_contains(w->notices.each->message.text, "nothing to redo");
    for (int i = 0; i <= CHANGES; i++)
        free(texts[i]);
}

TEST(renaming_never_replaces_a_bookmark)
{
    run("bookmark a = b");
    run("zoom-in");
    run("bookmark c");
    run("rename-bookmark a = b = c");
    assert_contains(w->notices.each->message.text, "already");
    run("forget c");
    run("rename-bookmark a = b = c");
    run("go c");
    assert_near(floatexp_double(location->scene.radius), 1.25, 0);
    for (int i = 0; i < 3; i++)
        run("undo");
    run("home");
    run("go c");
    assert_near(floatexp_double(location->scene.radius), 0.625, 0);
}

TEST(the_arrangement_and_the_pictures_are_remembered)
{
    run("panel places");
    run("panels");
    run("export 8x8 a picture.png");
    w->memory.arrangement.width = 900;
    workspace_destroy(w);
    open_workspace();
    const struct arrangement *a = &w->memory.arrangement;
    assert_true(a->tab == TAB_PLACES && a->is_bare && a->has_side && a->width == 900);
    assert_contains(w->memory.pictures[0], "/a picture.png");

    workspace_destroy(w);
    write_file("fringe/window", "width = -5\ntab = nonsense\n\xff\npicture = /gone.png");
    open_workspace();
    a = &w->memory.arrangement;
    assert_true(a->tab == TAB_COLOUR && !a->width && !w->memory.pictures[0]);
}

TEST(a_video_is_exported_beside_any_file_of_its_name)
{
    setenv("PATH", search_path, 1);
    w->order = (struct export_order){true, 32, 18, .seconds = 1, .fps = 4};
    run("export-as dive");
    assert_contains(w->notices.each->message.text, "zooms in from the home view");
    write_file("dive.mp4", "precious");
    run("zoom-in");
    run("export-as dive");
    if (strstr(w->notices.each->message.text, "needs ffmpeg"))
        skip();
    assert_contains(w->notices.each->message.text, "/dive-2.mp4");
}

TEST(the_plain_dialog_is_sorted_and_filtered)
{
    static const char *const files[] = {"b.KFR", "notes.txt", ".hidden.png", "a.fringe",
                                        "zoo/deep.fringe"};
    assert_true(folder_make("zoo", &(struct error){0}));
    for (size_t i = 0; i < COUNT_OF(files); i++)
        write_file(files[i], "radius = 0.5");
    run("open");
    const struct listing *listing = &w->chooser.listing;
    assert_int_equal(listing->count, 3);
    assert_string_equal(listing->names[0], "zoo/");
    assert_string_equal(listing->names[1], "a.fringe");
    assert_string_equal(listing->names[2], "b.KFR");
    for (int i = 0; i < 2; i++, settle())
        chooser_pick(&w->chooser, listing->names[0]);
    assert_false(w->chooser.command);
    assert_near(floatexp_double(location->scene.radius), 0.5, 0);
}

TEST(zenity_and_kdialog_are_asked_without_a_shell_or_a_wait)
{
    write_file("$(a); b.fringe", "radius = 0.5");
    write_file("kdialog",
               "#!/bin/sh\n[ \"$3\" = --getopenfilename ] && echo \"$4\"'$(a); b.fringe'\n");
    run("open");
    assert_near(floatexp_double(location->scene.radius), 0.5, 0);
    write_file("zenity", "#!/bin/sh\n[ \"$8\" = --save ] && echo \"$PWD/c.kfr\"\n");
    run("save");
    assert_int_equal(access("c.kfr", F_OK), 0);
    run("open"); /* which zenity declines */
    assert_false(w->chooser.command);

    write_file("zenity", "#!/bin/sh\nexec /bin/sleep 1000\n");
    command_run(w, "open");
    command_run(w, "zoom-in");
    run("cancel");
    assert_near(floatexp_double(location->scene.radius), 0.25, 0);
}

static char *read_file(const char *path, char *text, size_t size)
{
    FILE *file = fopen(path, "re");
    assert_non_null(file);
    text[fread(text, 1, size - 1, file)] = '\0';
    fclose(file);
    return text;
}

/* The desktop's dialog answers with this name. */
static void answer(const char *command, const char *name)
{
    char *script =
        text_format("#!/bin/sh\n[ \"$9\" = --confirm-overwrite ] && echo \"$PWD/%s\"\n", name);
    write_file("zenity", script);
    free(script);
    run(command);
}

TEST(a_file_is_replaced_only_if_the_dialog_asked_about_it)
{
    char text[200];
    w->order = (struct export_order){false, 8, 8, 1, EXPORT_PNG, .dpi = 300};
    write_file("a.fringe", "old");
    write_file("a.png", "old");
    answer("save", "a"); /* so it did not ask about a.fringe */
    answer("export-as", "a");
    run("save a.fringe");
    assert_string_equal(read_file("a.fringe", text, sizeof text), "old");
    assert_string_equal(read_file("a.png", text, sizeof text), "old");
    assert_false(access("a-2.fringe", F_OK) || access("a-3.fringe", F_OK) ||
                 access("a-2.png", F_OK));
    answer("save", "a.fringe");
    answer("export-as", "a.png");
    assert_contains(read_file("a.fringe", text, sizeof text), "radius = 1.25");
    /* 300 to an inch is 11,811 to a metre. */
    assert_non_null(
        memmem(read_file("a.png", text, sizeof text), sizeof text, "pHYs\0\0\x2e\x23", 8));
    assert_true(access("a-4.fringe", F_OK) && access("a-3.png", F_OK));
}

TEST(a_name_gets_the_extension_that_it_lacks)
{
    run("save zoom1.5");
    run("export 8x8 zoom1.5");
    assert_false(access("zoom1.5.fringe", F_OK) || access("zoom1.5.png", F_OK));
    run("export 8x8 nowhere/a.png"); /* which is not then the name of the next */
    run("export 8x8");
    assert_contains(w->notices.each->message.text, "Saved");
    run("save zoom.png");
    assert_contains(w->notices.each->message.text, "it accepts a name that ends in .fringe");
}

TEST(only_its_own_cancel_stops_an_export)
{
    run("julia -0.390540870218400,-0.586787907346969"); /* a Siegel disc, which never ends */
    run("iterations 1e15");
    command_run(w, "export 64x64 endless.png");
    command_run_key(w, "Escape");
    command_run(w, "stop Seeking");
    command_run(w, "stop Saving");
    assert_false(progress_cancelled(&saver_exporting(&w->saver)->progress));
    run("stop Exporting");
    assert_contains(w->notices.each->message.text, "Not saved: cancelled");
    run("export-as"); /* whose parts are found by its name */
    assert_string_equal(w->chooser.question.name, "endless.png");
}

TEST(the_portal_comes_first)
{
    setenv("PATH", search_path, 1);
    struct mock_portal *portal = mock_portal_start(folder);
    setenv("PATH", folder, 1);
    if (!portal)
        skip();
    write_file("a b.fringe", "radius = 0.5");
    run("open");
    assert_near(floatexp_double(location->scene.radius), 0.5, 0);
    run("save"); /* which it declines */
    assert_false(w->chooser.command);
    mock_portal_retire(portal);
    run("open");
    assert_true(w->chooser.is_plain);
    mock_portal_stop(portal);
}

TEST(the_autopilot_dives_a_doubling_a_second_until_it_is_stopped)
{
    command_run(w, "autopilot");
    for (int frame = 0; frame < 20 * 60; frame++) {
        while (w->tasks.first) { /* as if steering took no time */
            tasks_update(&w->tasks);
            usleep(100);
        }
        workspace_update(w, 1.0 / 60);
    }
    assert_true(floatexp_log2(location->scene.radius) < -20);
    flight_set_piloted(&w->flight, false);
    assert_false(workspace_is_animated(w));
    run("back");
    assert_near(floatexp_double(location->scene.radius), 1.25, 0);
}

TEST(searches_say_what_they_found)
{
    run("center -1.755,0");
    run("radius 0.1");
    run("minibrot 0.5");
    assert_contains(w->notices.each->message.text, "period 3, size 0.019");
    assert_near(floatexp_double(location->scene.radius), sqrt(0.1 * 2.2 * 0.019), 1e-3);
    run("center 0.001,1");
    run("misiurewicz");
    assert_contains(w->notices.each->message.text, "period 2, preperiod 2");

    /* The top bulb, of period 3. From afar there are minibrots in reach, and from within it none.
     */
    for (int is_within = 0; is_within < 2; is_within++) {
        run("center -0.1226,0.7449");
        run(is_within ? "radius 0.001" : "radius 1.25");
        run("minibrot");
        assert_contains(w->notices.each->message.text, is_within ? "A bulb" : "Minibrot");
        assert_int_equal(strstr(w->notices.each->message.text, "period 3,") != NULL, is_within);
    }
    /* z^3 + c has a bulb of period 2 about i. */
    run("power 3");
    run("center 0,1");
    run("radius 0.0001");
    run("minibrot");
    assert_contains(w->notices.each->message.text, "A bulb, as no minibrot is near: period 2,");
}

TEST(completion_offers_every_setting_and_command)
{
    struct completion c = {0};
    completion_make(&c, "");
    int expected = 0;
    for (const struct setting *setting = settings; setting->name; setting++)
        expected += (setting->scope & (FOR_LOCATION | FOR_WINDOW)) && !command_find(setting->name);
    for (const struct command *command = commands; command->name; command++)
        expected++;
    assert_int_equal(c.count, expected);
    completion_make(&c, "imag");
    assert_string_equal(completion_step(&c, 1), "imaginary-axis ");
    assert_string_equal(completion_step(&c, -1), "imaginary-axis down");
    completion_free(&c);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, begin, end)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(undo_takes_back_any_run_of_changes_and_redo_makes_them_again),
        CASE(renaming_never_replaces_a_bookmark),
        CASE(the_arrangement_and_the_pictures_are_remembered),
        CASE(a_video_is_exported_beside_any_file_of_its_name),
        CASE(the_plain_dialog_is_sorted_and_filtered),
        CASE(zenity_and_kdialog_are_asked_without_a_shell_or_a_wait),
        CASE(a_file_is_replaced_only_if_the_dialog_asked_about_it),
        CASE(a_name_gets_the_extension_that_it_lacks),
        CASE(only_its_own_cancel_stops_an_export),
        CASE(the_portal_comes_first),
        CASE(the_autopilot_dives_a_doubling_a_second_until_it_is_stopped),
        CASE(searches_say_what_they_found),
        CASE(completion_offers_every_setting_and_command),
    };
    search_path = text_format("%s", getenv("PATH"));
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free(search_path);
    return failures;
}
