/* Controls that are made from the tables of settings and commands. */
#pragma once

#include "app/panels/gallery.h"
#include "app/workspace/commands.h"

enum { MAX_SENT = 8 };

/* What a panel is drawn with. Its commands wait for the frame's end, so nothing changes under it.
 */
struct tools {
    struct workspace *w;
    struct gallery gallery;
    char *sent[MAX_SENT];
    int sent_count;
    bool pad_has_pointer; /* as of the last frame; the wheel then zooms the pad, by these notches */
    float pad_notches;
};

PRINTF_LIKE(2) void send_line(struct tools *t, const char *format, ...);

struct words {
    char text[160];
};

/* As people write them: Shift+c rather than C, and Ctrl+q rather than Ctrl+Q. */
struct words keys_of(const struct command *command);
/* Begins a row with the setting's name, and its help as a tooltip. */
void control_label(const char *name);
/* A row for one of the location's settings, of whatever kind suits it. */
void control_for(struct tools *t, const char *name);
/* A section of all the settings in a group. Returns whether it is open. */
bool controls_in(struct tools *t, const char *group, bool starts_open);
/* A drop-down list of a setting's choices. */
void control_choices(struct tools *t, const char *name, const char *value);
/* The width of each of so many widgets that fill the row. */
float share_of_row(int widgets);
/* A button for a command, with its help and its keys as a tooltip. */
void control_button(struct tools *t, const char *label, const char *name, float width);
/* A gradient across a box. */
void draw_gradient(struct box box, const struct palette *palette, enum blend blend);
uint32_t colour_of(const double rgb[3]);
