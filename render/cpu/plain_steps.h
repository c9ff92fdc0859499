/* The deep kernel's plain steps, from one station to the next, for pixels that may take no BLA
 * step. */
#pragma once

#include "render/cpu/cohorts.h"

/* A plain step is 6 instructions with 12 cycles of latency on two ports. */
enum { DEEP_GROUP = VECTOR_BYTES == 64 ? 5 : 4 };

/* A vector of the replay pool, on its way. */
struct deep_replay {
    struct delta delta;
    struct orbit last;
    cplx c;
    real count;
    mask open, live;
    mask rebases; /* of those that are no longer live; the others escaped */
};

/* Returns the lanes that are still live. */
KERNEL mask deep_replay_step(struct rule rule, struct deep_replay *r, struct anchor anchor,
                             struct depth depth, real bailout, bool plain)
{
    struct orbit now = r->delta.orbit;
    if (plain) {
        now.z = cplx_add(anchor.plain, now.z);
        perturb_plain(rule, &r->delta.orbit, anchor.plain, anchor.power,
                      cplx_scale(r->c, real_of(depth.unit)), real_of(depth.source * depth.unit));
    } else {
        now = delta_resolve(rule, r->delta, anchor);
        r->delta = perturb(rule, r->delta, anchor, r->c, depth);
    }
    r->last = orbit_select(rule, r->live, now, r->last);
    mask rebases = r->live & must_rebase(rule, now.z, anchor.plain, depth);
    r->rebases |= rebases;
    r->live &= is_bounded(now.z, bailout) & mask_not(rebases);
    r->count = real_select(r->live, r->count + 1, r->count);
    return r->live;
}

/* Writes out the pixels that escaped, parks those that rebase, and makes the others live. */
KERNEL void deep_replay_finish(struct rule rule, struct deep *d, int at,
                               const struct deep_replay *r)
{
    struct pool *pool = d->replay;
    unsigned escaped = mask_bits(r->open & mask_not(r->live | r->rebases));
    if (escaped)
        pool_emit(d->params, &d->batch, pool->pixels + at, escaped, d->bases, r->count, r->last);
    if (mask_any(r->rebases))
        deep_park(rule, d, pool, at, mask_bits(r->rebases), (struct delta){r->last, real_of(0)},
                  r->count);
    if (mask_any(r->live)) {
        pool_store_delta(rule, pool, at, r->delta);
        pool_append(rule, d->live, pool, at, mask_bits(r->live));
    }
}

/* Steps the replay pool from just after a station to the next, with every test. Those that last go
 * live again. */
KERNEL void deep_replay(struct rule rule, struct deep *d, const struct station *station)
{
    const struct params *params = d->params;
    uint32_t step = station->step + 1, end = station[1].step;
    const struct depth depth = d->depth;
    real bailout = real_of(d->params->bailout);
    struct pool *pool = d->replay;
    for (int first = 0; first < pool->count; first += REPLAY_GROUP * LANES) {
        struct deep_replay group[REPLAY_GROUP];
        bool plain = true;
        UNROLLED
        for (int v = 0; v < REPLAY_GROUP; v++) {
            struct deep_replay *r = &group[v];
            int at = first + v * LANES;
            r->live = r->open = mask_before(at, pool->count);
            r->rebases = mask_before(0, 0);
            r->delta = delta_select(rule, r->open, pool_load_delta(rule, pool, at),
                                    (struct delta){.orbit.z = cplx_of(1, 0)});
            r->c = pool_load(pool, FIELD_C, at);
            r->last = r->delta.orbit;
            r->count = real_of(step);
            plain &= !mask_any(needs_floatexp_step(r->delta, depth));
        }
        mask any = group[0].live;
        int line = station->line;
        for (size_t k = step; k < end && mask_any(any); k++) {
            struct rule now = rule_at(rule, params, line = next_line(rule, params, line));
            struct anchor anchor = anchor_of_step(now, &params->deep, k);
            any = mask_before(0, 0);
            EACH_IN_GROUP(rule, v, REPLAY_GROUP,
                          any |= deep_replay_step(now, &group[v], anchor, depth, bailout, plain));
        }
        EACH_IN_GROUP(rule, v, REPLAY_GROUP,
                      deep_replay_finish(rule, d, first + v * LANES, &group[v]));
    }
    pool->count = 0;
}

