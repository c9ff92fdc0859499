/* Tells the text formats apart. */
#pragma once

#include "app/files/formats/readers.h"

/* The reader for a text; or NULL, and an error that names the format if it is one that Fringe does
 * not read. The file's name may be NULL. */
reader *recognise(const char *text, const char *name, struct error *error);
/* If the name alone shows a format that Fringe does not read, it sets the error, and returns true.
 */
bool recognise_unread(const char *name, struct error *error);
/* Whether a text has lines that only another program's file could have. */
bool recognise_signs(const char *text);
/* Whether a file's name says that it is text in a format that Fringe reads. */
bool recognise_extension(const char *name);
