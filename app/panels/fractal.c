/* The Fractal tab. */
#include "app/location/settings.h"
#include "app/panels/tabs.h"
#include "render/scene/check.h"

#include <stdlib.h>

/* A typed step takes over the settings on show, which its formula would otherwise reset. The caller
 * frees the lines. */
static char *lines_for_step(const struct scene *scene, const char *step)
{
    char *parts[] = {decimal_write(scene->a[0]), decimal_write(scene->a[1]),
                     decimal_write(scene->b[0]), decimal_write(scene->b[1]),
                     scene->tolerance > 0 ? floatexp_write(floatexp_from(scene->tolerance), 0)
                                          : text_format("off")};
    char *lines = text_format("step = %s\nstart = %s\na = %s,%s\nb = %s,%s\ntolerance = %s", step,
                              scene->start, parts[0], parts[1], parts[2], parts[3], parts[4]);
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        free(parts[i]);
    return lines;
}

/* Marks a mistake as it is typed, and applies the formula once it is entered without one. */
static void formula_field(struct tools *t, const char *name, const char *formula)
{
    const struct location *location = &t->w->navigator.location;
    struct error error = {""};
    ui_next_width(ui_room().x);
    ui_fixed_width(true);
    struct typing typing = ui_field((struct field){name, formula});
    char *lines = !typing.text           ? NULL
                  : strcmp(name, "step") ? text_format("%s = %s", name, typing.text)
                                         : lines_for_step(&location->scene, typing.text);
    if (lines) {
        struct location trial = {0};
        location_copy(&trial, location);
        if (location_set(&trial, name, &error, "%s", typing.text))
            scene_check(&trial.scene, &error);
        location_free(&trial);
    }
    const char *position = strstr(error.text, "at position ");
    if (*error.text)
        ui_mark_field(typing.text, position
                                       ? (int)strtol(position + strlen("at position "), NULL, 10)
                                       : INT32_MAX);
    ui_fixed_width(false);
    ui_tooltip(setting_find(name, FOR_LOCATION)->help);
    if (typing.text && typing.is_done && strcmp(typing.text, formula) != 0)
        send_line(t, "edit %s", lines);
    else if (typing.text)
        ui_paragraph(!*error.text               ? "Enter draws it"
                     : strstr(error.text, ": ") ? strrchr(error.text, ':') + 2
                                                : error.text,
                     *error.text ? COLOUR_BAD : COLOUR_FAINT);
    free(lines);
}

/* The part that does not move keeps its digits. */
static void pair_sliders(struct tools *t, const char *name, const struct decimal pair[2])
{
    control_label(name);
    float width = share_of_row(2);
    for (int i = 0; i < 2; i++) {
        char id[32];
        double value = decimal_double(pair[i]);
        snprintf(id, sizeof id, "%s %s", name, i ? "im" : "re");
        if (i)
            ui_same_line();
        ui_next_width(width);
        if (!ui_slider(id, &value, -2, 2, false))
            continue;
        char *other = decimal_write(pair[!i]);
        if (i)
            send_line(t, "edit %s = %s,%.15g", name, other, value);
        else
            send_line(t, "edit %s = %.15g,%s", name, value, other);
        free(other);
    }
}

/* Its buttons zoom about the constant, or as near to it as the pad shows. */
static void pad_buttons(struct pad *pad, struct point constant)
{
    float width = share_of_row(3);
    if (ui_button("Zoom in", width, BUTTON_PLAIN))
        pad_zoom(pad, constant, 4);
    ui_same_line();
    if (ui_button("Zoom out", width, BUTTON_PLAIN))
        pad_zoom(pad, constant, 0.25);
    ui_same_line();
    if (ui_button("Whole set", width, BUTTON_PLAIN))
        pad_go_home(pad);
}

/* The constant is picked from a picture of the formula's own set. */
static void julia_pad(struct tools *t, const struct scene *scene)
{
    struct pad *pad = &t->w->pad;
    pad_update(pad, scene);
    float width = ui_room().x, scale = width / PAD_WIDTH;
    struct area area = ui_area("julia pad", width, scale * PAD_HEIGHT);
    struct spot middle = {area.box.x + area.box.w / 2, area.box.y + area.box.h / 2};
    struct point pointer = {(area.pointer.x - middle.x) / scale,
                            (area.pointer.y - middle.y) / scale};
    t->pad_has_pointer = area.is_hovered;
    if (area.is_hovered && t->pad_notches != 0)
        pad_zoom(pad, pointer, exp2f(t->pad_notches));
    gallery_draw(&t->gallery, (struct exhibit){SUBJECT_PAD, "", pad->edition}, area.box);

    struct point at = area.is_held ? pointer : pad_point_of(pad, scene->constant);
    at = (struct point){CLAMP(at.x, -PAD_WIDTH / 2.0, PAD_WIDTH / 2.0),
                        CLAMP(at.y, -PAD_HEIGHT / 2.0, PAD_HEIGHT / 2.0)};
    if (area.is_held) {
        struct decimal place[2] = {0};
        view_place(pad->view, at, place);
        char *re = decimal_write(place[0]), *im = decimal_write(place[1]);
        send_line(t, "edit julia = %s,%s", re, im);
        free(re);
        free(im);
        decimal_free(&place[0]);
        decimal_free(&place[1]);
    }
    struct spot dot = {middle.x + scale * (float)at.x, middle.y + scale * (float)at.y};
    ui_disc(dot, 0.36F * ui_em(), 0x000000ff);
    ui_disc(dot, 0.25F * ui_em(), COLOUR_TEXT);
    pad_buttons(pad, at);
    ui_paragraph("Drag to choose the constant, and scroll to zoom. The edge of the set is richest.",
                 COLOUR_FAINT);
}

static void step_compose(struct tools *t, const struct scene *scene)
{
    const struct formula_info *info = &formulas[scene->formula];
    bool is_typed = scene->formula == FORMULA_TYPED, is_julia = scene->julia;
    const char *step = is_typed ? scene->step : info->step;
    formula_field(t, "step", step);
    if (strstr(step, "^p"))
        control_for(t, "power");
    if (is_typed || info->a[0])
        pair_sliders(t, "a", scene->a);
    if (is_typed || info->b[0])
        pair_sliders(t, "b", scene->b);
    if (is_typed) {
        control_for(t, "start");
        control_for(t, "tolerance");
    }
    ui_label("Julia set", "Fix c at the middle of the view, and start z at the pixel (j)");
    if (ui_check("##julia", &is_julia))
        send_line(t, "julia-set");
    if (scene->julia) {
        pair_sliders(t, "julia", scene->constant);
        julia_pad(t, scene);
    }
}

void fractal_compose(struct tools *t)
{
    const struct scene *scene = &t->w->navigator.location.scene;
    if (ui_section("Formula", true)) {
        ui_paragraph(formulas[scene->formula].description, COLOUR_FAINT);
        if (formula_escapes(scene->formula))
            step_compose(t, scene);
        if (scene->formula == FORMULA_NEWTON) {
            formula_field(t, "function", scene->function);
            ui_next_width(ui_room().x);
            control_choices(t, "function", "Some to try");
        }
    }
    for (int i = 0, is_open = ui_section("Catalogue", true); is_open && i < formula_count; i++) {
        const struct formula_info *info = &formulas[i];
        struct exhibit exhibit = {SUBJECT_FORMULA, info->name,        0,
                                  info->title,     info->description, i == (int)scene->formula};
        if (gallery_cell(&t->gallery, exhibit, i, 3))
            send_line(t, "formula %s", info->name);
    }
}
