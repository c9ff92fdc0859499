/* One device of CUDA or OpenCL: the few calls that differ between them. One thread at a time. */
#pragma once

#include "gpu/entries.h"
#include "gpu/launch.h"
#include "render/base/base.h"

enum buffer { BUFFER_ARENA, BUFFER_TABLES, BUFFER_COUNT };

struct driver {
    const char *api; /* as --backend names it */
    char name[80];
    char details[256];     /* for a report */
    struct error unusable; /* why, or empty */
    bool has_doubles, has_fast_doubles;
    bool is_cpu, is_nvidia;
    const struct driver_calls *calls;
};

/* Each names the call that failed in its error. Work is done in order, but need not begin before
 * `wait`. */
struct driver_calls {
    /* Takes a context, or makes the one that it has the calling thread's. */
    bool (*open)(struct driver *driver, struct error *error);
    /* Gives it up, with all that the calls below have made. It may be in any state. */
    void (*close)(struct driver *driver);
    /* It can take many seconds, the first time. */
    bool (*load)(struct driver *driver, enum entry entry, struct error *error);
    /* Replaces a buffer with one of this size. */
    bool (*allocate)(struct driver *driver, enum buffer buffer, size_t size, struct error *error);
    /* The same for one of the host's blocks that downloads go to. Returns it. */
    void *(*allocate_host)(struct driver *driver, int block, size_t size, struct error *error);
    /* It has read its source when it returns. */
    bool (*upload)(struct driver *driver, enum buffer buffer, size_t offset, const void *from,
                   size_t size, struct error *error);
    bool (*download)(struct driver *driver, void *to, size_t arena_offset, size_t size,
                     struct error *error);
    bool (*launch)(struct driver *driver, enum entry entry, const struct launch *launch,
                   struct error *error);
    bool (*wait)(struct driver *driver, struct error *error);
};

enum { HOST_BLOCKS = 4, MAX_DRIVERS = 16 };

#define ENTRY_ROW(symbol, name, bits) {#name, bits},
static const struct entry_info {
    const char *name;
    int bits;
} entries[ENTRY_COUNT] = {ENTRIES(ENTRY_ROW)};

/* What an API has. Each driver is one block of the heap, to be closed and then freed. */
struct driver_list {
    struct driver *drivers[MAX_DRIVERS];
    int count;
    struct error error; /* why there are none */
    bool is_absent;     /* that is only because the machine has no such thing */
    struct error hint;  /* how more might be made to show; or empty */
};

void cuda_list(struct driver_list *list);
void opencl_list(struct driver_list *list);
