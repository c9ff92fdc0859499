/* The automatic iteration limit. It rises while that changes enough of the picture to be worth the
 * cost. Costs are counted in steps, never timed, so every run and shard chooses alike.
 * docs/using.md gives the rule. */
#pragma once

#include "render/engine/engine.h"

#define FIRST_AUTO_LIMIT 256
#define AUTO_LIMIT_GROWTH 4

/* A view's samples on some even grid, and what they were computed for. */
struct limit_query {
    const struct scene *scene;
    struct plan_request request; /* with the limit in hand */
    struct batch samples;        /* their checkpoints is not used */
    bool hasty;                  /* someone is waiting: look less far for a first escape */
};

struct raise {
    int64_t limit; /* to go to; the one in hand to stop */
    /* Estimates: the share of the picture that it changes, and the mean steps that it adds. */
    double change, cost;
    bool too_costly; /* it stops only because going on would not pay */
};

/* Chooses the next limit. Where a raise is dear, a few of the open samples scout ahead on the
 * engine first, which ends its last plan. */
bool limit_weigh(struct raise *raise, struct engine *engine, const struct limit_query *query,
                 struct progress *progress, struct error *error);

/* The limit to render at, once limit_weigh has stopped. The few pixels that are still open would be
 * black dots, so it is higher if that costs next to nothing. The tone is not taken again: it stays
 * that of the query's limit, which a handful of slow pixels cannot sway. */
int64_t limit_final(const struct limit_query *query);

/* The steps that a sample with a count took, to compare with a limit. */
static inline int64_t sample_steps(const struct sample *sample, enum formula formula)
{
    return formula == FORMULA_TOWER ? (int64_t)sample->fraction : sample->count;
}

/* The count as the limit allows it, or -1. */
static inline int64_t sample_count(const struct sample *sample, enum formula formula, int64_t limit)
{
    return sample->count >= 0 && sample_steps(sample, formula) <= limit ? sample->count : -1;
}
