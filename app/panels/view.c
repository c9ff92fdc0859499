/* The View tab. */
#include "render/scene/view.h"
#include "app/location/settings.h"
#include "app/panels/tabs.h"

#include <stdlib.h>

enum { MOST_EDITED_DIGITS = 2000 }; /* a field is slow with more */

static void coordinate_row(struct tools *t, const struct scene *scene, int part)
{
    const char *label = part ? "Imaginary" : "Real";
    char *digits = decimal_write_short(
        scene->center[part], floatexp_times(view_narrow_pixel(scene), 0.5), MOST_EDITED_DIGITS);
    bool is_whole = strlen(digits) < MOST_EDITED_DIGITS / 2;
    ui_label(label, is_whole ? "Of the middle of the picture"
                             : "This is too long to edit here; copy the location instead");
    struct typing typing =
        ui_field((struct field){label, digits, .flags = is_whole ? 0 : FIELD_READ_ONLY});
    if (typing.is_done && is_whole) {
        char *other = decimal_write(scene->center[!part]);
        send_line(t, "center %s,%s", part ? other : typing.text, part ? typing.text : other);
        free(other);
    }
    free(digits);
}

/* Labels and commands in turn, to a NULL. */
static void button_row(struct tools *t, const char *const *pairs)
{
    int count = 0;
    while (pairs[count])
        count += 2;
    float width = share_of_row(count / 2);
    for (int i = 0; i < count; i += 2) {
        if (i)
            ui_same_line();
        control_button(t, pairs[i], pairs[i + 1], width);
    }
}

static void find_compose(struct tools *t)
{
    struct seeker *seeker = &t->w->seeker;
    button_row(
        t, (const char *[]){"Autopilot", "autopilot", "Nearest detail", "nearest-detail", NULL});
    float width = share_of_row(2);
    if (ui_button("Minibrot", width, BUTTON_PLAIN))
        send_line(t, "minibrot %g", CLAMP(seeker->part, 0, 1));
    ui_tooltip("Go to the small copy of the set that is nearest the middle (m, for the pointer)");
    ui_same_line();
    control_button(t, "Misiurewicz point", "misiurewicz", width);
    ui_label("Part of the way",
             "To a minibrot. Half way doubles the pattern, and three quarters doubles it again.");
    ui_slider("part", &seeker->part, 0, 1, false);
    ui_label("Unskew", "Also set the stretch, so that the features there are round");
    ui_check("##unskew", &seeker->unskews);
}

void view_compose(struct tools *t)
{
    const struct workspace *w = t->w;
    if (ui_section("Place", true)) {
        coordinate_row(t, &w->navigator.location.scene, 0);
        coordinate_row(t, &w->navigator.location.scene, 1);
        control_for(t, "radius");
        button_row(t, (const char *[]){"Copy", "copy", "Paste", "paste", "Back", "back", "Home",
                                       "home", NULL});
    }
    if (ui_section("Find", true))
        find_compose(t);
    if (ui_section("Shape", true)) {
        control_for(t, "rotation");
        control_for(t, "stretch");
        control_for(t, "stretch-angle");
        control_for(t, "imaginary-axis");
    }
    if (ui_section("Iterations", true)) {
        control_for(t, "iterations");
        button_row(t,
                   (const char *[]){"Fewer", "fewer", "More", "more", "Automatic", "auto", NULL});
        control_for(t, "escape-radius");
    }
    if (ui_section("Device", true)) {
        control_label("backend");
        control_choices(t, "backend",
                        setting_find("backend", FOR_WINDOW)->choices[w->options.backend]);
        ui_label("In use", NULL);
        ui_paragraph(w->shown.snapshot->backend, COLOUR_TEXT);
        if (*w->gpu_trouble.text)
            ui_paragraph(w->gpu_trouble.text, COLOUR_BAD);
        else if (w->options.backend == BACKEND_CPU)
            ui_paragraph("No GPU is used while the backend is cpu.", COLOUR_FAINT);
        else if (!strchr(w->shown.snapshot->backend, '+'))
            ui_paragraph("Any GPU joins in once a view takes a while, and is let go when it is "
                         "idle or slower than the CPU.",
                         COLOUR_FAINT);
    }
}
