/* Blocks that may be far larger than the machine's memory, as only the pages that are written take
 * any. */
#pragma once

#include <stddef.h>

/* Zeroed. NULL if the system will not give that many addresses. */
void *sparse_allocate(size_t bytes);
/* With the same size. Takes NULL. */
void sparse_free(void *block, size_t bytes);
size_t sparse_page_bytes(void);
