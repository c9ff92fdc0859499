/* A driver's call may never return, and nothing can stop it. So such calls are made on a thread of
 * their own, which is left behind if it is late. */
#pragma once

#include <stdbool.h>

/* Returns whether function(context) ended in time. If not, it may still be running: the context
 * must be on the heap, and never be freed or touched again. */
bool run_with_timeout(void (*function)(void *context), void *context, double seconds);
/* Whether any call has been left behind. The process must then end by _Exit, as a driver's own
 * clean-up could wait for it, or crash it. */
bool timeouts_left_threads(void);
