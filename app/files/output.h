/* A file that is written under a temporary name, and takes its real one only when it is whole. */
#pragma once

#include "render/base/base.h"

struct output {
    int fd;
    char *path;      /* NULL until opened */
    char *temporary; /* NULL if the path is a device or a pipe, which is written directly */
    int failure;     /* errno of the first write that failed */
};

/* Zeroed is closed. Every open ends in a commit or a discard. It also removes the temporary files
 * that killed processes left in that folder. */
bool output_open(struct output *output, const char *path, struct error *error);
/* Opens it without looking for those, which would list a long folder again for each of its files.
 */
bool output_open_one_of_many(struct output *output, const char *path, struct error *error);
/* A failure is kept, for output_check and the commit to report. */
void output_write(struct output *output, const void *bytes, size_t size);
/* The same at a place in a file. */
void output_write_at(struct output *output, const void *bytes, size_t size, uint64_t offset);
bool output_check(const struct output *output, struct error *error);
/* Makes sure that what was written would outlast a power cut. A failure is kept likewise. */
void output_sync(struct output *output);
bool output_commit(struct output *output, struct error *error);
/* Never overwrites: it numbers the name if it must. Returns the path, which the caller frees. */
char *output_commit_as_new(struct output *output, struct error *error);
/* Harmless on a closed output. */
void output_discard(struct output *output);

/* What follows its last slash. */
const char *path_name(const char *path);
/* Whether it is a device or a pipe. */
bool output_is_stream(const char *path);
/* Whether writing to both would lose one's contents, by whatever paths they name one file. */
bool outputs_collide(const char *a, const char *b);
/* Whether a file could be written there. */
bool output_probe(const char *path, struct error *error);
/* Writes a whole file, through to the disk. If there is one already, it fails and sets *taken; or
 * if `taken` is NULL, replaces it. */
bool output_save_text(const char *path, const char *text, bool *taken, struct error *error);
/* Makes the new name's folder if need be. It never replaces a file. */
bool file_move(const char *from, const char *to, struct error *error);
/* The path, numbered if that is what it takes to name no file. The caller frees it. */
char *file_free_name(const char *path);
