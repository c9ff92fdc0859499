#include "app/workspace/opener.h"

#include "app/files/import.h"
#include "app/location/text.h"

#include <stdlib.h>

struct opening {
    struct import import;
    char entry[128];
    bool pasted;
};

static bool run_open(struct task *task)
{
    struct opening *opening = task->data;
    struct import *import = &opening->import;
    if (opening->pasted &&
        !import_bytes(import, task->text, strlen(task->text), NULL, &task->error))
        return FAIL_IN(&task->error, "the pasted text");
    if (!opening->pasted && !import_location(import, task->text, &task->error))
        return false;
    import->location.scene.width = task->location.scene.width;
    import->location.scene.height = task->location.scene.height;
    return import->palette_only || location_resolve(&import->location, &task->error);
}

static void finish_open(struct task *task)
{
    struct opener *o = task->owner;
    struct opening *opening = task->data;
    struct import *import = &opening->import;
    if (task->succeeded) {
        if (import->palette_only) {
            struct palette palette = import->location.look.palette;
            location_copy(&import->location, &o->navigator->location);
            import->location.look.palette = palette;
            import->location.given |= GIVEN_COLORMAP;
        }
        navigate_to(o->navigator, &import->location, MOTION_JUMP);
        if (lock_is_chosen(&import->location.look.lock) && !import->palette_only)
            notices_say(o->navigator->notices, LOCKED_NOTICE);
        if (*import->warning.text)
            notices_say(o->navigator->notices, "%s", import->warning.text);
    } else if (import->entry_count && !import->entry) {
        menu_open_entries(o->menu, import->entries, import->entry_count);
    } else {
        notices_complain(o->navigator->notices, &task->error);
    }
    import_free(import);
}

static void open_source(struct opener *o, const char *entry, bool is_number)
{
    static const struct task_kind kind = {.run = run_open, .finish = finish_open};
    struct opening *opening = allocate(1, sizeof *opening);
    snprintf(opening->entry, sizeof opening->entry, "%s", entry ? entry : "");
    import_init(&opening->import, entry ? opening->entry : NULL);
    opening->import.entry_is_number = is_number;
    opening->pasted = o->is_pasted;
    task_start(o->tasks, &kind, o, &o->navigator->location, text_format("%s", o->source), opening);
}

void opener_open(struct opener *o, const char *name)
{
    free(o->source);
    o->source = path_expand(name);
    o->is_pasted = false;
    open_source(o, NULL, false);
}

/* The file that a text names, as a file manager copies or drops it; or NULL. The caller
 * frees it. */
static char *path_in(const char *text)
{
    char *copy = text_format("%s", text), *line = text_trim(copy), *path = NULL;
    line[strcspn(line, "\r")] = '\0';
    if (!strncmp(line, "file:///", 8) && !strchr(line, '\n'))
        path = text_unescape(line + strlen("file://"));
    else if ((*line == '/' || !strncmp(line, "~/", 2)) && !strchr(line, '\n'))
        path = text_format("%s", line);
    free(copy);
    return path;
}

void opener_paste(struct opener *o, const char *text)
{
    char *path = path_in(text);
    if (path) {
        opener_open(o, path);
        free(path);
        return;
    }
    free(o->source);
    o->source = text_format("%s", text);
    o->is_pasted = true;
    open_source(o, NULL, false);
}

void opener_open_entry(struct opener *o, const char *entry, bool is_number)
{
    if (o->source)
        open_source(o, entry, is_number);
    else
        notices_say(o->navigator->notices, "entry: open a .par, .upr or .ugr file first");
}
