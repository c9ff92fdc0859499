/* The setting `tone`: a locked survey as text. docs/colour.md gives its form. */
#pragma once

#include "app/location/setting.h"

bool read_tone(const struct setting *setting, struct target *target, const char *text,
               struct error *error);
char *write_tone(const struct setting *setting, const struct location *location);
