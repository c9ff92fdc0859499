#include "app/files/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *name_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static void open_temporary(struct output *output, const struct stat *old)
{
    static atomic_uint serial;
    const char *name = name_of(output->path);
    do {
        free(output->temporary);
        output->temporary = text_format("%.*s.%.100s.%d-%u.tmp", (int)(name - output->path),
                                        output->path, name, getpid(), serial++);
        output->fd = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (output->fd < 0 && errno == EEXIST);
    if (output->fd >= 0 && old)
        fchmod(output->fd, old->st_mode & 0777);
}

bool output_open(struct output *output, const char *path, struct error *error)
{
    /* Through a link, the file it points to is replaced. */
    *output = (struct output){.fd = -1, .path = realpath(path, NULL)};
    if (!output->path)
        output->path = text_format("%s", path);
    struct stat old;
    bool exists = !stat(path, &old);
    if (exists && !S_ISREG(old.st_mode))
        output->fd = open(path, O_WRONLY | O_CLOEXEC);
    else if (exists || errno == ENOENT)
        open_temporary(output, exists ? &old : NULL);
    if (output->fd >= 0)
        return true;
    error_set(error, "cannot write %s: %s", path, strerror(errno));
    output_discard(output);
    return false;
}

void output_write(struct output *output, const void *bytes, size_t size)
{
    for (const char *at = bytes; size && !output->failure;) {
        ssize_t written = write(output->fd, at, size);
        if (written >= 0) {
            at += written;
            size -= (size_t)written;
        } else if (errno != EINTR)
            output->failure = errno;
    }
}

bool output_check(const struct output *output, struct error *error)
{
    return !output->failure ||
           FAIL(error, "cannot write %s: %s", output->path, strerror(output->failure));
}

static void note_failure(struct output *output, int result)
{
    if (result && !output->failure)
        output->failure = errno;
}

static void close_file(struct output *output)
{
    note_failure(output, close(output->fd));
    output->fd = -1;
}

bool output_commit(struct output *output, struct error *error)
{
    close_file(output);
    if (output->temporary && !output->failure)
        note_failure(output, rename(output->temporary, output->path));
    bool done = output_check(output, error);
    output_discard(output);
    return done;
}

static int rename_without_replacing(const char *from, const char *to)
{
    int result = renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE);
    return result && errno == EINVAL ? link(from, to) : result; /* NFS has links instead */
}

char *output_commit_as_new(struct output *output, struct error *error)
{
    close_file(output);
    const char *dot = strrchr(name_of(output->path), '.');
    char *path = text_format("%s", output->path);
    for (int number = 2;
         output->temporary && !output->failure && rename_without_replacing(output->temporary, path);
         number++) {
        note_failure(output, errno != EEXIST);
        free(path);
        path = text_format("%.*s-%d%s", dot ? (int)(dot - output->path) : (int)strlen(output->path),
                           output->path, number, dot ? dot : "");
    }
    if (!output_check(output, error)) {
        free(path);
        path = NULL;
    }
    output_discard(output);
    return path;
}

void output_discard(struct output *output)
{
    if (output->path && output->fd >= 0)
        close(output->fd);
    if (output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (struct output){0};
}

bool output_is_stream(const char *path)
{
    struct stat status;
    return !stat(path, &status) && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

bool output_probe(const char *path, struct error *error)
{
    /* Opening a pipe and closing it would tell its reader that we had finished. */
    if (output_is_stream(path))
        return true;
    struct output output;
    bool possible = output_open(&output, path, error);
    output_discard(&output);
    return possible;
}

bool output_save_text(const char *path, const char *text, struct error *error)
{
    struct output output;
    if (!output_open(&output, path, error))
        return false;
    output_write(&output, text, strlen(text));
    if (output.temporary)
        note_failure(&output, fsync(output.fd));
    return output_commit(&output, error);
}

bool folder_make(const char *path, struct error *error)
{
    char *partial = text_format("%s/", path);
    int failure = 0;
    for (char *slash = partial; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(partial, 0777) && errno != EEXIST && !failure)
            failure = errno;
    }
    struct stat status;
    bool made = !stat(partial, &status);
    failure = failure ? failure : errno;
    free(partial);
    return made || FAIL(error, "cannot make the folder %s: %s", path, strerror(failure));
}
