/* Hidden files that are written beside the ones that they will become. Each is locked for as long
 * as its process needs it, so one that a killed process left can be told, and removed. */
#pragma once

/* Opens a new one for writing, or returns -1 with errno set. Either way it sets *temporary to its
 * path, for temporary_remove. */
int temporary_open(const char *folder, const char *name, char **temporary);
/* Frees the path. The file may have been renamed. */
void temporary_remove(char *temporary);
/* Removes those that killed processes left in a folder. */
void temporaries_sweep(const char *path);
/* For a process that is about to end: removes all of its own, and blocks new ones. */
void temporaries_abandon(void);
