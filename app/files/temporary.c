#include "app/files/temporary.h"

#include "app/location/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* A name is .FILE.fringe-HOST-PROCESS-SERIAL.tmp */
#define MARK ".fringe-"
#define ENDING ".tmp"

/* Some file systems keep each machine's locks to itself, so another's file must also be this old.
 */
enum { FOREIGN_SECONDS = 24 * 60 * 60 };

/* This process's. */
static struct {
    pthread_mutex_t lock;
    struct temporary {
        const char *path;
        int holder; /* keeps the file locked between its closing and its renaming */
    } * each;
    size_t count;
} temporaries = {PTHREAD_MUTEX_INITIALIZER};

static unsigned long host_number(void)
{
    char name[HOST_NAME_MAX + 1] = "";
    gethostname(name, HOST_NAME_MAX);
    return crc32_z(0, (const Bytef *)name, strlen(name));
}

/* Of a byte far past the end, as SMB would keep ffmpeg from writing those that are locked. */
static bool lock_file(int fd, int command, short type)
{
    return !fcntl(fd, command,
                  &(struct flock){.l_type = type, .l_start = INT64_C(1) << 62, .l_len = 1});
}

/* It fails with EEXIST if another name should be tried. */
static int create_locked(const char *path)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0 || !lock_file(fd, F_OFD_SETLKW, F_WRLCK) || !access(path, F_OK))
        return fd;
    close(fd); /* a sweep came before the lock */
    errno = EEXIST;
    return -1;
}

int temporary_open(const char *folder, const char *name, char **temporary)
{
    static unsigned serial;
    char *path = NULL;
    int fd;
    pthread_mutex_lock(&temporaries.lock);
    do {
        free(path);
        path = text_format("%s/.%.100s" MARK "%08lx-%d-%u" ENDING, folder, name, host_number(),
                           getpid(), serial++);
        fd = create_locked(path);
    } while (fd < 0 && errno == EEXIST);
    int failure = errno;
    temporaries.each =
        reallocate(temporaries.each, temporaries.count + 1, sizeof *temporaries.each);
    temporaries.each[temporaries.count++] =
        (struct temporary){path, fd < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, 0)};
    pthread_mutex_unlock(&temporaries.lock);
    *temporary = path;
    errno = failure;
    return fd;
}

void temporary_remove(char *temporary)
{
    pthread_mutex_lock(&temporaries.lock);
    struct temporary *own = temporaries.each;
    while (own->path != temporary)
        own++;
    if (own->holder >= 0)
        close(own->holder);
    unlink(temporary);
    *own = temporaries.each[--temporaries.count];
    pthread_mutex_unlock(&temporaries.lock);
    free(temporary);
}

/* Where the host's number is in a temporary file's name; NULL for any other name. */
static const char *find_host(const char *name)
{
    const char *host = NULL;
    if (*name != '.' || !text_ends_with(name, ENDING))
        return NULL;
    for (const char *mark = name; (mark = strstr(mark + 1, MARK));)
        host = mark + strlen(MARK);
    bool is_ours = host && strspn(host, "0123456789abcdef") == 8 && host[8] == '-' &&
                   !strcmp(host + 8 + strspn(host + 8, "0123456789-"), ENDING);
    return is_ours ? host : NULL;
}

static void remove_if_left(int folder, const char *name, bool is_local)
{
    int fd = openat(folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return;
    struct stat status;
    if (!fstat(fd, &status) && (is_local || time(NULL) - status.st_mtime > FOREIGN_SECONDS) &&
        lock_file(fd, F_OFD_SETLK, F_RDLCK))
        unlinkat(folder, name, 0);
    close(fd);
}

void temporaries_sweep(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *host = find_host(entry->d_name);
        if (host)
            remove_if_left(dirfd(folder), entry->d_name, strtoul(host, NULL, 16) == host_number());
    }
    closedir(folder);
}

void temporaries_abandon(void)
{
    pthread_mutex_lock(&temporaries.lock); /* and never let go */
    for (size_t i = 0; i < temporaries.count; i++)
        unlink(temporaries.each[i].path);
}
