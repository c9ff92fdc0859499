/* Keeps locations: as files, and as bookmarks. */
#pragma once

#include "app/workspace/menu.h"
#include "app/workspace/navigator.h"
#include "app/workspace/tasks.h"

struct keeper {
    struct navigator *navigator;
    struct tasks *tasks;
    struct menu *menu; /* to ask in */
};

/* `limit` stands in for automatic iterations where the format has none. */
void keeper_save(struct keeper *k, const char *path, bool may_replace, int64_t limit);
/* If the name is in use, it asks first, unless told to replace. An empty name gets a new one. */
void keeper_bookmark(struct keeper *k, const char *name, bool replace);
/* Both can be undone. The argument is OLD = NEW. */
void keeper_forget(struct keeper *k, const char *name);
void keeper_rename(struct keeper *k, const char *argument);