/* Vectors of the live pool that take plain steps together. */
struct deep_group {
    struct orbit deltas[DEEP_GROUP];
    cplx c[DEEP_GROUP];
    mask glitches[DEEP_GROUP]; /* the lanes that should have rebased on the way */
};

KERNEL void group_perturb_one(struct rule rule, struct deep_group *g, int v, struct anchor anchor,
                              struct depth depth)
{
    g->glitches[v] |=
        must_rebase(rule, cplx_add(anchor.plain, g->deltas[v].z), anchor.plain, depth);
    perturb_plain(rule, &g->deltas[v], anchor.plain, anchor.power, g->c[v],
                  real_of(depth.source * depth.unit));
}

KERNEL void group_perturb(struct rule rule, struct deep_group *g, const struct deep_tables *tables,
                          size_t step, struct depth depth)
{
    struct anchor anchor = anchor_of_step(rule, tables, step);
    EACH_IN_GROUP(rule, v, DEEP_GROUP, group_perturb_one(rule, g, v, anchor, depth));
}

/* Takes plain steps from just after a station to the next, testing for escape only there.
 * Floatexp deltas, and pixels that escaped or should have rebased on the way, are replayed. */
KERNEL void deep_iterate(struct rule rule, struct deep *d, int begin, const struct station *station)
{
    const struct params *params = d->params;
    const size_t end = station[1].step;
    const struct depth depth = d->depth;
    real bailout = real_of(d->params->escape_is_final ? d->params->bailout : -1);
    struct pool *pool = d->live;
    for (int first = begin, count = pool->count; first < count; first += DEEP_GROUP * LANES) {
        struct deep_group group;
        UNROLLED
        for (int v = 0; v < DEEP_GROUP; v++) {
            group.deltas[v] = pool_load_orbit(rule, pool, first + v * LANES);
            group.glitches[v] = mask_before(0, 0);
            group.c[v] =
                cplx_scale(pool_load(pool, FIELD_C, first + v * LANES), real_of(depth.unit));
        }
        int line = next_line(rule, params, station->line);
        for (size_t step = station->step + 1; step < end; step++) {
            struct rule now = rule_at(rule, params, line);
            line = next_line(rule, params, line);
            WITH_KNOWN_FOLDS(now, group_perturb(now, &group, &params->deep, step, depth));
        }
        const scalar *arrival = params->deep.orbit + 2 * end;
        uint64_t redo = 0;
        UNROLLED
        for (int v = 0; v < DEEP_GROUP; v++) {
            mask tiny = needs_floatexp_step(pool_load_delta(rule, pool, first + v * LANES), depth);
            cplx last = cplx_add(cplx_of(arrival[0], arrival[1]), group.deltas[v].z);
            mask escaped = mask_not(is_bounded(last, bailout));
            redo |= (uint64_t)mask_bits(tiny | escaped | group.glitches[v]) << v * LANES;
        }
        for (int at = first; redo && at < count; at += LANES, redo >>= LANES) {
            unsigned bits = (unsigned)redo & lanes_before(at, count);
            if (bits)
                pool_append(rule, d->replay, pool, at, bits);
            holes_add(&d->holes, at, bits);
        }
        UNROLLED
        for (int v = 0; v < DEEP_GROUP; v++)
            pool_store_orbit(rule, pool, first + v * LANES, group.deltas[v]);
    }
    pool_fill_holes(rule, pool, &d->holes);
}

KERNEL_APART void deep_iterate_apart(struct rule rule, struct deep *d, int begin,
                                     const struct station *station)
{
    IN_HOT_LOOP(rule, deep_iterate(known_rule, d, begin, station));
    IN_WARM_LOOP(rule, deep_replay(known_rule, d, station));
}
