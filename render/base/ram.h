/* How much memory there is to plan with. */
#pragma once

#include <stdint.h>

/* The machine's, or its container's limit if that is less. */
int64_t ram_bytes(void);
/* Gives the system the free memory that the allocator is holding. It takes milliseconds. */
void ram_release_unused(void);
