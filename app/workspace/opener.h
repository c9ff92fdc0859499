/* Opens locations and palettes, in tasks. */
#pragma once

#include "app/workspace/menu.h"
#include "app/workspace/navigator.h"
#include "app/workspace/tasks.h"

#define LOCKED_NOTICE "Colours: locked, as they were saved; Shift+l lets them follow the view"

struct opener {
    struct navigator *navigator;
    struct tasks *tasks;
    struct menu *menu; /* for a file of several entries */
    char *source;      /* the file that was last opened, or the text that was pasted */
    bool is_pasted;
};

/* A file, a bookmark or a place of the tour. */
void opener_open(struct opener *o, const char *name);
/* A location's text, or a file's full path or file: address. */
void opener_paste(struct opener *o, const char *text);
/* Another entry of what was last opened or pasted. */
void opener_open_entry(struct opener *o, const char *entry, bool is_number);
