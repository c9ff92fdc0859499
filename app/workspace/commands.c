#include "app/workspace/commands.h"

#include "app/files/bookmarks.h"
#include "app/files/import.h"
#include "app/location/assets.h"
#include "app/location/text.h"
#include "app/workspace/adjust.h"

#include <stdlib.h>

enum { LEFT, RIGHT, UP, DOWN };
enum { CYCLING, INSET, ORBIT, STATUS, SIDE, PANELS };

static COMMAND(pan)
{
    const struct scene *scene = &w->navigator.location.scene;
    double step = ceil(MIN(scene->width, scene->height) / 8.0) * (parameter % 2 ? 1 : -1);
    navigate_mark(&w->navigator);
    navigate_pan(&w->navigator, parameter < UP ? (struct point){step, 0} : (struct point){0, step},
                 MOTION_GLIDE);
}

static COMMAND(zoom)
{
    navigate_mark(&w->navigator);
    navigate_zoom(&w->navigator, (struct point){0, 0}, parameter > 0 ? 2 : 0.5, MOTION_GLIDE);
}

static COMMAND(history)
{
    navigate_history(&w->navigator, parameter > 0);
}

static COMMAND(home)
{
    navigate_home(&w->navigator);
}

static COMMAND(julia)
{
    navigate_julia(&w->navigator, w->pointer.point);
}

static bool is_on(const struct workspace *w, int which)
{
    const struct arrangement *a = &w->memory.arrangement;
    const bool states[] = {
        [CYCLING] = w->is_cycling,   [INSET] = w->has_inset, [ORBIT] = w->tracer.is_on,
        [STATUS] = !w->hides_status, [SIDE] = a->has_side,   [PANELS] = !a->is_bare};
    return states[which];
}

static bool colours_are_locked(const struct workspace *w, int unused)
{
    (void)unused;
    return workspace_is_locked(w);
}

static COMMAND(toggle)
{
    struct arrangement *a = &w->memory.arrangement;
    bool *const switches[] = {
        [CYCLING] = &w->is_cycling,  [INSET] = &w->has_inset, [ORBIT] = &w->tracer.is_on,
        [STATUS] = &w->hides_status, [SIDE] = &a->has_side,   [PANELS] = &a->is_bare};
    const struct scene *scene = &w->navigator.location.scene;
    *switches[parameter] = !*switches[parameter];
    if (parameter == INSET && w->has_inset && (scene->julia || !formula_escapes(scene->formula)))
        notices_say(&w->notices, "Julia inset: it shows over fractals that have Julia sets");
}

static COMMAND(show_tab)
{
    struct arrangement *a = &w->memory.arrangement;
    enum tab tab = 0;
    while (tab < TAB_COUNT && !text_same_name(tab_names[tab], argument))
        tab++;
    if (tab < TAB_COUNT)
        *a = (struct arrangement){a->width, a->height, tab, .has_side = true};
    else
        notices_say(&w->notices, "panel: it accepts fractal, colour, places, export or view");
}

/* A minibrot takes the part of the way to go. */
static COMMAND(find)
{
    struct find_request request = {(enum find_kind)parameter, 1,
                                   w->seeker.unskews || parameter == FIND_NOTHING};
    if (*argument &&
        !(text_to_number(argument, &request.part) && request.part >= 0 && request.part <= 1))
        notices_complain(&w->notices,
                         &(struct error){"minibrot: it accepts a part of the way, from 0 to 1"});
    else
        seeker_find(&w->seeker, request, w->pointer.point);
}

static COMMAND(halfway)
{
    find(w, FIND_MINIBROT, "0.5");
}

static COMMAND(nearest_detail)
{
    seeker_find_detail(&w->seeker);
}

static COMMAND(autopilot)
{
    flight_set_piloted(&w->flight, true);
    notices_say(&w->notices, "Autopilot: any key or click takes over");
}

static COMMAND(undo)
{
    notices_withdraw(&w->notices, "undo");
    navigate_undo(&w->navigator, parameter > 0);
}

static COMMAND(edit)
{
    navigate_edit(&w->navigator, argument);
}

