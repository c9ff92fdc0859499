/* Asks for a file without waiting: in the desktop's dialog, or if there is none, in a plain one
 * that the panels draw. */
#pragma once

#include "app/workspace/dialogs.h"
#include "app/workspace/tasks.h"

struct listing {
    char **names; /* folders first, each ending in a slash; and sorted */
    int count;
    struct error error; /* empty if the folder could be read */
};

struct chooser {
    struct tasks *tasks;
    const char *command; /* that is to take the answer; NULL unless it is asking */
    struct file_question question;
    char *answer;     /* the full path, once there is one */
    bool may_replace; /* it is from the desktop's dialog, which asks before it names a file that
                         exists */

    bool is_plain; /* the plain dialog is open, with these two */
    struct listing listing;
    char *typed;
};

/* The texts are static, but for the name, which it takes over and is NULL to open a file. */
void chooser_ask(struct chooser *c, const char *command, const char *title, const char *extensions,
                 char *name);
/* Has the next dialog begin in the folder of this full path. */
void chooser_begin_beside(struct chooser *c, const char *path);
/* For the plain dialog: goes into a folder, or answers with a file. The name may be a full path. */
void chooser_pick(struct chooser *c, const char *name);
/* Adds to the name that is typed, in place of any that was suggested. */
void chooser_type(struct chooser *c, const char *text);
/* It keeps the folder, for next time. */
void chooser_close(struct chooser *c);
void chooser_free(struct chooser *c);
