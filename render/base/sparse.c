#include "render/base/sparse.h"

#include <sys/mman.h>
#include <unistd.h>

void *sparse_allocate(size_t bytes)
{
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (block == MAP_FAILED)
        return NULL;
#ifdef MADV_NOHUGEPAGE
    madvise(block, bytes, MADV_NOHUGEPAGE);
#endif
    return block;
}

void sparse_free(void *block, size_t bytes)
{
    if (block)
        munmap(block, bytes);
}

size_t sparse_page_bytes(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}