static COMMAND(tour)
{
    int index = parameter ? step_round(w->tour_stop, parameter, asset_count(TOUR_FOLDER))
                          : asset_index(TOUR_FOLDER, argument);
    if (index < 0) {
        notices_say(&w->notices, "tour: there is no place \"%.60s\"; Tab lists them", argument);
        return;
    }
    char *title = asset_title(asset_at(TOUR_FOLDER, w->tour_stop = index));
    struct import import;
    struct error error;
    import_init(&import, NULL);
    if (import_tour(&import, index, &error) && location_resolve(&import.location, &error))
        navigate_to(&w->navigator, &import.location, MOTION_JUMP);
    notices_say(&w->notices, "Tour: %s", title);
    import_free(&import);
    free(title);
}

static COMMAND(resume)
{
    if (w->memory.last_view.rest)
        navigate_revisit(&w->navigator, &w->memory.last_view);
    else
        notices_say(&w->notices, "There is no earlier view to resume");
}

static COMMAND(go)
{
    char *bookmark = bookmark_find(argument);
    opener_open(&w->opener, bookmark ? bookmark : argument);
    free(bookmark);
}

static COMMAND(revisit)
{
    const struct trail *trail = &w->navigator.back;
    double steps;
    if (text_to_number(argument, &steps) && steps >= 1 && steps <= trail->count)
        navigate_revisit(&w->navigator, &trail->steps[trail->count - (int)steps]);
    else
        notices_say(&w->notices, "revisit: it accepts how many views back, from 1 to %d",
                    trail->count);
}

static COMMAND(forget)
{
    keeper_forget(&w->keeper, argument);
}

static COMMAND(rename_bookmark)
{
    keeper_rename(&w->keeper, argument);
}

static COMMAND(bookmark)
{
    keeper_bookmark(&w->keeper, argument, parameter);
}

/* With no argument, these three ask for a file, and are then run again. Their parameter then says
 * whether the dialog has agreed to replace it. */
static COMMAND(open_file)
{
    if (*argument)
        opener_open(&w->opener, argument);
    else
        chooser_ask(&w->chooser, "open", "Open a location or a palette", IMPORT_EXTENSIONS, NULL);
}

static COMMAND(save)
{
    if (*argument)
        keeper_save(&w->keeper, argument, parameter,
                    shown_limit(&w->shown, &w->navigator.location.scene));
    else
        chooser_ask(&w->chooser, "save", "Save the location", ".fringe .kfr .toml",
                    saver_new_name(".fringe"));
}

static COMMAND(export_as)
{
    const char *extension = export_extension(&w->order);
    const char *unfinished = w->memory.export.path;
    if (!*argument && unfinished && text_ends_with(unfinished, extension))
        chooser_begin_beside(&w->chooser, unfinished);
    if (*argument)
        saver_export_order(&w->saver, &w->order, argument, parameter);
    else
        chooser_ask(&w->chooser, "export-as", "Export", extension,
                    saver_export_name(&w->saver, extension));
}

static COMMAND(export)
{
    saver_export(&w->saver, argument);
}

static COMMAND(entry)
{
    opener_open_entry(&w->opener, argument, parameter);
}

static COMMAND(screenshot)
{
    saver_screenshot(&w->saver);
}

static COMMAND(copy)
{
    char *text = location_write(&w->navigator.location);
    notices_say(&w->notices,
                w->host.copy(text) ? "Copied the location" : "The clipboard is not available");
    free(text);
}

static COMMAND(paste)
{
    char *text = w->host.paste();
    opener_paste(&w->opener, text);
    free(text);
}

static COMMAND(show_menu)
{
    w->page = PAGE_NONE;
    if (w->menu.kind == (enum menu_kind)parameter)
        menu_close(&w->menu);
    else
        menu_open(&w->menu, (enum menu_kind)parameter);
}

static COMMAND(show_page)
{
    menu_close(&w->menu);
    w->page = w->page == (enum page)parameter ? PAGE_NONE : (enum page)parameter;
}

static COMMAND(open_bar)
{
    char *text = text_format("%s%s", argument, *argument ? " " : "");
    menu_close(&w->menu);
    w->page = PAGE_NONE;
    bar_open(&w->bar, text);
    free(text);
}

