#include "app/files/output.h"

#include "app/files/temporary.h"
#include "render/base/folders.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The caller frees it. */
static char *folder_of(const char *path)
{
    return text_format("%.*s.", (int)(path_name(path) - path), path);
}

static void open_temporary(struct output *output, const struct stat *old, bool sweep)
{
    char *folder = folder_of(output->path);
    if (sweep)
        temporaries_sweep(folder);
    output->fd = temporary_open(folder, path_name(output->path), &output->temporary);
    int failure = errno;
    free(folder);
    errno = failure;
    if (output->fd >= 0 && old)
        fchmod(output->fd, old->st_mode & 0777);
}

static bool open_output(struct output *output, const char *path, bool sweep, struct error *error)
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
        open_temporary(output, exists ? &old : NULL, sweep);
    if (output->fd >= 0)
        return true;
    error_set(error, "cannot write %s: %s", path, strerror(errno));
    output_discard(output);
    return false;
}

bool output_open(struct output *output, const char *path, struct error *error)
{
    return open_output(output, path, true, error);
}

bool output_open_one_of_many(struct output *output, const char *path, struct error *error)
{
    return open_output(output, path, false, error);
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

void output_write_at(struct output *output, const void *bytes, size_t size, uint64_t offset)
{
    if (!output->failure && lseek(output->fd, (off_t)offset, SEEK_SET) < 0)
        output->failure = errno;
    output_write(output, bytes, size);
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

void output_sync(struct output *output)
{
    if (output->temporary)
        note_failure(output, fsync(output->fd));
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

static bool commit_if_free(struct output *output, bool *taken, struct error *error)
{
    close_file(output);
    if (output->temporary && !output->failure)
        note_failure(output, rename_without_replacing(output->temporary, output->path));
    *taken = output->failure == EEXIST;
    bool done = output_check(output, error);
    output_discard(output);
    return done;
}

/* With the number before its extension. The caller frees it. */
static char *numbered(const char *path, int number)
{
    const char *dot = strrchr(path_name(path), '.');
    int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    return text_format("%.*s-%d%s", stem, path, number, path + stem);
}

char *output_commit_as_new(struct output *output, struct error *error)
{
    close_file(output);
    char *path = text_format("%s", output->path);
    for (int number = 2;
         output->temporary && !output->failure && rename_without_replacing(output->temporary, path);
         number++) {
        note_failure(output, errno != EEXIST);
        free(path);
        path = numbered(output->path, number);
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
        temporary_remove(output->temporary);
    free(output->path);
    *output = (struct output){0};
}

bool output_is_stream(const char *path)
{
    struct stat status;
    return !stat(path, &status) && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

/* The folder that holds a path's file, after any links. Sets the file's name, which the caller
 * frees. */
static bool find_folder(const char *path, struct stat *folder, char **name)
{
    char *real = realpath(path, NULL);
    const char *full = real ? real : path;
    char *above = folder_of(full);
    *name = text_format("%s", path_name(full));
    bool found = !stat(above, folder);
    free(above);
    free(real);
    return found;
}

static bool is_same_node(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool outputs_collide(const char *a, const char *b)
{
    struct stat nodes[2];
    if (output_is_stream(a)) /* a pipe would get them shuffled; /dev/null would not mind */
        return !stat(a, &nodes[0]) && !stat(b, &nodes[1]) && is_same_node(&nodes[0], &nodes[1]) &&
               !S_ISCHR(nodes[0].st_mode);
    char *names[2];
    bool found[2] = {find_folder(a, &nodes[0], &names[0]), find_folder(b, &nodes[1], &names[1])};
    bool same =
        found[0] && found[1] && is_same_node(&nodes[0], &nodes[1]) && !strcmp(names[0], names[1]);
    free(names[0]);
    free(names[1]);
    return same;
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

bool output_save_text(const char *path, const char *text, bool *taken, struct error *error)
{
    struct output output;
    if (!output_open(&output, path, error))
        return false;
    output_write(&output, text, strlen(text));
    output_sync(&output);
    return taken ? commit_if_free(&output, taken, error) : output_commit(&output, error);
}

bool file_move(const char *from, const char *to, struct error *error)
{
    char *folder = text_format("%.*s", (int)(strrchr(to, '/') - to), to);
    bool done = folder_make(folder, error) &&
                (access(to, F_OK) || FAIL(error, "there is a %s already", to)) &&
                (!rename(from, to) || FAIL(error, "cannot move %s: %s", from, strerror(errno)));
    free(folder);
    return done;
}

char *file_free_name(const char *path)
{
    char *name = text_format("%s", path);
    for (int number = 2; !access(name, F_OK); number++) {
        free(name);
        name = numbered(path, number);
    }
    return name;
}
