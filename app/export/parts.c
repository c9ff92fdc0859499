#include "app/export/parts.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

void parts_init(struct parts *parts, const char *output, const char *job, int count)
{
    char *text = text_format("%s %d %s", FRINGE_VERSION, count, job);
    const Bytef *bytes = (const Bytef *)text;
    int length = (int)strlen(output);
    while (length > 1 && output[length - 1] == '/')
        length--;
    *parts = (struct parts){text_format("%.*s.parts-%08lx%08lx", length, output,
                                        crc32_z(0, bytes, strlen(text)),
                                        adler32_z(1, bytes, strlen(text))),
                            count, -1};
    free(text);
}

void parts_free(struct parts *parts)
{
    if (parts->lock >= 0)
        close(parts->lock);
    free(parts->folder);
}

static char *part_path(const struct parts *parts, int part)
{
    return text_format("%s/%d", parts->folder, part);
}

static bool part_exists(const struct parts *parts, int part)
{
    char *path = part_path(parts, part);
    bool exists = !access(path, F_OK);
    free(path);
    return exists;
}

bool parts_is_due(const struct parts *parts, struct shard shard, int run, int part)
{
    return (!shard.count || part / run % shard.count == shard.index) && !part_exists(parts, part);
}

bool parts_open(const struct parts *parts, int part, struct output *output, struct error *error)
{
    char *path = part_path(parts, part);
    bool opened = folder_make(parts->folder, error) && output_open(output, path, error);
    free(path);
    return opened;
}

uint8_t *parts_read(const struct parts *parts, int part, size_t *size, struct error *error)
{
    char *path = part_path(parts, part);
    FILE *file = fopen(path, "rbe");
    struct stat status;
    uint8_t *bytes = NULL;
    if (file && !fstat(fileno(file), &status)) {
        bytes = reallocate(NULL, (size_t)status.st_size, 1);
        *size = fread(bytes, 1, (size_t)status.st_size, file);
    }
    if (!bytes || ferror(file)) {
        error_set(error, "cannot read %s: %s", path, strerror(errno));
        free(bytes);
        bytes = NULL;
    }
    if (file)
        fclose(file);
    free(path);
    return bytes;
}

bool parts_claim(struct parts *parts)
{
    /* The lock dies with its process. If the file system has none, two joiners write the
     * same file. */
    parts->lock = open(parts->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (parts->lock >= 0)
        flock(parts->lock, LOCK_EX);
    for (int part = 0; part < parts->count; part++)
        if (!part_exists(parts, part))
            return false;
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    remove(path);
    return 0;
}

void parts_remove(const struct parts *parts)
{
    nftw(parts->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

bool parts_explain(const struct parts *parts, struct error *error)
{
    struct error cause = *error;
    if (rmdir(parts->folder) && errno != ENOENT) /* which removes it only if it is empty */
        error_set(error, "%s; the same command resumes from %s", cause.text, parts->folder);
    return false;
}
