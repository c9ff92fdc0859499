/* A strict stand-in for libcuda.so.1, for machines with no GPU. It is never installed.
 *
 * It runs the PTX that nvcc put in the binary, which ptx2c.py has translated. Device memory is
 * unreadable except while queued work runs, and that happens only when it is waited for. Misuse
 * that a driver would let pass, or punish at random, aborts with a message.
 *
 * The environment shapes it, and is read at each cuDriverGetVersion:
 *   STAND_IN_SOURCE        1 runs the kernels' source instead, which is faster
 *   STAND_IN_DOUBLE_RATIO  how much slower doubles are said to be (2); 64 is a GeForce
 *   STAND_IN_SPEED         below 1, it sleeps after each kernel so as to be that fast (1)
 *   STAND_IN_DEVICES       how many (1)
 *   STAND_IN_VERSION       the driver's, as in 12040 (the toolkit's)
 *   STAND_IN_ARCHITECTURE  as in 86 (86)
 *   STAND_IN_OLD_PTX       1 refuses the kernels, as a driver older than the toolkit does
 *   STAND_IN_WRONG         1 spoils every count
 *   STAND_IN_FAIL          NAME:N fails the Nth call of that function; *:N the Nth of any
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct stand_in_counts {
    long calls;              /* since cuDriverGetVersion */
    long leaks;              /* things still held, or left for the context's release to free */
    long launches, contexts; /* the second are held now */
    char failed[48];         /* the call that was made to fail */
};

void stand_in_count(struct stand_in_counts *counts);

/* Between its own files. */

struct index {
    unsigned x, y, z;
};

extern _Thread_local struct index blockIdx, blockDim, threadIdx;

_Noreturn void misuse(const char *what);

enum memory_kind { MEMORY_DEVICE, MEMORY_PINNED };

void *memory_allocate(enum memory_kind kind, size_t size);
void memory_free(enum memory_kind kind, void *block);
bool memory_holds(enum memory_kind kind, const void *start, size_t size);
void memory_expose(bool exposed);
long memory_count(void);
void memory_free_all(void);
