#include "app/export/folder_lock.h"

#include "render/base/folders.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOCK_NAME ".lock"

enum { RETRY_NANOSECONDS = 20000000 };

enum attempt { ATTEMPT_HELD, ATTEMPT_BUSY, ATTEMPT_NO_FOLDER };

static char *lock_path(const struct folder_lock *lock)
{
    return text_format("%s/" LOCK_NAME, lock->folder);
}

void folder_lock_release(struct folder_lock *lock)
{
    lock->is_alone = false;
    if (lock->fd < 0)
        return;
    flock(lock->fd, LOCK_UN); /* a child that is being started may have it open too */
    close(lock->fd);
    lock->fd = -1;
}

/* The last run to leave removes the file, and a lock on that one then keeps nobody out. */
static bool is_current(int fd, const char *path)
{
    struct stat ours, named;
    return !fstat(fd, &ours) && !stat(path, &named) && ours.st_ino == named.st_ino;
}

static enum attempt try_lock(struct folder_lock *lock, int mode)
{
    folder_lock_release(lock);
    char *path = lock_path(lock);
    enum attempt attempt = ATTEMPT_HELD;
    lock->fd = open(path, O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (lock->fd < 0 && errno == ENOENT)
        attempt = ATTEMPT_NO_FOLDER;
    if (lock->fd >= 0 &&
        (flock(lock->fd, mode | LOCK_NB) ? errno == EWOULDBLOCK : !is_current(lock->fd, path))) {
        attempt = ATTEMPT_BUSY;
        folder_lock_release(lock);
    }
    free(path);
    lock->is_alone = attempt == ATTEMPT_HELD && mode == LOCK_EX;
    return attempt;
}

static bool pause_for_others(struct progress *progress, struct error *error)
{
    progress_report(progress, "waiting for another run", 0);
    nanosleep(&(struct timespec){.tv_nsec = RETRY_NANOSECONDS}, NULL);
    return progress_check(progress, error);
}

bool folder_lock_share(struct folder_lock *lock, struct progress *progress, struct error *error)
{
    for (int failures = 0;;) {
        /* Making it also fails if a run that is leaving removes it at that moment. */
        bool made = folder_make(lock->folder, error);
        if (made && try_lock(lock, LOCK_SH) == ATTEMPT_HELD)
            return true;
        if ((!made && failures++) || !pause_for_others(progress, error))
            return false;
    }
}

int folder_lock_agree(const struct folder_lock *lock, uint64_t topic, int proposal)
{
    /* Each run adds its own to the file, and takes the first. */
    struct {
        uint64_t value, check;
    } entry = {(uint64_t)proposal, bits_scramble(topic + (uint64_t)proposal)};
    if (write(lock->fd, &entry, sizeof entry) != sizeof entry)
        return proposal;
    for (off_t at = 0; pread(lock->fd, &entry, sizeof entry, at) == sizeof entry;
         at += (off_t)sizeof entry)
        if (entry.check == bits_scramble(topic + entry.value))
            return (int)entry.value;
    return proposal;
}

bool folder_lock_own(struct folder_lock *lock, struct progress *progress, struct error *error)
{
    while (try_lock(lock, LOCK_EX) == ATTEMPT_BUSY)
        if (!pause_for_others(progress, error))
            return false;
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    if (walk->level && strcmp(path + walk->base, LOCK_NAME) != 0)
        remove(path);
    return 0;
}

void folder_lock_leave(struct folder_lock *lock, bool clear)
{
    if (!lock->is_alone && try_lock(lock, LOCK_EX) != ATTEMPT_HELD)
        return;
    if (clear)
        nftw(lock->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    char *path = lock_path(lock);
    unlink(path);
    free(path);
    folder_lock_release(lock);
    rmdir(lock->folder);
}
