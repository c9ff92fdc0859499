#include "render/deep/store.h"

#include "render/base/folders.h"
#include "render/deep/thin.h"
#include "render/scene/view.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file that is being written or read, and the checksum of all its bytes so far. */
struct tape {
    FILE *file;
    bool is_writing, failed;
    uint64_t checksum;
};

static uint64_t mix_bytes(uint64_t sum, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, MIN(size - at, sizeof word));
        sum = bits_scramble(sum + word + 1);
    }
    return sum;
}

static uint64_t mix_pair(uint64_t sum, const struct decimal pair[2])
{
    for (int i = 0; i < 2; i++) {
        char *digits = decimal_write(pair[i]);
        sum = mix_bytes(sum, digits, strlen(digits) + 1);
        free(digits);
    }
    return sum;
}

/* Of all that decides an orbit's steps, and how they lie in memory. */
static uint64_t key_of(const struct reference *r)
{
    const struct scene *s = &r->scene;
    char *text =
        text_format("%s %zu %zu %u %d %d %d %d %a %lld %a %a %a %d %d %d %a", FRINGE_VERSION,
                    sizeof(struct leg), sizeof(struct follower), r->request.thin_after,
                    r->request.spare_bits, r->request.narrow, r->request.simd, s->julia,
                    s->radius.mantissa, (long long)s->radius.exponent, s->rotation, s->stretch,
                    s->stretch_angle, s->axis_down, s->width, s->height, s->escape_radius);
    uint64_t key = mix_bytes(0, text, strlen(text));
    free(text);
    key = mix_bytes(key, r->traits.lines, (size_t)r->traits.line_count * sizeof *r->traits.lines);
    return mix_pair(s->julia ? mix_pair(key, s->constant) : key, s->center);
}

static void transfer(struct tape *tape, void *bytes, size_t size)
{
    if (tape->failed || !size)
        return;
    tape->failed = (tape->is_writing ? fwrite(bytes, 1, size, tape->file)
                                     : fread(bytes, 1, size, tape->file)) != size;
    tape->checksum = mix_bytes(tape->checksum, bytes, size);
}

static void transfer_checksum(struct tape *tape)
{
    uint64_t ours = tape->checksum, theirs = ours;
    transfer(tape, &theirs, sizeof theirs);
    tape->failed |= theirs != ours;
}

/* In reading, `thin` has only the sizes of its arrays at first. */
static void transfer_thin(struct tape *tape, struct thin *thin)
{
    size_t count = thin->milestone_count, limbs = 2 * count * thin->part_limbs;
    size_t leaves = thin->leaf_count ? thin->leaf_count + 1 : 0;
    if (!tape->is_writing) {
        thin->milestones = reallocate(NULL, count, sizeof *thin->milestones);
        thin->limbs = reallocate(NULL, limbs, sizeof *thin->limbs);
        thin->leaves = reallocate(NULL, leaves, sizeof *thin->leaves);
    }
    transfer(tape, thin->milestones, count * sizeof *thin->milestones);
    transfer(tape, thin->limbs, limbs * sizeof *thin->limbs);
    transfer(tape, thin->leaves, leaves * sizeof *thin->leaves);
}

/* In reading, the leg is empty at first. It may have memory afterwards, even on failure. */
static void transfer_leg(struct tape *tape, struct leg *leg, bool has_powers)
{
    struct leg head = *leg;
    struct follower follower = leg->follower ? *leg->follower : (struct follower){0};
    struct thin thin = leg->thin ? *leg->thin : (struct thin){0};
    transfer(tape, &head, sizeof head);
    transfer(tape, &thin, sizeof thin);
    transfer(tape, &follower, sizeof follower);
    transfer_checksum(tape); /* before its lengths are believed */
    if (tape->failed)
        return;
    if (!tape->is_writing) {
        *leg = head;
        leg->orbit = reallocate(NULL, leg->length - leg->dropped, sizeof *leg->orbit);
        leg->powers = has_powers ? reallocate(NULL, leg->length, sizeof *leg->powers) : NULL;
        leg->rare = reallocate(NULL, leg->rare_count, sizeof *leg->rare);
        leg->follower = allocate(1, sizeof follower);
        *leg->follower = follower;
        leg->follower->precise = NULL;
        leg->follower->start = leg->follower->c = NULL;
        leg->thin = head.thin ? memcpy(allocate(1, sizeof thin), &thin, sizeof thin) : NULL;
    }
    if (leg->thin)
        transfer_thin(tape, leg->thin);
    transfer(tape, leg->orbit, (leg->length - leg->dropped) * sizeof *leg->orbit);
    transfer(tape, leg->powers, has_powers ? leg->length * sizeof *leg->powers : 0);
    transfer(tape, leg->rare, leg->rare_count * sizeof *leg->rare);
}

