#include "app/panels/gradient.h"

#include "app/files/palettes.h"
#include "app/location/colormaps.h"

#include <stdlib.h>

/* A gradient with more than the first is crowded, and a button offers to cut it to the second. A
 * built-in one is edited so from the start, as its stops are only samples of a curve. */
enum { MANY_STOPS = 24, SIMPLE_STOPS = 10 };

static void send_palette(struct tools *t, const struct palette *palette)
{
    char *text = colormap_write(palette);
    send_line(t, "colormap %s", text);
    free(text);
}

static void colormap_list(struct tools *t, const struct look *look)
{
    control_label("colormap");
    if (!ui_drop_down_begin("colormap", *look->palette.name ? look->palette.name : "custom"))
        return;
    for (int i = 0, count = colormap_count(); i < count; i++) {
        struct colormap_name name = colormap_name(i);
        struct palette palette;
        struct error error;
        if (ui_option(name.text, !strcmp(name.text, look->palette.name), 4.5F * ui_em()))
            send_line(t, "colormap %s", name.text);
        struct box row = ui_last_box();
        if (colormap_open(&palette, name.text, NULL, &error, &error))
            draw_gradient(
                (struct box){row.x + ui_em() / 2, row.y + row.h / 4, 4.2F * ui_em(), row.h / 2},
                &palette, look->blend);
    }
    ui_drop_down_end();
}

static float stop_x(struct box bar, const struct palette *palette, int stop)
{
    return bar.x + bar.w * (float)palette_place(palette, stop);
}

/* -1 if none is near. */
static int stop_under(struct box bar, const struct palette *palette, float x)
{
    int nearest = 0;
    for (int i = 1; i < palette->count; i++)
        nearest = fabsf(stop_x(bar, palette, i) - x) < fabsf(stop_x(bar, palette, nearest) - x)
                      ? i
                      : nearest;
    return fabsf(stop_x(bar, palette, nearest) - x) < 0.55F * ui_em() ? nearest : -1;
}

/* Returns whether it changed the palette. */
static bool handle_stops(struct gradient_editor *e, struct area area, struct box bar,
                         struct palette *palette, enum blend blend)
{
    int under = stop_under(bar, palette, area.pointer.x);
    if (area.is_right_clicked && under >= 0) {
        palette_remove_stop(palette, under);
        e->has_stop = false;
        return true;
    }
    if (area.is_pressed) {
        bool adds = under < 0 && palette->count < PALETTE_MAX_COLOURS;
        e->stop = adds ? palette_add_stop(palette, blend, (area.pointer.x - bar.x) / bar.w) : under;
        e->has_stop = e->stop >= 0;
        e->grip = e->has_stop ? stop_x(bar, palette, e->stop) - area.pointer.x : 0;
        return adds;
    }
    float x = CLAMP(area.pointer.x + e->grip, bar.x, bar.x + bar.w);
    if (!area.is_held || !e->has_stop || fabsf(x - stop_x(bar, palette, e->stop)) < 0.5F)
        return false;
    e->stop = palette_move_stop(palette, e->stop, (x - bar.x) / bar.w);
    return true;
}

static void draw_stops(const struct gradient_editor *e, struct box bar,
                       const struct palette *palette)
{
    const float full = 0.42F * ui_em(),
                small = CLAMP(0.4F * bar.w / (float)palette->count, full / 4, full);
    /* The chosen one comes again at the end, over its neighbours. */
    for (int turn = 0; turn < palette->count + e->has_stop; turn++) {
        int i = turn < palette->count ? turn : e->stop;
        float radius = turn < palette->count ? small : full;
        const uint8_t *rgb = palette->colours[i];
        struct spot at = {stop_x(bar, palette, i), bar.y + bar.h + 1.4F * full};
        uint32_t ring = turn < palette->count ? COLOUR_FAINT : COLOUR_ACCENT;
        ui_line((struct spot){at.x, bar.y + 0.75F * bar.h}, at, ring, radius / 4);
        ui_disc(at, 1.25F * radius, ring);
        ui_disc(at, radius, colour_of((double[]){rgb[0], rgb[1], rgb[2]}));
    }
}

/* Returns whether it changed the palette. */
static bool edit_stop(struct gradient_editor *e, struct palette *palette)
{
    ui_next_width(ui_room().x - 8 * ui_em());
    bool changed = ui_colour("picker", palette->colours[e->stop], true);
    ui_same_line();
    ui_column_begin();
    if (ui_button("Delete stop", ui_room().x, BUTTON_PLAIN)) {
        palette_remove_stop(palette, e->stop);
        e->has_stop = false;
        changed = true;
    }
    e->has_stop &= !ui_button("Done", ui_room().x, BUTTON_PLAIN);
    ui_column_end();
    return changed;
}

static void keep_row(struct gradient_editor *e, struct tools *t)
{
    control_button(t, "Random", "random-colormap", 0);
    ui_same_line();
    ui_next_width(ui_room().x - 4 * ui_em());
    struct typing typing = ui_field((struct field){"gradient name", e->name, "A name for it"});
    if (typing.text)
        snprintf(e->name, sizeof e->name, "%s", typing.text);
    ui_same_line();
    if (ui_button("Save", ui_room().x, BUTTON_PLAIN) || typing.is_entered) {
        for (int number = 1; !*e->name || (number > 1 && colormap_index(e->name) >= 0); number++)
            snprintf(e->name, sizeof e->name, "mine-%d", number);
        send_line(t, "keep-colormap %s", e->name);
        e->name[0] = '\0';
    }
    ui_tooltip("Add this gradient to your own colormaps");
}

void gradient_compose(struct gradient_editor *e, struct tools *t)
{
    const struct look *look = &t->w->navigator.location.look;
    struct palette palette = look->palette;
    float em = ui_em();
    if (palette.is_built_in)
        palette_simplify(&palette, look->blend,
                         palette.count > MANY_STOPS ? SIMPLE_STOPS : MANY_STOPS);
    e->has_stop &= e->stop < palette.count;

    struct area area = ui_area("gradient", ui_room().x, 3.1F * em);
    ui_tooltip(
        "Drag a stop to move it, and click it for its colour. Click between stops to add one.");
    struct box bar = {area.box.x + 0.55F * em, area.box.y, area.box.w - 1.1F * em, 1.9F * em};
    bool changed = handle_stops(e, area, bar, &palette, look->blend);
    draw_gradient(bar, changed ? &palette : &look->palette, look->blend);
    draw_stops(e, bar, &palette);
    changed |= e->has_stop && edit_stop(e, &palette);
    if (palette.count > MANY_STOPS &&
        ui_button("Simplify to ten stops", ui_room().x, BUTTON_PLAIN)) {
        palette_simplify(&palette, look->blend, SIMPLE_STOPS);
        e->has_stop = false;
        changed = true;
    }
    keep_row(e, t);
    colormap_list(t, look);
    control_for(t, "blend");
    control_for(t, "reverse");
    ui_same_line();
    changed |= ui_check("Cyclic", &palette.cyclic);
    ui_tooltip("Go on from its last colour to its first, and not back the way it came");
    if (changed)
        send_palette(t, &palette);
}
