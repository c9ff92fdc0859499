/* Batches that are cut into slices, so that other threads can help with them. */
#pragma once

#include "render/engine/work.h"

/* Fewer samples than this leave a kernel's vectors part empty. */
enum { LEAST_SLICE = 64 };
/* A thread keeps to its own batch, which is in its cache, unless another's slices are more than
 * this many times as dear. */
enum { OWN_SLICE_FAVOUR = 2 };

/* It lives with the thread that filled the batch, until every slice is done. */
struct offer {
    const struct plan *plan;
    struct batch batch;
    double share; /* of the run's cost, as expected */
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
/* The listed offer with the dearest slices: among them may be a very slow one, which must not be
 * left to the end. `own` is the calling thread's, or NULL; if it is one slice, it always comes
 * first. The list must not be empty. */
struct offer *offer_choose(struct offer *list, struct offer *own);
/* Returns the next slice of a listed offer. */
struct batch offer_take(struct offer **list, struct offer *offer);
