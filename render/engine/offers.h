/* Batches that are cut into slices, so that other threads can help with them.
 */
#pragma once

#include "render/engine/work.h"

/* Fewer samples than this leave a kernel's vectors part empty. */
enum { LEAST_SLICE = 64 };

/* It lives with the thread that filled the batch, until every slice is done. */
struct offer {
    const struct plan *plan;
    struct batch batch;
    int slices, taken, done;
    double seconds; /* that those took in all */
    struct offer *next;
};

/* For a batch that is this share of a run on so many threads. */
int slices_for(uint32_t samples, double share, int threads);
/* The share at which a batch should take in no more items. */
double full_share(int threads);

/* A list holds those with slices that no thread has taken. The caller guards it. */
void offer_post(struct offer **list, struct offer *offer);
/* Of the listed offers, the one with most left. NULL if there is none. */
struct offer *offer_choose(struct offer *list);
/* Returns the next slice of a listed offer. */
struct batch offer_take(struct offer **list, struct offer *offer);
