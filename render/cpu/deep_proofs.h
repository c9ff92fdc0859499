/* The prover's turns in the deep kernel. */
#pragma once

#include "render/cpu/cohorts.h"
#include "render/cpu/invariant_deep.h"
#include "render/cpu/invariant_pool.h"

/* One pixel's search takes a move for this much of the kernel's work on it. A move costs about half
 * that, but a search that succeeds needs only a period or two. */
enum { WORK_PER_SEARCH_MOVE = 512, FEWEST_SEARCH_MOVES = 8 };

/* These two look for invariant discs in the cohort that ends at `end`, and return whether they
 * closed any pixel. This takes its iterates as plain doubles, which show any cycle but a small
 * minibrot's. */
KERNEL bool cohort_prove_plainly(struct rule rule, struct deep *d, struct cohort cohort, int end)
{
    const struct params *params = d->params;
    const double *constant = params->julia ? params->constant : params->deep.orbit + 2;
    const cplx c = cplx_of(constant[0], constant[1]);
    const real unit = real_of(params->julia ? 0 : d->depth.unit);
    const struct station *station = &d->stations[cohort.station];
    const struct anchor anchor = anchor_of_station(rule, &params->deep, station);
    struct pool *plain = d->replay;
    plain->count = end - cohort.begin;
    memcpy(plain->pixels, d->live->pixels + cohort.begin,
           (size_t)plain->count * sizeof *plain->pixels);
    for (int at = 0, from = cohort.begin; from < end; at += LANES, from += LANES) {
        pool_store(plain, FIELD_Z, at,
                   delta_resolve(rule, pool_load_delta(rule, d->live, from), anchor).z);
        pool_store(plain, FIELD_C, at,
                   cplx_add(c, cplx_scale(pool_load(d->live, FIELD_C, from), unit)));
    }
    bool any = pool_prove(&d->prover, plain, station->line);
    plain->count = 0;
    return any;
}

KERNEL bool cohort_prove_singly(struct deep *d, struct cohort cohort, int end,
                                struct search_odds *odds)
{
    const struct pool *pool = d->live;
    const int64_t most = (int64_t)fmin(d->prover.each / WORK_PER_SEARCH_MOVE, PROVER_MOST_MOVES);
    bool any = false;
    for (int at = cohort.begin;
         at < end && most >= FEWEST_SEARCH_MOVES && !progress_cancelled(d->prover.progress); at++) {
        struct sample *sample = &d->batch.samples[pool->pixels[at]];
        if (sample->count == SAMPLE_INTERIOR || !search_is_due(odds))
            continue;
        struct arrival pixel = {{pool->fields[FIELD_Z][at], pool->fields[FIELD_Z + 1][at]},
                                pool->fields[FIELD_EXPONENT][at],
                                {pool->fields[FIELD_C][at], pool->fields[FIELD_C + 1][at]},
                                cohort.station};
        bool proved = deep_invariant_seek(d->params, pixel, most);
        search_odds_note(odds, proved);
        *sample = proved ? sample_without_count(SAMPLE_INTERIOR) : *sample;
        any |= proved;
    }
    return any;
}

KERNEL bool deep_seek_invariants(struct rule rule, struct deep *d)
{
    struct search_odds odds = {0};
    bool any = false;
    for (int i = d->height - 1, end = d->live->count; i >= 0; end = d->stack[i--].begin) {
        any |= cohort_prove_plainly(rule, d, d->stack[i], end);
        any |= !d->params->basin.period && cohort_prove_singly(d, d->stack[i], end, &odds);
    }
    return any;
}

/* Lets the prover have its turn, and closes the gaps that it leaves. */
KERNEL_APART void deep_prove(struct rule rule, struct deep *d)
{
    bool by_invariance = d->prover.proof == PROOF_BY_INVARIANCE;
    if (by_invariance &&
        d->parked->count > d->live->count) /* they will be back in the next sweep */
        return;
    if (!prover_round(&d->prover) && !(by_invariance && deep_seek_invariants(rule, d)))
        return;
    d->parked->count = pool_drop_interior(rule, d->parked, &d->batch, 0, d->parked->count, 0);
    int height = 0, count = 0;
    for (int i = 0; i < d->height; i++) {
        struct cohort cohort = d->stack[i];
        int begin = count, end = i + 1 < d->height ? d->stack[i + 1].begin : d->live->count;
        count = pool_drop_interior(rule, d->live, &d->batch, cohort.begin, end, begin);
        if (count > begin)
            d->stack[height++] = (struct cohort){cohort.station, begin};
    }
    d->height = height;
    d->live->count = count;
}