/* It takes the title of the tasks to stop, or else stops them all. */
static COMMAND(stop)
{
    if (*argument)
        tasks_cancel_titled(&w->tasks, argument);
    else
        tasks_cancel(&w->tasks, NULL);
    if (!*argument || text_same_name(argument, SAVING_TITLE))
        saver_drop_shots(&w->saver);
    notices_say(&w->notices, "Cancelled");
}

/* Escape is pressed for many reasons, so it stops nothing that is being saved. */
static COMMAND(cancel)
{
    if (w->menu.kind || w->page || w->chooser.command) {
        menu_close(&w->menu);
        chooser_close(&w->chooser);
        w->page = PAGE_NONE;
    } else if (seeker_stop(&w->seeker)) {
        notices_say(&w->notices, "Cancelled");
    } else if (w->shown.is_stalled) {
        navigate_retreat(&w->navigator);
        notices_say(&w->notices, "Cancelled; Shift+Backspace tries again");
    } else {
        w->host.full_screen(w->host.context, false);
    }
}

static COMMAND(full_screen)
{
    w->host.full_screen(w->host.context, true);
}

static COMMAND(quit)
{
    quit_request(&w->quitting, saver_is_busy(&w->saver));
}

#define GROUP .begins_group = true
#define SWITCH(which) toggle, which, .is_on = is_on