static bool transfer_reference(struct tape tape, struct reference *r)
{
    tape.failed = !tape.file;
    transfer(&tape, &r->work, sizeof r->work);
    for (int i = 0; i < r->leg_count; i++)
        transfer_leg(&tape, &r->legs[i], traits_fold_powers(&r->traits));
    transfer_checksum(&tape);
    return tape.file && !fclose(tape.file) && !tape.failed;
}

static bool load(struct reference *r, const char *path, uint64_t key, int64_t limit)
{
    struct reference *stored = allocate(1, sizeof *stored);
    stored->traits = r->traits;
    stored->leg_count = r->leg_count;
    bool serves = transfer_reference((struct tape){fopen(path, "rbe"), .checksum = key}, stored) &&
                  reference_reaches(stored, limit);
    for (int i = 0; serves && i < r->leg_count; i++) {
        struct leg own = r->legs[i];
        r->legs[i] = stored->legs[i];
        stored->legs[i] = own;
    }
    if (serves) {
        r->work = stored->work;
        utimensat(AT_FDCWD, path, NULL, 0);
    }
    reference_destroy(stored);
    return serves;
}

static void save(struct reference *r, const char *path, uint64_t key)
{
    char *temporary = text_format("%s.new", path);
    if (!transfer_reference((struct tape){fopen(temporary, "wbe"), true, .checksum = key}, r) ||
        rename(temporary, path))
        unlink(temporary);
    free(temporary);
}

/* Removes the oldest orbit if they take too much room. Returns whether it did. */
static bool remove_oldest(const struct orbit_store *store)
{
    DIR *folder = opendir(store->folder);
    char oldest[sizeof(struct dirent)] = "";
    int64_t bytes = 0, oldest_time = INT64_MAX;
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        struct stat status;
        if (!strstr(item->d_name, ".orbit") || fstatat(dirfd(folder), item->d_name, &status, 0))
            continue;
        bytes += status.st_size;
        if (status.st_mtime < oldest_time) {
            oldest_time = status.st_mtime;
            snprintf(oldest, sizeof oldest, "%s", item->d_name);
        }
    }
    bool removed = folder && bytes > store->most_bytes && !unlinkat(dirfd(folder), oldest, 0);
    if (folder)
        closedir(folder);
    return removed;
}

/* -1 if there can be no lock, or the wait is cancelled. It ends with the descriptor. */
static int await_lock(const char *path, struct progress *progress)
{
    int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    while (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK &&
           !progress_cancelled(progress)) {
        progress_report(progress, "reference orbit, in another process", 0);
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    }
    return lock;
}

bool store_extend(const struct orbit_store *store, struct reference *reference, int64_t limit,
                  struct progress *progress, struct error *error)
{
    if (!store->folder || reference_reaches(reference, limit))
        return reference_extend(reference, limit, progress, error);
    /* Most orbits are quick, and need not touch the disk. */
    double nanoseconds = store->least_seconds * 1e9;
    int64_t quick = (int64_t)(nanoseconds / 8 / reference_step_nanoseconds(reference));
    if (!reference_extend(reference, MIN(limit, quick), progress, error))
        return false;
    if (reference_reaches(reference, limit) || !folder_make(store->folder, &(struct error){0}))
        return reference_extend(reference, limit, progress, error);

    uint64_t key = key_of(reference);
    char *path = text_format("%s/%016llx.orbit", store->folder, (unsigned long long)key);
    char *lock_path = text_format("%s/%016llx.lock", store->folder, (unsigned long long)key);
    int lock = await_lock(lock_path, progress);
    bool loaded = progress_check(progress, error) && load(reference, path, key, limit);
    bool done = loaded || reference_extend(reference, limit, progress, error);
    /* One that would push out all the others is left, which also saves the wait for writing it. */
    if (done && !loaded && reference->work >= nanoseconds &&
        (!store->most_bytes || 2 * reference_bytes(reference) <= store->most_bytes)) {
        save(reference, path, key);
        while (store->most_bytes && remove_oldest(store))
            continue;
    }
    /* Whoever waits has it open, and a newcomer will find the orbit. */
    unlink(lock_path);
    if (lock >= 0)
        close(lock);
    free(lock_path);
    free(path);
    return done;
}
