/* The widgets that the panels are made of: Dear ImGui's, for C. They are called between
 * toolkit_begin and toolkit_end. An `id` tells a widget from its neighbours, and is never shown.
 * Users' own text goes only where a parameter is named `text`, which is shown as it is. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Colours are 0xRRGGBBAA. */
#define COLOUR_GROUND 0x141824ff
#define COLOUR_WELL 0x222939ff
#define COLOUR_CHOSEN 0x3a4c78ff
#define COLOUR_TEXT 0xeef1f7ff
#define COLOUR_FAINT 0x9aa4b8ff
#define COLOUR_ACCENT 0xffc247ff
#define COLOUR_BAD 0xff9a8cff

struct spot {
    float x, y;
};

struct box {
    float x, y, w, h;
};

/* The font's height, which every other size goes by; and that of a row of controls. */
float ui_em(void);
float ui_row_height(void);
/* Between widgets in a row. */
float ui_gap(void);
/* What is left of the row, and of the sheet below it. */
struct spot ui_room(void);
/* With a `wrap` of 0, on one line. */
struct spot ui_measure(const char *text, float wrap);

enum { SHEET_ROUNDED = 1, SHEET_TIGHT = 2, SHEET_INERT = 4, SHEET_ON_TOP = 8, SHEET_FOREMOST = 16 };

/* A rectangle of the window that holds widgets. An inert one lets the mouse through. */
void ui_sheet_begin(const char *id, struct box box, int flags);
void ui_sheet_end(void);
/* A part of a sheet that scrolls. It leaves `spare` below it. */
void ui_scroll_begin(const char *id, float spare);
void ui_scroll_end(void);
/* For a long list of rows this high: skips those that are out of sight. */
void ui_rows_begin(int count, float height, int *first, int *end);
void ui_rows_end(int count, float height, int end);
void ui_scroll_by(float pixels);
void ui_scroll_to(float y);

/* A menu's items, and its end, come only if it is open; and so for a list that drops down. */
bool ui_menu_bar_begin(void);
void ui_menu_bar_end(void);
bool ui_menu_begin(const char *label);
void ui_menu_end(void);
bool ui_menu_item(const char *label, const char *keys, bool is_on);
bool ui_drop_down_begin(const char *id, const char *text);
void ui_drop_down_end(void);

void ui_same_line(void);
void ui_move_to(float x); /* along the same line, from the sheet's left */
void ui_column_begin(void);
void ui_column_end(void);
/* Between these, ids need differ only from each other. */
void ui_scope_begin(const char *id);
void ui_scope_end(void);
/* Whether a row this high would be. If not, it takes its place. */
bool ui_is_in_sight(float height);
void ui_rule(void);
void ui_text(const char *text, uint32_t colour);
void ui_title(const char *text);
void ui_paragraph(const char *text, uint32_t colour);
/* A heading that folds away what follows. Returns whether that is shown. */
bool ui_section(const char *label, bool starts_open);
/* Begins a row, whose control fills the rest of it. The tooltip serves that too. */
void ui_label(const char *label, const char *tooltip);
void ui_next_width(float width);
/* For the last widget. */
void ui_tooltip(const char *text);
void ui_fixed_width(bool is_on);
void ui_dim_begin(bool is_dim);
void ui_dim_end(void);

enum button_kind { BUTTON_PLAIN, BUTTON_MAIN, BUTTON_TAB, BUTTON_CHOSEN_TAB };

/* A width of 0 fits the label. */
bool ui_button(const char *label, float width, enum button_kind kind);
bool ui_check(const char *label, bool *value);
/* Of a list, and as high as ui_row_height. */
bool ui_option(const char *text, bool is_chosen, float indent);
/* It is logarithmic if its range calls for that. */
bool ui_slider(const char *id, double *value, double low, double high, bool is_whole);
/* A swatch that opens a picker; or the picker itself. */
bool ui_colour(const char *id, uint8_t rgb[3], bool is_open);
void ui_progress(double done, const char *text);

enum { FIELD_FOCUS = 1, FIELD_KEEP_FOCUS = 2, FIELD_READ_ONLY = 4, FIELD_SELECT = 8 };
enum field_key { FIELD_TAB, FIELD_BACK_TAB, FIELD_UP, FIELD_DOWN };

struct field {
    const char *id, *text,
        *hint; /* the text gives way to what is typed, for as long as that lasts */
    int flags;
    /* May be NULL. Returns what the text is to become, or NULL. */
    const char *(*on_key)(void *context, enum field_key key);
    void *context;
};

struct typing {
    const char *text; /* NULL unless it has the keyboard, or has just lost it */
    bool is_entered;  /* by Enter */
    bool is_done;     /* by that, or by leaving it changed */
};

struct typing ui_field(struct field field);
/* Underlines a character of the last field's text. */
void ui_mark_field(const char *text, int position);

/* A place for drawing of our own, that takes the left button. */
struct area {
    struct box box;
    struct spot pointer;
    bool is_visible, is_hovered;
    bool is_pressed, is_held,
        is_clicked; /* as the button goes down, stays, and comes up in place */
    bool is_right_clicked;
};

struct area ui_area(const char *id, float width, float height);
struct box ui_last_box(void);

/* These draw on the sheet; or outside any, on the picture. */
void ui_fill(struct box box, uint32_t colour);
void ui_fade(struct box box, uint32_t left, uint32_t right);
void ui_outline(struct box box, uint32_t colour, float width);
void ui_line(struct spot from, struct spot to, uint32_t colour, float width);
void ui_disc(struct spot centre, float radius, uint32_t colour);
void ui_image(struct box box, unsigned texture);
/* Wrapped to the box, and clipped by it. */
void ui_print(struct box box, const char *text, uint32_t colour);

/* So that a test can aim the mouse: it is told the label or the id of each widget in sight. */
extern void (*ui_observer)(const char *name, struct box box);

#ifdef __cplusplus
}
#endif
