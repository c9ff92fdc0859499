#include "app/panels/frame.h"

#include "render/scene/view.h"

#include <stdlib.h>

/* Returns the command after its last. */
static const struct command *menu_compose(struct tools *t, const struct command *command)
{
    bool is_open = ui_menu_begin(command->heading);
    do {
        if (is_open && command->begins_group)
            ui_rule();
        if (is_open && ui_menu_item(command->help, keys_of(command).text,
                                    command->is_on && command->is_on(t->w, command->parameter)))
            send_line(t, "%s", command->name);
    } while (!(++command)->heading);
    if (is_open)
        ui_menu_end();
    return command;
}

void menu_bar_compose(struct tools *t, struct box box)
{
    float width = 4.5F * ui_em();
    if (!ui_menu_bar_begin())
        return;
    for (const struct command *command = commands; *command->heading;)
        command = menu_compose(t, command);
    if (ui_room().x > width) {
        ui_move_to(box.w - width - ui_gap());
        if (ui_button("Panel", width,
                      t->w->memory.arrangement.has_side ? BUTTON_CHOSEN_TAB : BUTTON_TAB))
            send_line(t, "side-panel");
        ui_tooltip("Show or hide the side panel (F9). Tab hides everything.");
    }
    ui_menu_bar_end();
}

static char *describe_work(const struct workspace *w)
{
    const struct shown *shown = &w->shown;
    const struct scene *scene = &w->navigator.location.scene;
    enum phase phase = shown->phase;
    int64_t given = scene->iterations;
    char state[sizeof(struct progress_text)];
    if (shown->is_polishing)
        snprintf(state, sizeof state, "polishing");
    else if (phase == PHASE_FINISHED)
        snprintf(state, sizeof state, shown->snapshot->seconds < 1 ? "%.0f ms" : "%.1f s",
                 shown->snapshot->seconds * (shown->snapshot->seconds < 1 ? 1000 : 1));
    else
        snprintf(state, sizeof state, "%s",
                 phase == PHASE_FAILED ? "failed"
                                       : progress_describe(shown->progress, shown->requested).text);
    bool too_costly = phase != PHASE_STARTING && shown->snapshot->survey.too_costly;

    struct scene *home = scene_clone(scene);
    scene_go_home(home);
    struct floatexp factor = floatexp_divide(home->radius, scene->radius);
    char *zoom = floatexp_double(factor) < 1e6 || floatexp_double(factor) > 1e16
                     ? floatexp_write(factor, 3)
                     : text_format("%.2e", floatexp_double(factor));
    char *text = text_format("%sZoom %s    Iterations %lld%s    %s    %s",
                             workspace_is_locked(w) ? "Colours locked    " : "", zoom,
                             (long long)shown_limit(shown, scene),
                             given        ? ""
                             : too_costly ? " auto (] for more)"
                                          : " auto",
                             shown->snapshot->backend, state);
    scene_destroy(home);
    free(zoom);
    return text;
}

/* In about so many characters. The caller frees it. */
static char *describe_centre(const struct scene *scene, int characters)
{
    struct floatexp grain = floatexp_times(view_narrow_pixel(scene), 0.5);
    char *re = decimal_write_short(scene->center[0], grain, characters / 2 - 2),
         *im = decimal_write_short(scene->center[1], grain, characters / 2 - 2);
    char *text = text_format("%s %c %si", re, *im == '-' ? '-' : '+', im + (*im == '-'));
    free(re);
    free(im);
    return text;
}

