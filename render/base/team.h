/* A pool of threads that run one function together. One thread at a time may use a team. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct team;

/* The caller of team_run is member 0, so this starts size - 1 threads. If the system refuses some,
 * the team is smaller. */
struct team *team_create(int size, bool low_priority);
void team_destroy(struct team *team);
/* Calls work(context, member) on up to `members` threads, and waits for them all. */
void team_run(struct team *team, int members, void (*work)(void *context, int member),
              void *context);
/* Calls function(context, i) for each i below `count`, in any order. With no team, the caller does
 * them all. */
void team_for_each(struct team *team, size_t count, void (*function)(void *context, size_t i),
                   void *context);
