/* The runs that work in one folder hold its lock in common, and one that would clear the folder
 * must hold it alone. The lock is a file in the folder, as NFS shares no lock of a folder itself,
 * and it ends with its process. On a file system with no locks, each run takes itself to be alone.
 */
#pragma once

#include "render/base/progress.h"

struct folder_lock {
    const char *folder;
    int fd; /* -1 unless it is held */
    bool is_alone;
};

/* Makes the folder, and waits for any run that holds the lock alone. */
bool folder_lock_share(struct folder_lock *lock, struct progress *progress, struct error *error);
/* For runs that share it: returns what the first of them proposed on this topic. */
int folder_lock_agree(const struct folder_lock *lock, uint64_t topic, int proposal);
/* Waits until no other run holds it. The folder may have gone by then. It fails if cancelled. */
bool folder_lock_own(struct folder_lock *lock, struct progress *progress, struct error *error);
void folder_lock_release(struct folder_lock *lock);
/* Releases it. The last run to leave removes the folder, if that is empty or it is told to clear
 * it. */
void folder_lock_leave(struct folder_lock *lock, bool clear);