void status_compose(struct tools *t, struct box box)
{
    const struct shown *shown = &t->w->shown;
    float em = ui_em();
    ui_sheet_begin("status", box, SHEET_TIGHT);
    if (*t->w->gpu_trouble.text) {
        struct area area = ui_area("gpu trouble", ui_measure("GPU!", 0).x + 1, em);
        ui_print(area.box, "GPU!", COLOUR_BAD);
        ui_tooltip(t->w->gpu_trouble.text);
        if (area.is_clicked)
            send_line(t, "panel view");
        ui_same_line();
    }
    char *work = describe_work(t->w);
    /* The room for the work is fixed, so that the coordinates keep still. */
    float width = ui_room().x - fmaxf((workspace_is_locked(t->w) ? 45.0F : 37.0F) * em,
                                      ui_measure(work, 0).x + em);
    int characters = (int)(width / ui_measure("0", 0).x);
    if (characters >= 18) {
        char *centre = describe_centre(&t->w->navigator.location.scene, characters);
        struct area area = ui_area("centre", fminf(ui_measure(centre, 0).x + 1, width), em);
        ui_print(area.box, centre, area.is_hovered ? COLOUR_ACCENT : COLOUR_TEXT);
        ui_tooltip("The middle of the picture. Click for the whole location (i).");
        if (area.is_clicked)
            send_line(t, "location");
        ui_move_to(box.w - ui_gap() - ui_measure(work, 0).x);
        free(centre);
    }
    ui_text(work, COLOUR_FAINT);
    free(work);
    if (shown->phase < PHASE_FINISHED)
        ui_fill((struct box){box.x, box.y, box.w * (float)shown->progress->done, em / 7},
                shown->phase == PHASE_ANTIALIASING ? COLOUR_FAINT : COLOUR_ACCENT);
    ui_sheet_end();
}

struct note {
    const char *text;
    uint32_t colour;
    const char *label, *command; /* of a button, or NULL */
    double done;                 /* of a task; or 0 */
};

static void note_compose(struct tools *t, struct box *room, int *count, struct note note)
{
    char id[32];
    snprintf(id, sizeof id, "note %d", ++*count);
    float em = ui_em(), gap = ui_gap(),
          button = note.label ? ui_measure(note.label, 0).x + 3 * gap : 0;
    struct spot size = ui_measure(note.text, fmaxf(room->w - 4 * gap - button, em));
    struct box box = {room->x + gap, 0, size.x + 2 * gap + button + 1,
                      fmaxf(size.y, note.label ? ui_row_height() : 0) + ui_row_height() - em};
    room->h -= box.h + gap / 2;
    box.y = room->y + room->h - gap / 2;
    ui_sheet_begin(id, box,
                   SHEET_ROUNDED | SHEET_TIGHT | SHEET_FOREMOST | (note.label ? 0 : SHEET_INERT));
    ui_print((struct box){box.x + gap, box.y + (box.h - size.y) / 2, size.x + 1, size.y + em / 2},
             note.text, note.colour);
    ui_fill((struct box){box.x, box.y + box.h - em / 5, box.w * (float)fmin(note.done, 1), em / 7},
            COLOUR_ACCENT);
    if (note.label) {
        ui_move_to(size.x + 2 * gap);
        if (ui_button(note.label, 0, BUTTON_PLAIN))
            send_line(t, "%s", note.command);
    }
    ui_sheet_end();
}

static void work_compose(struct tools *t, struct box *room, int *count, const char *title,
                         const char *when, const struct progress *progress, double since)
{
    char *text = text_format("%s%s: %s", title, when, progress_describe(progress, since).text),
         *command = text_format("stop %s", title);
    note_compose(t, room, count,
                 (struct note){text, COLOUR_TEXT, "Cancel", command, progress->done});
    free(command);
    free(text);
}

void notes_compose(struct tools *t, struct box room)
{
    const struct workspace *w = t->w;
    int count = 0;
    if (w->saver.pending_count)
        work_compose(t, &room, &count, SAVING_TITLE, " once it is finished", w->shown.progress,
                     w->shown.requested);
    for (const struct task *task = w->tasks.first; task; task = task->next)
        if (task->kind->title)
            work_compose(t, &room, &count, task->kind->title, "", &task->progress, task->began);
    for (const struct notice *n = w->notices.each; n < w->notices.each + MAX_NOTICES; n++)
        if (n->until > 0)
            note_compose(t, &room, &count,
                         (struct note){n->message.text, n->bad ? COLOUR_BAD : COLOUR_TEXT, n->label,
                                       n->command});
}
