#include "app/panels/panels.h"

#include "app/panels/dialog.h"
#include "app/panels/frame.h"
#include "app/panels/line.h"
#include "app/panels/marks.h"
#include "app/panels/pages.h"
#include "app/panels/tabs.h"
#include "app/panels/toolkit.h"
#include "app/workspace/dispatch.h"

#include <stdlib.h>

/* A new sheet takes a frame to appear, and a field two more to get the keyboard. */
enum { SETTLING_FRAMES = 3 };

struct panels {
    struct tools tools;
    struct surround surround;
    struct spot pointer;
    bool has_moved;    /* the pointer, since the last frame */
    bool is_scrolling; /* by the wheel, since it last moved */
    int scroll;        /* of the page or the list, by keys since then */

    struct gradient_editor gradient;
    struct places_state places;
    struct line_editor line;
};

struct panels *panels_create(struct workspace *w, struct error *error)
{
    if (!toolkit_open()) {
        error_set(error,
                  "Dear ImGui cannot use this OpenGL driver; `fringe render` needs no window");
        return NULL;
    }
    struct panels *p = allocate(1, sizeof *p);
    p->tools.w = w;
    p->tools.gallery.thumbnails = &w->thumbnails;
    p->surround.scale = 1;
    return p;
}

void panels_destroy(struct panels *p)
{
    if (!p)
        return;
    gallery_free(&p->tools.gallery);
    places_free(&p->places);
    completion_free(&p->line.completion);
    toolkit_close();
    free(p);
}

struct surround *panels_surround(struct panels *p)
{
    return &p->surround;
}

static void side_compose(struct panels *p, struct box box)
{
    struct tools *t = &p->tools;
    enum tab chosen = t->w->memory.arrangement.tab;
    ui_sheet_begin("side", box, 0);
    float width = share_of_row(TAB_COUNT);
    for (enum tab tab = 0; tab < TAB_COUNT; tab++) {
        if (tab)
            ui_same_line();
        if (ui_button(tab_names[tab], width, tab == chosen ? BUTTON_CHOSEN_TAB : BUTTON_TAB))
            send_line(t, "panel %s", tab_names[tab]);
    }
    ui_rule();
    ui_scroll_begin(tab_names[chosen], 0);
    if (chosen == TAB_FRACTAL)
        fractal_compose(t);
    else if (chosen == TAB_COLOUR)
        colour_compose(t, &p->gradient);
    else if (chosen == TAB_PLACES)
        places_compose(t, &p->places);
    else if (chosen == TAB_EXPORT)
        export_compose(t);
    else
        view_compose(t);
    ui_scroll_end();
    ui_sheet_end();
}

/* Returns the item of the workspace's menu that was clicked, or -1. */
static int compose(struct panels *p)
{
    struct tools *t = &p->tools;
    const struct workspace *w = t->w;
    /* A command of the last frame may have shown or hidden a panel. */
    const struct layout l =
        layout_of_window(w, p->surround.scale, p->surround.layout.width, p->surround.layout.height);
    orbit_compose(w, p->surround.layout.picture);
    outline_compose(p->surround.inset);
    outline_compose(p->surround.drag);
    if (l.menu_bar.h > 0)
        menu_bar_compose(t, l.menu_bar);
    if (l.status.h > 0)
        status_compose(t, l.status);
    if (l.side.w > 0)
        side_compose(p, l.side);
    struct box whole = {0, l.picture.y, (float)l.width, l.picture.h};
    struct box room = l.picture.w < 24 * ui_em() ? whole : l.picture;
    if (w->bar.text)
        line_compose(&p->line, t, &room);
    if (w->page)
        page_compose(t, room, p->scroll);
    if (w->chooser.is_plain)
        dialog_compose(t, room);
    int picked = w->menu.kind ? list_compose(t, whole, p->scroll) : -1;
    notes_compose(t, room);
    return picked;
}

/* Returns whether it sent anything. */
static bool run_frame(struct panels *p)
{
    struct tools *t = &p->tools;
    toolkit_begin(p->surround.layout.width, p->surround.layout.height, p->surround.scale);
    thumbnails_begin_round(&t->w->thumbnails);
    t->w->estimator.is_wanted = t->pad_has_pointer = false;
    int picked = compose(p);
    toolkit_end();
    p->has_moved = false;
    p->scroll = 0;
    t->pad_notches = 0;

    bool sent = t->sent_count || picked >= 0;
    navigator_hold(&t->w->navigator, toolkit_is_held());
    command_pick(t->w, picked);
    for (int i = 0; i < t->sent_count; i++) {
        command_run(t->w, t->sent[i]);
        free(t->sent[i]);
    }
    t->sent_count = 0;
    return sent;
}

void panels_compose(struct panels *p)
{
    if (run_frame(p)) /* what that changed, another shows */
        run_frame(p);
}

