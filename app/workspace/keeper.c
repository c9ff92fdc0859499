#include "app/workspace/keeper.h"

#include "app/files/bookmarks.h"
#include "app/files/import.h"
#include "app/files/output.h"
#include "app/files/save.h"
#include "app/location/text.h"

#include <stdlib.h>

struct saving {
    int64_t limit;
    bool may_replace;
};

static bool run_save_location(struct task *task)
{
    const struct saving *saving = task->data;
    char *text = location_write_as(&task->location, task->text, saving->limit, &task->error);
    struct output output;
    bool opened = text && output_open(&output, task->text, &task->error);
    if (opened)
        output_write(&output, text, strlen(text));
    free(text);
    if (!opened || saving->may_replace)
        return opened && output_commit(&output, &task->error);
    free(task->text);
    return (task->text = output_commit_as_new(&output, &task->error));
}

static void finish_save_location(struct task *task)
{
    const struct keeper *k = task->owner;
    free(notices_report_saved(k->navigator->notices, task->succeeded ? task->text : NULL,
                              &task->error));
}

void keeper_save(struct keeper *k, const char *path, bool may_replace, int64_t limit)
{
    static const struct task_kind kind = {.run = run_save_location, .finish = finish_save_location};
    /* Another format's name, or a folder's, is left to be refused. The dialog did not ask about
     * a name that is made longer here. */
    bool is_whole =
        text_ends_with_any(path, IMPORT_EXTENSIONS) || !*path_name(path) || output_is_stream(path);
    struct saving *saving = allocate(1, sizeof *saving);
    *saving = (struct saving){limit, may_replace && is_whole};
    task_start(k->tasks, &kind, k, &k->navigator->location,
               path_with(path, is_whole ? "" : ".fringe"), saving);
}

struct bookmarking {
    bool replace, taken;
};

static bool run_bookmark(struct task *task)
{
    struct bookmarking *b = task->data;
    return bookmark_save(task->text, &task->location, b->replace ? NULL : &b->taken, &task->error);
}

static void finish_bookmark(struct task *task)
{
    const struct keeper *k = task->owner;
    const struct bookmarking *b = task->data;
    if (task->succeeded)
        notices_say(k->navigator->notices, "Bookmarked \"%s\"; Shift+b lists them", task->text);
    else if (b->taken)
        menu_open_replace(k->menu, task->text);
    else
        notices_complain(k->navigator->notices, &task->error);
}

/* The fractal's title, and the first number that is free. The caller frees it. */
static char *free_name(const struct scene *scene)
{
    for (int number = 1;; number++) {
        char *name = text_format("%s %d", formulas[scene->formula].title, number),
             *path = bookmark_find(name);
        if (!path)
            return name;
        free(path);
        free(name);
    }
}

void keeper_bookmark(struct keeper *k, const char *name, bool replace)
{
    static const struct task_kind kind = {.run = run_bookmark, .finish = finish_bookmark};
    const struct location *location = &k->navigator->location;
    struct bookmarking *b = allocate(1, sizeof *b);
    b->replace = replace;
    task_start(k->tasks, &kind, k, location,
               *name ? text_format("%s", name) : free_name(&location->scene), b);
}

/* With no new name, it is deleted. */
static void move_bookmark(struct keeper *k, const char *name, const char *new_name)
{
    struct notices *notices = k->navigator->notices;
    struct error error;
    char *from = bookmark_find(name), *to = NULL,
         *taken = new_name ? bookmark_find(new_name) : NULL;
    if (!from)
        error_set(&error, "there is no bookmark \"%.80s\"", name);
    else if (taken)
        error_set(&error, "there is a bookmark \"%s\" already", new_name);
    else
        to = new_name ? bookmark_path(new_name, &error) : bookmark_grave(name);
    if (to && undo_move_file(&k->navigator->undo, from, to, &error)) {
        notices_say(notices, new_name ? "Renamed \"%s\"" : "Deleted \"%s\"", name);
        notices_offer(notices, "Undo", "undo");
    } else {
        notices_complain(notices, &error);
    }
    free(from);
    free(to);
    free(taken);
}

void keeper_forget(struct keeper *k, const char *name)
{
    move_bookmark(k, name, NULL);
}

void keeper_rename(struct keeper *k, const char *argument)
{
    /* Either name may hold the sign too, so each is tried. */
    for (const char *sign = argument; (sign = strstr(sign, " = ")); sign++) {
        char *name = text_format("%.*s", (int)(sign - argument), argument),
             *path = bookmark_find(name);
        bool is_there = path;
        if (is_there)
            move_bookmark(k, name, sign + strlen(" = "));
        free(path);
        free(name);
        if (is_there)
            return;
    }
    notices_complain(
        k->navigator->notices,
        &(struct error){"rename-bookmark: it accepts a bookmark's name, =, and a new one"});
}
