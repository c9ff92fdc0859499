#include "app/workspace/chooser.h"

#include "app/files/output.h"
#include "app/location/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static void listing_free(struct listing *listing)
{
    while (listing->count)
        free(listing->names[--listing->count]);
    free(listing->names);
    *listing = (struct listing){0};
}

static int compare_names(const void *first, const void *second)
{
    const char *a = *(char *const *)first, *b = *(char *const *)second;
    int folders = text_ends_with(b, "/") - text_ends_with(a, "/");
    return folders ? folders : strcasecmp(a, b);
}

static bool is_folder(int within, const char *path)
{
    struct stat status;
    return !fstatat(within, path, &status, 0) && S_ISDIR(status.st_mode);
}

static void list_folder(struct listing *listing, const char *path, const char *extensions,
                        const struct progress *progress)
{
    DIR *folder = opendir(path);
    if (!folder) {
        error_set(&listing->error, "%s", strerror(errno));
        return;
    }
    for (const struct dirent *file; !progress_cancelled(progress) && (file = readdir(folder));) {
        bool inward = file->d_type != DT_REG && is_folder(dirfd(folder), file->d_name);
        if (*file->d_name == '.' || !(inward || text_ends_with_any(file->d_name, extensions)))
            continue;
        listing->names =
            reallocate(listing->names, (size_t)listing->count + 1, sizeof *listing->names);
        listing->names[listing->count++] = text_format("%s%s", file->d_name, inward ? "/" : "");
    }
    closedir(folder);
    if (listing->count)
        qsort(listing->names, (size_t)listing->count, sizeof *listing->names, compare_names);
}

/* A task's text is a folder to begin in, or for the plain dialog whatever was picked. */
struct asking {
    struct file_question question;
    bool is_plain;
    enum answer answer;
    char *path;
    struct listing listing;
};

static bool run_asking(struct task *task)
{
    struct asking *a = task->data;
    bool is_file = a->is_plain && !is_folder(AT_FDCWD, task->text);
    char *whole = is_file ? NULL : realpath(task->text, NULL);
    a->question.folder = whole ? whole : text_format("%s", task->text);
    if (is_file) {
        a->path = text_format("%s", task->text);
        a->answer = ANSWER_PATH;
    } else if (!a->is_plain && !(a->answer = portal_ask(&a->question, &a->path, &task->progress))) {
        a->answer = helper_ask(&a->question, &a->path, &task->progress);
    }
    if (a->answer == ANSWER_NO_DIALOG)
        list_folder(&a->listing, a->question.folder, a->question.extensions, &task->progress);
    return true;
}

static void finish_asking(struct task *task)
{
    struct chooser *c = task->owner;
    struct asking *a = task->data;
    bool is_wanted = !progress_cancelled(&task->progress);
    if (is_wanted && a->answer == ANSWER_NONE) {
        chooser_close(c);
    } else if (is_wanted) {
        const char *slash = a->path ? strrchr(a->path, '/') : NULL;
        free(c->question.folder);
        c->question.folder = slash ? text_format("%.*s", (int)(slash + 1 - a->path), a->path)
                                   : text_format("%s", a->question.folder);
        c->answer = a->path;
        c->may_replace = !a->is_plain;
        c->is_plain = !a->path;
        listing_free(&c->listing);
        c->listing = a->listing;
        a->listing = (struct listing){0};
        a->path = NULL;
    }
    listing_free(&a->listing);
    free(a->path);
    free(a->question.folder);
    free(a->question.name);
}

static const struct task_kind asking_kind = {NULL, true, run_asking, finish_asking};

/* Takes over the path. */
static void start_asking(struct chooser *c, bool is_plain, char *path)
{
    struct asking *a = allocate(1, sizeof *a);
    *a = (struct asking){c->question, is_plain};
    a->question.name = c->question.name ? text_format("%s", c->question.name) : NULL;
    tasks_cancel(c->tasks, &asking_kind);
    task_start(c->tasks, &asking_kind, c, NULL, path, a);
}

void chooser_ask(struct chooser *c, const char *command, const char *title, const char *extensions,
                 char *name)
{
    chooser_close(c);
    c->command = command;
    c->question = (struct file_question){title, extensions, c->question.folder, name};
    c->question.folder = c->question.folder ? c->question.folder : text_format(".");
    c->typed = text_format("%s", name ? name : "");
    start_asking(c, false, text_format("%s", c->question.folder));
}

void chooser_begin_beside(struct chooser *c, const char *path)
{
    char *folder = text_format("%.*s", (int)(path_name(path) - path), path);
    if (!is_folder(AT_FDCWD, folder)) {
        free(folder);
        return;
    }
    free(c->question.folder);
    c->question.folder = folder;
}

void chooser_pick(struct chooser *c, const char *name)
{
    char *whole = path_expand(name);
    start_asking(c, true,
                 text_format("%s%s%s", *whole == '/' ? "" : c->question.folder,
                             *whole == '/' ? "" : "/", whole));
    free(whole);
}

void chooser_type(struct chooser *c, const char *text)
{
    char *before = c->typed;
    c->typed = text_format(
        "%s%s", c->question.name && !strcmp(before, c->question.name) ? "" : before, text);
    free(before);
}

void chooser_close(struct chooser *c)
{
    tasks_cancel(c->tasks, &asking_kind);
    listing_free(&c->listing);
    free(c->question.name);
    free(c->answer);
    free(c->typed);
    *c = (struct chooser){c->tasks, .question.folder = c->question.folder};
}

void chooser_free(struct chooser *c)
{
    chooser_close(c);
    free(c->question.folder);
}