/* clang-format off */
const struct command commands[] = {
    {"open", "Ctrl+O", "Open a location or a palette…", open_file, .offers = OFFER_FILES, .heading = "File"},
    {"save", "Ctrl+S", "Save the location…", save, .offers = OFFER_FILES},
    {"screenshot", "s", "Save the picture as a new PNG", screenshot, GROUP},
    {"export", "e", "Save it at any size…", export, 0, "WxH [FILE.png|jpg|exr]"},
    {"export-as", "", "Export as the panel is set…", export_as, .offers = OFFER_FILES},
    {"quit", "Ctrl+Q", "Quit", quit, GROUP},

    {"undo", "Ctrl+Z", "Undo", undo, -1, .heading = "Edit"},
    {"redo", "Ctrl+Shift+Z", "Redo", undo, 1},
    {"copy", "Ctrl+C", "Copy the location as text", copy, GROUP},
    {"paste", "Ctrl+V", "Paste a location", paste},
    {"location", "i", "Show the location in full", show_page, PAGE_LOCATION},
    {"command", "Return", "Command bar, for every setting", open_bar, GROUP},
    {"cancel", "Escape", "Close or cancel", cancel},

    {"zoom-in", "+ =", "Zoom in", zoom, 1, .heading = "Move"},
    {"zoom-out", "-", "Zoom out", zoom, -1},
    {"left", "Left", "Pan left", pan, LEFT},
    {"right", "Right", "Pan right", pan, RIGHT},
    {"up", "Up", "Pan up", pan, UP},
    {"down", "Down", "Pan down", pan, DOWN},
    {"turn-left", "Shift+Left", "Turn the picture left", adjust_rotation, -5},
    {"turn-right", "Shift+Right", "Turn the picture right", adjust_rotation, 5},
    {"back", "Backspace", "Back", history, -1, GROUP},
    {"forward", "Shift+Backspace", "Forward", history, 1},
    {"home", "Home", "This fractal's home view", home},

    {"autopilot", "g", "Autopilot", autopilot, .heading = "Find"},
    {"nearest-detail", "G", "The nearest detail", nearest_detail},
    {"minibrot", "m", "The nearest minibrot", find, FIND_MINIBROT, GROUP},
    {"halfway", "M", "Half way to it", halfway},
    {"misiurewicz", "w", "The nearest Misiurewicz point", find, FIND_MISIUREWICZ},
    {"unskew", "W", "Unskew the view", find, FIND_NOTHING},
    {"next-place", "t", "Next place of the tour", tour, 1, GROUP},
    {"previous-place", "T", "Previous place of the tour", tour, -1},
    {"bookmark", "b", "Bookmark this view…", bookmark, false, "NAME", OFFER_BOOKMARKS, GROUP},
    {"bookmarks", "B", "Pick a bookmark", show_menu, MENU_BOOKMARKS},
    {"resume", "r", "Resume the last run's view", resume},

    {"next-fractal", "f", "Next fractal", adjust_fractal, 1, .heading = "Fractal"},
    {"previous-fractal", "F", "Previous fractal", adjust_fractal, -1},
    {"julia-set", "j", "Julia set of the pointer, and back", julia, GROUP},
    {"inset", "J", "Live Julia set of the pointer", SWITCH(INSET)},
    {"orbit", "o", "Orbit of the pointer", SWITCH(ORBIT)},
    {"more", "]", "More iterations", adjust_iterations, 1, GROUP},
    {"fewer", "[", "Fewer iterations", adjust_iterations, -1},
    {"auto", "a", "Automatic iterations", adjust_auto_iterations},

    {"next-look", "n", "Next look", adjust_look, 1, .heading = "Colour"},
    {"previous-look", "N", "Previous look", adjust_look, -1},
    {"next-colormap", "c", "Next colormap", adjust_colormap, 1, GROUP},
    {"previous-colormap", "C", "Previous colormap", adjust_colormap, -1},
    {"colormaps", "k", "Pick a colormap", show_menu, MENU_COLORMAPS},
    {"random-colormap", "x", "A new colormap at random", adjust_random_colormap},
    {"next-colouring", "u", "Next colouring", adjust_colouring, GROUP},
    {"next-mapping", "l", "Next mapping", adjust_mapping},
    {"lock-colours", "L", "Lock the colours", adjust_lock, .is_on = colours_are_locked},
    {"next-shading", "d", "Next shading; Newton's basins", adjust_shading},
    {"denser", ".", "Denser colours", adjust_density, 1},
    {"sparser", ",", "Sparser colours", adjust_density, -1},
    {"cycle", "p", "Cycle the colours", SWITCH(CYCLING)},

    {"panels", "Tab", "Menus and panels", SWITCH(PANELS), .heading = "Window"},
    {"side-panel", "F9", "Side panel", SWITCH(SIDE)},
    {"overlays", "h", "Status line", SWITCH(STATUS)},
    {"full-screen", "F11", "Full screen", full_screen},
    {"help", "F1 ?", "Help", show_page, PAGE_HELP, GROUP},

    {"panel", "", "Show a tab of the side panel", show_tab, 0, "NAME", .heading = ""},
    {"stop", "", "Cancel whatever is being saved or sought", stop},
    {"fractals", "", "Pick a fractal", show_menu, MENU_FRACTALS},
    {"looks", "", "Pick a look", show_menu, MENU_LOOKS},
    {"keep-colormap", "", "Add this colormap to your own", adjust_keep_colormap, 0, "NAME"},
    {"places", "", "Pick a place of the tour", show_menu, MENU_TOUR},
    {"tour", "", "Go to a place of the tour", tour, 0, "NAME", OFFER_PLACES},
    {"go", "", "Go to a bookmark or a place", go, 0, "NAME", OFFER_BOOKMARKS | OFFER_PLACES},
    {"revisit", "", "Go to the view that many steps back", revisit, 0, "N"},
    {"new-bookmark", "", "Bookmark this view under a new name", bookmark, false},
    {"replace-bookmark", "", "Move a bookmark to this view", bookmark, true, "NAME", OFFER_BOOKMARKS},
    {"rename-bookmark", "", "Rename a bookmark", rename_bookmark, 0, "OLD = NEW", OFFER_BOOKMARKS},
    {"forget", "", "Remove a bookmark", forget, 0, "NAME", OFFER_BOOKMARKS},
    {"entry", "", "Open another entry of the last file", entry, false, "NAME"},
    {"entry-number", "", "Likewise, by its place in the file", entry, true, "N"},
    {"edit", "", "Change a setting, and stay in place", edit, 0, "NAME = VALUE"},
    {0},
};
/* clang-format on */

const struct command *command_find(const char *name)
{
    for (const struct command *command = commands; command->name; command++)
        if (text_same_name(command->name, name))
            return command;
    return NULL;
}
