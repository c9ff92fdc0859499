/* The one table of settings, behind flags, files, the command bar and --help. */
#pragma once

#include "app/location/setting.h"

/* The newest. A location is written in the oldest format that can hold it. */
enum { LOCATION_FORMAT = 3 };

extern const struct setting settings[]; /* ends with a NULL name */

/* As text_same_name compares. NULL if there is none in `scope`. */
const struct setting *setting_find(const char *name, int scope);
/* The error names the setting and what it accepts. The target may then be half changed. */
bool setting_apply(const struct setting *setting, struct target *target, const char *text,
                   struct error *error);
/* For importers: applies one of a location's settings by name. */
PRINTF_LIKE(4)
bool location_set(struct location *location, const char *name, struct error *error,
                  const char *format, ...);
/* The .fringe form of a resolved location. The caller frees it. */
char *location_write(const struct location *location);
/* Applies the lines of that form in turn, and cuts up the text. */
bool location_read(struct location *location, char *text, struct error *error);
/* The oldest format that can hold it. */
int location_format(const struct location *location);
/* The index among the named looks of the one that it has, or -1. */
int location_look(const struct location *location);
/* As the setting `size` takes it. On failure the two are untouched. */
bool size_read(const char *text, int *width, int *height, struct error *error);
