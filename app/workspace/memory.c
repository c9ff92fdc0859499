#include "app/workspace/memory.h"

#include "app/files/bookmarks.h"
#include "app/files/import.h"
#include "app/files/output.h"
#include "app/location/text.h"
#include "render/base/folders.h"

#include <stdlib.h>
#include <unistd.h>

#define FILE_NAME "window"
/* A change is saved this long after, so a kill loses little and a drag writes little. */
#define DELAY_SECONDS 0.5

const char *const tab_names[TAB_COUNT] = {"Fractal", "Colour", "Places", "Export", "View"};

static char *write_text(const struct memory *m)
{
    const struct arrangement *a = &m->arrangement;
    char *text = text_format("width = %d\nheight = %d\ntab = %s\nside = %d\nbare = %d\n", a->width,
                             a->height, tab_names[a->tab], a->has_side, a->is_bare);
    for (int i = 0; i < MAX_PICTURES && m->pictures[i]; i++) {
        char *before = text;
        text = text_format("%spicture = %s\n", before, m->pictures[i]);
        free(before);
    }
    const struct unfinished *e = &m->export;
    if (e->path && e->tone && !strchr(e->path, '\n')) {
        char *before = text;
        text = text_format("%sexport = %s\nexport-tone = %s\nexport-job = %lu\n", before, e->path,
                           e->tone, (unsigned long)e->job);
        free(before);
    }
    return text;
}

static void read_line(struct memory *m, const char *name, const char *value, int *pictures)
{
    struct arrangement *a = &m->arrangement;
    int number = (int)CLAMP(strtol(value, NULL, 10), 0, MAX_SIDE);
    a->width = strcmp(name, "width") ? a->width : number;
    a->height = strcmp(name, "height") ? a->height : number;
    a->has_side = strcmp(name, "side") ? a->has_side : number;
    a->is_bare = strcmp(name, "bare") ? a->is_bare : number;
    for (enum tab tab = 0; tab < TAB_COUNT; tab++)
        a->tab = strcmp(name, "tab") != 0 || strcmp(value, tab_names[tab]) != 0 ? a->tab : tab;
    if (!strcmp(name, "export") && !m->export.path)
        m->export.path = text_format("%s", value);
    if (!strcmp(name, "export-tone") && !m->export.tone)
        m->export.tone = text_format("%s", value);
    if (!strcmp(name, "export-job"))
        m->export.job = (uint32_t)strtoul(value, NULL, 10);
    if (!strcmp(name, "picture") && *pictures < MAX_PICTURES && !access(value, F_OK))
        m->pictures[(*pictures)++] = text_format("%s", value);
}

void memory_recall(struct memory *m)
{
    char *path = last_view_path();
    struct import import;
    struct error error;
    import_init(&import, NULL);
    if (import_file(&import, path, &error) && location_resolve(&import.location, &error))
        visit_keep(&m->last_view, &import.location);
    import_free(&import);
    free(path);

    m->arrangement = (struct arrangement){.tab = TAB_COLOUR, .has_side = true};
    FILE *file = fopen(path = user_path(USER_STATE, FILE_NAME), "re");
    int pictures = 0;
    for (char line[4200]; file && fgets(line, sizeof line, file);) {
        char *name = line;
        const char *value = text_split(&name, '=');
        if (value)
            read_line(m, name, value, &pictures);
    }
    if (file)
        fclose(file);
    free(path);
    m->saved_text = write_text(m);
}

void memory_close_side(struct memory *m)
{
    m->arrangement.has_side = false;
    free(m->saved_text);
    m->saved_text = write_text(m);
}

void memory_add_picture(struct memory *m, const char *path)
{
    if (strchr(path, '\n'))
        return;
    free(m->pictures[MAX_PICTURES - 1]);
    memmove(m->pictures + 1, m->pictures, (MAX_PICTURES - 1) * sizeof *m->pictures);
    m->pictures[0] = text_format("%s", path);
}

void memory_set_export(struct memory *m, struct unfinished export)
{
    free(m->export.path);
    free(m->export.tone);
    m->export = export;
}

/* Its text is the window's file, if that has changed. It has data if the view has. */
static bool run_save(struct task *task)
{
    char *folder = user_path(USER_STATE, ""), *path = user_path(USER_STATE, FILE_NAME);
    bool done = (!task->data || last_view_save(&task->location, &task->error)) &&
                (!task->text || (folder_make(folder, &task->error) &&
                                 output_save_text(path, task->text, NULL, &task->error)));
    free(folder);
    free(path);
    return done;
}

static void finish_save(struct task *task)
{
    const struct memory *m = task->owner;
    if (!task->succeeded)
        notices_complain(m->navigator->notices, &task->error);
}

static const struct task_kind save_kind = {.run = run_save, .finish = finish_save};

double memory_next_update(const struct memory *m)
{
    /* One at a time, so that an older view never lands after a newer. */
    return m->unsaved_since > 0 && !task_running(m->tasks, &save_kind)
               ? m->unsaved_since + DELAY_SECONDS
               : INFINITY;
}

void memory_update(struct memory *m, bool now)
{
    char *text = write_text(m);
    bool has_moved = m->saved_moves != m->navigator->moves, differs = strcmp(text, m->saved_text);
    if (!has_moved && !differs)
        m->unsaved_since = 0;
    else if (m->unsaved_since == 0)
        m->unsaved_since = clock_seconds();
    if (m->unsaved_since > 0 && (now || memory_next_update(m) <= clock_seconds())) {
        task_start(m->tasks, &save_kind, m, &m->navigator->location,
                   differs ? text_format("%s", text) : NULL, has_moved ? allocate(1, 1) : NULL);
        free(m->saved_text);
        m->saved_text = text_format("%s", text);
        m->saved_moves = m->navigator->moves;
        m->unsaved_since = 0;
    }
    free(text);
}

void memory_free(struct memory *m)
{
    visit_free(&m->last_view);
    memory_set_export(m, (struct unfinished){0});
    for (int i = 0; i < MAX_PICTURES; i++)
        free(m->pictures[i]);
    free(m->saved_text);
}
