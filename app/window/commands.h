/* The one table of commands, behind keys, the help overlay, menus and the command bar. */
#pragma once

#include "app/window/window.h"

/* What completion offers for an argument. */
enum { OFFER_FILES = 1, OFFER_PLACES = 2, OFFER_BOOKMARKS = 4 };

struct command {
    const char *name;
    /* Separated by spaces: a typed character, or a key as SDL names it after any Ctrl+
     * or Shift+. */
    const char *keys;
    const char *help;
    void (*run)(struct window *window, int parameter, const char *argument);
    int parameter;
    const char *argument; /* a placeholder, if it needs one; its key then opens the command bar */
    int offers;
    const char *heading; /* in the help, for this command and those after it */
};

extern const struct command commands[]; /* ends with a NULL name */

const struct command *command_find(const char *name);
/* Runs `name argument`, where the name is a command's or a setting's. */
void command_run(struct window *window, const char *line);
/* Runs whatever a key is bound to. */
void command_run_key(struct window *window, const char *key);
