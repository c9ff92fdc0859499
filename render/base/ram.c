/* The Linux way. */
#include "render/base/ram.h"

#include "render/base/cgroup.h"

#include <malloc.h>
#include <unistd.h>

static int64_t measure(void)
{
    int64_t machine = (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    int64_t limit[2];
    cgroup_read("memory.max", limit);
    return limit[0] > 0 && limit[0] < machine ? limit[0] : machine;
}

int64_t ram_bytes(void)
{
    static _Atomic int64_t known;
    if (!known)
        known = measure();
    return known;
}

void ram_release_unused(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