static void settle(struct panels *p)
{
    for (int i = 0; i < SETTLING_FRAMES; i++)
        run_frame(p);
}

bool panels_notice_pointer(struct panels *p)
{
    if (!p->has_moved)
        return false;
    bool had_it = toolkit_wants_pointer();
    run_frame(p);
    return had_it || toolkit_wants_pointer();
}

bool panels_move(struct panels *p, struct spot pointer, bool is_inside)
{
    toolkit_pointer(pointer.x, pointer.y, is_inside);
    p->pointer = pointer;
    p->has_moved = true;
    p->is_scrolling = false;
    return toolkit_wants_pointer();
}

bool panels_button(struct panels *p, int button, bool is_down, int modifiers)
{
    if (p->has_moved)
        run_frame(p);
    bool is_taken = toolkit_wants_pointer();
    toolkit_button(button, is_down);
    toolkit_key(SDLK_UNKNOWN, modifiers, true);
    run_frame(p);
    toolkit_key(SDLK_UNKNOWN, modifiers, false);
    if (is_taken)
        settle(p);
    return is_taken;
}

bool panels_wheel(struct panels *p, float notches)
{
    if (p->has_moved)
        run_frame(p);
    /* A notice does not scroll, so it lets the wheel through. */
    const struct workspace *w = p->tools.w;
    const struct box room = p->surround.layout.picture;
    bool is_over_room =
        p->pointer.x < room.x + room.w && p->pointer.y >= room.y && p->pointer.y < room.y + room.h;
    bool has_page = w->page || w->menu.kind || w->chooser.is_plain || toolkit_has_popup();
    if (!toolkit_wants_pointer() || (is_over_room && !has_page))
        return false;
    /* A pad that scrolling brings under the pointer does not stop it. */
    p->is_scrolling |= !p->tools.pad_has_pointer;
    if (!p->is_scrolling)
        p->tools.pad_notches = notches;
    else
        toolkit_wheel(notches);
    run_frame(p);
    return true;
}

bool panels_have_keys(struct panels *p)
{
    const struct workspace *w = p->tools.w;
    bool is_asking = w->bar.text || w->chooser.is_plain;
    if (is_asking != toolkit_wants_keys()) /* a field may have come or gone since the last frame */
        settle(p);
    return w->bar.text || w->chooser.command || toolkit_wants_keys();
}

/* Keys that come before a dialog does are kept for it. */
static bool is_awaiting_dialog(const struct workspace *w)
{
    return w->chooser.command && !w->chooser.is_plain && !w->bar.text;
}

static void type_key(struct panels *p, SDL_Keycode key, int modifiers)
{
    struct workspace *w = p->tools.w;
    if (w->bar.text && key == SDLK_ESCAPE) {
        bar_close(&w->bar);
    } else if (w->bar.text && modifiers & KMOD_CTRL && key == SDLK_u) {
        bar_open(&w->bar, "");
    } else if (w->chooser.command && key == SDLK_ESCAPE) {
        chooser_close(&w->chooser);
    } else if (is_awaiting_dialog(w) && key == SDLK_RETURN) {
        chooser_pick(&w->chooser, w->chooser.typed);
    } else {
        toolkit_key(key, modifiers, true);
        run_frame(p);
        toolkit_key(key, modifiers, false);
    }
    settle(p);
}

/* Returns whether the gradient editor's was in sight. */
static bool close_picker(struct panels *p)
{
    const struct workspace *w = p->tools.w;
    bool is_open = p->gradient.has_stop && p->surround.layout.side.w > 0 &&
                   w->memory.arrangement.tab == TAB_COLOUR && !w->page && !w->menu.kind;
    p->gradient.has_stop &= !is_open;
    return is_open;
}

bool panels_key(struct panels *p, SDL_Keycode key, int modifiers)
{
    struct workspace *w = p->tools.w;
    int way = (key == SDLK_DOWN) - (key == SDLK_UP);
    if (panels_have_keys(p)) {
        type_key(p, key, modifiers);
    } else if (way && (w->menu.count || w->page)) {
        p->scroll += way;
        if (w->menu.count)
            menu_step(&w->menu, way);
    } else if (w->menu.count && key == SDLK_RETURN && w->menu.chosen >= 0) {
        command_pick(w, w->menu.chosen);
    } else {
        return key == SDLK_ESCAPE && (toolkit_close_popups() || close_picker(p));
    }
    return true;
}

bool panels_text(struct panels *p, const char *text)
{
    if (!panels_have_keys(p))
        return false;
    if (is_awaiting_dialog(p->tools.w)) {
        chooser_type(&p->tools.w->chooser, text);
    } else {
        toolkit_text(text);
        run_frame(p);
    }
    return true;
}
