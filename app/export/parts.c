#include "app/export/parts.h"

#include "app/export/folder_lock.h"
#include "app/files/temporary.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* The end of a part's file. */
struct seal {
    int64_t part, size;
    uint64_t job, encoder;
    struct digest contents; /* its checksum goes on over the numbers above */
};

static uint64_t seal_checksum(const struct seal *seal, uint64_t of_contents)
{
    return crc32_z(of_contents, (const Bytef *)seal, offsetof(struct seal, contents));
}

bool digest_file(struct digest *digest, const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    *digest = (struct digest){0};
    uint8_t block[1 << 15];
    for (size_t size; (size = fread(block, 1, sizeof block, file)); digest->length += size)
        digest->checksum = crc32_z(digest->checksum, block, size);
    bool read = !ferror(file);
    fclose(file);
    return read;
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

/* A part's contents, which the caller frees; or NULL unless they are what its seal says. */
static uint8_t *unseal(const struct parts *parts, int part, struct seal *seal)
{
    char *path = part_path(parts, part);
    FILE *file = fopen(path, "rbe");
    free(path);
    if (!file)
        return NULL;
    struct stat status;
    uint8_t *bytes = NULL;
    if (!fstat(fileno(file), &status) && !fseeko(file, -(off_t)sizeof *seal, SEEK_END) &&
        fread(seal, sizeof *seal, 1, file) && seal->part == part && seal->size > 0 &&
        seal->size <= INT32_MAX &&
        seal->contents.length == (uint64_t)status.st_size - sizeof *seal &&
        !fseeko(file, 0, SEEK_SET)) {
        size_t length = seal->contents.length;
        bytes = reallocate(NULL, length, 1);
        if (fread(bytes, 1, length, file) != length ||
            seal_checksum(seal, crc32_z(0, bytes, length)) != seal->contents.checksum) {
            free(bytes);
            bytes = NULL;
        }
    }
    fclose(file);
    return bytes;
}

/* Why a part with this seal, or with none, cannot be used; NULL if it can. */
static const char *fault_of(const struct parts *parts, const struct seal *seal)
{
    if (seal && seal->job != parts->job)
        return "is of another job";
    if (seal && seal->encoder != parts->encoder)
        return "is from another encoder";
    return seal && seal->size == parts->size ? NULL : "is damaged or out of date";
}

uint8_t *parts_read(const struct parts *parts, int part, size_t *size, struct error *error)
{
    struct seal seal;
    uint8_t *bytes = unseal(parts, part, &seal);
    const char *fault = fault_of(parts, bytes ? &seal : NULL);
    if (bytes && !fault) {
        *size = seal.contents.length;
        return bytes;
    }
    free(bytes);
    error_set(error, "%s/%d %s", parts->folder, part,
              part_exists(parts, part) ? fault : "is missing");
    return NULL;
}

/* The size of any sound part of this job in the folder; or else this run's own. */
static int size_in_use(const struct parts *parts)
{
    DIR *folder = opendir(parts->folder);
    int size = 0;
    for (const struct dirent *entry; folder && !size && (entry = readdir(folder));) {
        struct seal seal;
        uint8_t *bytes = *entry->d_name == '.'
                             ? NULL
                             : unseal(parts, (int)strtol(entry->d_name, NULL, 10), &seal);
        size = bytes && seal.job == parts->job ? (int)seal.size : 0;
        free(bytes);
    }
    if (folder)
        closedir(folder);
    return size ? size : parts->size;
}

void parts_init(struct parts *parts, const char *output, const char *job, int units, int size)
{
    char *text = text_format("%s %d %s", FRINGE_VERSION, units, job);
    const Bytef *bytes = (const Bytef *)text;
    int length = (int)strlen(output);
    while (length > 1 && output[length - 1] == '/')
        length--;
    uint64_t sum =
        (uint64_t)crc32_z(0, bytes, strlen(text)) << 32 | adler32_z(1, bytes, strlen(text));
    *parts = (struct parts){.folder = text_format("%.*s.parts-%016" PRIx64, length, output, sum),
                            .units = units,
                            .size = size,
                            .job = sum};
    free(text);
    parts->resumed = !access(parts->folder, F_OK);
    parts->count = (int)divide_up(units, parts->size);
}

void parts_free(struct parts *parts)
{
    free(parts->folder);
}

static bool check_part(const struct parts *parts, const struct parts_job *job, int part,
                       struct error *fault)
{
    size_t size;
    uint8_t *bytes = parts_read(parts, part, &size, fault);
    bool sound = bytes && (!job->verify || job->verify(job->context, part, bytes, size) ||
                           FAIL(fault, "%s/%d lists a file that is damaged or missing",
                                parts->folder, part));
    free(bytes);
    return sound;
}

static bool make_part(const struct parts *parts, const struct parts_job *job, int part,
                      struct error *error)
{
    char *path = part_path(parts, part);
    struct output output = {0};
    struct seal seal = {
        .part = part, .size = parts->size, .job = parts->job, .encoder = parts->encoder};
    /* It is read back, as another program may have written it. */
    bool made = output_open_one_of_many(&output, path, error) &&
                job->make(job->context, part, &output) &&
                ((output.temporary && digest_file(&seal.contents, output.temporary)) ||
                 FAIL(error, "cannot read back %s: %s", path, strerror(errno)));
    if (made) {
        seal.contents.checksum = seal_checksum(&seal, seal.contents.checksum);
        output_write(&output, &seal, sizeof seal);
        output_sync(&output);
        made = output_commit(&output, error);
    }
    output_discard(&output);
    free(path);
    return made;
}

static bool is_own(const struct parts *parts, const struct parts_job *job, int part)
{
    int shards = job->shard.count;
    if (!shards)
        return true;
    int run = CLAMP(parts->count / (4 * shards), 1, job->longest_run);
    return part / run % shards == job->shard.index;
}

/* Makes whichever are not sound: of this shard's parts, or else of the others'. */
static bool make_parts(const struct parts *parts, const struct parts_job *job, bool own,
                       struct progress *progress, struct error *error)
{
    int *due = allocate((size_t)parts->count, sizeof *due), count = 0;
    struct error fault;
    for (int part = 0; part < parts->count && !progress_cancelled(progress); part++) {
        progress_report(progress, "checking parts", (double)part / parts->count);
        if (is_own(parts, job, part) != own || check_part(parts, job, part, &fault))
            continue;
        due[count++] = part;
        if (part_exists(parts, part))
            fprintf(stderr, "fringe: %s; making it again\n", fault.text);
    }
    bool done = progress_check(progress, error) && (!count || job->begin(job->context, due, count));
    for (int i = 0; done && i < count; i++) /* another run may have made it since */
        done = check_part(parts, job, due[i], &fault) || make_part(parts, job, due[i], error);
    free(due);
    return done;
}

static int count_parts(const struct parts *parts)
{
    int count = 0;
    for (int part = 0; part < parts->count; part++)
        count += part_exists(parts, part);
    return count;
}

/* Of the shards that find every part there, the first to be alone joins them. A shard lets go
 * before it looks, so that none who leaves early can keep the parts from being removed. */
static bool join_if_last(struct parts *parts, const struct parts_job *job, struct folder_lock *lock,
                         bool *complete, struct progress *progress, struct error *error)
{
    folder_lock_release(lock);
    if (count_parts(parts) < parts->count)
        return true;
    if (!folder_lock_own(lock, progress, error))
        return false;
    if (count_parts(parts) < parts->count)
        return true;
    return *complete = make_parts(parts, job, false, progress, error) && job->join(job->context);
}

bool parts_run(struct parts *parts, const struct parts_job *job, bool *complete,
               struct progress *progress, struct error *error)
{
    struct folder_lock lock = {parts->folder, -1};
    if (!folder_lock_share(&lock, progress, error))
        return false;
    temporaries_sweep(parts->folder);
    parts->size = folder_lock_agree(&lock, parts->job, size_in_use(parts));
    parts->count = (int)divide_up(parts->units, parts->size);
    bool done = make_parts(parts, job, true, progress, error);
    if (done && job->shard.count)
        done = join_if_last(parts, job, &lock, complete, progress, error);
    else if (done) /* for itself, as another run may write other files from the same parts */
        done = *complete = job->join(job->context);
    folder_lock_leave(&lock, *complete || parts->unwanted);
    if (!done && count_parts(parts)) {
        struct error cause = *error;
        error_set(error, "%s; the same command resumes from %s", cause.text, parts->folder);
    }
    return done;
}
