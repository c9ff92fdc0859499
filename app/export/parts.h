/* A long job keeps its finished parts in a folder beside its output. Running it again skips them,
 * so it resumes after a kill; running it as several shards shares them out. Whoever finds all the
 * parts there joins them, so nothing needs to coordinate the shards.
 *
 * No part is trusted: each ends in a seal with its job, encoder, length and checksum, and one that
 * does not match is made again. Runs of one job may overlap, and the last to leave removes the
 * parts. */
#pragma once

#include "app/files/output.h"
#include "render/base/progress.h"

struct shard {
    int index, count; /* a count of 0 is the whole job */
};

/* A job is a number of units, such as rows or frames, and a part is `size` of them in a row. */
struct parts {
    char *folder;
    int units, size, count;
    bool resumed;     /* a run before this one has left some */
    uint64_t job;     /* a checksum of its description */
    uint64_t encoder; /* the same of any other program that makes the parts; the caller sets it */
    bool unwanted;    /* the caller sets it if a failure should keep no parts */
};

/* What a job does with its parts. The functions fail with the error that parts_run was given. */
struct parts_job {
    struct shard shard;
    int longest_run; /* shards take turns at up to this many parts in a row, if there are enough */
    void *context;
    /* Is told which parts will be made next, in order. */
    bool (*begin)(void *context, const int *due, int count);
    bool (*make)(void *context, int part, struct output *output);
    /* Whether the files that a part lists are as it left them. NULL if it lists none. */
    bool (*verify)(void *context, int part, const uint8_t *bytes, size_t size);
    /* Makes the output from parts_read, and syncs it. */
    bool (*join)(void *context);
};

/* `job` says everything that decides the output: other jobs get other folders. */
void parts_init(struct parts *parts, const char *output, const char *job, int units, int size);
void parts_free(struct parts *parts);
/* Makes this shard's missing parts. If every part is then there, it joins them, removes them and
 * sets *complete. The error of a failure says so if the job can resume.
 *
 * It first takes on the size of parts that other runs have made or are making, so that shards and
 * whole runs finish each other's work. */
bool parts_run(struct parts *parts, const struct parts_job *job, bool *complete,
               struct progress *progress, struct error *error);
/* The caller frees the bytes. */
uint8_t *parts_read(const struct parts *parts, int part, size_t *size, struct error *error);

/* What tells a file's contents from any others'. */
struct digest {
    uint64_t length, checksum;
};

/* False if the file cannot be read. */
bool digest_file(struct digest *digest, const char *path);
