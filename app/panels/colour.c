/* The Colour tab. */
#include "app/location/assets.h"
#include "app/location/settings.h"
#include "app/panels/tabs.h"

#include <stdlib.h>

static void looks_compose(struct tools *t)
{
    /* Finding it reads every look, so that is done once for each change. */
    static struct look last;
    static int present = -1;
    const struct location *location = &t->w->navigator.location;
    if (!look_equal(&last, &location->look))
        present = location_look(location);
    last = location->look;
    for (int i = 0; i < asset_count(LOOK_FOLDER); i++) {
        struct asset_name name = asset_name(asset_at(LOOK_FOLDER, i));
        char *title = asset_title(asset_at(LOOK_FOLDER, i));
        if (gallery_cell(
                &t->gallery,
                (struct exhibit){SUBJECT_LOOK, name.text, 0, name.text, title, i == present}, i, 4))
            send_line(t, "look %s", name.text);
        free(title);
    }
}

static void interior_compose(struct tools *t)
{
    const struct look *look = &t->w->navigator.location.look;
    const char *const *kinds = setting_find("interior", FOR_LOCATION)->choices;
    uint8_t rgb[3];
    memcpy(rgb, look->interior_colour, sizeof rgb);
    control_label("interior");
    if (ui_drop_down_begin("interior", look->interior == INTERIOR_FLAT ? "one colour"
                                                                       : kinds[look->interior])) {
        for (enum interior i = 0; i <= INTERIOR_FLAT; i++)
            if (ui_option(kinds[i] ? kinds[i] : "one colour", i == look->interior, 0))
                send_line(t, "interior %s", kinds[i] ? kinds[i] : "000000");
        ui_drop_down_end();
    }
    if (look->interior != INTERIOR_FLAT)
        return;
    ui_label("Its colour", NULL);
    if (ui_colour("interior colour", rgb, false))
        send_line(t, "interior %02x%02x%02x", rgb[0], rgb[1], rgb[2]);
}

static void lock_compose(struct tools *t)
{
    bool is_locked = workspace_is_locked(t->w);
    ui_label("Lock colours",
             "Keep this view's tone, so that no move, crop or size changes a colour (Shift+l)");
    if (ui_check("##lock", &is_locked))
        send_line(t, "lock-colours");
}

void colour_compose(struct tools *t, struct gradient_editor *editor)
{
    if (ui_section("Looks", true))
        looks_compose(t);
    if (ui_section("Gradient", true))
        gradient_compose(editor, t);
    if (controls_in(t, "Mapping", true))
        lock_compose(t);
    controls_in(t, "Colouring", true);
    controls_in(t, "Trap", false);
    controls_in(t, "Light", true);
    if (ui_section("Inside", true))
        interior_compose(t);
    controls_in(t, "Antialiasing", false);
}
