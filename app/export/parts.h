/* A long job keeps its finished parts in a folder beside its output. Running it again skips them,
 * so it resumes after a kill; running it as several shards shares them out. Whoever finds all the
 * parts there joins them, so nothing needs to coordinate the shards. */
#pragma once

#include "app/files/output.h"

struct shard {
    int index, count; /* a count of 0 is the whole job */
};

struct parts {
    char *folder;
    int count;
    int lock;
};

/* `job` says everything that decides the parts' contents: other jobs get other folders. */
void parts_init(struct parts *parts, const char *output, const char *job, int count);
void parts_free(struct parts *parts);
/* Whether this shard has that part still to do. Shards take turns at runs of `run` parts. */
bool parts_is_due(const struct parts *parts, struct shard shard, int run, int part);
bool parts_open(const struct parts *parts, int part, struct output *output, struct error *error);
/* The caller frees the bytes. */
uint8_t *parts_read(const struct parts *parts, int part, size_t *size, struct error *error);
/* True for one process only, once every part is there. It should join them and
 * call parts_remove. */
bool parts_claim(struct parts *parts);
void parts_remove(const struct parts *parts);
/* Adds to an error that the job can be resumed, if it can. Returns false. */
bool parts_explain(const struct parts *parts, struct error *error);
