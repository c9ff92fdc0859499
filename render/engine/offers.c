#include "render/engine/offers.h"

/* At the end of a run, a thread waits for half a slice on average. So each thread should have about
 * this many; or fewer if they are small, as each then repeats much of its neighbours' series and
 * proofs. */
#define SLICES_PER_THREAD 48.0
#define SMALL_SLICES_PER_THREAD 3.0
enum { SMALL_SLICE = 700 };

double full_share(int threads)
{
    return threads > 1 ? 4.0 / (SLICES_PER_THREAD * threads) : 1;
}

int slices_for(uint32_t samples, double share, int threads)
{
    /* A power of two, so that slices of a tile end where its cells do. */
    for (int slices = 1;; slices *= 2) {
        uint32_t half = samples / (uint32_t)slices / 2;
        double wanted =
            threads * (half < SMALL_SLICE ? SMALL_SLICES_PER_THREAD : SLICES_PER_THREAD);
        if (threads == 1 || half < LEAST_SLICE || share * wanted <= slices)
            return slices;
    }
}

void offer_post(struct offer **list, struct offer *offer)
{
    offer->next = *list;
    *list = offer;
}

static double slice_share(const struct offer *offer)
{
    return offer->share / offer->slices;
}

struct offer *offer_choose(struct offer *list, struct offer *own)
{
    struct offer *best = list;
    for (struct offer *other = list->next; other; other = other->next)
        best = slice_share(other) > slice_share(best) ? other : best;
    bool keeps_own = own && own->taken < own->slices &&
                     (own->slices == 1 || slice_share(best) <= OWN_SLICE_FAVOUR * slice_share(own));
    return keeps_own ? own : best;
}

struct batch offer_take(struct offer **list, struct offer *offer)
{
    size_t count = offer->batch.count, slices = (size_t)offer->slices;
    size_t first = count * (size_t)offer->taken++ / slices;
    size_t end = count * (size_t)offer->taken / slices;
    if (offer->taken == offer->slices) {
        while (*list != offer)
            list = &(*list)->next;
        *list = offer->next;
    }
    return batch_slice(&offer->batch, first, (uint32_t)(end - first));
}
