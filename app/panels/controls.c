#include "app/panels/controls.h"

#include "app/files/palettes.h"
#include "app/location/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>

void send_line(struct tools *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (t->sent_count < MAX_SENT && vasprintf(&t->sent[t->sent_count++], format, arguments) < 0)
        out_of_memory();
    va_end(arguments);
}

struct words keys_of(const struct command *command)
{
    struct words name;
    const char *keys = command->keys;
    size_t length = strlen(keys);
    bool is_letter = length && isupper((unsigned char)keys[length - 1]);
    int end =
        snprintf(name.text, sizeof name.text, "%s%s", length == 1 && is_letter ? "Shift+" : "",
                 strcmp(keys, "Return") ? keys : "Enter");
    if (is_letter)
        name.text[end - 1] = (char)tolower((unsigned char)keys[length - 1]);
    return name;
}

float share_of_row(int widgets)
{
    return floorf((ui_room().x - (float)(widgets - 1) * ui_gap()) / (float)widgets);
}

void control_button(struct tools *t, const char *label, const char *name, float width)
{
    const struct command *command = command_find(name);
    if (ui_button(label, width, BUTTON_PLAIN))
        send_line(t, "%s", name);
    char *tooltip =
        text_format(*command->keys ? "%s (%s)" : "%s%s", command->help, keys_of(command).text);
    ui_tooltip(tooltip);
    free(tooltip);
}

void control_label(const char *name)
{
    struct words label;
    snprintf(label.text, sizeof label.text, "%s", name);
    for (char *c = label.text; (c = strchr(c, '-'));)
        *c = ' ';
    if (name[1]) /* a and b are names of their own */
        *label.text = (char)toupper((unsigned char)*name);
    ui_label(label.text, setting_find(name, ~0)->help);
}

void control_choices(struct tools *t, const char *name, const char *value)
{
    char *id = text_format("%s list", name);
    bool is_open = ui_drop_down_begin(id, value);
    free(id);
    if (!is_open)
        return;
    char choice[64];
    for (int i = 0; setting_offer(setting_find(name, ~0), i, choice, sizeof choice); i++)
        if (ui_option(choice, !strcmp(choice, value), 0))
            send_line(t, "%s %s", name, choice);
    ui_drop_down_end();
}

/* A setting's own choice, such as `all`, is at the far end. */
static void slide(struct tools *t, const struct setting *setting, const char *value)
{
    const struct slider *slider = &setting->slider;
    double number;
    bool is_choice = !text_to_number(value, &number);
    number = is_choice ? slider->high : number;
    if (setting->choices) {
        ui_next_width(ui_room().x - 3.6F * ui_em());
        ui_dim_begin(is_choice);
    }
    if (ui_slider(setting->name, &number, slider->low, slider->high, slider->is_whole))
        send_line(t, "%s %.15g", setting->name, CLAMP(number, setting->low, setting->high));
    if (!setting->choices)
        return;
    ui_dim_end();
    ui_same_line();
    if (ui_check(*setting->choices, &is_choice))
        send_line(t, is_choice ? "%s %s" : "%s %.0s%g", setting->name, *setting->choices,
                  sqrt(slider->low * slider->high));
}

static void switch_for(struct tools *t, const char *name, bool is_on)
{
    char *id = text_format("##%s", name);
    if (ui_check(id, &is_on))
        send_line(t, "%s %s", name, is_on ? "on" : "off");
    free(id);
}

void control_for(struct tools *t, const char *name)
{
    const struct setting *setting = setting_find(name, FOR_LOCATION);
    const struct location *location = &t->w->navigator.location;
    char *value = setting->write(setting, location);
    if (!value)
        return;
    ui_dim_begin(setting->matters && !setting->matters(location));
    control_label(name);
    if (setting->slider.high > 0) {
        slide(t, setting, value);
    } else if (!setting->accepts && !strcmp(*setting->choices, "off")) {
        switch_for(t, name, !strcmp(value, "on"));
    } else if (!setting->accepts) {
        control_choices(t, name, value);
    } else {
        struct typing typing = ui_field((struct field){name, value});
        if (typing.is_done)
            send_line(t, "%s %s", name, typing.text);
    }
    ui_dim_end();
    free(value);
}

bool controls_in(struct tools *t, const char *group, bool starts_open)
{
    if (!ui_section(group, starts_open))
        return false;
    for (const struct setting *setting = settings; setting->name; setting++)
        if (setting->group && !strcmp(setting->group, group))
            control_for(t, setting->name);
    return true;
}

uint32_t colour_of(const double rgb[3])
{
    return (uint32_t)rgb[0] << 24 | (uint32_t)rgb[1] << 16 | (uint32_t)rgb[2] << 8 | 0xff;
}

void draw_gradient(struct box box, const struct palette *palette, enum blend blend)
{
    const int steps = CLAMP(4 * palette->count, 64, 256);
    double left[3], right[3];
    palette_at(palette, blend, 0, right);
    for (int i = 0; i < steps; i++) {
        memcpy(left, right, sizeof left);
        palette_at(palette, blend, (i + 1.0) / steps, right);
        ui_fade((struct box){box.x + box.w * (float)i / (float)steps, box.y, box.w / (float)steps,
                             box.h},
                colour_of(left), colour_of(right));
    }
}
