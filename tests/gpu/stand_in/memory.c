#include "tests/gpu/stand_in/stand_in.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE = 4096, MAX_BLOCKS = 256, POISONED_BYTES = 1 << 14 };

static struct block {
    char *pages, *start;
    size_t length, size;
    enum memory_kind kind;
} blocks[MAX_BLOCKS];
static long count;

void *memory_allocate(enum memory_kind kind, size_t size)
{
    if (count == MAX_BLOCKS || !size)
        misuse("too many allocations, or an empty one");
    /* It ends against a page that is never readable. */
    size_t length = (size + PAGE - 1) / PAGE * PAGE;
    char *pages = mmap(NULL, length + PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    char *start = pages + (length - size) / 256 * 256;
    mprotect(pages, length, PROT_READ | PROT_WRITE);
    memset(start, 0xa5, size < POISONED_BYTES ? size : POISONED_BYTES); /* a card's is not zeroed */
    if (kind == MEMORY_DEVICE)
        mprotect(pages, length, PROT_NONE);
    blocks[count++] = (struct block){pages, start, length, size, kind};
    return start;
}

void memory_free(enum memory_kind kind, void *block)
{
    for (long i = 0; i < count; i++)
        if (blocks[i].start == block && blocks[i].kind == kind) {
            munmap(blocks[i].pages, blocks[i].length + PAGE);
            blocks[i] = blocks[--count];
            return;
        }
    misuse("freeing what was not allocated");
}

bool memory_holds(enum memory_kind kind, const void *start, size_t size)
{
    for (const struct block *b = blocks; b < blocks + count; b++) {
        size_t offset = (uintptr_t)start - (uintptr_t)b->start;
        if (b->kind == kind && offset < b->size && size <= b->size - offset)
            return true;
    }
    return false;
}

void memory_expose(bool exposed)
{
    for (const struct block *b = blocks; b < blocks + count; b++)
        if (b->kind == MEMORY_DEVICE)
            mprotect(b->pages, b->length, exposed ? PROT_READ | PROT_WRITE : PROT_NONE);
}

long memory_count(void)
{
    return count;
}

void memory_free_all(void)
{
    while (count)
        memory_free(blocks[0].kind, blocks[0].start);
}
