/* The one table of commands, behind keys, the menu bar, help and the command bar. */
#pragma once

#include "app/workspace/workspace.h"

/* What completion offers for an argument. */
enum { OFFER_FILES = 1, OFFER_PLACES = 2, OFFER_BOOKMARKS = 4 };

struct command {
    const char *name;
    /* Separated by spaces: a typed character, or a key as SDL names it after any Ctrl+ and Shift+.
     */
    const char *keys;
    const char *help; /* also its label in the menu bar */
    void (*run)(struct workspace *w, int parameter, const char *argument);
    int parameter;
    const char *argument; /* a placeholder, if it needs one; its key then opens the command bar */
    int offers;
    const char *heading; /* the menu of this command and those after it; empty for none */
    bool begins_group;   /* within its menu */
    bool (*is_on)(const struct workspace *w, int parameter); /* for a switch */
};

extern const struct command commands[]; /* ends with a NULL name */

const struct command *command_find(const char *name);
